"""What stands in the way of a start, and what the operator should know before giving one."""

import math
from collections.abc import Iterator, Set
from typing import Literal

from onboard.agent.context import Context, listing
from onboard.agent.io import VehicleState
from onboard.agent.margins import keeps_reach
from onboard.agent.sortie import Sortie
from onboard.control.wind import WIND_LIMIT
from onboard.mission.model import Point


def why_not_start(sortie: Sortie, verb: Literal["start", "resume"], unconfirmed: Set[int]) -> str | None:
    """The cause and the fix. `unconfirmed` are the drones that must hold this mission, and may not."""
    context, vehicle = sortie.context, sortie.airman.vehicle
    earshot = context.crew.earshot
    if context.me in context.crew.airspace.struck:
        return "this drone was struck. Land the fleet and upload the mission again"
    if vehicle is None:
        return "this drone has no position, or none within 40 km of the mission"
    if earshot is not None and earshot.range < context.least_range:
        return f"with these limits and margins radio_range must be {context.least_range:.1f} m or more"
    if unconfirmed and context.began is None:
        missing = ", ".join(map(str, sorted(unconfirmed)))
        return f"drone {missing} has not confirmed the mission. Wait, or strike it"
    if not sortie.airman.is_down:
        return None
    # A resume goes to a whole fleet, of which some may have finished. Those just stay down.
    return _why_outside_fence(context, vehicle) or (_nothing_to_fly(context) if verb == "start" else None)


def cautions(sortie: Sortie) -> Iterator[str]:
    """What does not forbid flight, but may spoil it."""
    context, vehicle = sortie.context, sortie.airman.vehicle
    if vehicle is None:
        return
    margins, mission = context.margins, context.mission
    if (context.ledger.open or mission.slots or _goal(context)) and not keeps_reach(
        mission.limits.reach, margins.error
    ):
        yield (
            f"its position may be {margins.error:.1f} m out, so it cannot be sure to come within the reach "
            f"of {mission.limits.reach:g} m. Set limits.reach to {margins.least_reach:g}, or get a better fix"
        )
    if vehicle.on_ground and not sortie.airman.has_flown:
        yield from _crowded_pad(context)
    if not vehicle.on_ground and sortie.airman.helm.wind.is_strong:
        yield f"it leans as in a wind of over {WIND_LIMIT:g} m/s, which its margins do not allow for. Land it"
    if sortie.airman.homeless:
        yield "it has no home, as neither its journal nor its autopilot has one; it will land where it was"


def _nothing_to_fly(context: Context) -> str | None:
    mission = context.mission
    if context.ledger.open or mission.slots or mission.meetings or any(d.goal for d in mission.drones):
        return None
    cause = "every task of its mission is done" if mission.tasks else "its mission has no tasks"
    return f"there is nothing to fly, as {cause}. Upload a mission first"


def _why_outside_fence(context: Context, vehicle: VehicleState) -> str | None:
    if vehicle.fence is None:
        return None
    margin = context.margins.total
    for name, points in _places(context):
        if not all(vehicle.fence.room(point) >= margin for point in points):
            return (
                f"{name} is not {margin:.1f} m inside {vehicle.fence}. "
                "Move it, or widen the fence in the autopilot's parameters"
            )
    return None


def _places(context: Context) -> Iterator[tuple[str, tuple[Point, ...]]]:
    """All to which this drone may be sent, by name."""
    for task in context.mission.tasks:
        if context.ledger.is_open(task.id) and task.drone in (None, context.me):
            yield f"task {task.id}", task.points
    if goal := _goal(context):
        yield "its goal", (goal,)
    else:
        yield from ((f"slot {number}", (slot,)) for number, slot in enumerate(context.mission.slots, 1))


def _goal(context: Context) -> Point | None:
    listed = listing(context.mission, context.me)
    return listed.goal if listed else None


def _crowded_pad(context: Context) -> Iterator[str]:
    """Only where it is the position error that the pads leave no room for. Tracking is good at take-off."""
    mine, others = context.crew.airspace.claim, context.crew.airspace.others
    standing = {drone: known.claim for drone, known in others.items() if known.claim.standing}
    if mine is None or not standing:
        return
    gap, drone = min((math.dist(mine.held[0], claim.held[0]), drone) for drone, claim in standing.items())
    needed = mine.radius + standing[drone].radius
    if gap < needed - 2 * context.margins.tracking:
        yield (
            "its position error leaves too little room beside the next drone to be sure of the separation. "
            f"Stand the drones {math.ceil(needed + 2 * context.margins.error)} m apart, or get a better fix"
        )
