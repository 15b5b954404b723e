"""The one pipeline: screen the tasks, allocate them by a strategy, time the routes, account for the rest."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from onboard.mission.model import Mission
from onboard.planning import endurance, strategies, timing
from onboard.planning.accounting import account
from onboard.planning.as_drawn import pin_to_one_drone
from onboard.planning.bounds import lower_bound
from onboard.planning.crew import muster
from onboard.planning.errands import prepare
from onboard.planning.itinerary import Schedule
from onboard.planning.job import Draft, Job
from onboard.planning.result import Plan, TrackedBound, Undone
from onboard.planning.site import Site, length_of
from onboard.planning.tables import Tables
from onboard.world.world import World

ATTEMPTS = 4
"""How often the work is allocated, when the timing step refuses tasks or a route outlasts its drone."""


class _Attempt(NamedTuple):
    draft: Draft
    schedule: Schedule
    undone: list[Undone]


def solve(
    mission: Mission,
    *,
    budget_ms: float,
    seed: int,
    margin: float = 0.0,
    world: World | None = None,
    running: Mapping[int, Sequence[str]] | None = None,
    tracked: TrackedBound | None = None,
    bound: Literal["quick", "proved"] | None = None,
    deadline: float | None = None,
) -> Plan:
    """Plan a mission by its strategy. What cannot be done is in `undone`; the rest keeps every limit.

    - `margin` is how far a drone may stray: it is added to the clearance, and twice to the separation.
      `world` must have been made with it.
    - `running` has each drone's tasks in the plan being flown, and `tracked` is that plan's. The tasks
      stay with their drones unless a change is a real gain.
    - `bound` asks for a lower bound, which flight has no use for. A proved one loads CP-SAT.
    - `deadline`, on the clock of `time.monotonic`, cuts the searches short, so that the result no
      longer depends on the inputs alone.
    """
    site = Site(mission, world or World(mission, margin), margin)
    crew = tuple(muster(mission, site, drone) for drone in mission.drones)
    if not crew:
        undone = [Undone(task.id, "no drone is flying") for task in mission.tasks]
        return Plan(mission.strategy, 0.0, 0.0, None, [], undone)
    prepared = {task.id: prepare(task, site, crew) for task in mission.tasks}
    errands = tuple(errand for errand in prepared.values() if not isinstance(errand, str))
    tables = Tables(site.world)
    job = Job(mission, site, tables, crew, errands, budget_ms, seed, running or {}, tracked, deadline)
    if mission.keep_order:
        job = pin_to_one_drone(job)

    draft, schedule, undone = min(reversed(list(_attempts(job))), key=lambda attempt: len(attempt.undone))
    undone += [Undone(task, reason) for task, reason in prepared.items() if isinstance(reason, str)]
    order = {task: index for index, task in enumerate(prepared)}
    undone.sort(key=lambda row: order.get(row.task, len(order)))

    routes = schedule.routes
    distance = sum(length_of([point[1:] for point in route.trajectory]) for route in routes)
    makespan = max(route.trajectory[-1][0] for route in routes)
    notes = [*_strays(job), *draft.notes]
    plan = Plan(mission.strategy, distance, makespan, None, routes, undone, notes, draft.tracked)
    return replace(plan, lower_bound=lower_bound(draft, plan, prove=bound == "proved")) if bound else plan


def _attempts(job: Job) -> Iterator[_Attempt]:
    """Timed drafts that keep every limit. Each hands on what the timing step refused in those before."""
    whole_crew = job.crew
    for _ in range(ATTEMPTS):
        draft, schedule = _timed_draft(job)
        refused, overruns = _refused(draft, schedule), _overruns(job, schedule)
        if not overruns:
            yield _Attempt(draft, schedule, account(draft, schedule))
            if not refused:
                return
        crew = tuple(
            replace(flyer, endurance=max(flyer.endurance - overruns.get(flyer.id, 0.0), 0.0))
            for flyer in job.crew
        )
        running = {route.drone: route.tasks for route in schedule.routes}
        job = replace(
            job, crew=crew, running=running, tracked=draft.tracked, barred={**job.barred, **refused}
        )
        if job.deadline is not None and time.monotonic() > job.deadline:
            break
    if overruns:
        yield _shortened(replace(job, crew=whole_crew), draft, schedule)


def _shortened(job: Job, draft: Draft, schedule: Schedule) -> _Attempt:
    """Takes the last task from each drone that cannot last its route, until all can.

    The other tasks stay with their drones. Each round is drafted afresh, since where a drone lands and
    how it keeps a meeting depend on its tasks.
    """
    while overruns := _overruns(job, schedule):
        job = replace(job, barred={**job.barred, **_refused(draft, schedule)})
        running = {
            route.drone: route.tasks[:-1] if route.drone in overruns else route.tasks
            for route in schedule.routes
        }
        owners = {task: drone for drone, tasks in running.items() for task in tasks}
        kept = tuple(
            errand._replace(pinned=owners[errand.id]) for errand in job.errands if errand.id in owners
        )
        draft, schedule = _timed_draft(replace(job, errands=kept, running=running, tracked=None))
    draft = replace(draft, job=replace(draft.job, errands=job.errands), tracked=None)
    return _Attempt(draft, schedule, account(draft, schedule))


def _timed_draft(job: Job) -> tuple[Draft, Schedule]:
    draft = strategies.choose(job.mission)(job)
    return draft, draft.schedule or timing.schedule(
        draft.itineraries, job.site.world, job.moving_obstacles, job.site.separation, job.budget_ms, job.seed
    )


def _refused(draft: Draft, schedule: Schedule) -> dict[tuple[int, str], str]:
    """By drone and task, why the timing step left it out."""
    stops = {itinerary.drone: itinerary.stops for itinerary in draft.itineraries}
    return {
        (failure.drone, task): failure.reason
        for failure in schedule.failures
        if failure.stop is not None and (task := stops[failure.drone][failure.stop].task) is not None
    }


def _overruns(job: Job, schedule: Schedule) -> dict[int, float]:
    """Those that fewer tasks could mend."""
    busy = {route.drone for route in schedule.routes if route.tasks}
    excesses = endurance.overruns(job.mission, schedule.routes)
    return {drone: excess for drone, excess in excesses.items() if drone in busy}


def _strays(job: Job) -> Iterator[str]:
    """A note for each drone that is in the air where none may be."""
    for flyer in job.crew:
        if not flyer.grounded and (reason := job.site.world.why_blocked(flyer.launch)):
            yield f"drone {flyer.id} starts {reason}, so its route does not keep the limits at first"
