"""One strategy a file, named as in the mission file, each with a function `plan(prepared) -> DraftPlan`."""

from collections.abc import Callable
from importlib import import_module

from onboard.mission.model import Mission
from onboard.planning.draft.draft_plan import DraftPlan
from onboard.planning.prepare.mission import PreparedMission


def choose(mission: Mission) -> Callable[[PreparedMission], DraftPlan]:
    """The mission's strategy. It is imported only now, because one of them loads OR-Tools."""
    plan: Callable[[PreparedMission], DraftPlan] = import_module(f"{__name__}.{_name(mission)}").plan
    return plan


def _name(mission: Mission) -> str:
    if mission.meetings:
        # No other strategy plans for meetings.
        return "dpct"
    if mission.strategy == "auto" and mission.slots:
        return "capt"
    if mission.keep_order and mission.strategy not in ("capt", "dcapt"):
        return "auto"
    return mission.strategy
