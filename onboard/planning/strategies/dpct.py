"""DPCT (Bhattacharya, Likhachev and Kumar): task orders and waypoints that keep the meetings.

The tasks are allocated first. The search, in the core, knows nothing of other traffic, so its answer
is timed and then checked; if a drone was held up, it is asked again with time in hand.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from onboard import _core
from onboard.planning.accounting import account
from onboard.planning.allocation import fill_slots, optimise
from onboard.planning.appointments import Appointment, appointments, why_refused
from onboard.planning.convoy import convoys
from onboard.planning.drafting import draft
from onboard.planning.job import Allocation, Draft, Job
from onboard.planning.meetings import arrange
from onboard.planning.result import Undone
from onboard.planning.site import length_of
from onboard.planning.timing import schedule

STEPS_A_MILLISECOND = 20_000
LEAST_STEPS = 200_000
"""Enough for two drones with a few tasks each to be planned exactly, whatever the budget."""
ATTEMPTS = ((1.0, True), (0.85, True), (0.6, True), (1.0, False), (0.7, False))
"""The share of their speeds that the drones count on, and whether they may do tasks before meeting."""
HELD_UP = "other traffic or an obstacle is in the way"
HEURISTIC = (
    "the meetings were planned by a heuristic, so a shorter plan may exist: the exact search takes "
    f"up to {_core.MOST_FREE_TASKS} tasks a drone, and must end within the budget"
)


def plan(job: Job) -> Draft:
    job = fill_slots(job)
    allocation = optimise(job)
    wanted, hopeless = appointments(job)
    best = _timed(job, allocation, wanted)
    if _is_held_up(best):
        attempts = _attempts(job, allocation, wanted)
        while _is_held_up(best) and (attempt := next(attempts, None)):
            best = min(attempt, best, key=lambda each: len(each.undone))
        best = min([best, *_in_convoy(job, allocation, wanted)], key=_merit)
    return replace(best, undone=(*best.undone, *hopeless))


def _merit(timed: Draft) -> tuple[int, float]:
    """What it leaves out, and then its value: the less the better."""
    assert timed.schedule is not None
    ways = [route.trajectory for route in timed.schedule.routes]
    lost = len(account(timed, timed.schedule))
    if timed.job.mission.objective == "makespan":
        return lost, max(way[-1][0] for way in ways)
    return lost, sum(length_of([point[1:] for point in way]) for way in ways)


def _in_convoy(job: Job, allocation: Allocation, wanted: Sequence[Appointment]) -> Iterator[Draft]:
    """Drafts that keep every meeting, with the pair of the longest span flying side by side."""
    span = max(wanted, key=lambda each: each.end - each.start)
    options = convoys(job, allocation, span) if span.end > span.start else ()
    drafts = (_timed(job, option, wanted) for option in options)
    return (each for each in drafts if not each.undone)


def _is_held_up(timed: Draft) -> bool:
    """Whether it misses a meeting that was not refused."""
    return any(row.reason.startswith(HELD_UP) for row in timed.undone)


def _attempts(job: Job, allocation: Allocation, wanted: Sequence[Appointment]) -> Iterator[Draft]:
    """Ever more cautious drafts. Only the first, at full speed, may refuse a meeting."""
    steps = max(int(STEPS_A_MILLISECOND * job.budget_ms), LEAST_STEPS)
    refused: dict[str, float | None] | None = None
    for pace, searching in ATTEMPTS:
        arrangement = arrange(job, allocation, wanted, pace, steps if searching else 0)
        refused = arrangement.refused if refused is None else refused
        if arrangement.refused.keys() <= refused.keys():
            timed = _timed(job, arrangement.allocation, [each for each in wanted if each.name not in refused])
            refusals = (
                Undone(each.name, why_refused(job, each, refused[each.name]))
                for each in wanted
                if each.name in refused
            )
            notes = timed.notes if arrangement.exact else (*timed.notes, HEURISTIC)
            yield replace(timed, undone=(*timed.undone, *refusals), notes=notes)


def _timed(job: Job, allocation: Allocation, wanted: Sequence[Appointment]) -> Draft:
    """The draft of an allocation in just this order, timed, with the meetings that it misses as undone."""
    untimed = draft(replace(job, mission=job.mission.model_copy(update={"keep_order": True})), allocation)
    site = job.site
    timed = schedule(
        untimed.itineraries, site.world, job.moving_obstacles, site.separation, job.budget_ms, job.seed
    )
    missed = (
        Undone(each.name, f"{HELD_UP}, and the drones stay {each.gap(timed.routes):.3g} m apart")
        for each in wanted
        if not each.is_kept(timed.routes)
    )
    return replace(untimed, job=job, schedule=timed, undone=(*untimed.undone, *missed))
