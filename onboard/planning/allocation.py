"""The steps that strategies share: from a job to the optimiser's tables, and from its tours back."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from onboard import _core
from onboard.mission.model import STILL, Objective, Point
from onboard.planning.as_drawn import as_drawn
from onboard.planning.crew import Flyer
from onboard.planning.errands import Errand
from onboard.planning.formation import candidates, usable_slots
from onboard.planning.job import Allocation, Job
from onboard.planning.routing import Problem, Table, Tour, Work, ample_steps, count_tasks, steps_in

REAL_GAIN = 0.05
"""The share of its value by which a new allocation must beat the running one, lest drones dither."""
GAIN_WITH_NEW_WORK = 0.01
"""The same when there are tasks to give out. That happens once for each, so it cannot cause dithering."""


def pose(job: Job, crew: Sequence[Flyer], errands: Sequence[Errand]) -> Problem:
    """The routing problem of these drones and errands, on the lengths of real paths."""
    # Risk is no time, so it can count only where time does not.
    untimed = job.mission.objective == "distance" and all(flyer.endurance == math.inf for flyer in crew)
    with_risk = untimed and bool(job.mission.risk_radius)
    return tabulate(job, crew, errands, partial(job.table, with_risk=with_risk), job.mission.objective)


def tabulate(
    job: Job,
    crew: Sequence[Flyer],
    errands: Sequence[Errand],
    measure: Callable[[list[Point]], Table],
    objective: Objective,
) -> Problem:
    """As `pose`, with any measure of the distances between points."""
    places = [flyer.launch for flyer in crew]
    tasks = [_work(errand, places) for errand in errands]
    ends = [_end_place(index, flyer, places) for index, flyer in enumerate(crew)]
    distances = measure(places)
    finish = np.zeros((len(crew), len(places)))
    for index, (flyer, end) in enumerate(zip(crew, ends, strict=True)):
        if end is not None:
            finish[index] = distances[:, end] + (flyer.climb + flyer.ending.descent(places[end][2]))
        elif flyer.ending.ground is not None:
            finish[index] = [flyer.climb + flyer.ending.descent(place[2]) for place in places]
        else:
            finish[index] = flyer.climb
        finish[index, index] = flyer.idle
    allowed = np.isfinite(distances[: len(crew), [task.entry for task in tasks]], order="C")
    restricted = bool(job.barred) or any(flyer.stuck for flyer in crew)
    for index, errand in enumerate(errands):
        if restricted or errand.pinned is not None or errand.stop.velocity != STILL:
            allowed[:, index] &= [job.may_do(flyer, errand) for flyer in crew]
    speeds, endurances = [flyer.speed for flyer in crew], [flyer.endurance for flyer in crew]
    return Problem(distances, finish, allowed, speeds, endurances, tasks, objective)


def allocation_of(errands: Sequence[Errand], tours: Sequence[Tour]) -> Allocation:
    """The tours of a problem that was posed with these errands."""
    return [
        [errands[task].reversed() if backwards else errands[task] for task, backwards in tour.visits]
        for tour in tours
    ]


def running_lists(job: Job) -> list[list[int]]:
    """For each member of the crew, the indices of the errands that it has in the running plan."""
    index_of = {errand.id: index for index, errand in enumerate(job.errands)}
    return [
        [index_of.pop(task) for task in job.running.get(flyer.id, ()) if task in index_of]
        for flyer in job.crew
    ]


def optimise(job: Job) -> Allocation:
    """The best allocation that the budget finds, or the running one if that is nearly as good."""
    if job.mission.keep_order or not job.errands:
        return as_drawn(job)
    problem = pose(job, job.crew, job.errands)
    running, steps = running_lists(job), steps_in(job.budget_ms)
    if not any(running):
        return allocation_of(job.errands, problem.optimise(steps, job.seed, deadline=job.deadline))
    # More steps would find only gains that are too small to act on.
    tours = problem.optimise(min(steps, ample_steps(len(job.errands))), job.seed, running, job.deadline)
    mended = problem.mend(running)
    new_work = count_tasks(mended) > sum(map(len, running))
    return allocation_of(job.errands, _better(job, problem, mended, tours, new_work))


def mend(job: Job, lists: Sequence[Sequence[int]]) -> Allocation:
    """Keep these lists of indices within each drone's limits, and fit the errands that they lack in."""
    return allocation_of(job.errands, pose(job, job.crew, job.errands).mend(lists))


def steady(job: Job, allocation: Allocation) -> Allocation:
    """The running allocation instead, if it has all the errands and the new one is no real gain."""
    running = running_lists(job)
    if not any(running) or sum(map(len, running)) < len(job.errands):
        return allocation
    problem = pose(job, job.crew, job.errands)
    tours = _better(job, problem, problem.mend(running), problem.mend(lists_of(job, allocation)))
    return allocation_of(job.errands, tours)


def lists_of(job: Job, allocation: Allocation) -> list[list[int]]:
    """The allocation as indices into the job's errands."""
    index_of = {errand.id: index for index, errand in enumerate(job.errands)}
    return [[index_of[errand.id] for errand in errands] for errands in allocation]


def fill_slots(job: Job) -> Job:
    """Give the slots to the drones that have no goal, for the least total cost of getting there."""
    free, slots = candidates(job), usable_slots(job)
    if not free or not slots:
        return job
    costs = job.table([*(flyer.launch for flyer in free), *slots.values()], with_risk=True)
    pairs = _core.assign(np.ascontiguousarray(costs[: len(free), len(free) :]))
    indices = list(slots)
    return job.filling({free[row].id: indices[column] for row, column in pairs})


def _better(
    job: Job, problem: Problem, running: list[Tour], new: list[Tour], new_work: bool = False
) -> list[Tour]:
    """The tours with more tasks; else the running ones, unless the new are a real gain."""
    if count_tasks(new) != count_tasks(running):
        return max(running, new, key=count_tasks)
    value = problem.value(running)
    # A drone that is sent elsewhere must stop and turn, which no share of a small value pays for.
    turning = job.site.stopping * (max(problem.speeds) if problem.objective == "distance" else 1.0)
    least_gain = GAIN_WITH_NEW_WORK * value if new_work else max(REAL_GAIN * value, turning)
    return new if problem.value(new) < value - least_gain else running


def _work(errand: Errand, places: list[Point]) -> Work:
    """Adds the errand's one or two places to the list."""
    entry = len(places)
    places.append(errand.places[0])
    if len(errand.places) > 1:
        places.append(errand.places[-1])
    return Work(entry, len(places) - 1, errand.length, errand.pause, errand.stop.speed or math.inf)


def _end_place(index: int, flyer: Flyer, places: list[Point]) -> int | None:
    """The place where the drone's route must end, added to the list if it is not its start."""
    point = flyer.ending.point
    if point is None or point == flyer.launch:
        return None if point is None else index
    places.append(point)
    return len(places) - 1
