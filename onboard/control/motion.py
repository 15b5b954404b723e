"""The values that pass through the controller.

Vectors are east, north, up. Angles are radians as MAVLink has them: yaw runs clockwise from north.
"""

from dataclasses import dataclass
from typing import NamedTuple

from onboard.mission.model import STILL, Point

PERIOD = 0.05
"""Seconds between setpoints, and between the targets of a horizon."""
HORIZON = 20
"""Periods that the NMPC looks ahead."""


def displaced(point: Point, vector: Point, times: float) -> Point:
    """`point` + `vector` x `times`."""
    return point[0] + vector[0] * times, point[1] + vector[1] * times, point[2] + vector[2] * times


@dataclass(frozen=True)
class Motion:
    """The autopilot's estimate."""

    position: Point
    velocity: Point
    attitude: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Roll, pitch and yaw."""
    age: float = 0.0
    """Seconds since the autopilot made it."""


class Target(NamedTuple):
    """Where the reference is at one instant."""

    position: Point
    velocity: Point = STILL
    acceleration: Point = STILL


@dataclass(frozen=True)
class Setpoint:
    position: Point
    velocity: Point
    acceleration: Point
    yaw: float
    tilt: tuple[float, float, float] | None = None
    """Roll, pitch, and thrust in multiples of hover. When given, these are sent in place of the above."""
