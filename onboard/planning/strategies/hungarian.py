"""Bai, Lindqvist, Karlsson, Kanellakis and Nikolakopoulos: risk-aware path costs and the Hungarian method.

The paper has as many goals as drones. Here, further rounds go on from where the last left each drone.
"""

import math
from functools import partial

import numpy as np

from onboard import _core
from onboard.planning.allocate.optimise import steady
from onboard.planning.allocate.problem import allocation_of, routing_problem, tabulate
from onboard.planning.allocate.slots import fill_slots
from onboard.planning.draft.draft_plan import DraftPlan, draft_plan
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.routing.problem import RoutingProblem


def plan(prepared: PreparedMission) -> DraftPlan:
    prepared = fill_slots(prepared)
    problem = tabulate(
        prepared, prepared.drones, prepared.tasks, partial(prepared.table, with_risk=True), "distance"
    )
    lists = _assign_in_rounds(problem)
    if any(drone.endurance < math.inf for drone in prepared.drones):
        # Risk is no time: endurance is judged on the lengths of the same paths.
        problem = routing_problem(prepared, prepared.drones, prepared.tasks)
    return draft_plan(prepared, steady(prepared, allocation_of(prepared.tasks, problem.mend(lists))))


def _assign_in_rounds(problem: RoutingProblem) -> list[list[int]]:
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
