"""Bai, Lindqvist, Karlsson, Kanellakis and Nikolakopoulos: risk-aware path costs and the Hungarian method.

The paper has as many goals as drones. Here, further rounds go on from where the last left each drone.
"""

import math
from functools import partial

import numpy as np

from onboard import _core
from onboard.planning.allocation import allocation_of, fill_slots, pose, steady, tabulate
from onboard.planning.drafting import draft
from onboard.planning.job import Draft, Job
from onboard.planning.routing import Problem


def plan(job: Job) -> Draft:
    job = fill_slots(job)
    problem = tabulate(job, job.crew, job.errands, partial(job.table, with_risk=True), "distance")
    lists = _assign_in_rounds(problem)
    if any(flyer.endurance < math.inf for flyer in job.crew):
        # Risk is no time: endurance is judged on the lengths of the same paths.
        problem = pose(job, job.crew, job.errands)
    return draft(job, steady(job, allocation_of(job.errands, problem.mend(lists))))


def _assign_in_rounds(problem: Problem) -> list[list[int]]:
    """Each round gives every drone at most one more task, for the least total cost."""
    lists: list[list[int]] = [[] for _ in problem.speeds]
    places = np.arange(len(lists))
    ends = np.array([(task.entry, task.exit) for task in problem.tasks], dtype=np.intp).reshape(-1, 2)
    allowed = problem.allowed.copy()
    while True:
        to_ends = problem.distances[places][:, ends]
        pairs = _core.assign(np.ascontiguousarray(np.where(allowed, to_ends.min(axis=2), np.inf)))
        if not pairs:
            return lists
        for drone, task in pairs:
            lists[drone].append(task)
            allowed[:, task] = False
            places[drone] = ends[task, 1 - to_ends[drone, task].argmin()]
