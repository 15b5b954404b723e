"""A value that no plan for the same work can beat.

It rests on straight lines. The paths that the planner finds round obstacles are near-shortest, not
shortest, so a bound on their lengths would prove nothing.
"""

import math
from dataclasses import replace
from operator import attrgetter, itemgetter

import numpy as np

from onboard import _core
from onboard.mission.model import STILL, Point
from onboard.planning.draft.draft_plan import DraftPlan
from onboard.planning.prepare.drones import Ending, PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.relaxation import Yardstick, idle_end, relaxed_problem, yardsticks
from onboard.planning.result import Plan, goal_name, slot_name
from onboard.planning.routing.problem import RoutingProblem, steps_in
from onboard.world.motion import TAKE_OFF_SECONDS

BUDGET_SHARE = 0.1
"""The bound takes at most this much work, on top of the budget."""
ROUNDING = 1e-9
"""The share by which two measures of one straight line may differ."""


def lower_bound(draft: DraftPlan, plan: Plan, prove: bool) -> float:
    """For the mission's objective, and the work that this plan of the draft does. `prove` asks CP-SAT too."""
    prepared = replace(draft.prepared, barred={})
    done = {task_id for route in plan.routes for task_id in route.tasks}
    missed = {row.task for row in plan.undone}
    achieved = plan.distance if prepared.mission.objective == "distance" else plan.makespan
    measures = yardsticks(prepared)
    for_slots = max(_slot_bound(prepared, missed, yardstick) for yardstick in measures)
    if prepared.mission.slots and not done:
        return min(for_slots, achieved)
    drones = [_relaxed(prepared, drone, missed) for drone in prepared.drones]
    tasks = [task for task in prepared.tasks if task.id in done and task.stop.velocity == STILL]
    problems = (relaxed_problem(prepared, drones, tasks, yardstick) for yardstick in measures)
    steps = steps_in(BUDGET_SHARE * prepared.budget_ms / len(measures))
    bound, problem = max(((each.lower_bound(achieved, steps), each) for each in problems), key=itemgetter(0))
    if draft.proved is not None and _is_same(draft.proved[0], problem):
        bound = max(bound, draft.proved[1])
    if prove and tasks and bound < achieved:
        from onboard.planning.routing.cpsat import prove_bound

        bound = prove_bound(problem, bound, achieved, prepared.budget_ms / 1000)
    # An end point that was moved to make room can shorten a route.
    return min(max(bound, for_slots), achieved)


def _relaxed(prepared: PreparedMission, drone: PreparedDrone, missed: set[str]) -> PreparedDrone:
    """The drone with no limit on endurance, climbing only as far as it must, and free of any slot."""

    def lifted(east: float, north: float, up: float) -> Point:
        return east, north, max(up, prepared.space.lowest)

    launch = lifted(*drone.start) if drone.climb else drone.start
    ending = drone.ending
    may_fill_slot = bool(prepared.mission.slots) and ending.name != goal_name(drone.id)
    if may_fill_slot or ending.name in missed:
        ending = Ending(ending.name)
    elif ending.point is not None and ending.ground is not None:
        ending = ending._replace(point=lifted(*ending.point[:2], ending.ground))
    drone = replace(drone, launch=launch, ending=ending, endurance=math.inf)
    return replace(drone, idle=math.dist(drone.start, idle_end(drone)))


def _slot_bound(prepared: PreparedMission, missed: set[str], yardstick: Yardstick) -> float:
    """Each slot that is filled takes a drone of its own."""
    slots = [slot for index, slot in enumerate(prepared.mission.slots) if slot_name(index) not in missed]
    if not slots:
        return 0.0
    motion, starts = prepared.space.motion, [drone.start for drone in prepared.drones]
    lengths = yardstick.between(starts, slots, prepared.mission.limits.reach if motion else 0.0)
    if prepared.mission.objective == "distance":
        return float(sum(lengths[pair] for pair in _core.assign(lengths)))
    seconds = np.divide(lengths, [[drone.speed] for drone in prepared.drones], out=lengths)
    bound = float(seconds.min(axis=0).max())
    if len(slots) == len(prepared.drones):
        bound = max(bound, float(seconds.min(axis=1).max()))
    if motion is None or not bound:
        return bound
    take_off = TAKE_OFF_SECONDS if all(drone.grounded for drone in prepared.drones) else 0.0
    return take_off + bound + yardstick.loss(motion, bound * yardstick.speed)


def _is_same(one: RoutingProblem, other: RoutingProblem) -> bool:
    """True of ideal motion in open air, where the planner's paths are straight lines."""
    rules = attrgetter("tasks", "speeds", "endurances", "objective", "motion")
    tables = attrgetter("distances", "finish", "allowed")
    return rules(one) == rules(other) and all(
        mine.shape == its.shape and np.allclose(mine, its, rtol=ROUNDING, atol=0)
        for mine, its in zip(tables(one), tables(other), strict=True)
    )
