"""Obstacles that a plan may not know of: those that move, and those found or added in flight."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from onboard import _core
from onboard.agent.events import Cause, Obstruction, Verbatim
from onboard.agent.requests import Passing
from onboard.fleet.messages import Sighting
from onboard.mission.model import STILL, Mission, Obstacle, Point, Shape
from onboard.world.moving import moved, swept
from onboard.world.shapes import prism_of

REACTION = 5.5
"""Seconds from noticing a moving obstacle to being under way: a stop, a plan, a grant and the start."""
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

    @property
    def name(self) -> Cause:
        unnamed = Obstruction.NEW_OBSTACLE if self.obstacle.velocity == STILL else Obstruction.MOVING_OBSTACLE
        return Verbatim(self.obstacle.name) if self.obstacle.name else unnamed


@dataclass(frozen=True)
class Hazards:
    """Times are mission times. `apart` is always how far a path must keep from an obstacle."""

    speed: float
    listed: frozenset[Shape]
    """The fixed shapes that the mission has had from the start, which every plan goes round."""
    fixed: Mapping[str, _Hazard] = field(default_factory=dict)
    moving: Mapping[str, _Hazard] = field(default_factory=dict)

    @classmethod
    def of(cls, mission: Mission, speed: float) -> "Hazards":
        return cls(speed, frozenset((*fixed_obstacles(mission), *mission.keep_out))).amended(mission)

    def amended(self, mission: Mission) -> "Hazards":
        """With the mission's moving obstacles, and the fixed ones that an amendment has brought."""
        shapes = (*mission.obstacles, *mission.keep_out)
        # One that is taken away may be flown through, so if it comes back it is new.
        listed = self.listed.intersection(shapes)
        new = ((f"mission {index}", shape) for index, shape in enumerate(shapes) if shape not in listed)
        sensed = replace(self._keeping(lambda hazard: hazard.expires < math.inf), listed=listed)
        return sensed.seeing(0.0, [Sighting(key, Obstacle(**dict(shape)), math.inf) for key, shape in new])

    def seeing(self, clock: float, sightings: Sequence[Sighting]) -> "Hazards":
        if not sightings:
            return self
        fixed, moving = dict(self.fixed), dict(self.moving)
        for sighting in sightings:
            fixed.pop(sighting.key, None)
            moving.pop(sighting.key, None)
            store = fixed if sighting.obstacle.velocity == STILL else moving
            store[sighting.key] = _Hazard.of(sighting.obstacle, clock, sighting.lifetime)
        return replace(self, fixed=fixed, moving=moving)

    def unexpired(self, clock: float) -> "Hazards":
        return self._keeping(lambda hazard: hazard.expires >= clock)

    def sensed(self) -> tuple[Obstacle, ...]:
        """The fixed ones that the mission does not list."""
        return tuple(hazard.obstacle for hazard in self.fixed.values() if hazard.expires < math.inf)

    def passing(self, clock: float, apart: float) -> tuple[Passing, ...]:
        """The moving ones, where they are now."""
        return tuple(
            Passing(moved(h.obstacle, clock - h.seen), self._horizon(h, apart)) for h in self.moving.values()
        )

    def fixed_in_way(self, path: tuple[Point, ...], apart: float, may_leave: bool = True) -> Cause | None:
        """One that `path` comes too near. With `may_leave`, it may move off from a start that is too near."""
        extent = max(math.dist(path[0], point) for point in path) + apart
        for hazard in self.fixed.values():
            if math.dist(path[0][:2], hazard.centre) < extent + hazard.radius:
                allowed = min(apart, hazard.prism.distance(path[0], path[0])) if may_leave else apart
                if _distance(hazard.prism, path) < allowed - TOLERANCE:
                    return hazard.name
        return None

    def fixed_near(self, place: Point, within: float) -> Iterator[tuple[float, Cause]]:
        """The distance to each fixed one that may be within that, and which it is."""
        near = (h for h in self.fixed.values() if math.dist(place[:2], h.centre) < within + h.radius)
        return ((hazard.prism.distance(place, place), hazard.name) for hazard in near)

    def moving_in_way(
        self, path: tuple[Point, ...], apart: float, clock: float, imminent: bool
    ) -> Cause | None:
        """One that will come too near `path` within its horizon.

        With `imminent`, only within the first half of that: just the time that it takes to get away.
        """
        share = 0.5 if imminent else 1.0
        flat = [(east, north, 0.0) for east, north, _ in path]
        for hazard in self.moving.values():
            span = clock - hazard.seen, clock - hazard.seen + self._horizon(hazard, apart) * share
            (east, north), (to_east, to_north, _) = hazard.centre, hazard.obstacle.velocity
            track = [(east + to_east * time, north + to_north * time, 0.0) for time in span]
            near = _core.path_gap(flat, track) < hazard.radius + apart
            if near and _distance(prism_of(swept(hazard.obstacle, *span)), path) < apart:
                return hazard.name
        return None

    def _keeping(self, keeps: Callable[[_Hazard], bool]) -> "Hazards":
        fixed, moving = ({k: h for k, h in store.items() if keeps(h)} for store in (self.fixed, self.moving))
        return replace(self, fixed=fixed, moving=moving)

    def _horizon(self, hazard: _Hazard, apart: float) -> float:
        """Twice the time that it takes to get out of its way, at half speed."""
        return 2 * (REACTION + 2 * (hazard.half_width + apart) / self.speed)


def fixed_obstacles(mission: Mission) -> tuple[Obstacle, ...]:
    return tuple(obstacle for obstacle in mission.obstacles if obstacle.velocity == STILL)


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
