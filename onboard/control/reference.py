"""The point that the NMPC chases along a granted path.

Its speed is such that the run-on never leaves the claim. That one rule slows it for every bend, stop
and slope. Where the claim has leeway beside the path, it can brake later and climb faster. The limits are
here; the search for the speed is in rust/core/src/reference.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from mavlink_bridge.state import UNLIMITED, RunOn, TopSpeeds
from onboard import _core
from onboard.control.leeway import NO_LEEWAY, Leeway
from onboard.control.motion import PERIOD, Target
from onboard.control.polyline import Polyline
from onboard.mission.model import Point

ACCELERATION = 2.5
"""m/s2, speeding up and slowing down. The bridge's run-on assumes no more."""
BRAKING = 3.0
"""m/s2, for a stop that was not foreseen."""
JERK = 4.0
"""m/s3. A little under the NMPC's own limit, which leaves it something to correct with."""
NOTICE = 5
"""Periods from an order to stop until the reference begins to. The vehicle answers the NMPC that late."""
CLIMB = 2.5
"""m/s, as ArduCopter's stock limit. The descent is that of both autopilots."""
DESCENT = 1.5
LEVEL_SHARE = 0.85
"""Of the autopilot's top level speed. It needs the rest to correct with."""
USUAL_LAG = 0.2
"""Seconds by which a drone may trail the reference before the reference waits for it."""
WAITING_SPEED = 1.0
"""m/s. A reference that waits slows from its own speed, or from this, so that it does not stall."""
RUN_ON_SHARE = 0.5
"""Of the margin by which a drone may stray: room for the run-on. The rest is kept for the tracking error."""
SIGHTING_TIME = 0.5
"""Seconds from a thing coming into a sensor's range to the order to stop: a scan, the link and a turn."""
BLIND_SPEED = 0.5
"""m/s that are left to a drone whose sensor sees no further than its clearance."""
SPEED_PRECISION = 0.05

_AGILITY = ACCELERATION, BRAKING, JERK, PERIOD


@dataclass(frozen=True)
class Pace:
    """Where along the path a timetable wants the drone now, and how fast that place moves."""

    arc: float
    speed: float


@dataclass(frozen=True)
class Bounds:
    stop: float
    """The arc at which to come to rest."""
    granted: float
    """The arc that the run-on may reach, which is as a rule the end of the claim; not before `stop`."""
    speed: float
    margin: float
    """How far the drone may stray."""
    run_on: RunOn
    top_speeds: TopSpeeds
    pace: Pace | None = None
    leeways: Mapping[int, Leeway] = field(default_factory=dict)
    """By segment of the path."""
    speed_up: float = ACCELERATION
    """The most acceleration that the wind leaves for speeding up."""

    @property
    def room(self) -> float:
        return RUN_ON_SHARE * self.margin


def slope_speed(rise: float, top: TopSpeeds = UNLIMITED) -> float:
    """The fastest on a path that gains that many metres of height in each metre."""
    vertical = min(CLIMB, top.up) if rise > 0 else min(DESCENT, top.down)
    parts = (vertical, abs(rise)), (LEVEL_SHARE * top.level, math.sqrt(max(1 - rise * rise, 0.0)))
    return min(speed / share for speed, share in parts if share)


@lru_cache(maxsize=64)
def sight_speed(sensor_range: float | None, clearance: float) -> float:
    """The fastest from which it can stop `clearance` short of what a sensor of that range comes upon."""
    if sensor_range is None:
        return math.inf
    slow, fast = BLIND_SPEED, max(math.sqrt(2 * BRAKING * sensor_range), BLIND_SPEED)
    while fast - slow > SPEED_PRECISION:
        speed = (slow + fast) / 2
        stop = _core.reference_reach(_AGILITY, (speed * SIGHTING_TIME, speed, 0.0), speed, NOTICE, None)
        slow, fast = (speed, fast) if stop + clearance <= sensor_range else (slow, speed)
    return slow


def useful_spur(run_on: RunOn, speed: float) -> float:
    """How far past a stop the run-on reaches while braking for it from `speed`: the longest spur of use."""
    speeds = (speed * step / 8 for step in range(1, 9))
    return max(run_on.distance(v) - v * v / (2 * ACCELERATION) for v in speeds)


class Reference:
    def __init__(
        self, path: Polyline, along: float = 0.0, speed: float = 0.0, acceleration: float = 0.0
    ) -> None:
        self.path = path
        self.along = along
        self.speed = speed
        self.acceleration = acceleration

    def advance(self, seconds: float, position: Point, bounds: Bounds, count: int) -> list[Target]:
        """Move on, and give `count` targets: where it is now and will be at each following period."""
        speed = self._wish(position, bounds)
        first, last = map(self.path.segment, (self.along, max(self.along, bounds.granted + bounds.room)))
        segments = [self._segment(index, bounds) for index in range(first, last + 1)]
        (self.along, self.speed, self.acceleration), targets = _core.advance_reference(
            _AGILITY, self._progress, segments, bounds, speed, seconds, count
        )
        return list(map(Target._make, targets))

    def reach(self, top_speed: float, run_on: RunOn | None) -> float:
        """The arc at which it comes to rest if told to now.

        With `run_on`, the furthest that the vehicle gets if the setpoints cease at any moment of that stop.
        """
        wish = top_speed if self.acceleration > 0 else self.speed
        return _core.reference_reach(_AGILITY, self._progress, wish, NOTICE, run_on)

    def _wish(self, position: Point, bounds: Bounds) -> float:
        """While the drone is further off than its margin, slow down for it to catch up."""
        behind = math.dist(position, self.path.at(self.along)) / (bounds.margin + self.speed * USUAL_LAG)
        if behind <= 1:
            return bounds.speed
        return min(max(self.speed, WAITING_SPEED), bounds.speed) * max(2 - behind, 0.0)

    @property
    def _progress(self) -> tuple[float, float, float]:
        return self.along, self.speed, self.acceleration

    def _segment(self, index: int, bounds: Bounds) -> "_core._Segment":
        path, end = self.path, min(index + 1, len(self.path.points) - 1)
        ends, arcs = (path.points[index], path.points[end]), (path.arcs[index], path.arcs[end])
        direction, leeway = path.directions[index], bounds.leeways.get(index, NO_LEEWAY)
        keels = [(keel.start, keel.end, keel.sag) for keel in leeway.keels]
        return ends, arcs, direction, slope_speed(direction[2], bounds.top_speeds), leeway.spur, keels
