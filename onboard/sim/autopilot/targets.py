"""Setpoint messages, read into the terms of the simulated controllers."""

import math

from mavlink_bridge.framing import Message
from mavlink_bridge.state import Ned
from onboard.sim.autopilot.airframe import Steering
from onboard.sim.autopilot.cascade import Aim

IGNORE_THRUST = 0x40
IGNORE_ATTITUDE = 0x80


def read_aim(message: Message, origin: Ned) -> Aim:
    """A SET_POSITION_TARGET_LOCAL_NED whose positions count from `origin`, with NaN where it is masked."""
    mask = message.type_mask
    fields = (
        *(message.x + origin[0], message.y + origin[1], message.z + origin[2]),
        *(message.vx, message.vy, message.vz),
        *(message.afx, message.afy, message.afz),
    )
    x, y, z, vx, vy, vz, ax, ay, az = [
        math.nan if mask >> bit & 1 or math.isinf(value) else value for bit, value in enumerate(fields)
    ]
    return Aim((x, y, z), (vx, vy, vz), (ax, ay, az))


def or_zero(vector: Ned) -> Ned:
    north, east, down = vector
    return (
        0.0 if math.isnan(north) else north,
        0.0 if math.isnan(east) else east,
        0.0 if math.isnan(down) else down,
    )


def read_steering(message: Message) -> Steering | None:
    """A SET_ATTITUDE_TARGET; None for body rates alone, which are not simulated, or what is not finite."""
    norm = math.hypot(*message.q)
    if message.type_mask & IGNORE_ATTITUDE or norm == 0 or not math.isfinite(norm + message.thrust):
        return None
    w, x, y, z = (part / norm for part in message.q)
    yaw = math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return Steering(-2 * (x * z + w * y), -2 * (y * z - w * x), message.thrust, yaw)
