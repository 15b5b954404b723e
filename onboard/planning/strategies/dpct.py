"""DPCT (Bhattacharya, Likhachev and Kumar): task orders and waypoints that keep the meetings.

The paper's algorithm is `arrange`. It is given each drone's tasks, so they are allocated first. It knows
nothing of other traffic, so each answer is timed and checked, and asked for again if a drone was held up.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from onboard import _core
from onboard.planning.allocate.optimise import optimise
from onboard.planning.allocate.problem import Allocation
from onboard.planning.allocate.slots import fill_slots
from onboard.planning.draft.draft_plan import DraftPlan
from onboard.planning.meetings.convoy import convoys
from onboard.planning.meetings.prepare import PreparedMeeting, prepare_meetings
from onboard.planning.meetings.refusals import refusals
from onboard.planning.meetings.search import arrange
from onboard.planning.meetings.trial import MeetingTrial, try_out
from onboard.planning.prepare.mission import PreparedMission

MOVES_A_MILLISECOND = 20_000
LEAST_MOVES = 200_000
"""Enough for two drones with a few tasks each to be planned exactly, whatever the budget."""
ATTEMPTS = ((1.0, True), (0.85, True), (0.6, True), (1.0, False), (0.7, False))
"""The share of their speeds that the drones count on, and whether they may do tasks before meeting."""
HEURISTIC = (
    "the meetings were planned by a heuristic, so a shorter plan may exist: the exact search takes "
    f"up to {_core.MOST_FREE_TASKS} tasks a drone, and must end within the budget"
)


def plan(prepared: PreparedMission) -> DraftPlan:
    prepared = fill_slots(prepared)
    allocation = optimise(prepared)
    wanted, hopeless = prepare_meetings(prepared)
    best = try_out(prepared, allocation, wanted)
    if best.shortfall.missed:
        in_convoy = (try_out(prepared, option, wanted) for option in convoys(prepared, allocation, wanted))
        trials = [*_searches(prepared, allocation, wanted), *in_convoy, best]
        best = min(trials, key=lambda trial: trial.shortfall)
    return replace(best.draft, undone=(*best.draft.undone, *hopeless))


def _searches(
    prepared: PreparedMission, allocation: Allocation, wanted: Sequence[PreparedMeeting]
) -> Iterator[MeetingTrial]:
    """Ever more cautious trials, until no drone is held up. Only the first may refuse a meeting."""
    moves = max(int(MOVES_A_MILLISECOND * prepared.budget_ms), LEAST_MOVES)
    refused: dict[str, float | None] | None = None
    for pace, searching in ATTEMPTS:
        arrangement = arrange(prepared, allocation, wanted, pace, moves if searching else 0)
        refused = arrangement.refused if refused is None else refused
        if arrangement.refused.keys() <= refused.keys():
            draft, shortfall = try_out(
                prepared, arrangement.allocation, wanted, refusals(prepared, wanted, refused)
            )
            yield MeetingTrial(
                draft if arrangement.exact else replace(draft, notes=(*draft.notes, HEURISTIC)), shortfall
            )
            if not (shortfall.missed or shortfall.stranded):
                return
