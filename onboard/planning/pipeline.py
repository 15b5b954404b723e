"""The one pipeline: prepare the mission, draft a plan by a strategy, time it, account for the rest."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from onboard.mission.model import Mission
from onboard.planning import strategies
from onboard.planning.allocate.keep_order import pin_to_one_drone
from onboard.planning.draft.draft_plan import DraftPlan, timed
from onboard.planning.draft.undone import account
from onboard.planning.geometry import route_length
from onboard.planning.lower_bound import lower_bound
from onboard.planning.notes import notes_on
from onboard.planning.prepare.distances import DistanceCache
from onboard.planning.prepare.drones import prepare_drone
from onboard.planning.prepare.free_space import FreeSpace
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import prepare_task
from onboard.planning.result import Plan, TrackedBound, Undone
from onboard.planning.timing.endurance import overruns
from onboard.planning.timing.itinerary import Schedule
from onboard.world.world import World

ATTEMPTS = 4
"""How often the work is allocated, when the timing step refuses tasks or a route outlasts its drone."""


class _Attempt(NamedTuple):
    draft: DraftPlan
    schedule: Schedule
    undone: list[Undone]


def solve(
    mission: Mission,
    *,
    budget_ms: float,
    seed: int,
    margin: float = 0.0,
    error: float = 0.0,
    world: World | None = None,
    running: Mapping[int, Sequence[str]] | None = None,
    tracked: TrackedBound | None = None,
    bound: Literal["quick", "proved"] | None = None,
    deadline: float | None = None,
) -> Plan:
    """Plan a mission by its strategy. What cannot be done is in `undone`; the rest keeps every limit.

    - `margin` is how far a drone may stray: it is added to the clearance, and twice to the separation.
      `world` must have been made with it. `error` is the part of it that is the position error.
    - `running` has each drone's tasks in the plan being flown, and `tracked` is that plan's. The tasks
      stay with their drones unless a change is a real gain.
    - `bound` asks for a lower bound, which flight has no use for. A proved one loads CP-SAT.
    - `deadline`, on the clock of `time.monotonic`, cuts the searches short, so that the result no
      longer depends on the inputs alone.
    """
    space = FreeSpace(mission, world or World(mission, margin), margin, error)
    drones = tuple(prepare_drone(mission, space, drone) for drone in mission.drones)
    if not drones:
        undone = [Undone(task.id, "no drone is flying") for task in mission.tasks]
        return Plan(mission.strategy, 0.0, 0.0, None, [], undone)
    screened = {task.id: prepare_task(task, space, drones) for task in mission.tasks}
    tasks = tuple(task for task in screened.values() if not isinstance(task, str))
    distances = DistanceCache(space.world)
    prepared = PreparedMission(
        mission, space, distances, drones, tasks, budget_ms, seed, running or {}, tracked, deadline
    )
    if mission.keep_order:
        prepared = pin_to_one_drone(prepared)

    attempts = list(_attempts(prepared))
    draft, schedule, undone = min(reversed(attempts), key=lambda attempt: len(attempt.undone))
    undone += [Undone(task_id, reason) for task_id, reason in screened.items() if isinstance(reason, str)]
    order = {task_id: index for index, task_id in enumerate(screened)}
    undone.sort(key=lambda row: order.get(row.task, len(order)))

    routes = schedule.routes
    distance = sum(map(route_length, routes))
    makespan = max(route.trajectory[-1][0] for route in routes)
    notes = [*notes_on(prepared), *draft.notes]
    plan = Plan(mission.strategy, distance, makespan, None, routes, undone, notes, draft.tracked)
    return replace(plan, lower_bound=lower_bound(draft, plan, prove=bound == "proved")) if bound else plan


def _attempts(prepared: PreparedMission) -> Iterator[_Attempt]:
    """Timed drafts that keep every limit. Each hands on what the timing step refused in those before."""
    uncut = prepared.drones
    for _ in range(ATTEMPTS):
        draft, schedule = _timed_draft(prepared)
        refused, excesses = _refused(draft, schedule), _overruns(prepared, schedule)
        if not excesses:
            yield _Attempt(draft, schedule, account(draft, schedule))
            if not refused:
                return
        drones = tuple(
            replace(drone, endurance=max(drone.endurance - excesses.get(drone.id, 0.0), 0.0))
            for drone in prepared.drones
        )
        running = {route.drone: route.tasks for route in schedule.routes}
        barred = {**prepared.barred, **refused}
        prepared = replace(prepared, drones=drones, running=running, tracked=draft.tracked, barred=barred)
        if prepared.deadline is not None and time.monotonic() > prepared.deadline:
            break
    if excesses:
        yield _shortened(replace(prepared, drones=uncut), draft, schedule)


def _shortened(prepared: PreparedMission, draft: DraftPlan, schedule: Schedule) -> _Attempt:
    """Takes the last task from each drone that cannot last its route, until all can.

    The other tasks stay with their drones. Each round is drafted afresh, since where a drone lands and
    how it keeps a meeting depend on its tasks.
    """
    while excesses := _overruns(prepared, schedule):
        prepared = replace(prepared, barred={**prepared.barred, **_refused(draft, schedule)})
        running = {
            route.drone: route.tasks[:-1] if route.drone in excesses else route.tasks
            for route in schedule.routes
        }
        owners = {task_id: drone for drone, ids in running.items() for task_id in ids}
        kept = tuple(task._replace(pinned=owners[task.id]) for task in prepared.tasks if task.id in owners)
        draft, schedule = _timed_draft(replace(prepared, tasks=kept, running=running, tracked=None))
    draft = replace(draft, prepared=replace(draft.prepared, tasks=prepared.tasks), tracked=None)
    return _Attempt(draft, schedule, account(draft, schedule))


def _timed_draft(prepared: PreparedMission) -> tuple[DraftPlan, Schedule]:
    draft = strategies.choose(prepared.mission)(prepared)
    return draft, draft.schedule or timed(prepared, draft.itineraries)


def _refused(draft: DraftPlan, schedule: Schedule) -> dict[tuple[int, str], str]:
    """By drone and task, why the timing step left it out."""
    stops = {itinerary.drone: itinerary.stops for itinerary in draft.itineraries}
    return {
        (failure.drone, task): failure.reason
        for failure in schedule.failures
        if failure.stop is not None and (task := stops[failure.drone][failure.stop].task) is not None
    }


def _overruns(prepared: PreparedMission, schedule: Schedule) -> dict[int, float]:
    """Those that fewer tasks could mend."""
    busy = {route.drone for route in schedule.routes if route.tasks}
    excesses = overruns(prepared.mission, schedule.routes)
    return {drone: excess for drone, excess in excesses.items() if drone in busy}
