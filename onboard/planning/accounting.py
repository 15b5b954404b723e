"""Everything that a plan leaves undone, each with its reason."""

import math
from collections.abc import Iterator, Sequence

from onboard.planning.allocation import tabulate
from onboard.planning.errands import Errand
from onboard.planning.itinerary import Schedule
from onboard.planning.job import Draft, Job
from onboard.planning.result import Undone, safety_name, slot_name


def account(draft: Draft, schedule: Schedule) -> list[Undone]:
    """One row for each errand, ending, slot and meeting that the timed draft lacks."""
    job = draft.job
    reasons: dict[str, str] = {}
    endings = (row for flyer in job.crew for row in flyer.undone)
    for row in (*endings, *draft.undone, *_failures(draft, schedule), *_empty_slots(job)):
        reasons.setdefault(row.task, row.reason)
    done = {task for route in schedule.routes for task in route.tasks}
    loose = [errand for errand in job.errands if errand.id not in done and errand.id not in reasons]
    return [*_explain(job, loose), *(Undone(name, reason) for name, reason in reasons.items())]


def _failures(draft: Draft, schedule: Schedule) -> Iterator[Undone]:
    stops = {itinerary.drone: itinerary.stops for itinerary in draft.itineraries}
    endings = {flyer.id: flyer.ending.name for flyer in draft.job.crew}
    for failure in schedule.failures:
        own = stops[failure.drone]
        if failure.stop is None:
            yield Undone(safety_name(failure.drone), failure.reason)
        elif (task := own[failure.stop].task) is not None:
            yield Undone(task, failure.reason)
        elif failure.stop == len(own) - 1:
            yield Undone(endings[failure.drone], failure.reason)


def _empty_slots(job: Job) -> Iterator[Undone]:
    filled = {flyer.ending.name for flyer in job.crew}
    spare = any(not flyer.ending.exact and not flyer.stuck for flyer in job.crew)
    for index, slot in enumerate(job.mission.slots):
        if slot_name(index) not in filled:
            blocked = job.site.usable(slot)
            lacking = "no spare drone has a way to it" if spare else "there is no drone left for it"
            yield Undone(slot_name(index), blocked if isinstance(blocked, str) else lacking)


def _explain(job: Job, loose: Sequence[Errand]) -> Iterator[Undone]:
    """Why errands that lie in free space were given to no drone."""
    if not loose:
        return
    problem = tabulate(job, job.crew, loose, job.table, "makespan")
    for index, (errand, work) in enumerate(zip(loose, problem.tasks, strict=True)):
        own = [(row, flyer) for row, flyer in enumerate(job.crew) if errand.pinned in (None, flyer.id)]
        free = [(row, flyer) for row, flyer in own if not flyer.stuck]
        barred = [job.barred[flyer.id, errand.id] for _, flyer in own if (flyer.id, errand.id) in job.barred]
        if not free:
            reason = str(own[0][1].stuck)
        elif all(problem.distances[row, work.entry] == math.inf for row, _ in free):
            whom = "no drone has a" if errand.pinned is None else f"drone {errand.pinned} has no"
            reason = job.site.why_no_way(f"walled in: {whom} way to it")
        elif barred:
            reason = barred[0]
        elif not problem.allowed[:, index].any():
            reason = "it moves away faster than the drones that have a way to it can follow"
        else:
            whose = "the fleet" if errand.pinned is None else f"drone {errand.pinned}"
            reason = f"beyond the endurance of {whose}"
        yield Undone(errand.id, reason)
