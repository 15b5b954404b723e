"""A mission's limits on motion, as the core's one model of it takes them. docs/motion.md describes that."""

from mavlink_bridge.state import UNLIMITED, TopSpeeds
from onboard._core import MotionLimits
from onboard.mission.model import Limits

LEVEL_SHARE = 0.85
"""Of the autopilot's top level speed. It needs the rest to correct with."""
TAKE_OFF_SECONDS = 4.0
"""What a take-off adds to the climb itself: arming, spinning up, and the autopilot's slow first metre."""
LANDING_SECONDS = 2.0
"""What a landing adds to the descent itself, until the drone touches down."""


def motion_limits(limits: Limits, top: TopSpeeds = UNLIMITED) -> MotionLimits:
    """The mission's, lowered to what an autopilot with those top speeds follows."""
    climb, descent = min(limits.climb, top.up), min(limits.descent, top.down)
    return MotionLimits(limits.acceleration, limits.jerk, climb, descent, LEVEL_SHARE * top.level)
