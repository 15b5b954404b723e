"""Everything that a plan leaves undone, each with its reason."""

import math
from collections.abc import Iterator, Sequence

from onboard.planning.allocate.problem import tabulate
from onboard.planning.draft.draft_plan import DraftPlan
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import PreparedTask
from onboard.planning.result import Undone, safety_name, slot_name
from onboard.planning.timing.itinerary import Schedule


def account(draft: DraftPlan, schedule: Schedule) -> list[Undone]:
    """One row for each task, ending, slot and meeting that the timed draft lacks."""
    prepared = draft.prepared
    reasons: dict[str, str] = {}
    endings = (row for drone in prepared.drones for row in drone.undone)
    for row in (*endings, *draft.undone, *_failures(draft, schedule), *_empty_slots(prepared)):
        reasons.setdefault(row.task, row.reason)
    done = {task_id for route in schedule.routes for task_id in route.tasks}
    loose = [task for task in prepared.tasks if task.id not in done and task.id not in reasons]
    return [*_explain(prepared, loose), *(Undone(name, reason) for name, reason in reasons.items())]


def _failures(draft: DraftPlan, schedule: Schedule) -> Iterator[Undone]:
    stops = {itinerary.drone: itinerary.stops for itinerary in draft.itineraries}
    endings = {drone.id: drone.ending.name for drone in draft.prepared.drones}
    for failure in schedule.failures:
        own = stops[failure.drone]
        if failure.stop is None:
            yield Undone(safety_name(failure.drone), failure.reason)
        elif (task := own[failure.stop].task) is not None:
            yield Undone(task, failure.reason)
        elif failure.stop == len(own) - 1:
            yield Undone(endings[failure.drone], failure.reason)


def _empty_slots(prepared: PreparedMission) -> Iterator[Undone]:
    filled = {drone.ending.name for drone in prepared.drones}
    spare = any(not drone.ending.exact and not drone.stuck for drone in prepared.drones)
    for index, slot in enumerate(prepared.mission.slots):
        if slot_name(index) not in filled:
            blocked = prepared.space.usable(slot)
            lacking = "no spare drone has a way to it" if spare else "there is no drone left for it"
            yield Undone(slot_name(index), blocked if isinstance(blocked, str) else lacking)


def _explain(prepared: PreparedMission, loose: Sequence[PreparedTask]) -> Iterator[Undone]:
    """Why tasks that lie in free space were given to no drone."""
    if not loose:
        return
    problem = tabulate(prepared, prepared.drones, loose, prepared.table, "makespan")
    for index, (task, routed) in enumerate(zip(loose, problem.tasks, strict=True)):
        own = [(row, drone) for row, drone in enumerate(prepared.drones) if task.pinned in (None, drone.id)]
        free = [(row, drone) for row, drone in own if not drone.stuck]
        barred = [
            prepared.barred[drone.id, task.id] for _, drone in own if (drone.id, task.id) in prepared.barred
        ]
        if not free:
            reason = str(own[0][1].stuck)
        elif all(problem.distances[row, routed.entry] == math.inf for row, _ in free):
            whom = "no drone has a" if task.pinned is None else f"drone {task.pinned} has no"
            reason = prepared.space.why_no_way(f"walled in: {whom} way to it")
        elif barred:
            reason = barred[0]
        elif not problem.allowed[:, index].any():
            reason = "it moves away faster than the drones that have a way to it can follow"
        else:
            whose = "the fleet" if task.pinned is None else f"drone {task.pinned}"
            reason = f"beyond the endurance of {whose}"
        yield Undone(task.id, reason)
