"""Obstacles that a plan may not know of: those that move, and those found or added in flight."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise

from onboard import _core
from onboard.agent.fence import Fence
from onboard.agent.requests import Passing
from onboard.fleet.messages import Sighting
from onboard.mission.model import STILL, Mission, Obstacle, Point, Shape
from onboard.world.moving import moved, swept
from onboard.world.shapes import prism_of

REACTION = 5.5
"""Seconds from noticing a moving obstacle to being under way: a stop, a plan, a grant and the start."""
SIGHTINGS_PER_PACKET = 8
SIGHTINGS_QUEUED = 400
"""When a sensor outruns the radio, the oldest sightings are not passed on."""
TOLERANCE = 0.01
"""Metres, so that rounding does not keep a drone from moving off along an obstacle."""


@dataclass(frozen=True)
class _Hazard:
    obstacle: Obstacle
    """Where it was at `seen`."""
    seen: float
    expires: float
    centre: tuple[float, float]
    radius: float
    """Seen from above, the shape lies within `radius` of `centre`."""
    half_width: float
    """Across the way that it moves."""
    prism: _core.Prism

    @classmethod
    def of(cls, obstacle: Obstacle, seen: float, lifetime: float) -> "_Hazard":
        west, south, east, north = _outline(obstacle)
        centre, sides = ((west + east) / 2, (south + north) / 2), (east - west, north - south)
        to_east, to_north, _ = obstacle.velocity
        heading = math.atan2(to_north, to_east)
        across = abs(sides[0] * math.sin(heading)) + abs(sides[1] * math.cos(heading))
        radius, half_width = math.hypot(*sides) / 2, min(across, max(sides)) / 2
        return cls(obstacle, seen, seen + lifetime, centre, radius, half_width, prism_of(obstacle))


class Hazards:
    """Times are mission times. `apart` is always how far a path must keep from an obstacle."""

    def __init__(self, speed: float) -> None:
        self.fence: Fence | None = None
        """This drone's own, which the fleet's plan knows nothing of."""
        self._speed = speed
        self._fixed: dict[str, _Hazard] = {}
        self._moving: dict[str, _Hazard] = {}
        self._listed: set[Shape] | None = None
        """The fixed shapes that the mission has had from the start, which every plan goes round."""
        self._unsent: deque[Sighting] = deque(maxlen=SIGHTINGS_QUEUED)
        self._sent_once: tuple[Sighting, ...] = ()

    def brief(self, mission: Mission) -> None:
        """Take the mission's moving obstacles, and the fixed ones that an amendment has brought."""
        shapes = (*mission.obstacles, *mission.keep_out)
        if self._listed is None:
            self._listed = {shape for shape in shapes if getattr(shape, "velocity", STILL) == STILL}
        # One that is taken away may be flown through, so if it comes back it is new.
        self._listed &= set(shapes)
        for store in (self._fixed, self._moving):
            for key in [key for key, hazard in store.items() if hazard.expires == math.inf]:
                del store[key]
        for index, shape in enumerate(shapes):
            if shape not in self._listed:
                self.add(0.0, Sighting(f"mission {index}", Obstacle(**dict(shape)), math.inf))

    def add(self, clock: float, sighting: Sighting, own: bool = False) -> None:
        self._fixed.pop(sighting.key, None)
        self._moving.pop(sighting.key, None)
        store = self._fixed if sighting.obstacle.velocity == STILL else self._moving
        store[sighting.key] = _Hazard.of(sighting.obstacle, clock, sighting.lifetime)
        if own:
            self._unsent.append(sighting)

    def expire(self, clock: float) -> None:
        for store in (self._fixed, self._moving):
            for key in [key for key, hazard in store.items() if hazard.expires < clock]:
                del store[key]

    def to_share(self) -> tuple[Sighting, ...]:
        """One packet's worth of this drone's own sightings. Each packet goes out twice."""
        again, self._sent_once = self._sent_once, ()
        if not again:
            count = min(len(self._unsent), SIGHTINGS_PER_PACKET)
            self._sent_once = tuple(self._unsent.popleft() for _ in range(count))
        return again or self._sent_once

    def sensed(self) -> tuple[Obstacle, ...]:
        """The fixed ones that the mission does not list."""
        return tuple(hazard.obstacle for hazard in self._fixed.values() if hazard.expires < math.inf)

    def passing(self, clock: float, apart: float) -> tuple[Passing, ...]:
        """The moving ones, where they are now."""
        return tuple(
            Passing(moved(h.obstacle, clock - h.seen), self._horizon(h, apart)) for h in self._moving.values()
        )

    def fixed_in_way(self, path: tuple[Point, ...], apart: float) -> str | None:
        """The name of one that `path` comes too near. From a start that is too near, it may move off."""
        extent = max(math.dist(path[0], point) for point in path) + apart
        for hazard in self._fixed.values():
            if math.dist(path[0][:2], hazard.centre) < extent + hazard.radius:
                allowed = min(apart, hazard.prism.distance(path[0], path[0])) - TOLERANCE
                if _distance(hazard.prism, path) < allowed:
                    return hazard.obstacle.name or "a new obstacle"
        return None

    def nearest_fixed(self, place: Point, within: float) -> tuple[float, str]:
        """The distance to the nearest fixed one and its name, if it is within that; else infinity."""
        near = (h for h in self._fixed.values() if math.dist(place[:2], h.centre) < within + h.radius)
        found = ((h.prism.distance(place, place), h.obstacle.name or "a new obstacle") for h in near)
        return min(found, default=(math.inf, ""))

    def moving_in_way(
        self, path: tuple[Point, ...], apart: float, clock: float, imminent: bool
    ) -> str | None:
        """The name of one that will come too near `path` within its horizon.

        With `imminent`, only within the first half of that: just the time that it takes to get away.
        """
        share = 0.5 if imminent else 1.0
        flat = [(east, north, 0.0) for east, north, _ in path]
        for hazard in self._moving.values():
            span = clock - hazard.seen, clock - hazard.seen + self._horizon(hazard, apart) * share
            (east, north), (to_east, to_north, _) = hazard.centre, hazard.obstacle.velocity
            track = [(east + to_east * time, north + to_north * time, 0.0) for time in span]
            near = _core.path_gap(flat, track) < hazard.radius + apart
            if near and _distance(prism_of(swept(hazard.obstacle, *span)), path) < apart:
                return hazard.obstacle.name or "a moving obstacle"
        return None

    def _horizon(self, hazard: _Hazard, apart: float) -> float:
        """Twice the time that it takes to get out of its way, at half speed."""
        return 2 * (REACTION + 2 * (hazard.half_width + apart) / self._speed)


def _distance(prism: _core.Prism, path: tuple[Point, ...]) -> float:
    return min(prism.distance(a, b) for a, b in pairwise((path[0], *path)))


def _outline(shape: Shape) -> tuple[float, float, float, float]:
    """West, south, east and north."""
    if shape.cylinder is not None:
        (east, north), radius = shape.cylinder.centre, shape.cylinder.radius
        return east - radius, north - radius, east + radius, north + radius
    corners = shape.polygon.points if shape.polygon is not None else shape.box or ()
    easts, norths = [corner[0] for corner in corners], [corner[1] for corner in corners]
    return min(easts), min(norths), max(easts), max(norths)
