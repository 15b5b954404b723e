"""Turns a target that may jump into a path of limited speed, acceleration and jerk.

ArduCopter puts every Guided target through such a filter, and both autopilots fly their own modes with one.
The level plane is held as complex numbers, north + i east, so that one routine serves it and the vertical.
"""

import math
from typing import NamedTuple

from onboard.sim.autopilot.cascade import Aim

LEAST_LIMIT = 0.1
"""A limit that a parameter sets to zero, or below, is taken as this."""


class MotionLimits(NamedTuple):
    speed: float
    acceleration: float
    jerk: float
    least_gain: float = 0.0
    """Per second. Above jerk over acceleration, it makes a change of speed nearly the quickest possible."""


class _ShapedMotion:
    """The shaped motion in the level plane, or along the vertical."""

    def __init__(self, position: complex, velocity: complex, acceleration: complex) -> None:
        self.position, self.velocity, self.acceleration = position, velocity, acceleration

    def follow(
        self, dt: float, limits: MotionLimits, position: complex, velocity: complex, acceleration: complex
    ) -> None:
        """The limits bind the correction; the target's own velocity and acceleration come on top."""
        self.position += (self.velocity + self.acceleration * dt / 2) * dt
        self.velocity += self.acceleration * dt
        if min(limits[:3]) < LEAST_LIMIT:
            limits = MotionLimits._make(
                (*(max(limit, LEAST_LIMIT) for limit in limits[:3]), limits.least_gain)
            )
        gain = max(limits.jerk / limits.acceleration, limits.least_gain)
        if not math.isnan(position.real):
            closing = _approach(position - self.position, gain / 2, limits.acceleration / 2)
            velocity = _at_most(closing, limits.speed) + (0 if math.isnan(velocity.real) else velocity)
        if not math.isnan(velocity.real):
            acceleration += _at_most(
                _approach(velocity - self.velocity, gain, limits.jerk), limits.acceleration
            )
        self.acceleration += _at_most(acceleration - self.acceleration, limits.jerk * dt)


class Shaper:
    def __init__(self, start: Aim) -> None:
        self._level = _ShapedMotion(*(complex(vector[0], vector[1]) for vector in start))
        self._vertical = _ShapedMotion(*(vector[2] for vector in start))

    def follow(self, dt: float, target: Aim, level: MotionLimits, vertical: MotionLimits) -> Aim:
        """Advance towards `target`, and return where the shaped path now is."""
        position, velocity, acceleration = target
        flat, upright = self._level, self._vertical
        flat.follow(
            dt,
            level,
            complex(position[0], position[1]),
            complex(velocity[0], velocity[1]),
            complex(acceleration[0], acceleration[1]),
        )
        upright.follow(dt, vertical, position[2], velocity[2], acceleration[2])
        return Aim(
            (flat.position.real, flat.position.imag, upright.position.real),
            (flat.velocity.real, flat.velocity.imag, upright.velocity.real),
            (flat.acceleration.real, flat.acceleration.imag, upright.acceleration.real),
        )


def _approach(error: complex, gain: float, braking: float) -> complex:
    """The rate at which to close `error`: in proportion when near, and no faster than `braking` can stop."""
    size, near = abs(error), braking / (gain * gain)
    if size <= near:
        return error * gain
    return error / size * math.sqrt(2 * braking * (size - near / 2))


def _at_most(vector: complex, length: float) -> complex:
    size = abs(vector)
    return vector if size <= length else vector * (length / size)
