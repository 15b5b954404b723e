"""What bounds the reference, the point that the NMPC chases along a granted path.

Its speed is such that the run-on never leaves the claim. That one rule slows it for every bend, stop and
slope. The values are here, and the work is in rust/core/src/motion. docs/motion.md describes both.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mavlink_bridge.state import RunOn
from onboard import _core
from onboard.control.motion import PERIOD
from onboard.control.wind import Air
from onboard.fleet.claim import Runoff
from onboard.mission.model import Point

NOTICE = 5
"""Periods from an order to stop until the reference begins to. The vehicle answers the NMPC that late."""
USUAL_LAG = 0.2
"""Seconds by which a drone may trail the reference before the reference waits for it."""
WAITING_SPEED = 1.0
"""m/s. A reference that waits slows from its own speed, or from this, so that it does not stall."""
RUN_ON_SHARE = 0.5
"""Of the margin by which a drone may stray: room for the run-on. The rest is kept for the tracking error."""
SURGE_ACCELERATION = 2.5
"""m/s2 for which the bridge works out the run-on's surge."""
SIGHTING_TIME = 0.5
"""Seconds from a thing coming into a sensor's range to the order to stop: a scan, the link and a turn."""
BLIND_SPEED = 0.5
"""m/s that are left to a drone whose sensor sees no further than its clearance."""


class Waypoint(NamedTuple):
    at: Point
    speed: float
    """The limit on the way here."""
    exact: bool = False
    """Its corner is not rounded."""


class Pace(NamedTuple):
    """Where along the path a timetable wants the drone now, and how fast that place moves."""

    arc: float
    speed: float


class RunoffInUse(NamedTuple):
    runoff: Runoff
    stretch: tuple[float, float]
    """The first and the last arc whose run-on it holds."""


@dataclass(frozen=True)
class Bounds:
    """Where the reference may go."""

    waypoints: Sequence[Waypoint]
    first_arc: float
    """That of the first waypoint."""
    stop: float
    """The arc at which to come to rest."""
    front: float
    """The arc up to which the run-on may follow the path; not before `stop`."""
    runoffs: tuple[RunoffInUse, ...] = ()


@dataclass(frozen=True)
class Conditions:
    """What sets its speed there."""

    limits: _core.MotionLimits
    air: Air
    run_on: RunOn
    slack: float
    """Metres by which the run-on may leave what is claimed and clear."""
    world: _core.World


def run_on_under(run_on: RunOn, limits: _core.MotionLimits) -> RunOn:
    """A greater acceleration takes longer to die away, at the most in proportion."""
    times = limits.acceleration / SURGE_ACCELERATION
    return run_on if times <= 1 else replace(run_on, surge=run_on.surge * times)


def stopping_room(run_on: RunOn, limits: _core.MotionLimits, speed: float) -> float:
    """Metres ahead of the lead that hold a stop from that speed, with the run-on of every moment of it."""
    gain = 1 / limits.acceleration - 1 / run_on.braking
    worst = min(run_on.delay / gain, speed) if gain > 0 else speed
    return (speed**2 - worst**2) / (2 * limits.acceleration) + run_on.distance(worst)


def sight_speed(limits: _core.MotionLimits, sensor_range: float | None, clearance: float) -> float:
    """The fastest from which it can stop `clearance` short of what a sensor of that range comes upon."""
    if sensor_range is None:
        return math.inf
    stop = RunOn(SIGHTING_TIME + NOTICE * PERIOD + limits.ramp / 2, limits.acceleration)
    return max(stop.speed(sensor_range - clearance), BLIND_SPEED)


def waiting_speed(speed: float, off: float, margin: float) -> float:
    """A reference at that speed slows down for a drone that is further `off` than its margin."""
    behind = off / (margin + speed * USUAL_LAG)
    return math.inf if behind <= 1 else max(speed, WAITING_SPEED) * max(2 - behind, 0.0)
