"""A mission's limits on motion, as the core's one model of it takes them. docs/motion.md describes that."""

from typing import NamedTuple

from mavlink_bridge.state import UNLIMITED, RunOn, TopSpeeds
from onboard._core import MotionLimits
from onboard.mission.model import SMALLEST, Limits

LEVEL_SHARE = 0.85
"""Of the autopilot's top level speed. It needs the rest to correct with."""
TAKE_OFF_SECONDS = 4.0
"""What a take-off adds to the climb itself: arming, spinning up, and the autopilot's slow first metre."""
LANDING_SECONDS = 2.0
"""What a landing adds to the descent itself, until the drone touches down."""
RUNOFF_ROOM = 2.0
"""Metres by which the run-on leaves a path on the steepest slope, at the default limits."""
USUAL_MARGIN = 0.45
"""Metres: the margin of a flight at the default speed with a good GPS."""


class Dynamics(NamedTuple):
    """How a real drone moves, as far as a plan must know it. A plan knows nothing of the autopilots."""

    limits: MotionLimits
    run_on: RunOn = RunOn(delay=1.35, braking=8.2, surge=0.55, vertical=0.8)
    """That of PX4 with the parameters in deploy/."""
    slack: float = 0.2
    """Metres by which the run-on may leave what is clear."""
    notice: float = 1.1
    """Seconds of flight that a claim covers beyond the run-on: half a ramp, and the vote on it."""
    runoff_room: float = RUNOFF_ROOM
    """Metres beyond the separation that it needs beside another drone, to pass at speed."""
    spin_up: float = TAKE_OFF_SECONDS
    """Seconds on the ground before a take-off."""
    flare_height: float = 1.5
    """Metres from which the autopilot lands the drone."""
    flare_speed: float = 0.7

    def speed_within(self, metres: float) -> float:
        """The speed that a drone can keep if it can claim only so far ahead."""
        return RunOn(self.run_on.delay + self.notice, self.run_on.braking).speed(metres)


def motion_limits(limits: Limits, top: TopSpeeds = UNLIMITED) -> MotionLimits:
    """The mission's, lowered to what an autopilot with those top speeds follows."""
    speeds = min(limits.climb, top.up), min(limits.descent, top.down), LEVEL_SHARE * top.level
    climb, descent, level = (max(speed, SMALLEST) for speed in speeds)
    return MotionLimits(limits.acceleration, limits.jerk, climb, descent, level)
