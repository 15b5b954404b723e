"""DPCT (Bhattacharya, Likhachev and Kumar): task orders and waypoints that keep the meetings.

The paper's algorithm is `arrange`. It is given each drone's tasks, so they are allocated first. It knows
nothing of other traffic, so each answer is timed and checked, and asked for again if a drone was held up.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from onboard import _core
from onboard.planning.allocation import fill_slots, optimise
from onboard.planning.appointments import Appointment, appointments, refusals
from onboard.planning.convoy import convoys
from onboard.planning.job import Allocation, Draft, Job
from onboard.planning.meetings import arrange
from onboard.planning.trial import Trial, try_out

MOVES_A_MILLISECOND = 20_000
LEAST_MOVES = 200_000
"""Enough for two drones with a few tasks each to be planned exactly, whatever the budget."""
ATTEMPTS = ((1.0, True), (0.85, True), (0.6, True), (1.0, False), (0.7, False))
"""The share of their speeds that the drones count on, and whether they may do tasks before meeting."""
HEURISTIC = (
    "the meetings were planned by a heuristic, so a shorter plan may exist: the exact search takes "
    f"up to {_core.MOST_FREE_TASKS} tasks a drone, and must end within the budget"
)


def plan(job: Job) -> Draft:
    job = fill_slots(job)
    allocation = optimise(job)
    wanted, hopeless = appointments(job)
    best = try_out(job, allocation, wanted)
    if best.faults.missed:
        in_convoy = (try_out(job, option, wanted) for option in convoys(job, allocation, wanted))
        trials = [*_searches(job, allocation, wanted), *in_convoy, best]
        best = min(trials, key=lambda trial: trial.faults)
    return replace(best.draft, undone=(*best.draft.undone, *hopeless))


def _searches(job: Job, allocation: Allocation, wanted: Sequence[Appointment]) -> Iterator[Trial]:
    """Ever more cautious trials, until no drone is held up. Only the first may refuse a meeting."""
    moves = max(int(MOVES_A_MILLISECOND * job.budget_ms), LEAST_MOVES)
    refused: dict[str, float | None] | None = None
    for pace, searching in ATTEMPTS:
        arrangement = arrange(job, allocation, wanted, pace, moves if searching else 0)
        refused = arrangement.refused if refused is None else refused
        if arrangement.refused.keys() <= refused.keys():
            draft, faults = try_out(job, arrangement.allocation, wanted, refusals(job, wanted, refused))
            yield Trial(
                draft if arrangement.exact else replace(draft, notes=(*draft.notes, HEURISTIC)), faults
            )
            if not (faults.missed or faults.stranded):
                return
