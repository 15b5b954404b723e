"""A multicopter with its attitude loop closed: lagging tilt and thrust, drag, wind, gusts and the ground.

Vectors are north, east, down, in metres from home.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from mavlink_bridge.state import Ned, Place

GRAVITY = 9.80665
MOTOR_LAG_S = 0.05
TILT_RATE_LIMIT = math.radians(220)
STEEPEST_LEAN = math.sin(math.radians(75))
YAW_LAG_S = 0.35
YAW_RATE_LIMIT = math.radians(90)
GUST_MEMORY_S = 3.0
"""The correlation time of gusts."""
GUST_DRAW_S = 0.2
VERTICAL_GUSTS = 0.3
"""Gusts up and down, as a share of those sideways."""


@dataclass(frozen=True)
class Surroundings:
    home: Place
    height: float
    """Where the vehicle starts, in metres above home."""
    ground: Callable[[Ned], float]
    """The height of the ground under a position, in metres above home."""
    wind: Ned
    gusts: float
    gps_error: float
    height_error: float
    charge: float


@dataclass(frozen=True)
class Build:
    """What one airframe is like."""

    hover_throttle: float
    drag: float
    """Deceleration for each metre per second of airspeed."""
    tilt_frequency: float
    """The attitude loop's natural frequency, in radians per second."""
    tilt_damping: float


class Steering(NamedTuple):
    """What the attitude loop and the motors are asked for."""

    lean_north: float
    lean_east: float
    """The level parts of the unit vector along the thrust."""
    throttle: float
    yaw: float


class Airframe:
    def __init__(self, build: Build, surroundings: Surroundings, random: Random) -> None:
        self.build = build
        self._surroundings = surroundings
        self._random = random
        ground = surroundings.ground((0.0, 0.0, -surroundings.height))
        self.on_ground = surroundings.height <= ground
        self.position: Ned = (0.0, 0.0, -max(surroundings.height, ground))
        self.velocity: Ned = (0.0, 0.0, 0.0)
        self.acceleration: Ned = (0.0, 0.0, 0.0)
        self.yaw = 0.0
        trim = (0.0, 0.0, 0.0) if self.on_ground else self.trim()
        self._lean = [trim[0] / GRAVITY, trim[1] / GRAVITY]
        self._lean_rate = [0.0, 0.0]
        self._throttle = 0.0 if self.on_ground else build.hover_throttle
        self._gust = [0.0, 0.0, 0.0]
        self._gust_age = 0.0

    def trim(self) -> Ned:
        """The acceleration that cancels the steady wind in a hover."""
        north, east, down = self._surroundings.wind
        return -self.build.drag * north, -self.build.drag * east, -self.build.drag * down

    def attitude(self) -> tuple[float, float, float]:
        """Roll, pitch and yaw."""
        north, east = self._lean
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        forward, right = north * cos + east * sin, east * cos - north * sin
        return math.asin(right), math.atan2(-forward, self._upright()), self.yaw

    def advance(self, dt: float, steering: Steering) -> None:
        self._turn(dt, steering)
        self._throttle += (min(max(steering.throttle, 0.0), 1.0) - self._throttle) * min(dt / MOTOR_LAG_S, 1)
        if self._surroundings.gusts:
            self._blow(dt)
        thrust = GRAVITY * self._throttle / self.build.hover_throttle
        wind, gust, drag = self._surroundings.wind, self._gust, self.build.drag
        north, east, down = self.velocity
        self.acceleration = (
            thrust * self._lean[0] + drag * (wind[0] + gust[0] - north),
            thrust * self._lean[1] + drag * (wind[1] + gust[1] - east),
            GRAVITY - thrust * self._upright() + drag * (wind[2] + gust[2] - down),
        )
        self._move(dt)

    def _upright(self) -> float:
        return math.sqrt(1 - self._lean[0] ** 2 - self._lean[1] ** 2)

    def _turn(self, dt: float, steering: Steering) -> None:
        frequency, damping = self.build.tilt_frequency, self.build.tilt_damping
        lean, rates = self._lean, self._lean_rate
        for axis in (0, 1):
            wanted = 0.0 if self.on_ground else steering[axis]
            push = frequency * (frequency * (wanted - lean[axis]) - 2 * damping * rates[axis])
            rates[axis] = min(max(rates[axis] + push * dt, -TILT_RATE_LIMIT), TILT_RATE_LIMIT)
            lean[axis] += rates[axis] * dt
        if (excess := math.hypot(*lean) / STEEPEST_LEAN) > 1:
            self._lean = [lean[0] / excess, lean[1] / excess]
        if not self.on_ground:
            rate = math.remainder(steering.yaw - self.yaw, math.tau) / YAW_LAG_S
            self.yaw = math.remainder(
                self.yaw + min(max(rate, -YAW_RATE_LIMIT), YAW_RATE_LIMIT) * dt, math.tau
            )

    def _blow(self, dt: float) -> None:
        """Gusts are a first-order Gauss-Markov process."""
        self._gust_age += dt
        if self._gust_age < GUST_DRAW_S:
            return
        kept = math.exp(-self._gust_age / GUST_MEMORY_S)
        fresh = self._surroundings.gusts * math.sqrt(1 - kept * kept)
        self._gust_age = 0.0
        for axis, share in enumerate((1.0, 1.0, VERTICAL_GUSTS)):
            self._gust[axis] = kept * self._gust[axis] + self._random.gauss(0.0, fresh * share)

    def _move(self, dt: float) -> None:
        (x, y, z), (vx, vy, vz), (ax, ay, az) = self.position, self.velocity, self.acceleration
        half, ground = dt / 2, self._surroundings.ground(self.position)
        z += (vz + az * half) * dt
        self.on_ground = z >= -ground
        if self.on_ground:
            self.position = (x, y, -ground)
            self.velocity = self.acceleration = (0.0, 0.0, 0.0)
        else:
            self.position = (x + (vx + ax * half) * dt, y + (vy + ay * half) * dt, z)
            self.velocity = (vx + ax * dt, vy + ay * dt, vz + az * dt)
