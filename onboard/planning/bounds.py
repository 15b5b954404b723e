"""A value that no plan for the same work can beat.

It rests on straight lines. The paths that the planner finds round obstacles are near-shortest, not
shortest, so a bound on their lengths would prove nothing.
"""

import math
from dataclasses import replace
from operator import attrgetter

import numpy as np

from onboard import _core
from onboard.mission.model import STILL, Point
from onboard.planning.allocation import tabulate
from onboard.planning.crew import Ending, Flyer
from onboard.planning.job import Draft, Job
from onboard.planning.result import Plan, goal_name, slot_name
from onboard.planning.routing import Problem, steps_in
from onboard.planning.tables import straight_distances

BUDGET_SHARE = 0.1
"""The bound takes at most this much work, on top of the budget."""
ROUNDING = 1e-9
"""The share by which two measures of one straight line may differ."""


def lower_bound(draft: Draft, plan: Plan, prove: bool) -> float:
    """For the mission's objective, and the work that this plan of the draft does. `prove` asks CP-SAT too."""
    job = replace(draft.job, barred={})
    done = {task for route in plan.routes for task in route.tasks}
    missed = {row.task for row in plan.undone}
    achieved = plan.distance if job.mission.objective == "distance" else plan.makespan
    if job.mission.slots and not done:
        return min(_slot_bound(job, missed), achieved)
    crew = [_relaxed(job, flyer, missed) for flyer in job.crew]
    still = (errand for errand in job.errands if errand.id in done and errand.stop.velocity == STILL)
    errands = [errand._replace(pause=errand.stop.hold) for errand in still]
    problem = tabulate(job, crew, errands, lambda at: straight_distances(at, at), job.mission.objective)
    bound = problem.lower_bound(achieved, steps_in(BUDGET_SHARE * job.budget_ms))
    if draft.proved is not None and _is_same(draft.proved[0], problem):
        bound = max(bound, draft.proved[1])
    if prove and errands and bound < achieved:
        from onboard.planning.cpsat import prove_bound

        bound = prove_bound(problem, bound, achieved, job.budget_ms / 1000)
    # An end point that was moved to make room can shorten a route.
    return min(max(bound, _slot_bound(job, missed)), achieved)


def _relaxed(job: Job, flyer: Flyer, missed: set[str]) -> Flyer:
    """The drone with no limit on endurance, climbing only as far as it must, and free of any slot."""

    def lifted(east: float, north: float, up: float) -> Point:
        return east, north, max(up, job.site.lowest)

    launch = lifted(*flyer.start) if flyer.climb else flyer.start
    ending = flyer.ending
    may_fill_slot = bool(job.mission.slots) and ending.name != goal_name(flyer.id)
    if may_fill_slot or ending.name in missed:
        ending = Ending(ending.name)
    elif ending.point is not None and ending.ground is not None:
        ending = ending._replace(point=lifted(*ending.point[:2], ending.ground))
    idle = 0.0
    if ending.exact or not flyer.grounded:
        east, north, up = ending.point or flyer.start
        idle = math.dist(flyer.start, (east, north, up - ending.descent(up)))
    return replace(flyer, launch=launch, ending=ending, idle=idle, endurance=math.inf)


def _slot_bound(job: Job, missed: set[str]) -> float:
    """Each slot that is filled takes a drone of its own."""
    slots = [slot for index, slot in enumerate(job.mission.slots) if slot_name(index) not in missed]
    if not slots:
        return 0.0
    lengths = straight_distances([flyer.start for flyer in job.crew], slots)
    if job.mission.objective == "distance":
        return float(sum(lengths[pair] for pair in _core.assign(lengths)))
    seconds = np.divide(lengths, [[flyer.speed] for flyer in job.crew], out=lengths)
    bound = seconds.min(axis=0).max()
    return float(max(bound, seconds.min(axis=1).max()) if len(slots) == len(job.crew) else bound)


def _is_same(one: Problem, other: Problem) -> bool:
    """True in open air, where the planner's paths are straight lines."""
    rules = attrgetter("tasks", "speeds", "endurances", "objective")
    tables = attrgetter("distances", "finish", "allowed")
    return rules(one) == rules(other) and all(
        mine.shape == its.shape and np.allclose(mine, its, rtol=ROUNDING, atol=0)
        for mine, its in zip(tables(one), tables(other), strict=True)
    )
