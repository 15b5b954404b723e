"""Setpoints as MAVLink messages. Nothing that is not a finite number leaves here."""

import math

from mavlink_bridge.channel import Channel
from mavlink_bridge.estimate import Estimate
from mavlink_bridge.framing import mav
from mavlink_bridge.state import AttitudeTarget, Ned, Place, PositionTarget

STILL: Ned = (0.0, 0.0, 0.0)

# In a type mask, a set bit means that the field is ignored.
IGNORE_POSITION = 0x007
IGNORE_ACCELERATION = 0x1C0
IGNORE_YAW = 0x400
IGNORE_YAW_RATE = 0x800
IGNORE_BODY_RATES = 0x07

LARGEST_VALUE = 1e7
"""More than any setpoint in metres or seconds, and well inside single precision."""
STAY_DOWN_M_S = 0.5
"""The descent asked of a vehicle on the ground. Asked to hold its height, it could take off on noise."""
LATCH_SPEED_M_S = 0.4
"""Below this a braking vehicle is told to hold the place where it is."""
THRUST_RANGE = (0.05, 1.0)
"""The motors are never asked to stop."""


class Setpoints:
    """Sends one setpoint a call. All but `stay_down` need a fix."""

    def __init__(self, channel: Channel, estimate: Estimate) -> None:
        self._channel = channel
        self._estimate = estimate
        self._hover: PositionTarget | None = None
        self.last_sent = -math.inf

    def position(self, now: float, target: PositionTarget) -> bool:
        """Send `target`, unless it is not finite. Returns whether it was sent."""
        self._hover = None
        return self._send_position(now, target)

    def attitude(self, now: float, target: AttitudeTarget, hover_thrust: float) -> bool:
        """As `position`."""
        if not is_sane(*target.attitude, target.thrust):
            return False
        thrust = min(max(target.thrust * hover_thrust, THRUST_RANGE[0]), THRUST_RANGE[1])
        fields = (IGNORE_BODY_RATES, quaternion(*target.attitude), *STILL, thrust)
        self._channel.send(mav.MAVLink_set_attitude_target_message(0, *self._channel.address, *fields))
        self._hover = None
        self.last_sent = now
        return True

    def hover(self, now: float) -> None:
        """Brake, then hold the place where the vehicle came to rest, for as long as this is called."""
        fix = self._estimate.fix
        if self._hover is None and fix and math.hypot(*fix.velocity) < LATCH_SPEED_M_S:
            self.hover_at(fix.place)
        if self._hover:
            self._send_position(now, self._hover)
        else:
            self.brake(now)

    def hover_at(self, place: Place | None) -> None:
        """Choose the place that `hover` holds; None leaves it to be found."""
        yaw = self._estimate.attitude[2] if self._estimate.attitude else 0.0
        self._hover = PositionTarget(place, STILL, STILL, yaw) if place else None

    def brake(self, now: float) -> None:
        self._send_velocity(now, STILL)

    def stay_down(self, now: float) -> None:
        self._send_velocity(now, (0.0, 0.0, STAY_DOWN_M_S))

    def _send_position(self, now: float, target: PositionTarget) -> bool:
        if not is_sane(*target.place, *target.velocity, *target.acceleration, target.yaw):
            return False
        local = self._estimate.to_local(target.place)
        yaw = math.remainder(target.yaw, math.tau)
        self._send_local(now, IGNORE_YAW_RATE, (*local, *target.velocity, *target.acceleration, yaw, 0.0))
        return True

    def _send_velocity(self, now: float, velocity: Ned) -> None:
        """With a yaw rate of zero, since ArduCopter would otherwise turn its nose along the velocity."""
        mask = IGNORE_POSITION | IGNORE_ACCELERATION | IGNORE_YAW
        self._send_local(now, mask, (*STILL, *velocity, *STILL, 0.0, 0.0))

    def _send_local(self, now: float, mask: int, fields: tuple[float, ...]) -> None:
        header = (0, *self._channel.address, mav.MAV_FRAME_LOCAL_NED, mask)
        self._channel.send(mav.MAVLink_set_position_target_local_ned_message(*header, *fields))
        self.last_sent = now


def is_sane(*values: float) -> bool:
    """False for NaN, infinity, and what single precision would turn into infinity."""
    return math.hypot(*values) < LARGEST_VALUE


def quaternion(roll: float, pitch: float, yaw: float) -> list[float]:
    """In MAVLink's order: w, x, y, z."""
    cr, cp, cy = math.cos(roll / 2), math.cos(pitch / 2), math.cos(yaw / 2)
    sr, sp, sy = math.sin(roll / 2), math.sin(pitch / 2), math.sin(yaw / 2)
    return [
        cr * cp * cy + sr * sp * sy,
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
    ]
