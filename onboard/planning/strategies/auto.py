"""The route optimiser, on the lengths of real paths and for the mission's objective."""

from onboard.planning.allocate.optimise import optimise
from onboard.planning.allocate.slots import fill_slots
from onboard.planning.draft.draft_plan import DraftPlan, draft_plan
from onboard.planning.prepare.mission import PreparedMission


def plan(prepared: PreparedMission) -> DraftPlan:
    prepared = fill_slots(prepared)
    return draft_plan(prepared, optimise(prepared))
