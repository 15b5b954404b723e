"""The wind that a drone meets, which decides how fast it can fly with lean to spare for steering.

What the vehicle leans beyond its acceleration, it leans against the air; that takes no model of the airframe.
A drag is assumed only to foresee the lean at another speed, and its error goes as the drone gets there.
"""

import math
from typing import NamedTuple

from onboard.control.model import GRAVITY, thrust, tilt_of
from onboard.control.motion import Motion
from onboard.mission.model import Point

WIND_LIMIT = 10.0
"""m/s of steady wind up to which the simulated airframes keep inside their tracking margins."""
DRAG = 0.3
"""Per second. That of a draggy multirotor, so that the lean is not underestimated."""
MOST_DRAG = GRAVITY * math.tan(math.radians(23))
"""m/s2 that may go to drag. The rest of the 30 degrees that a vehicle can lean is for gusts and braking."""
MOST_PUSH = GRAVITY * math.tan(math.radians(26))
"""m/s2 that may go to drag, turning and speeding up together."""
STRONG_WIND = 1.15 * DRAG * WIND_LIMIT
"""m/s2 of drag in a hover that shows a wind beyond the limit, and not just a gust."""
AVERAGING, LASTING = 2.0, 10.0
"""Seconds over which the wind is averaged: for the speed, and for calling it strong."""
LONGEST_GAP = 1.0
"""Seconds between two estimates beyond which they give no acceleration."""


class Air(NamedTuple):
    """`Air` of the core's `motion`, which turns it into limits on speed, turning and speeding up."""

    hover: tuple[float, float] = (0.0, 0.0)
    drag: float = DRAG
    most_drag: float = MOST_DRAG
    most_push: float = MOST_PUSH


class Wind:
    def __init__(self) -> None:
        self._hover_drag = [0.0, 0.0]
        """The acceleration, east and north, with which the vehicle would have to push to stand still."""
        self._lasting_drag = 0.0
        self._observed = 0.0
        """Seconds. Until there are enough to average over, the wind is the mean of them all."""
        self._last: tuple[float, Point] | None = None

    @property
    def is_strong(self) -> bool:
        return self._lasting_drag > STRONG_WIND

    @property
    def air(self) -> Air:
        return Air((self._hover_drag[0], self._hover_drag[1]))

    def observe(self, now: float, motion: Motion) -> None:
        """Take in an estimate of a vehicle that is in the air."""
        made = now - motion.age
        before, old_velocity = self._last or (-math.inf, motion.velocity)
        seconds, push = made - before, thrust(GRAVITY, *tilt_of(motion.attitude))
        if not (seconds > 0 and math.isfinite(sum(push))):
            return
        self._last = made, motion.velocity
        if seconds > LONGEST_GAP:
            return
        self._observed += seconds
        weight = seconds / min(self._observed, AVERAGING)
        for axis in range(2):
            speed = motion.velocity[axis]
            drag = push[axis] - (speed - old_velocity[axis]) / seconds - DRAG * speed
            self._hover_drag[axis] += (drag - self._hover_drag[axis]) * weight
        self._lasting_drag += (math.hypot(*self._hover_drag) - self._lasting_drag) * seconds / LASTING
