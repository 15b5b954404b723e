"""Thorne and Lopez: TSOTAN, time suboptimal task assignment and navigation.

The least makespan, by bisection. New tasks are added to the ends of the running routes, and only
when that falls too far behind a tracked lower bound is everything assigned afresh.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from onboard.mission.model import Point
from onboard.planning.allocate.optimise import steady
from onboard.planning.allocate.problem import allocation_of, running_lists, timed_problem
from onboard.planning.allocate.slots import fill_slots
from onboard.planning.draft.draft_plan import DraftPlan, draft_plan
from onboard.planning.geometry import length_of
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import PreparedTask
from onboard.planning.result import CostedTask, TrackedBound
from onboard.planning.routing import cpsat
from onboard.planning.routing.problem import RoutingProblem, Tour, ample_steps, count_tasks, steps_in

TOLERANCE = 0.01
"""The relative gap at which the bisection ends."""
TIME_LIMIT = 7.0
"""Seconds of work for the bisection, unless the budget is larger. The whole plan then stays under 10 s."""


class _Assignment(NamedTuple):
    tours: list[Tour]
    bound: float
    """Seconds that the least makespan is proved not to be under."""
    complete: bool
    """Whether every task was assigned afresh."""


def plan(prepared: PreparedMission) -> DraftPlan:
    prepared = fill_slots(prepared)
    problem = timed_problem(prepared, prepared.drones, prepared.tasks, "makespan")
    found = _reassign(problem, running_lists(prepared), _tracked_bound(prepared), prepared)
    allocation = allocation_of(prepared.tasks, found.tours)
    if found.complete:
        allocation = steady(prepared, allocation)
    duties = {drone.id: _costed(drone, own) for drone, own in zip(prepared.drones, allocation, strict=True)}
    proved = None if prepared.running else (problem, found.bound)
    return replace(draft_plan(prepared, allocation), tracked=TrackedBound(found.bound, duties), proved=proved)


def _reassign(
    problem: RoutingProblem, running: list[list[int]], bound: float | None, prepared: PreparedMission
) -> _Assignment:
    """Section V-B: a partial reassignment if that is within gamma of the bound, else a complete one.

    The tasks of a deadlocked drone come here as new ones, once the timing step has refused them.
    """
    allowance = cpsat.Allowance(max(TIME_LIMIT, prepared.budget_ms / 1000), prepared.deadline)
    tours = problem.mend(running)
    if bound is not None and count_tasks(tours) == len(problem.tasks):
        if [tour.tasks for tour in tours] == running:
            return _Assignment(tours, bound, complete=False)
        tours = _partial(problem, running, allowance, prepared)
        if (
            count_tasks(tours) == len(problem.tasks)
            and problem.value(tours) <= prepared.mission.gamma * bound
        ):
            return _Assignment(tours, bound, complete=False)
    return _Assignment(*_least_makespan(problem, tours, bound or 0.0, allowance, prepared), complete=True)


def _least_makespan(
    problem: RoutingProblem,
    tours: list[Tour],
    bound: float,
    allowance: cpsat.Allowance,
    prepared: PreparedMission,
) -> tuple[list[Tour], float]:
    """Algorithm 1: bisect between the bound and these routes, then take the least distance."""
    if problem.tasks and count_tasks(tours) == len(problem.tasks):
        bound, better = cpsat.bisect(problem, bound, problem.value(tours), TOLERANCE, allowance)
        tours = better or tours
        if problem.value(tours) <= bound * (1 + TOLERANCE):
            limit = problem.value(tours) * (1 + cpsat.ROUNDING)
            shortest = cpsat.within(problem, limit, allowance, shortest=True).tours
            if shortest and problem.motion and problem.value(shortest) > max(limit, bound * (1 + TOLERANCE)):
                shortest = None
            return min(tours, shortest or tours, key=lambda found: sum(t.length for t in found)), bound
    # Too large to prove in the time, turns that the proof leaves out, or more work than the fleet can last.
    lists = [tour.tasks for tour in tours]
    return problem.optimise(steps_in(prepared.budget_ms), prepared.seed, lists, prepared.deadline), bound


def _partial(
    problem: RoutingProblem, running: list[list[int]], allowance: cpsat.Allowance, prepared: PreparedMission
) -> list[Tour]:
    """Share the new tasks out after the running ones; then each drone that got any reorders its own."""
    kept = [_alone(problem, drone, tasks, steps=0) for drone, tasks in enumerate(running)]
    new = sorted(set(range(len(problem.tasks))).difference(*(tour.tasks for tour in kept)))
    onward = _after(problem, kept, new)
    added, _ = _least_makespan(onward, onward.mend([]), 0.0, allowance, prepared)
    lists = [tour.tasks + [new[task] for task in more.tasks] for tour, more in zip(kept, added, strict=True)]
    for drone, more in enumerate(added):
        if more.visits:
            lists[drone] = _alone(problem, drone, lists[drone], ample_steps(len(lists[drone]))).tasks
    return problem.mend(lists)


def _alone(problem: RoutingProblem, drone: int, tasks: list[int], steps: int) -> Tour:
    """One drone's tour of its own tasks: reordered, or with no steps as it is."""
    part, order = problem.part({drone: drone}, tasks), [range(len(tasks))]
    (tour,) = part.optimise(steps, 0, order) if steps else part.mend(order)
    return tour._replace(visits=[(tasks[task], backwards) for task, backwards in tour.visits])


def _after(problem: RoutingProblem, tours: list[Tour], tasks: list[int]) -> RoutingProblem:
    """Section V-A: each drone starts from its last task, with the time until then added to its costs."""
    starts, flown = {}, []
    for drone, tour in enumerate(tours):
        starts[drone] = drone
        for task, backwards in tour.visits[-1:]:
            starts[drone] = problem.tasks[task].entry if backwards else problem.tasks[task].exit
        seconds = tour.seconds - (problem.motion.overheads[drone, starts[drone]] if problem.motion else 0.0)
        flown.append(max(seconds * problem.speeds[drone] - problem.finish[drone, starts[drone]], 0.0))
    part = problem.part(starts, tasks)
    return replace(part, finish=part.finish + np.array(flown)[:, np.newaxis])


def _tracked_bound(prepared: PreparedMission) -> float | None:
    """Section V-D: the last bound, less the time that has passed since. None if the fleet has changed.

    That time is taken as what the drones need to come here by way of their tasks that are gone, which
    keeps the bound true whether those were done or cancelled. Each leg is counted from rest to rest.
    """
    tracked, still_open = prepared.tracked, {task.id for task in prepared.tasks}
    if tracked is None or set(tracked.duties) != {drone.id for drone in prepared.drones}:
        return None
    passed = 0.0
    for drone in prepared.drones:
        place, seconds = tracked.duties[drone.id][0].entry, 0.0
        for costed in tracked.duties[drone.id]:
            if costed.task not in still_open:
                length, loss = _leg(prepared, drone, (place, costed.entry), costed.speed)
                seconds += length / costed.speed + loss + costed.seconds
                place = costed.exit
        length, loss = _leg(prepared, drone, (place, drone.launch), drone.speed)
        passed = max(passed, seconds + (length - drone.climb) / drone.speed + loss - drone.take_off_loss)
    return max(tracked.seconds - passed, 0.0)


def _leg(
    prepared: PreparedMission, drone: PreparedDrone, ends: tuple[Point, Point], speed: float
) -> tuple[float, float]:
    """The metres of the way, and its loss."""
    way = prepared.space.way(*ends)
    return (math.inf, 0.0) if way is None else (length_of(way), drone.loss_along(way, speed))


def _costed(drone: PreparedDrone, tasks: list[PreparedTask]) -> list[CostedTask]:
    """What `_tracked_bound` will need to know of this drone's share."""
    take_off = drone.climb / drone.speed + drone.take_off_loss
    duties = [CostedTask(None, drone.start, drone.launch, drone.speed, take_off)]
    for task in tasks:
        speed = task.speed_for(drone)
        seconds = task.length / speed + task.stop.hold + drone.loss_along(task.places, speed)
        duties.append(CostedTask(task.id, task.places[0], task.places[-1], speed, seconds))
    return duties
