"""The point that the NMPC chases along a granted path.

Its speed is such that the run-on never leaves the claim. That one rule slows it for every bend, stop
and slope. Where the claim has leeway beside the path, it can brake later and climb faster.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from mavlink_bridge.state import RunOn
from onboard.control.leeway import NO_LEEWAY, Leeway
from onboard.control.motion import PERIOD, Target, displaced
from onboard.control.polyline import Polyline
from onboard.mission.model import Point

ACCELERATION = 2.5
"""m/s2, speeding up and slowing down. The bridge's run-on assumes no more."""
BRAKING = 3.0
"""m/s2, for a stop that was not foreseen."""
JERK = 4.5
"""m/s3. ArduCopter's stock filter passes 5; asking for more makes the loop swing ever wider. The reference
gathers acceleration no faster: the NMPC has no notice of a start or a grant, and would be left behind."""
HARD_STOP = RunOn(delay=0.6, braking=BRAKING, surge=1.0)
"""The shortest stop that the NMPC can fly without notice, as measured in the simulator. At JERK it takes over
a second to swing from speeding up into braking."""
CLIMB = 2.5
"""m/s, as ArduCopter's stock limit. The descent is that of both autopilots."""
DESCENT = 1.5
CREEP = 0.1
"""m/s. The slowest that it approaches a stop, so that it gets there."""
USUAL_LAG = 0.2
"""Seconds by which a drone may trail the reference before the reference waits for it."""
RUN_ON_SHARE = 0.5
"""Of the margin by which a drone may stray: room for the run-on. The rest is kept for the tracking error."""
CATCH_UP = 0.8
"""Per second: the speed added for each metre that it is behind its pace."""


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
    """The arc at which the claim on this path ends; not before `stop`."""
    speed: float
    margin: float
    """How far the drone may stray."""
    run_on: RunOn
    pace: Pace | None = None
    leeways: Mapping[int, Leeway] = field(default_factory=dict)
    """By segment of the path."""


def slope_speed(rise: float) -> float:
    """The fastest on a path that gains that many metres of height in each metre."""
    return CLIMB / rise if rise > 0 else -DESCENT / rise if rise else math.inf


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
        self._caught_up = 1.0
        """The share of its speed limit that it may use: less while the drone lags."""
        self._limits: _SegmentLimits | None = None

    def advance(self, seconds: float, position: Point, bounds: Bounds) -> None:
        """Move on. If the drone is further off than its margin, slow down until it has caught up."""
        behind = math.dist(position, self.path.at(self.along)) / (bounds.margin + self.speed * USUAL_LAG)
        self._caught_up = min(max(2 - behind, 0.0), 1.0)
        limits, before = self._limits_at(self.along, bounds), self.speed
        self.along, self.speed = self._next(self.along, before, self.acceleration, seconds, 0.0, limits)
        self.acceleration = (self.speed - before) / seconds if seconds else 0.0

    def hard_stop(self, top_speed: float) -> float:
        """Metres in which the drone can stop without notice. Near `top_speed` it is already easing off."""
        most = top_speed + ACCELERATION**2 / (2 * JERK)
        return HARD_STOP.distance(self.speed, min(self.acceleration, (most - self.speed) / HARD_STOP.surge))

    def targets(self, count: int, bounds: Bounds) -> list[Target]:
        """Where it is now and will be at each following period, if the bounds stay as they are."""
        targets: list[Target] = []
        along, speed, rate = self.along, self.speed, self.acceleration
        while len(targets) < count:
            limits = self._limits_at(along, bounds)
            next_along, next_speed = self._next(along, speed, rate, PERIOD, len(targets) * PERIOD, limits)
            (e, n, u), rate = limits.direction, max((next_speed - speed) / PERIOD, -BRAKING)
            target = Target(
                limits.at(along), (e * speed, n * speed, u * speed), (e * rate, n * rate, u * rate)
            )
            has_stopped = along >= bounds.stop and not speed
            targets += [target] * (count - len(targets) if has_stopped else 1)
            along, speed = next_along, next_speed
        return targets

    def _next(
        self, along: float, speed: float, rate: float, seconds: float, ahead: float, limits: "_SegmentLimits"
    ) -> tuple[float, float]:
        """The arc and the speed after `seconds`, from those and the acceleration `ahead` seconds from now."""
        bounds, soon = limits.bounds, along + speed * seconds
        if along >= bounds.stop:
            return along, 0.0
        safe = max(limits.safe_speed(along, soon), CREEP)
        stopping = max(_braking_speed(0.0, bounds.stop - soon), CREEP)
        wish = min(bounds.speed * self._caught_up, limits.slope_speed, safe, stopping)
        if bounds.pace is not None:
            lag = bounds.pace.arc + bounds.pace.speed * ahead - along
            wish = min(wish, max(bounds.pace.speed + CATCH_UP * lag, CREEP if lag > 0 else 0.0))
        # An autopilot keeps the last acceleration for a while, so speeding up lengthens the run-on too.
        safe_rate = max(safe - speed, 0.0) / (bounds.run_on.surge + PERIOD)
        most_rate = min(ACCELERATION, safe_rate, max(rate, 0.0) + JERK * seconds)
        next_speed = min(max(wish, speed - BRAKING * seconds), speed + most_rate * seconds)
        next_along = along + (speed + next_speed) / 2 * seconds
        return (next_along, next_speed) if next_along < bounds.stop else (bounds.stop, 0.0)

    def _limits_at(self, along: float, bounds: Bounds) -> "_SegmentLimits":
        limits = self._limits
        if limits is None or limits.bounds is not bounds or not limits.begins <= along < limits.bend:
            limits = self._limits = _SegmentLimits(self.path, self.path.segment(along), bounds)
        return limits


class _SegmentLimits:
    """How fast one segment may be flown with the run-on inside the claim."""

    def __init__(self, path: Polyline, segment: int, bounds: Bounds) -> None:
        self.bounds = bounds
        self.direction = path.directions[segment]
        self.begins, self.bend = path.arcs[segment], path.arcs[min(segment + 1, len(path.arcs) - 1)]
        self._start, self._end = path.points[segment], path.at(self.bend)
        self.slope_speed = slope_speed(self.direction[2])
        self._room = RUN_ON_SHARE * bounds.margin
        self._leeway = bounds.leeways.get(segment, NO_LEEWAY)
        self._straight = min(_straight_until(path, segment, self._room), bounds.granted + self._room)
        # The bend itself is taken no faster with a spur than without.
        self._at_bend = bounds.run_on.speed(self._straight - self.bend)
        self._levelled = bounds.run_on.levelled()
        self._rise = abs(self.direction[2])
        aside = self._rise * math.sqrt(max(1 - self._rise**2, 0.0))
        self._level_run = self._room / aside if aside else math.inf
        """How far the run-on can go level before it leaves the claim, with no keel."""
        self._without_keel = self._levelled.speed(self._level_run)

    def at(self, along: float) -> Point:
        """As `Polyline.at`, without the search for the segment."""
        return displaced(self._start, self.direction, along - self.begins) if along < self.bend else self._end

    def safe_speed(self, along: float, soon: float) -> float:
        """For a drone that is at `along`, and will be at `soon` before it can change its speed."""
        run_on, leeway = self.bounds.run_on, self._leeway
        ahead = run_on.speed(self._straight - soon)
        if leeway.spur:
            on_spur = run_on.speed(self.bend + leeway.spur + self._room - soon)
            ahead = max(ahead, min(on_spur, _braking_speed(self._at_bend, self.bend - soon)))
        levelling = self._without_keel
        if levelling >= ahead:
            return ahead
        for end, sag in leeway.cover(along):
            on_keel = self._levelled.speed(self._level_run + sag / self._rise)
            levelling = max(levelling, min(on_keel, run_on.speed(end + self._room - soon)))
        return min(ahead, levelling)


def _braking_speed(final: float, distance: float) -> float:
    return math.sqrt(final * final + 2 * ACCELERATION * distance) if distance > 0 else final


def _straight_until(path: Polyline, segment: int, room: float) -> float:
    """The arc up to which the line of this segment stays within `room` of the path."""
    origin, direction = path.points[segment], path.directions[segment]
    reached = aside = 0.0
    for point in path.points[segment + 1 :]:
        ahead = sum((p - o) * d for p, o, d in zip(point, origin, direction, strict=True))
        if ahead < reached:
            break
        next_aside = math.sqrt(max(math.dist(point, origin) ** 2 - ahead**2, 0.0))
        if next_aside > room:
            leaves = reached + (ahead - reached) * (room - aside) / (next_aside - aside)
            return path.arcs[segment] + max(leaves, reached + math.sqrt(room**2 - aside**2))
        reached, aside = ahead, next_aside
    return path.arcs[segment] + reached + math.sqrt(room**2 - aside**2)
