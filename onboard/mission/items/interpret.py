"""The one interpretation of MAVLink mission items, whether a file or an autopilot held them."""

import math
from collections.abc import Callable, Sequence

from mavlink_bridge.items import MissionItem
from onboard.mission.caps import MAX_ITEMS
from onboard.mission.drawing import Datum, Drawing, Place
from onboard.mission.errors import ContentError, check_count
from onboard.mission.geodesy import Frame
from onboard.mission.items import commands, fences
from onboard.mission.items.stops import stops_of
from onboard.mission.items.transects import Span
from onboard.mission.items.walk import Walk, has_position, where

AT_HOME = 3.0
"""Metres from home within which a landing item asks for nothing but what covey does anyway."""


def interpret(
    items: Sequence[MissionItem],
    home: Place | None,
    walk: Walk,
    find_transects: Callable[[Walk], Sequence[Span]] = lambda _: (),
) -> Drawing:
    """Feed the items, without any home row, to a fresh `walk`. Fence and rally items may be among them.

    `find_transects` is for a file that marks its surveys: it is given the finished walk.
    """
    check_count(len(items), MAX_ITEMS, "items")
    drawing = Drawing(home=home, for_flight=True)
    for item in items:
        if any(map(math.isinf, (*item.params, item.latitude, item.longitude, item.altitude))):
            raise ContentError(where(item), "a value is infinite", "Correct it")
        if item.command not in commands.SITE:
            walk.take(item)
    fences.add_site(drawing, [item for item in items if item.command in commands.SITE])
    drawing.flights = [flight for flight in walk.flights if flight.places]
    drawing.stops = stops_of(walk, find_transects(walk))
    for landing in walk.landings:
        if home is None or _distance(home, landing) > AT_HOME:
            walk.warnings.add(
                landing.where, "the landing place is not used; each drone lands where it took off"
            )
    drawing.warnings += walk.warnings.lines()
    return drawing


def home_of(item: MissionItem) -> Place | None:
    """Home as a first row gives it: above sea level whatever its frame, and all zeros if it was never set."""
    if not has_position(item):
        return None
    unknown = math.isnan(item.altitude) or (item.altitude == 0 and item.frame != commands.FRAME_SEA)
    return Place(item.latitude, item.longitude, None if unknown else item.altitude, Datum.SEA, "home")


def _distance(a: Place, b: Place) -> float:
    return math.hypot(*Frame((a.latitude, a.longitude, 0.0)).to_local(b.latitude, b.longitude, 0.0))
