"""The NMPC's model of a multirotor: equation 4 of Bai, Lindqvist, Karlsson, Kanellakis and Nikolakopoulos.

Roll and pitch here are those of a vehicle that faces east, in east, north, up. They only say where the
thrust points, so the model holds at any yaw; `attitude_for` and `tilt_of` bring the yaw in.
The command is the upward part of the thrust, not all of it. Otherwise the optimum, at the least thrust
allowed, would be to rock from side to side to shed lift.
"""

import math
from collections.abc import Sequence
from types import ModuleType

from onboard.mission.model import Point

GRAVITY = 9.80665
DRAG = 0.2
"""Per second. That of a small multirotor; the wind estimate takes up the rest."""
TILT_LAG = 0.15
"""Seconds: the time constant of the autopilot's attitude loop. PX4 and ArduCopter show 0.07 and 0.14."""
MAX_TILT = math.radians(30)
"""In roll and in pitch: ArduCopter's stock limit. Both at once stay under PX4's 45 degrees."""
UPWARD_RANGE = (0.55 * GRAVITY, 1.35 * GRAVITY)
"""At full tilt, on a vehicle that hovers at half throttle, this leaves a tenth for the attitude loop."""

State = Sequence[float]
"""Position, velocity, roll and pitch."""
Command = Sequence[float]
"""The upward thrust in m/s2, and the roll and pitch asked for."""
STATES = 8
COMMANDS = 3
PLANES = 4
"""Pairs of planes in which the solver is given the claim: three on position, one on velocity."""


def thrust(upward: float, roll: float, pitch: float, *, maths: ModuleType = math) -> Point:
    """The acceleration that the rotors give. `maths` is math, or casadi for symbols."""
    return upward * maths.tan(pitch), -upward * maths.tan(roll) / maths.cos(pitch), upward


def advance(state: State, command: Command, wind: Point, seconds: float, maths: ModuleType = math) -> State:
    """The state after a short time. `wind` is the acceleration that the air adds to that of still air."""
    east, north, up, to_east, to_north, to_up, roll, pitch = state
    upward, roll_error, pitch_error = command[0], command[1] - roll, command[2] - pitch
    settled = 1 - math.exp(-seconds / TILT_LAG)
    mean_settled = 1 - settled * TILT_LAG / seconds
    push = thrust(upward, roll + roll_error * mean_settled, pitch + pitch_error * mean_settled, maths=maths)
    east_gain = (push[0] + wind[0] - DRAG * to_east) * seconds
    north_gain = (push[1] + wind[1] - DRAG * to_north) * seconds
    up_gain = (push[2] + wind[2] - GRAVITY - DRAG * to_up) * seconds
    return [
        east + (to_east + east_gain / 2) * seconds,
        north + (to_north + north_gain / 2) * seconds,
        up + (to_up + up_gain / 2) * seconds,
        to_east + east_gain,
        to_north + north_gain,
        to_up + up_gain,
        roll + roll_error * settled,
        pitch + pitch_error * settled,
    ]


def tilt_of(attitude: tuple[float, float, float]) -> tuple[float, float]:
    """The model's roll and pitch, from MAVLink's roll, pitch and yaw."""
    roll, pitch, yaw = attitude
    forward, right, up = -math.sin(pitch) * math.cos(roll), math.sin(roll), math.cos(pitch) * math.cos(roll)
    east = forward * math.sin(yaw) + right * math.cos(yaw)
    north = forward * math.cos(yaw) - right * math.sin(yaw)
    return math.atan2(-north, math.hypot(east, up)), math.atan2(east, up)


def attitude_for(roll: float, pitch: float, yaw: float) -> tuple[float, float]:
    """MAVLink's roll and pitch that give the model's roll and pitch at this yaw."""
    east, north, up = thrust(1.0, roll, pitch)
    forward = east * math.sin(yaw) + north * math.cos(yaw)
    right = east * math.cos(yaw) - north * math.sin(yaw)
    return math.atan2(right, math.hypot(forward, up)), math.atan2(-forward, up)
