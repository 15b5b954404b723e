"""The search for the best allocation, and when a running one is kept instead."""

from collections.abc import Sequence

from onboard.planning.allocate.keep_order import as_drawn
from onboard.planning.allocate.problem import (
    Allocation,
    allocation_of,
    lists_of,
    routing_problem,
    running_lists,
)
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.routing.problem import RoutingProblem, Tour, ample_steps, count_tasks, steps_in

REAL_GAIN = 0.05
"""The share of its value by which a new allocation must beat the running one, lest drones dither."""
GAIN_WITH_NEW_WORK = 0.01
"""The same when there are tasks to give out. That happens once for each, so it cannot cause dithering."""


def optimise(prepared: PreparedMission) -> Allocation:
    """The best allocation that the budget finds, or the running one if that is nearly as good."""
    if prepared.mission.keep_order or not prepared.tasks:
        return as_drawn(prepared)
    problem = routing_problem(prepared, prepared.drones, prepared.tasks)
    running, steps = running_lists(prepared), steps_in(prepared.budget_ms)
    if not any(running):
        tours = problem.optimise(steps, prepared.seed, deadline=prepared.deadline)
        return allocation_of(prepared.tasks, tours)
    # More steps would find only gains that are too small to act on.
    steps = min(steps, ample_steps(len(prepared.tasks)))
    tours = problem.optimise(steps, prepared.seed, running, prepared.deadline)
    mended = problem.mend(running)
    new_work = count_tasks(mended) > sum(map(len, running))
    return allocation_of(prepared.tasks, _better(prepared, problem, mended, tours, new_work))


def mend(prepared: PreparedMission, lists: Sequence[Sequence[int]]) -> Allocation:
    """Keep these lists of indices within each drone's limits, and fit the tasks that they lack in."""
    problem = routing_problem(prepared, prepared.drones, prepared.tasks)
    return allocation_of(prepared.tasks, problem.mend(lists))


def steady(prepared: PreparedMission, allocation: Allocation) -> Allocation:
    """The running allocation instead, if it has all the tasks and the new one is no real gain."""
    running = running_lists(prepared)
    if not any(running) or sum(map(len, running)) < len(prepared.tasks):
        return allocation
    problem = routing_problem(prepared, prepared.drones, prepared.tasks)
    tours = _better(prepared, problem, problem.mend(running), problem.mend(lists_of(prepared, allocation)))
    return allocation_of(prepared.tasks, tours)


def _better(
    prepared: PreparedMission,
    problem: RoutingProblem,
    running: list[Tour],
    new: list[Tour],
    new_work: bool = False,
) -> list[Tour]:
    """The tours with more tasks; else the running ones, unless the new are a real gain."""
    if count_tasks(new) != count_tasks(running):
        return max(running, new, key=count_tasks)
    value = problem.value(running)
    # A drone that is sent elsewhere must stop and turn, which no share of a small value pays for.
    motion, speed = prepared.space.motion, max(problem.speeds)
    turning = (motion.stop_seconds(speed) if motion else 0.0) * (
        speed if problem.objective == "distance" else 1
    )
    least_gain = GAIN_WITH_NEW_WORK * value if new_work else max(REAL_GAIN * value, turning)
    return new if problem.value(new) < value - least_gain else running
