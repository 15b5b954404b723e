"""Finding our own autopilot among everything that is heard on a link."""

import math
from dataclasses import dataclass

from mavlink_bridge.ardupilot import ARDUPILOT
from mavlink_bridge.channel import command_long
from mavlink_bridge.firmware import Firmware
from mavlink_bridge.framing import Message, SendBuffer, mav, sender_of
from mavlink_bridge.px4 import PX4

LISTEN_S = 1.2
"""Long enough to hear every sender's 1 Hz heartbeat."""
PROBE_INTERVAL_S = 0.5
FORGET_S = 5.0
"""A sender that has missed this many heartbeats is gone."""

_FIRMWARE = {mav.MAV_AUTOPILOT_PX4: PX4, mav.MAV_AUTOPILOT_ARDUPILOTMEGA: ARDUPILOT}
_COPTERS = {
    mav.MAV_TYPE_QUADROTOR,
    mav.MAV_TYPE_COAXIAL,
    mav.MAV_TYPE_HEXAROTOR,
    mav.MAV_TYPE_OCTOROTOR,
    mav.MAV_TYPE_TRICOPTER,
    mav.MAV_TYPE_DODECAROTOR,
    mav.MAV_TYPE_DECAROTOR,
    mav.MAV_TYPE_GENERIC_MULTIROTOR,
}


@dataclass
class Candidate:
    address: tuple[int, int]
    firmware: Firmware
    heartbeat: Message
    first_heard: float
    last_heard: float
    answered: bool = False


class Discovery:
    """Chooses the copter with the given system id or, with none given, the only one that answers us.

    Other vehicles' heartbeats can arrive through a radio. When several answer, it does not guess.
    """

    def __init__(self, system_id: int | None, send_buffer: SendBuffer) -> None:
        self._system_id = system_id
        self._send_buffer = send_buffer
        self._candidates: dict[tuple[int, int], Candidate] = {}
        self._unsupported: dict[int | None, str] = {}
        """Why not, by system id."""
        self._probed = -math.inf

    def handle(self, now: float, message: Message) -> None:
        address = sender_of(message)
        if (
            message.get_msgId() == mav.MAVLINK_MSG_ID_HEARTBEAT
            and message.autopilot != mav.MAV_AUTOPILOT_INVALID
        ):
            self._heard(now, address, message)
        elif message.get_msgId() == mav.MAVLINK_MSG_ID_COMMAND_ACK and address in self._candidates:
            self._candidates[address].answered = True

    def choice(self, now: float) -> Candidate | None:
        """Our autopilot, as soon as there is no doubt."""
        self._candidates = {at: c for at, c in self._candidates.items() if now - c.last_heard < FORGET_S}
        candidates = self._candidates.values()
        if self._system_id is not None:
            return next((c for c in candidates if c.address[0] == self._system_id), None)
        answering = [c for c in candidates if c.answered]
        if len(answering) == 1 and now - answering[0].first_heard >= LISTEN_S:
            return answering[0]
        return None

    def step(self, now: float) -> None:
        """Ask each candidate something harmless."""
        if self._system_id is not None or now - self._probed < PROBE_INTERVAL_S:
            return
        for candidate in self._candidates.values():
            if not candidate.answered:
                self._probed = now
                wanted = [mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION]
                self._send_buffer.send(command_long(candidate.address, mav.MAV_CMD_REQUEST_MESSAGE, wanted))

    def why_no_choice(self) -> str:
        heard = ", ".join(str(system) for system, _ in sorted(self._candidates))
        answering = sum(candidate.answered for candidate in self._candidates.values())
        if self._system_id in self._unsupported:
            return self._unsupported[self._system_id]
        if not heard:
            no_heartbeat = "MAVLink arrives, but no autopilot's heartbeat; check the port"
            return next(iter(self._unsupported.values()), no_heartbeat)
        if self._system_id is not None:
            return f"no autopilot with system id {self._system_id} is heard, only {heard}; check the id"
        if answering > 1:
            return f"several autopilots answer on this link (system ids {heard}); choose one with --id"
        if answering == 0:
            return f"system {heard} is heard but does not answer; check the wire to its RX pin, and signing"
        return "still listening for other autopilots"

    def _heard(self, now: float, address: tuple[int, int], heartbeat: Message) -> None:
        firmware = _FIRMWARE.get(heartbeat.autopilot)
        if firmware is None or heartbeat.type not in _COPTERS:
            is_helicopter = heartbeat.type == mav.MAV_TYPE_HELICOPTER
            what = "a helicopter" if is_helicopter else "another kind of vehicle or autopilot"
            self._unsupported[address[0]] = (
                f"system {address[0]} is {what}; covey flies only multicopters that run PX4 or ArduPilot"
            )
            return
        candidate = self._candidates.setdefault(address, Candidate(address, firmware, heartbeat, now, now))
        candidate.heartbeat, candidate.last_heard = heartbeat, now
