"""Where on Earth a mission is, and whether what a file holds is anywhere near it."""

import math
from collections.abc import Sequence

from onboard.mission.caps import MAX_RANGE
from onboard.mission.drawing import Datum, Drawing, LatLon, Place, Zone
from onboard.mission.errors import ContentError
from onboard.mission.geodesy import Frame
from onboard.mission.heights import HIGHEST_USUAL, Heights
from onboard.mission.model import FlatPoint, Origin
from onboard.mission.wording import listed


class Anchor:
    """The origin is covey's own, else the first home, else the first place, else a corner of a zone."""

    def __init__(self, stated: Origin | None, drawings: Sequence[Drawing]) -> None:
        # A route's home comes before that of a plan which was drawn only for its fence.
        drawings = sorted(drawings, key=lambda drawing: not drawing.stops)
        self.home = next((drawing.home for drawing in drawings if drawing.home), None)
        self.origin = _origin(stated, self.home, drawings)
        self.level_is_stated = stated is not None and stated[2] is not None
        """Whether the origin's altitude is the operator's word, rather than a ground station's guess."""
        self.frame = Frame(self.origin or (0.0, 0.0, None))
        self.base = self.flat(self.home) if self.home else (0.0, 0.0)
        """Where the fleet takes off."""

    def flat(self, place: Place) -> FlatPoint:
        return self.frame.to_local(place.latitude, place.longitude, 0.0)[:2]

    def heights(self, drawing: Drawing, given: float | None) -> Heights:
        """Ground stations write a home altitude of 0 when they know none.

        So 0 is believed only if the drawing's altitudes above sea level suit a home on the coast.
        """
        level = self.origin[2] if self.origin else None
        inland = max(drawing.altitudes(Datum.SEA, Datum.UNSURE), default=0.0) > HIGHEST_USUAL
        if level is None or (level == 0 and inland and not self.level_is_stated):
            return Heights(None, 0.0, given)
        home = drawing.home or self.home
        return Heights(-level, home.altitude - level if home and home.altitude else 0.0, given)

    def too_far(self, places: Sequence[Place]) -> list[ContentError]:
        far = [place for place in places if not self._is_near((place.latitude, place.longitude))]
        if not far:
            return []
        base = (
            "home" if self.home else "home, which is taken to be at {:.5f}, {:.5f}".format(*self.frame.origin)
        )
        cause = f"it is implausibly far: more than {MAX_RANGE / 1000:g} km from {base}"
        if self._is_near((far[0].longitude, far[0].latitude)):
            cause, fix = f"{cause}; latitude and longitude look swapped", "Swap them"
        else:
            fix = "Check the coordinates and their signs, and keep to one site"
        return [ContentError(listed(place.where for place in far), cause, fix)]

    def swapped(self, zones: Sequence[Zone]) -> list[ContentError]:
        """A far zone is no error, so swapped coordinates would otherwise just make it vanish."""
        corners = [zone.rings[0][0] for zone in zones]
        if any(map(self._is_near, corners)) or not any(self._is_near((b, a)) for a, b in corners):
            return []
        cause = "every zone is far away, but would be on the site with latitude and longitude swapped"
        return [ContentError("", cause, "Swap them; GeoJSON and KML put longitude first")]

    def _is_near(self, position: LatLon) -> bool:
        if abs(position[0]) > 90 or not self.frame.faces(*position):
            return False
        return math.dist(self.frame.to_local(*position, 0.0)[:2], self.base) <= MAX_RANGE


def _origin(stated: Origin | None, home: Place | None, drawings: Sequence[Drawing]) -> Origin | None:
    if stated:
        return (*stated[:2], home.altitude) if stated[2] is None and home else stated
    if home:
        return home.latitude, home.longitude, home.altitude
    by_relevance = sorted(drawings, key=lambda drawing: (not drawing.stops, _only_keeps_out(drawing)))
    first = next(filter(None, (drawing.first_position() for drawing in by_relevance)), None)
    return (*first, None) if first else None


def _only_keeps_out(drawing: Drawing) -> bool:
    return not (drawing.stops or drawing.rally) and all(zone.role != "keep_in" for zone in drawing.zones)
