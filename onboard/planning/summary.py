"""A plan in words."""

import math

from onboard.mission.model import Mission
from onboard.planning.geometry import route_length
from onboard.planning.result import Plan, Route

LISTED_TASKS = 12
"""A longer route shows only its first tasks; the JSON has them all."""
EXACT = 1e-6
"""A relative gap to the bound that is only rounding."""


def as_lines(plan: Plan, mission: Mission) -> list[str]:
    done = sum(len(route.tasks) for route in plan.routes)
    return [
        f"Planned {done} of {len(mission.tasks)} tasks with {plan.strategy}: "
        f"{plan.makespan:.1f} s, {plan.distance:.1f} m in all.",
        *_quality(plan, mission),
        *map(_route_line, plan.routes),
        *(f"note: {note}" for note in plan.notes),
        *(f"undone: {row.task}: {row.reason}" for row in plan.undone),
    ]


def _quality(plan: Plan, mission: Mission) -> list[str]:
    if not plan.lower_bound:
        return []
    value, unit = (plan.distance, "m") if mission.objective == "distance" else (plan.makespan, "s")
    gap = value / plan.lower_bound - 1
    # Rounded up, so that the claim stays true.
    percent = math.ceil(1000 * gap) / 10 if gap > EXACT else 0.0
    return [
        f"The {mission.objective} is within {percent:g}% of the best possible "
        f"(at least {plan.lower_bound:.1f} {unit})."
    ]


def _route_line(route: Route) -> str:
    length = route_length(route)
    tasks = ", ".join(route.tasks[:LISTED_TASKS]) or "no tasks"
    if len(route.tasks) > LISTED_TASKS:
        tasks += f" and {len(route.tasks) - LISTED_TASKS} more"
    return f"  drone {route.drone}: {route.trajectory[-1][0]:6.1f} s {length:8.1f} m  {tasks}"
