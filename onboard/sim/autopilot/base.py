"""What the simulated autopilots share: stepping, links, forwarding, and the protocols that do not fly."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar

from mavlink_bridge.commands import PAYLOAD_COMMANDS
from mavlink_bridge.estimate import place_of
from mavlink_bridge.framing import Message, mav, sender_of
from mavlink_bridge.setpoints import IGNORE_YAW, IGNORE_YAW_RATE
from mavlink_bridge.state import Ned, Place
from onboard.sim.autopilot import missions, sensors
from onboard.sim.autopilot.airframe import Surroundings
from onboard.sim.autopilot.components import params_of
from onboard.sim.autopilot.payload import PayloadBay
from onboard.sim.autopilot.port import Port
from onboard.sim.autopilot.state import AutopilotState
from onboard.sim.autopilot.telemetry import BUILDERS

LONGEST_STEP_S = 0.025
FORWARDING_OVERHEAD = 4
"""Bytes that each message takes in a forwarding buffer, besides its own."""
FORCE = 21196
"""The second parameter of an arm or disarm command that skips the checks."""

ACCEPTED: int = mav.MAV_RESULT_ACCEPTED
UNSUPPORTED: int = mav.MAV_RESULT_UNSUPPORTED
_PARAMETER_REQUESTS = {
    mav.MAVLINK_MSG_ID_PARAM_REQUEST_LIST,
    mav.MAVLINK_MSG_ID_PARAM_REQUEST_READ,
    mav.MAVLINK_MSG_ID_PARAM_SET,
}


class Autopilot(AutopilotState):
    """Port 0 is the companion's link. What is received takes effect one step of the physics later."""

    UNASKED_RATES: ClassVar[Mapping[int, float]]
    PAYLOAD: ClassVar[type[PayloadBay]]
    FORWARDING_BYTES: ClassVar[float]
    """The room in each port's buffer for forwarded messages."""

    def __init__(self, system_id: int, surroundings: Surroundings, seed: int) -> None:
        super().__init__(system_id, surroundings, seed)
        self.ports = [Port(system_id, self.UNASKED_RATES)]
        self.payload = self.PAYLOAD(system_id, self.parameters)
        self._inbox: list[tuple[Port, Message]] = []
        self._yaw_rate = 0.0

    def add_port(self) -> Port:
        self.ports.append(Port(self.system_id, self.UNASKED_RATES))
        return self.ports[-1]

    def receive(self, data: bytes, port: int = 0) -> None:
        self._inbox += self.ports[port].read(data)

    def advance(self, seconds: float) -> bytes:
        """Let time pass, and return what was sent to the companion. Other ports buffer theirs."""
        steps = math.ceil(seconds / LONGEST_STEP_S - 1e-6)
        for _ in range(steps):
            dt = seconds / steps
            self.time += dt
            self.copter.yaw += self._yaw_rate * dt
            self._fly(dt)
            if self._inbox:
                self._deliver()
        self._inbox += self.payload.port.read(self.payload.step(self.time, self.copter.estimator.position))
        self.missions.step(self.time)
        for port in self.ports:
            for message_id in port.streams_due(self.time):
                self._send_telemetry(port, message_id)
        return self.ports[0].send_buffer.take()

    def reboot(self) -> None:
        """Start again, disarmed, keeping the parameters and the stored lists."""
        self._booted = self.time
        self.copter.armed = False
        self.battery.restart_count()
        self.origin = self.copter.home = self.copter.estimator.position
        self._enter(self._first_mode())
        self.intended_mode = self.mode
        for port in self.ports:
            port.reset_streams()

    def set_gps_error(self, metres: float) -> None:
        """The fix gets better or worse. The true error follows gradually, and never exceeds the reported."""
        self.copter.estimator.gps.set_bound(metres)

    def set_charge(self, share: float) -> None:
        """The battery's true charge, from 0 to 1. Nothing else drains it."""
        self.battery.set_charge(share)

    def emit_traffic(self, icao: int, place: Place, velocity: Ned) -> None:
        """Report another aircraft, as an ADS-B receiver would: by its pressure altitude."""
        self._broadcast(sensors.adsb_vehicle(icao, place, velocity, self.sea_level_pressure))

    @abstractmethod
    def emit_ranges(self, distances: Sequence[float], max_range: float) -> None:
        """Scan with up to 72 level beams, evenly spaced clockwise from north. Infinity is nothing seen."""

    @abstractmethod
    def pilot_takes_over(self) -> None:
        """A pilot selects the position-holding mode, and leaves the sticks centred."""

    @abstractmethod
    def _enter(self, mode: int) -> None:
        """Change mode, with no questions asked."""

    @abstractmethod
    def _fly(self, dt: float) -> None:
        """Run the failsafes and the mode for one step."""

    @abstractmethod
    def _on_message(self, port: Port, message: Message) -> None:
        """Take in a setpoint, or whatever else is not handled here."""

    @abstractmethod
    def _on_command(self, command: int, params: Sequence[float]) -> int:
        """Carry out a command that flies the vehicle. Returns a MAV_RESULT."""

    def _broadcast(self, message: Message) -> None:
        for port in self.ports:
            port.send_buffer.send(message)

    def _send_telemetry(self, port: Port, message_id: int) -> None:
        if message := BUILDERS[message_id](self):
            port.send_buffer.send(message)

    def _take_yaw(self, target: Message) -> None:
        """Adopt the heading or the rate of turn of a SET_POSITION_TARGET_LOCAL_NED."""
        has_yaw = not target.type_mask & IGNORE_YAW and math.isfinite(target.yaw)
        has_rate = not target.type_mask & IGNORE_YAW_RATE and math.isfinite(target.yaw_rate)
        self._yaw_rate = target.yaw_rate if has_rate else 0.0
        if has_yaw:
            self.copter.yaw = target.yaw

    def _move_origin(self, message: Message) -> None:
        self.origin = self.projection.to_local(place_of(message))
        self._broadcast(BUILDERS[mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN](self))

    def _deliver(self) -> None:
        """A radio brings its messages one by one, but the companion's can overfill the forwarding buffers."""
        links = (*self.ports, self.payload.port)
        room = dict.fromkeys(links, self.FORWARDING_BYTES)
        for source, message in self._inbox:
            source.heard.add(sender_of(message))
            system = getattr(message, "target_system", 0)
            component = getattr(message, "target_component", 0)
            for port in links if (system, component) != (self.system_id, mav.MAV_COMP_ID_AUTOPILOT1) else ():
                size = len(message.get_msgbuf()) + FORWARDING_OVERHEAD if source is links[0] else 0
                if port is not source and size <= room[port] and port.leads_to(system, component):
                    room[port] -= size
                    port.send_buffer.forward(message)
            if system in (0, self.system_id) and component in (0, mav.MAV_COMP_ID_AUTOPILOT1):
                self._handle(source, message)
        self._inbox.clear()

    def _handle(self, port: Port, message: Message) -> None:
        if message.get_msgId() in (mav.MAVLINK_MSG_ID_COMMAND_LONG, mav.MAVLINK_MSG_ID_COMMAND_INT):
            command, params, sender = message.command, params_of(message), sender_of(message)
            if command in PAYLOAD_COMMANDS:
                result = self.payload.obey(command, params, sender)
            else:
                result = self._obey(port, command, params)
            if result is not None:
                port.send_buffer.send(mav.MAVLink_command_ack_message(command, result, 0, 0, *sender))
        elif message.get_msgId() in _PARAMETER_REQUESTS:
            for reply in self.parameters.answer(message):
                port.send_buffer.send(reply)
        elif message.get_msgId() in missions.MESSAGES:
            self.missions.handle(self.time, port, message)
        elif message.get_msgId() == mav.MAVLINK_MSG_ID_SET_MODE:
            self._on_command(mav.MAV_CMD_DO_SET_MODE, (*self.FIRMWARE.mode_params(message.custom_mode), 0))
        else:
            self._on_message(port, message)

    def _obey(self, port: Port, command: int, params: Sequence[float]) -> int:
        if command in (mav.MAV_CMD_SET_MESSAGE_INTERVAL, mav.MAV_CMD_REQUEST_MESSAGE):
            if params[0] not in BUILDERS:
                return int(mav.MAV_RESULT_FAILED)
            if command == mav.MAV_CMD_REQUEST_MESSAGE:
                self._send_telemetry(port, int(params[0]))
                return ACCEPTED
            return self._set_interval(port, int(params[0]), params[1])
        if command == mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN and params[0] == 1 and not self.armed:
            self.reboot()
            return ACCEPTED
        return self._on_command(command, params)

    def _set_interval(self, port: Port, message_id: int, microseconds: float) -> int:
        port.set_interval(message_id, microseconds)
        return ACCEPTED
