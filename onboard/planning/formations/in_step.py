"""Flying to a formation's slots in step: setting out together, and arriving together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from onboard.mission.model import Point
from onboard.planning.draft.draft_plan import DraftPlan
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.timing.itinerary import Itinerary, Stop

Bend = tuple[float, Point]
"""A corner of a drone's way to its slot, with the share of the common flight time at which it is passed."""
BEND_LEEWAY = 1.0
"""Metres by which a real drone may cut such a corner."""


def in_step(draft: DraftPlan, bends: Mapping[int, Sequence[Bend]]) -> DraftPlan:
    """The draft in which the drones named in `bends` set out for their slots together and arrive together.

    The common time is the least that all their speeds allow. A drone with tasks keeps its own pace.
    """
    members = {
        drone.id: drone
        for drone, itinerary in zip(draft.prepared.drones, draft.itineraries, strict=True)
        if drone.id in bends and drone.ending.exact and _only_travels(itinerary, drone)
    }
    if not members:
        return draft
    departure = max(map(_take_off_seconds, members.values()))
    duration = max(_least_duration(drone, bends[drone.id]) for drone in members.values())

    def paced(itinerary: Itinerary) -> Itinerary:
        drone = members[itinerary.drone]
        *climb, slot = itinerary.stops
        stops = [replace(stop, due=departure) for stop in climb]
        if not climb and departure > 0:
            stops.append(Stop((drone.start,), due=departure))
        stops += [
            Stop((point,), due=departure + share * duration, leeway=(BEND_LEEWAY,))
            for share, point in bends[drone.id]
        ]
        stops.append(Stop(slot.points, due=departure + duration))
        # One that would not last that long flies at its own pace.
        return (
            replace(itinerary, stops=tuple(stops)) if departure + duration <= drone.endurance else itinerary
        )

    itineraries = [paced(each) if each.drone in members else each for each in draft.itineraries]
    return replace(draft, itineraries=itineraries)


def _only_travels(itinerary: Itinerary, drone: PreparedDrone) -> bool:
    """Whether it has no stop but its take-off, if any, and its slot."""
    stops = itinerary.stops
    return len(stops) == 1 + (drone.launch != drone.start) and stops[-1].task is None and not stops[-1].column


def _take_off_seconds(drone: PreparedDrone) -> float:
    return drone.climb / drone.speed + drone.take_off_loss


def _least_duration(drone: PreparedDrone, bends: Sequence[Bend]) -> float:
    if not bends:
        return (drone.idle - drone.climb) / drone.speed + drone.idle_loss - drone.take_off_loss
    assert drone.ending.point is not None
    way = [(0.0, drone.launch), *bends, (1.0, drone.ending.point)]
    quickest = max(math.dist(a, b) / (after - before) for (before, a), (after, b) in pairwise(way))
    return quickest / drone.speed + drone.loss_along([point for _, point in way], drone.speed)
