"""Where the autopilot thinks it is, how old that thought is, and how to name a place in its local frame."""

import math
from dataclasses import dataclass, replace

from mavlink_bridge.firmware import Firmware
from mavlink_bridge.framing import DEGREES_E7, Message
from mavlink_bridge.levelling import Levelling
from mavlink_bridge.projection import Projection
from mavlink_bridge.state import Ned, Place

CLOCK_SLIP = 0.5
"""Seconds a second that the autopilot's clock may lose. A crystal loses nothing; a busy SITL, a quarter."""
LONGEST_SLIP_STEP_S = 0.1
"""A longer silence earns no more slip than this does, so that what queued up meanwhile looks old."""
PAIRING_S = 0.5
"""A global position further than this from a local one in time says nothing about their frames."""
JUMP_M = 0.3
"""A sudden disagreement beyond this is a move of the local frame, and is followed at once."""
BLEND = 0.02
"""The share of a smaller disagreement, which is mostly rounding, that each sample corrects."""


@dataclass(frozen=True)
class Fix:
    boot_time: float
    """Seconds on the autopilot's clock."""
    place: Place
    velocity: Ned


class BootClock:
    """Maps the autopilot's clock to ours, by the quickest that a message has lately come."""

    def __init__(self) -> None:
        self._offset = math.inf
        self._last_heard = -math.inf

    def observe(self, now: float, boot_time: float) -> None:
        slip = CLOCK_SLIP * min(now - self._last_heard, LONGEST_SLIP_STEP_S)
        self._offset = min(now - boot_time, self._offset + slip)
        self._last_heard = now

    def age(self, now: float, boot_time: float) -> float:
        return max(now - boot_time - self._offset, 0.0)


class Estimate:
    """Follows the local position, which is fine-grained, and ties it to the globe by the global one.

    The local frame can move under a vehicle in flight, and setpoints are not moved with it. Comparing the
    two positions on every sample shows such a move at once, whether or not a new origin is announced.
    `fix` and the places given to `to_local` have levelled altitudes.
    """

    def __init__(self, firmware: Firmware) -> None:
        self._firmware = firmware
        self._clock = BootClock()
        self._projection: Projection | None = None
        self._origin: Place | None = None
        self._origin_is_new = False
        self._shift: Ned = (0.0, 0.0, 0.0)
        """The autopilot's local position less the projection of its global one."""
        self._anchor: Fix | None = None
        self.levelling = Levelling()
        self._unlevelled: Fix | None = None
        self.fix: Fix | None = None
        self.attitude: tuple[float, float, float] | None = None
        self.above_home = 0.0
        self.origin_in_doubt = True
        """No origin has been reported, or the frame has moved since."""

    def age(self, now: float) -> float:
        return self._clock.age(now, self.fix.boot_time) if self.fix else math.inf

    def to_local(self, place: Place) -> Ned:
        """`place` in the frame that the autopilot reads setpoints in. There must be a fix."""
        return self._project((place[0], place[1], place[2] + self.levelling.bias))

    def levelled(self, place: Place) -> Place:
        """A place that the autopilot has reported, in the heights that the fleet shares."""
        return place[0], place[1], place[2] - self.levelling.bias

    def on_gps(self, now: float, gps_altitude: float, accuracy: float, armed: bool) -> None:
        """Arming ends levelling at once: the take-off has its target, and the rotors upset the barometer."""
        if (fix := self._unlevelled) and (age := self.age(now)) <= PAIRING_S:
            altitude = fix.place[2] - fix.velocity[2] * age
            self.levelling.observe(now, altitude, gps_altitude, accuracy, on_ground=not armed)
            self._adopt(fix)

    def on_origin(self, message: Message) -> None:
        origin = place_of(message)
        self._origin_is_new |= origin != self._origin
        self._origin = origin
        self.origin_in_doubt = False

    def on_attitude(self, message: Message) -> None:
        if math.isfinite(message.roll + message.pitch + message.yaw):
            self.attitude = (message.roll, message.pitch, message.yaw)

    def on_global_position(self, message: Message) -> None:
        if message.lat == message.lon == 0 and self._origin is None:  # ArduCopter before its first fix.
            return
        place = (message.lat / DEGREES_E7, message.lon / DEGREES_E7, message.alt / 1000)
        velocity = (message.vx / 100, message.vy / 100, message.vz / 100)
        self._anchor = Fix(message.time_boot_ms / 1000, place, velocity)
        self.above_home = message.relative_alt / 1000

    def on_local_position(self, now: float, message: Message) -> None:
        boot_time = message.time_boot_ms / 1000
        local, velocity = (message.x, message.y, message.z), (message.vx, message.vy, message.vz)
        if not math.isfinite(sum(local) + sum(velocity)) or (self.fix and boot_time < self.fix.boot_time):
            return
        self._clock.observe(now, boot_time)
        if self._anchor and abs(boot_time - self._anchor.boot_time) <= PAIRING_S:
            self._align(self._anchor, boot_time, local, velocity)
        if self._projection:
            shift = self._shift
            place = self._projection.to_place((local[0] - shift[0], local[1] - shift[1], local[2] - shift[2]))
            self._adopt(Fix(boot_time, place, velocity))

    def _adopt(self, fix: Fix) -> None:
        self._unlevelled, self.fix = fix, replace(fix, place=self.levelled(fix.place))

    def _project(self, place: Place) -> Ned:
        assert self._projection is not None
        north, east, down = self._projection.to_local(place)
        return north + self._shift[0], east + self._shift[1], down + self._shift[2]

    def _align(self, anchor: Fix, boot_time: float, local: Ned, velocity: Ned) -> None:
        new_frame = self._origin_is_new or self._projection is None
        if new_frame:
            self._projection = self._firmware.projection(self._origin or anchor.place)
            self._origin_is_new = False
            self._shift = (0.0, 0.0, 0.0)
        half_span = (boot_time - anchor.boot_time) / 2
        anchored = self._project(anchor.place)
        north = local[0] - anchored[0] - (anchor.velocity[0] + velocity[0]) * half_span
        east = local[1] - anchored[1] - (anchor.velocity[1] + velocity[1]) * half_span
        down = local[2] - anchored[2] - (anchor.velocity[2] + velocity[2]) * half_span
        jumped = math.hypot(north, east, down) > JUMP_M
        self.origin_in_doubt |= jumped and not new_frame
        share = 1.0 if jumped or new_frame else BLEND
        shift = self._shift
        self._shift = (shift[0] + share * north, shift[1] + share * east, shift[2] + share * down)


def place_of(message: Message) -> Place:
    """The place in a GPS_GLOBAL_ORIGIN or HOME_POSITION."""
    return message.latitude / DEGREES_E7, message.longitude / DEGREES_E7, message.altitude / 1000
