"""The position controller that both autopilots have: position P, velocity PID, then tilt and throttle."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from mavlink_bridge.state import UNLIMITED, Ned
from onboard.sim.autopilot.airframe import GRAVITY, Steering

FREE: Ned = (math.nan, math.nan, math.nan)
STILL: Ned = (0.0, 0.0, 0.0)
LEAST_LIFT = 0.25 * GRAVITY
"""Thrust is never cut below this, or nothing would be left to steer with."""
INTEGRAL_LIMIT = 0.6 * GRAVITY
LEAST_TILT, STEEPEST_TILT = math.radians(5), math.radians(75)


class Aim(NamedTuple):
    """A setpoint. NaN in the position or the velocity leaves that axis uncontrolled."""

    position: Ned = FREE
    velocity: Ned = FREE
    acceleration: Ned = STILL


class Gains(NamedTuple):
    position: float
    velocity: float
    integral: float
    derivative: float


@dataclass(frozen=True)
class Tuning:
    level: Gains
    vertical: Gains
    damps_error: bool
    """Whether the derivative acts on the velocity's error, and not on the velocity alone."""


class Cascade:
    def __init__(self, tuning: Tuning, hover_throttle: float) -> None:
        self._tuning = tuning
        self._hover_throttle = hover_throttle
        self.top_speeds = UNLIMITED
        self.greatest_tilt = STEEPEST_TILT
        self.integral = [0.0, 0.0, 0.0]
        self.descent = 0.0
        """The downward speed last asked for, which the land detector looks at."""

    def steer(self, dt: float, aim: Aim, state: Aim, yaw: float) -> Steering:
        """What to ask of the airframe, from its estimated position, velocity and acceleration."""
        tuning = self._tuning
        velocity = self._velocity_wanted(aim, state.position)
        self.descent = velocity[2]
        push = list(aim.acceleration)
        errors = [0.0, 0.0, 0.0]
        for axis, gains in enumerate((tuning.level, tuning.level, tuning.vertical)):
            if not math.isnan(velocity[axis]):
                errors[axis] = velocity[axis] - state.velocity[axis]
                change = state.acceleration[axis] - (aim.acceleration[axis] if tuning.damps_error else 0.0)
                push[axis] += gains.velocity * errors[axis] + self.integral[axis] - gains.derivative * change
        lift = max(GRAVITY - push[2], LEAST_LIFT)
        tilt = min(max(self.greatest_tilt, LEAST_TILT), STEEPEST_TILT)
        excess = max(math.hypot(push[0], push[1]) / (lift * math.tan(tilt)), 1.0)
        north, east = push[0] / excess, push[1] / excess
        thrust = math.hypot(north, east, lift)
        throttle = self._hover_throttle * thrust / GRAVITY
        if excess == 1:
            self._integrate(0, tuning.level.integral * errors[0] * dt)
            self._integrate(1, tuning.level.integral * errors[1] * dt)
        if lift > LEAST_LIFT and throttle < 1:
            self._integrate(2, tuning.vertical.integral * errors[2] * dt)
        return Steering(north / thrust, east / thrust, throttle, yaw)

    def _velocity_wanted(self, aim: Aim, position: Ned) -> Ned:
        tuning = self._tuning
        north = _corrected(aim.velocity[0], tuning.level.position * (aim.position[0] - position[0]))
        east = _corrected(aim.velocity[1], tuning.level.position * (aim.position[1] - position[1]))
        down = _corrected(aim.velocity[2], tuning.vertical.position * (aim.position[2] - position[2]))
        if (excess := math.hypot(north, east) / self.top_speeds.level) > 1:
            north, east = north / excess, east / excess
        if not math.isnan(down):
            down = min(max(down, -self.top_speeds.up), self.top_speeds.down)
        return north, east, down

    def _integrate(self, axis: int, step: float) -> None:
        self.integral[axis] = min(max(self.integral[axis] + step, -INTEGRAL_LIMIT), INTEGRAL_LIMIT)


def _corrected(feed_forward: float, correction: float) -> float:
    if math.isnan(correction):
        return feed_forward
    return correction if math.isnan(feed_forward) else feed_forward + correction
