"""`onboard.plan`: the pipeline with the bare limits, for users."""

from dataclasses import replace
from typing import get_args

from onboard.errors import InputError
from onboard.mission.model import Mission, Strategy
from onboard.planning.arguments import BUDGET_MS, check_choice, checked_budget, checked_seed
from onboard.planning.pipeline import solve
from onboard.planning.result import Plan, Undone, safety_name
from onboard.planning.timing.endurance import overruns

PROOF_BUDGET_MS = 1000.0
"""From this budget on, CP-SAT is asked for a lower bound. Loading it alone takes 0.4 s."""


def plan(
    mission: Mission, *, strategy: Strategy | None = None, budget_ms: float = BUDGET_MS, seed: int = 0
) -> Plan:
    """Share the mission's tasks out, and give every drone a trajectory that keeps the limits.

    `strategy` overrides the mission's own. `budget_ms` is turned into a count of search steps, so the
    same inputs and seed give the same plan. What cannot be done is in the result's `undone`.
    """
    if not isinstance(mission, Mission):
        raise InputError(f"plan: got a {type(mission).__name__}, not a mission. Read one with onboard.load.")
    if strategy is not None:
        check_choice("strategy", strategy, get_args(Strategy))
        mission = mission.model_copy(update={"strategy": strategy})
    budget_ms = checked_budget(budget_ms)
    proved = budget_ms >= PROOF_BUDGET_MS
    found = solve(
        mission, budget_ms=budget_ms, seed=checked_seed(seed), bound="proved" if proved else "quick"
    )
    return replace(found, undone=[*found.undone, *_exhausted(mission, found)])


def _exhausted(mission: Mission, found: Plan) -> list[Undone]:
    """The drones that cannot last even without tasks. In flight, each watches its own reserve instead."""
    return [
        Undone(safety_name(drone), f"reaching its end and giving way outlast its endurance by {excess:.3g} s")
        for drone, excess in overruns(mission, found.routes).items()
    ]
