"""Thorne and Lopez: TSOTAN, time suboptimal task assignment and navigation.

The least makespan, by bisection. New tasks are added to the ends of the running routes, and only
when that falls too far behind a tracked lower bound is everything assigned afresh.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from onboard.planning import cpsat
from onboard.planning.allocation import allocation_of, fill_slots, running_lists, steady, tabulate
from onboard.planning.crew import Flyer
from onboard.planning.drafting import draft
from onboard.planning.errands import Errand
from onboard.planning.job import Draft, Job
from onboard.planning.result import Duty, TrackedBound
from onboard.planning.routing import Problem, Tour, ample_steps, count_tasks, steps_in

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


def plan(job: Job) -> Draft:
    job = fill_slots(job)
    problem = tabulate(job, job.crew, job.errands, job.table, "makespan")
    found = _reassign(problem, running_lists(job), _tracked_bound(job), job)
    allocation = allocation_of(job.errands, found.tours)
    if found.complete:
        allocation = steady(job, allocation)
    duties = {flyer.id: _duties(flyer, own) for flyer, own in zip(job.crew, allocation, strict=True)}
    proved = None if job.running else (problem, found.bound)
    return replace(draft(job, allocation), tracked=TrackedBound(found.bound, duties), proved=proved)


def _reassign(problem: Problem, running: list[list[int]], bound: float | None, job: Job) -> _Assignment:
    """Section V-B: a partial reassignment if that is within gamma of the bound, else a complete one.

    The tasks of a deadlocked drone come here as new ones, once the timing step has refused them.
    """
    allowance = cpsat.Allowance(max(TIME_LIMIT, job.budget_ms / 1000), job.deadline)
    tours = problem.mend(running)
    if bound is not None and count_tasks(tours) == len(problem.tasks):
        if [tour.tasks for tour in tours] == running:
            return _Assignment(tours, bound, complete=False)
        tours = _partial(problem, running, allowance, job)
        if count_tasks(tours) == len(problem.tasks) and problem.value(tours) <= job.mission.gamma * bound:
            return _Assignment(tours, bound, complete=False)
    return _Assignment(*_least_makespan(problem, tours, bound or 0.0, allowance, job), complete=True)


def _least_makespan(
    problem: Problem, tours: list[Tour], bound: float, allowance: cpsat.Allowance, job: Job
) -> tuple[list[Tour], float]:
    """Algorithm 1: bisect between the bound and these routes, then take the least distance."""
    if problem.tasks and count_tasks(tours) == len(problem.tasks):
        bound, better = cpsat.bisect(problem, bound, problem.value(tours), TOLERANCE, allowance)
        tours = better or tours
        if problem.value(tours) <= bound * (1 + TOLERANCE):
            limit = problem.value(tours) * (1 + cpsat.ROUNDING)
            shortest = cpsat.within(problem, limit, allowance, shortest=True).tours
            return min(tours, shortest or tours, key=lambda found: sum(t.length for t in found)), bound
    # Too large to prove in the time, or more work than the fleet can last.
    lists = [tour.tasks for tour in tours]
    return problem.optimise(steps_in(job.budget_ms), job.seed, lists, job.deadline), bound


def _partial(problem: Problem, running: list[list[int]], allowance: cpsat.Allowance, job: Job) -> list[Tour]:
    """Share the new tasks out after the running ones; then each drone that got any reorders its own."""
    kept = [_alone(problem, drone, tasks, steps=0) for drone, tasks in enumerate(running)]
    new = sorted(set(range(len(problem.tasks))).difference(*(tour.tasks for tour in kept)))
    onward = _after(problem, kept, new)
    added, _ = _least_makespan(onward, onward.mend([]), 0.0, allowance, job)
    lists = [tour.tasks + [new[task] for task in more.tasks] for tour, more in zip(kept, added, strict=True)]
    for drone, more in enumerate(added):
        if more.visits:
            lists[drone] = _alone(problem, drone, lists[drone], ample_steps(len(lists[drone]))).tasks
    return problem.mend(lists)


def _alone(problem: Problem, drone: int, tasks: list[int], steps: int) -> Tour:
    """One drone's tour of its own tasks: reordered, or with no steps as it is."""
    part, order = problem.part({drone: drone}, tasks), [range(len(tasks))]
    (tour,) = part.optimise(steps, 0, order) if steps else part.mend(order)
    return tour._replace(visits=[(tasks[task], backwards) for task, backwards in tour.visits])


def _after(problem: Problem, tours: list[Tour], tasks: list[int]) -> Problem:
    """Section V-A: each drone starts from its last task, with the time until then added to its costs."""
    starts, flown = {}, []
    for drone, tour in enumerate(tours):
        starts[drone] = drone
        for task, backwards in tour.visits[-1:]:
            starts[drone] = problem.tasks[task].entry if backwards else problem.tasks[task].exit
        flown.append(max(tour.seconds * problem.speeds[drone] - problem.finish[drone, starts[drone]], 0.0))
    part = problem.part(starts, tasks)
    return replace(part, finish=part.finish + np.array(flown)[:, np.newaxis])


def _tracked_bound(job: Job) -> float | None:
    """Section V-D: the last bound, less the time that has passed since. None if the fleet has changed.

    That time is taken as what the drones need to come here by way of their tasks that are gone, which
    keeps the bound true whether those were done or cancelled.
    """
    tracked, still_open = job.tracked, {errand.id for errand in job.errands}
    if tracked is None or set(tracked.duties) != {flyer.id for flyer in job.crew}:
        return None
    passed = 0.0
    for flyer in job.crew:
        place, seconds = tracked.duties[flyer.id][0].entry, 0.0
        for duty in tracked.duties[flyer.id]:
            if duty.task not in still_open:
                seconds += job.site.distance(place, duty.entry) / duty.speed + duty.seconds
                place = duty.exit
        passed = max(passed, seconds + (job.site.distance(place, flyer.launch) - flyer.climb) / flyer.speed)
    return max(tracked.seconds - passed, 0.0)


def _duties(flyer: Flyer, errands: list[Errand]) -> list[Duty]:
    """What `_tracked_bound` will need to know of this drone's share."""
    duties = [Duty(None, flyer.start, flyer.launch, flyer.speed, flyer.climb / flyer.speed)]
    for errand in errands:
        speed = errand.speed_for(flyer)
        duties.append(
            Duty(errand.id, errand.places[0], errand.places[-1], speed, errand.length / speed + errand.pause)
        )
    return duties
