"""Range readings and ADS-B reports, turned into the obstacles that an agent is told of."""

import cmath
import contextlib
import math
from collections.abc import Sequence
from typing import Protocol

from pydantic import ValidationError

from mavlink_bridge.events import RangeScan, Traffic
from onboard.fleet.messages import Sighting
from onboard.mission.caps import MAX_SPEED
from onboard.mission.geodesy import Frame
from onboard.mission.model import Cylinder, Mission, Obstacle, Point, Polygon
from onboard.service.frames import swap_axes

SMALLEST_CELL, LARGEST_CELL = 0.25, 2.0
"""Metres. Between these, the lattice is as coarse as the mission's clearance."""
SURFACE_LIFETIME = 60.0
"""Seconds for which a surface is believed after it was last reported."""
SURFACE_REFRESH = 20.0
"""Seconds before a cell that stays in view is reported again. Each report costs radio time."""
GROUND_BAND = 0.5
"""Metres above the ground within which a return is the ground, seen by a tilted beam."""
COLUMN_HEIGHT = 10_000.0
"""Metres: higher than any drone flies."""
KNOWN_BAND = 0.3
"""Metres from the mission's shapes or its map within which a return is of them, and must not thicken them."""
WIDEST_BEAM = math.radians(10)
"""A return in a wider level beam is not placed on its middle: the whole arc at that range is marked."""
ARC_LIFETIME = 4.0
ARC_REFRESH = 2.0
"""Seconds. Most of an arc is empty air, so it is kept only until readings from elsewhere take its place."""
ARC_STEP = 0.5
"""Metres between the points at which an arc is compared with what is known."""
ARC_SIDES = 4

TRAFFIC_RADIUS = 100.0
TRAFFIC_HALF_HEIGHT = 30.0
"""Metres kept clear beside, above and below another aircraft. Any doubt about its height comes on top."""
TRAFFIC_LIFETIME = 10.0
TRAFFIC_REFRESH = 1.0
TRAFFIC_LOOKAHEAD = 120.0
"""Seconds. An aircraft that could not come near in this time is not worth the radio time."""
TRAFFIC_NEAR = 500.0
"""Metres from this drone, or above it, that count as near."""
OWN_TRANSPONDER = 5.0
"""Metres within which an ADS-B report is this drone's own."""

SensorReading = RangeScan | Traffic


class KnownObstacles(Protocol):
    """What an `onboard.agent.agent.Agent` knows to be there already."""

    def expects(self, point: Point) -> bool:
        """Whether a thing at `point` may be another drone of the fleet."""

    def clearance(self, point: Point) -> float:
        """The distance to the nearest fixed thing of the mission or its map."""


class Sensing:
    def __init__(self, mission: Mission, frame: Frame, known: KnownObstacles) -> None:
        self._frame = frame
        self._known = known
        self._cell = min(max(mission.limits.clearance, SMALLEST_CELL), LARGEST_CELL)
        self._ground = mission.ground
        self._quiet_until: dict[str, float] = {}

    def sightings(self, now: float, readings: Sequence[SensorReading], here: Point) -> list[Sighting]:
        """What is news in `readings`, for a drone at `here`."""
        if readings:
            self._quiet_until = {key: until for key, until in self._quiet_until.items() if until > now}
        found = []
        for reading in readings:
            # A reading that no obstacle can hold, such as one on another continent, is a faulty one.
            with contextlib.suppress(ValidationError):
                if isinstance(reading, RangeScan):
                    found += self._surfaces(now, reading)
                else:
                    found += self._aircraft(now, reading, here)
        return found

    def _surfaces(self, now: float, scan: RangeScan) -> list[Sighting]:
        east, north, up = self._frame.to_local(*scan.place)
        found = []
        for hit in map(swap_axes, scan.hits):
            point = (east + hit[0], north + hit[1], up + hit[2])
            if not math.isfinite(sum(point)) or point[2] < self._ground + GROUND_BAND:
                continue
            level = abs(hit[2]) < math.hypot(hit[0], hit[1])
            if level and scan.spread > WIDEST_BEAM:
                found += self._arc(now, point, complex(hit[0], hit[1]), min(scan.spread, math.pi))
                continue
            cell = [math.floor(value / self._cell) for value in (point[:2] if level else point)]
            key = "range " + ",".join(map(str, cell))
            if key in self._quiet_until or self._known.clearance(point) < KNOWN_BAND:
                continue
            if not self._known.expects(point):
                self._quiet_until[key] = now + SURFACE_REFRESH
                found.append(Sighting(key, self._box(cell), SURFACE_LIFETIME))
        return found

    def _arc(self, now: float, middle: Point, beam: complex, spread: float) -> list[Sighting]:
        """`beam` runs from the drone to `middle`, as east + i north. A known thing on the arc explains it."""
        length, sensor = abs(beam) * spread, complex(middle[0], middle[1]) - beam
        lattice = self._cell * 2 ** math.floor(math.log2(max(length / ARC_SIDES / self._cell, 1.0)))
        sector = round(cmath.phase(beam) / spread)
        key = f"arc {sector},{math.floor(middle[0] / lattice)},{math.floor(middle[1] / lattice)}/{lattice:g}"
        if key in self._quiet_until:
            return []
        points = [(*point, middle[2]) for point in _along(sensor, beam, spread, math.ceil(length / ARC_STEP))]
        if any(self._known.clearance(point) < KNOWN_BAND or self._known.expects(point) for point in points):
            return []
        # The far side's chords clear the arc itself by a cell.
        far_beam = beam * (1 + self._cell / abs(beam)) / math.cos(spread / ARC_SIDES / 2)
        outline = (*_along(sensor, beam, spread, ARC_SIDES), *_along(sensor, far_beam, -spread, ARC_SIDES))
        column = Polygon(points=outline, bottom=self._ground, top=self._ground + COLUMN_HEIGHT)
        self._quiet_until[key] = now + ARC_REFRESH
        return [Sighting(key, Obstacle(polygon=column, name="a sensed obstacle"), ARC_LIFETIME)]

    def _box(self, cell: list[int]) -> Obstacle:
        """A cell with no height is a column. Level beams show no roof, so a way over would be flown blind."""
        east, north, *up = (index * self._cell for index in cell)
        bottom, top = (up[0], up[0] + self._cell) if up else (self._ground, self._ground + COLUMN_HEIGHT)
        low, high = (east, north, bottom), (east + self._cell, north + self._cell, top)
        return Obstacle(box=(low, high), name="a sensed obstacle")

    def _aircraft(self, now: float, traffic: Traffic, here: Point) -> list[Sighting]:
        key = f"adsb {traffic.icao:06x}"
        if key in self._quiet_until or traffic.age >= TRAFFIC_LIFETIME:
            return []
        velocity = _within_cap(swap_axes(traffic.velocity))
        east, north, up = self._frame.to_local(traffic.latitude, traffic.longitude, traffic.altitude or 0.0)
        reported = (east, north, here[2] if traffic.altitude is None else up)
        if not _could_come_near(reported, velocity, here):
            return []
        doubt = traffic.altitude_error
        nearest = (east, north, min(max(here[2], reported[2] - doubt), reported[2] + doubt))
        if math.dist(nearest, here) < OWN_TRANSPONDER or self._known.expects(nearest):
            return []
        east, north, up = (p + v * traffic.age for p, v in zip(reported, velocity, strict=True))
        keep_out = Cylinder(centre=(east, north), radius=TRAFFIC_RADIUS)
        if traffic.altitude is not None:
            half_height = TRAFFIC_HALF_HEIGHT + doubt
            keep_out = keep_out.model_copy(update={"bottom": up - half_height, "top": up + half_height})
        name = f"aircraft {traffic.callsign or f'{traffic.icao:06X}'}"
        self._quiet_until[key] = now + TRAFFIC_REFRESH
        return [Sighting(key, Obstacle(cylinder=keep_out, velocity=velocity, name=name), TRAFFIC_LIFETIME)]


def _along(centre: complex, middle: complex, angle: float, steps: int) -> list[tuple[float, float]]:
    """Evenly spaced points from one end of an arc to the other."""
    points = (centre + middle * cmath.rect(1.0, angle * (step / steps - 0.5)) for step in range(steps + 1))
    return [(point.real, point.imag) for point in points]


def _within_cap(velocity: Point) -> Point:
    """An aircraft too fast for an obstacle keeps its heading; each report puts it where it really is."""
    scale = 1 / max(1.0, math.hypot(*velocity) / (MAX_SPEED - 1))
    return (velocity[0] * scale, velocity[1] * scale, velocity[2] * scale)


def _could_come_near(point: Point, velocity: Point, here: Point) -> bool:
    """False too for a report that is not finite."""
    across = math.dist(point[:2], here[:2]) - math.hypot(*velocity[:2]) * TRAFFIC_LOOKAHEAD
    above = point[2] - here[2] + min(velocity[2], 0.0) * TRAFFIC_LOOKAHEAD
    return math.isfinite(sum(point) + sum(velocity)) and across < TRAFFIC_NEAR and above < TRAFFIC_NEAR
