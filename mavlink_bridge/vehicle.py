"""The bridge as one object: bytes in, telemetry and events out; demands in, bytes out.

It has no I/O and no clock, so the onboard service and the simulator run the same code.
"""

import math
import textwrap
from collections import deque
from collections.abc import Sequence

from mavlink_bridge.channel import COMMAND_PARAMS, Channel
from mavlink_bridge.commands import PAYLOAD_COMMANDS
from mavlink_bridge.discovery import Discovery
from mavlink_bridge.events import Event, Report, Severity
from mavlink_bridge.firmware import Kind
from mavlink_bridge.framing import BROADCAST, Message, Parser, SendBuffer, mav, sender_of
from mavlink_bridge.session import MESSAGES, AutopilotSession
from mavlink_bridge.state import Demand, Place, Telemetry
from mavlink_bridge.streams import SENSOR_RATES_HZ
from mavlink_bridge.tunnel import tunnel_message, tunnel_payload

ONBOARD_COMPUTER = 191
HEARTBEAT_S = 1.0
LARGEST_FLOAT = 3.4e38
TEXT_BYTES = 50
"""The room in one STATUSTEXT."""
TEXTS_KEPT = 64
EVENTS_KEPT = 4096
"""Both queues drop their oldest, so that memory stays flat whatever arrives."""
TUNNELS_PER_STEP = 2
"""PX4's forwarding buffer holds three, and must leave room for a text. A stock radio carries no more."""
TUNNELS_KEPT = 256
"""This queue drops its newest, so that a packet which has begun to go out is finished."""

_FROM_PAYLOAD = (mav.MAVLINK_MSG_ID_COMMAND_ACK, mav.MAVLINK_MSG_ID_HEARTBEAT)


class Vehicle:
    """One PX4 or ArduCopter vehicle, as its companion computer sees it.

    Twenty times a second call `receive`, `telemetry`, `step` and `drain`, in that order, with seconds from
    any clock that never goes back. Without a `system_id`, it takes the only autopilot that answers.
    With `observe_only` it asks for telemetry and parameters, and for nothing else.
    """

    def __init__(
        self,
        system_id: int | None = None,
        component_id: int = ONBOARD_COMPUTER,
        *,
        observe_only: bool = False,
    ) -> None:
        self._observe_only = observe_only
        self._system_id = system_id
        self._component_id = component_id
        self._parser = Parser({*MESSAGES, *SENSOR_RATES_HZ, mav.MAVLINK_MSG_ID_TUNNEL})
        self._send_buffer = SendBuffer(system_id or BROADCAST, component_id)
        self._discovery = Discovery(system_id, self._send_buffer)
        self._events: deque[Event] = deque(maxlen=EVENTS_KEPT)
        self._texts: deque[Message] = deque(maxlen=TEXTS_KEPT)
        self._tunnels: deque[Message] = deque()
        self._last_heartbeat = -math.inf
        self.session: AutopilotSession | None = None
        """All that is known of the autopilot, once it is found. For diagnosis."""

    @property
    def system_id(self) -> int | None:
        return self._system_id

    @property
    def kind(self) -> Kind | None:
        return self.session.channel.firmware.kind if self.session else None

    @property
    def armed(self) -> bool:
        return self.session is not None and self.session.status.armed

    @property
    def has_consent(self) -> bool:
        return self.session is not None and self.session.sequencer.consent.given

    @property
    def home(self) -> Place | None:
        return self.session.home if self.session else None

    @property
    def simulated_time(self) -> float | None:
        """Seconds by the clock of PX4's SITL, which may run slow. None for any other autopilot."""
        return self.session.simulated_time if self.session else None

    @property
    def plan_is_current(self) -> bool:
        """Whether the last `StoredPlan` is known to be what the autopilot holds. See `look_again`."""
        return self.session is not None and self.session.plans.is_current

    def receive(self, now: float, data: bytes) -> None:
        """Take in whatever the link has brought. Noise and other systems' messages change nothing."""
        for message in self._parser.feed(data):
            if self.session is None:
                self._discover(now, message)
            elif self._is_for_us(message):
                self._route(now, self.session, message)

    def telemetry(self, now: float) -> Telemetry | None:
        """The vehicle's state; None until there is a position. An old one comes with its `age`."""
        return self.session.telemetry(now) if self.session else None

    def step(self, now: float, demand: Demand | None) -> bytes:
        """Work towards `demand`, if there is consent, and return the bytes to send.

        After a take-off, or consent in the air, the bridge holds the vehicle in place until the first
        setpoint. From then on None sends no setpoint, which soon ends consent. A landing is not broken off.
        """
        if now - self._last_heartbeat >= HEARTBEAT_S:
            self._last_heartbeat = now
            identity = (mav.MAV_TYPE_ONBOARD_CONTROLLER, mav.MAV_AUTOPILOT_INVALID)
            self._send_buffer.send(mav.MAVLink_heartbeat_message(*identity, 0, 0, mav.MAV_STATE_ACTIVE, 3))
        if self.session is None:
            self._discovery.step(now)
        else:
            if not self._observe_only:
                self.session.step(now, demand)
            self.session.inquire(now)
            if self._texts:
                self._send_buffer.send(self._texts.popleft())
        for _ in range(min(TUNNELS_PER_STEP, len(self._tunnels))):
            self._send_buffer.send(self._tunnels.popleft())
        return self._send_buffer.take()

    def drain(self) -> list[Event]:
        """What has happened since the last call."""
        events = list(self._events)
        self._events.clear()
        return events

    def consent(self) -> None:
        """The operator has said start or resume. It counts only for an autopilot that has been found."""
        if self.session:
            self.session.sequencer.permit()

    def withdraw_consent(self) -> None:
        if self.session:
            self.session.sequencer.consent.withdraw()

    def hold(self, now: float) -> bytes:
        """The last bytes before shutting down: they leave the vehicle hovering, if we were flying it.

        Call it in place of `step` for a few periods, in case the link loses some.
        """
        if self.session:
            self.session.sequencer.leave_hovering(now)
        return self._send_buffer.take()

    def look_again(self) -> None:
        """Download the stored plan afresh. `plan_is_current` is false until that is done."""
        if self.session:
            self.session.plans.look_again()

    def say(self, text: str, severity: int = Severity.INFO) -> None:
        """Show a line in the ground station. A long one goes as several, which every station can show."""
        for line in textwrap.wrap(text.encode("ascii", "replace").decode(), TEXT_BYTES):
            self._texts.append(mav.MAVLink_statustext_message(severity, line.encode()))

    def command(self, command: int, params: Sequence[float]) -> None:
        """Send one of `PAYLOAD_COMMANDS` where it belongs, until it is acknowledged. Others are refused."""
        if command not in PAYLOAD_COMMANDS or len(params) > COMMAND_PARAMS:
            self._warn(f"command {command} is not a payload command, and was not sent")
        elif any(abs(value) > LARGEST_FLOAT for value in params):
            self._warn(
                f"payload command {command} has a parameter that MAVLink cannot carry, and was not sent"
            )
        elif self.session:
            self.session.payload.add(command, params)

    def send_tunnel(self, payload: bytes) -> None:
        """Broadcast up to `TUNNEL_BYTES` through the autopilot's other links, a few in each `step`."""
        if len(self._tunnels) < TUNNELS_KEPT:
            self._tunnels.append(tunnel_message(payload))

    def gps_time(self, now: float) -> float | None:
        """As `Telemetry.gps_time`, but also before there is a position."""
        return self.session.status.gps_time(now) if self.session else None

    def why_not_ready(self, now: float) -> str | None:
        """What stands in the way of a flight, and what to do about it."""
        if self.session:
            return self.session.why_not_ready(now)
        if self._parser.bytes_seen == 0:
            return "nothing arrives; check the port, the wiring, and that the autopilot sends MAVLink there"
        if self._parser.frames_seen == 0:
            return "bytes arrive, but they are not MAVLink; check the baud rate and the port's protocol"
        return self._discovery.why_no_choice()

    def _discover(self, now: float, message: Message) -> None:
        self._discovery.handle(now, message)
        if found := self._discovery.choice(now):
            self._system_id = found.address[0]
            self._send_buffer.speak_as(self._system_id)
            self._last_heartbeat = -math.inf
            channel = Channel(found.firmware, found.address, self._send_buffer, self._events)
            self.session = AutopilotSession(now, channel, found.heartbeat)

    def _is_for_us(self, message: Message) -> bool:
        system = getattr(message, "target_system", BROADCAST)
        component = getattr(message, "target_component", BROADCAST)
        return system in (BROADCAST, self._system_id) and component in (BROADCAST, self._component_id)

    def _route(self, now: float, session: AutopilotSession, message: Message) -> None:
        sender = sender_of(message)
        if payload := tunnel_payload(message):
            self._events.append(payload)
        elif message.get_msgId() in SENSOR_RATES_HZ and sender[0] == self._system_id:
            session.sense(now, message)
        elif sender == session.channel.address:
            session.handle(now, message)
            if session.rebooted:
                self._warn("the autopilot has rebooted")
                self._discovery = Discovery(self._system_id, self._send_buffer)
                self.session = None
        elif message.get_msgId() in _FROM_PAYLOAD and sender[0] == self._system_id:
            session.payload.handle(now, message)

    def _warn(self, text: str) -> None:
        self._events.append(Report(text, Severity.WARNING))
