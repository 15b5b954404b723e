"""What can be learnt of a link and its autopilot before a flight, without commanding the vehicle."""

import math
from dataclasses import dataclass

from mavlink_bridge.framing import Parser, mav, sender_of
from mavlink_bridge.sequencer import STALE_S
from mavlink_bridge.session import ASSUMED_POSITION_ERROR_M, AutopilotSession
from mavlink_bridge.vehicle import ONBOARD_COMPUTER, Vehicle

SEARCH_S = 5.0
"""How long an autopilot is looked for."""
LONGEST_S = 12.0
WORST_POSITION_ERROR_M = 5.0
"""Beyond this the fix is not worth flying on, whatever room there is."""
QUOTED_SPEED_M_S = 5.0
FORWARD = range(1, 128)
"""Steps of the 8-bit sequence number that loss explains."""
STEPS_BACK_OF_TWINS = 3
"""Two senders under one id each count for themselves, so the number keeps stepping back."""


@dataclass(frozen=True)
class Finding:
    name: str
    ok: bool
    detail: str
    """What was found and, for a failure, what to set."""


class Preflight:
    """Listens and asks, like a `Vehicle`, with no I/O or clock. It sends no setpoint or flight command."""

    def __init__(self, system_id: int | None) -> None:
        self.vehicle = Vehicle(system_id, observe_only=True)
        self._parser = Parser()
        self._sequence: dict[tuple[int, int], int] = {}
        self._steps_back: dict[tuple[int, int], int] = {}
        self._autopilots: set[tuple[int, int]] = set()

    def step(self, elapsed: float, data: bytes) -> bytes:
        """Take in what has arrived `elapsed` seconds after the start, and return what to send."""
        for message in self._parser.feed(data):
            sender = sender_of(message)
            if sender in self._sequence and (message.get_seq() - self._sequence[sender]) % 256 not in FORWARD:
                self._steps_back[sender] = self._steps_back.get(sender, 0) + 1
            self._sequence[sender] = message.get_seq()
            is_heartbeat = message.get_msgId() == mav.MAVLINK_MSG_ID_HEARTBEAT
            if is_heartbeat and message.autopilot != mav.MAV_AUTOPILOT_INVALID:
                self._autopilots.add(sender)
        self.vehicle.receive(elapsed, data)
        return self.vehicle.step(elapsed, None)

    def is_done(self, elapsed: float) -> bool:
        """Short streams are given time to answer being asked again."""
        session = self.vehicle.session
        if session is None:
            return elapsed >= (LONGEST_S if self._autopilots else SEARCH_S)
        measured = bool(session.streams.measured) and not session.streams.short()
        return elapsed >= LONGEST_S or (measured and session.parameters.complete and session.has_answered)

    def findings(self, elapsed: float) -> list[Finding]:
        session = self.vehicle.session
        if session is None:
            return [Finding("link", False, self.vehicle.why_not_ready(elapsed) or "")]
        if fault := session.link_fault(elapsed):  # All else would fail too, and blame something else.
            return [Finding("link", False, fault)]
        return [
            Finding("link", True, f"{session.channel.firmware.name}, system {session.channel.address[0]}"),
            self._ids(session),
            _rates(session),
            _position(session, elapsed),
            _height(session),
            *_parameters(session),
            _fence(session),
            _battery(session),
            _sensors(session),
            _payload(session),
            _arming(session, elapsed),
        ]

    def _ids(self, session: AutopilotSession) -> Finding:
        address = session.channel.address
        system = address[0]
        twins = self._steps_back.get(address, 0) >= STEPS_BACK_OF_TWINS
        fix = f"give each vehicle its own {session.channel.firmware.id_parameter}"
        if twins or any(other[0] == system and other != address for other in self._autopilots):
            return Finding("ids", False, f"duplicate id: two autopilots send as system {system}; {fix}")
        if (system, ONBOARD_COMPUTER) in self._sequence:
            detail = f"duplicate id: another companion sends as system {system}; stop it, or {fix}"
            return Finding("ids", False, detail)
        return Finding("ids", True, f"no other vehicle on this link is system {system}")


def _rates(session: AutopilotSession) -> Finding:
    streams = session.streams
    if not streams.measured:
        return Finding("rates", False, "the autopilot was not heard for long enough; check the link")
    shown = streams.short() or [mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED, mav.MAVLINK_MSG_ID_ATTITUDE]
    detail = ", ".join(
        f"{mav.mavlink_map[key].msgname} {streams.measured[key]:.1f} Hz of {streams.wanted[key]:g}"
        for key in shown
    )
    if streams.short():
        return Finding("rates", False, f"{detail}; {session.channel.firmware.rate_hint}")
    return Finding("rates", True, detail)


def _position(session: AutopilotSession, now: float) -> Finding:
    fix, error = session.estimate.fix, session.position_error
    if fix is None or session.estimate.age(now) > STALE_S:
        return Finding(
            "position", False, "no position fix; wait for one under open sky, or set an origin indoors"
        )
    where = f"{fix.place[0]:.7f}, {fix.place[1]:.7f}, {fix.place[2]:.1f} m"
    if error is None:
        return Finding(
            "position", True, f"{where}; no accuracy is given, so {ASSUMED_POSITION_ERROR_M} m is assumed"
        )
    if error > WORST_POSITION_ERROR_M:
        return Finding("position", False, f"the fix is good to only {error:.1f} m; wait for more satellites")
    return Finding("position", True, f"{where}, good to {error:.2f} m")


def _height(session: AutopilotSession) -> Finding:
    behaviour, levelling = session.parameters.behaviour, session.estimate.levelling
    source = f"from {behaviour.height_source.value}" if behaviour.height_source else "from an unknown source"
    if levelling.has_fix:
        side = "above" if levelling.bias >= 0 else "below"
        return Finding(
            "height", True, f"{source}, {abs(levelling.bias):.1f} m {side} the GPS; covey corrects that"
        )
    return Finding("height", True, f"{source}, and not levelled, since the autopilot is not flying by GPS")


def _fence(session: AutopilotSession) -> Finding:
    limits = session.parameters.behaviour.fence
    if not limits.applies(session.status.fence_is_on):
        return Finding("fence", True, "the parameters set none")
    sides = {"of home": limits.radius, "above home": limits.above, "below home": limits.below}
    detail = ", ".join(f"{metres:g} m {side}" for side, metres in sides.items() if metres < math.inf)
    if min(limits.radius, limits.above, limits.above + limits.below) <= 0:
        return Finding("fence", False, "with its margin, the fence leaves no room to fly; widen it")
    return Finding("fence", True, f"covey keeps within {detail}")


def _battery(session: AutopilotSession) -> Finding:
    charge = session.battery.charge
    if charge is None:
        return Finding("battery", False, "its charge is not reported; connect it, and set up its monitor")
    return Finding("battery", True, f"{charge:.0%} is left")


def _sensors(session: AutopilotSession) -> Finding:
    heard = [f"{kind.value} to {metres:g} m" for (kind, _, _), metres in session.range_sensors.heard.items()]
    if heard:
        return Finding("sensors", True, f"heard: {'; '.join(heard)}")
    hint = session.channel.firmware.scanner_hint
    return Finding("sensors", True, f"no level range sensor is heard, so no obstacle is sensed ({hint})")


def _payload(session: AutopilotSession) -> Finding:
    payload = session.payload
    parts = {"camera": payload.cameras, "gimbal": payload.gimbals}
    heard = [f"a {name} as component {each}" for name, found in parts.items() for each in sorted(found)]
    none = "no MAVLink camera or gimbal is heard; one on another port needs forwarding on both"
    return Finding("payload", True, f"heard: {', '.join(heard)}" if heard else none)


def _parameters(session: AutopilotSession) -> list[Finding]:
    behaviour = session.parameters.behaviour
    findings = [Finding("parameters", False, fault.text) for fault in behaviour.faults]
    if behaviour.refusal is None:
        metres = behaviour.run_on.distance(QUOTED_SPEED_M_S)
        detail = f"if covey died at {QUOTED_SPEED_M_S:g} m/s, the vehicle would stop within {metres:.1f} m"
        findings.append(Finding("run-on", True, detail))
    return findings if behaviour.faults else [Finding("parameters", True, "as they should be"), *findings]


def _arming(session: AutopilotSession, now: float) -> Finding:
    firmware, status = session.channel.firmware, session.status
    if firmware.needs_stream and status.mode == firmware.guided_mode and not status.armed:
        return Finding("arming", True, "not known: in Offboard, PX4 passes its checks only while covey runs")
    obstacle = session.why_not_armable(now)
    return Finding("arming", obstacle is None, obstacle or "the autopilot's own checks pass")
