"""A MAVLink camera and gimbal: components of their own, which hear only what reaches their link."""

import math
from typing import ClassVar

from mavlink_bridge.commands import CAMERA_COMMANDS
from mavlink_bridge.framing import BROADCAST, DEGREES_E7, Message, SendBuffer, mav, sender_of

HEARTBEAT_S = 1.0


def params_of(command: Message) -> tuple[float, ...]:
    """The seven parameters of a COMMAND_LONG or a COMMAND_INT."""
    first = (command.param1, command.param2, command.param3, command.param4)
    if command.get_msgId() == mav.MAVLINK_MSG_ID_COMMAND_INT:
        return (*first, command.x / DEGREES_E7, command.y / DEGREES_E7, command.z)
    return (*first, command.param5, command.param6, command.param7)


class Component:
    ID: ClassVar[int]
    TYPE: ClassVar[int]

    def __init__(self, system_id: int) -> None:
        self._system_id = system_id
        self._send_buffer = SendBuffer(system_id, self.ID)
        self._last_heartbeat = -math.inf

    def step(self, now: float, messages: list[Message]) -> bytes:
        """Take in all that its link has brought, and return what it sends."""
        if now - self._last_heartbeat >= HEARTBEAT_S:
            self._last_heartbeat = now
            self._send_buffer.send(
                mav.MAVLink_heartbeat_message(self.TYPE, mav.MAV_AUTOPILOT_INVALID, 0, 0, 0, 3)
            )
        for message in messages:
            system, component = (
                getattr(message, "target_system", None),
                getattr(message, "target_component", 0),
            )
            if system in (BROADCAST, self._system_id) and component in (BROADCAST, self.ID):
                self._handle(message)
        return self._send_buffer.take()

    def _handle(self, message: Message) -> None:
        raise NotImplementedError

    def _accept(self, command: Message) -> None:
        fields = (command.command, mav.MAV_RESULT_ACCEPTED, 0, 0, *sender_of(command))
        self._send_buffer.send(mav.MAVLink_command_ack_message(*fields))


class Camera(Component):
    ID = mav.MAV_COMP_ID_CAMERA
    TYPE = mav.MAV_TYPE_CAMERA

    def __init__(self, system_id: int) -> None:
        super().__init__(system_id)
        self.commands: list[tuple[int, tuple[float, ...]]] = []
        """The id and parameters of each that it has carried out."""

    def _handle(self, message: Message) -> None:
        if message.get_msgId() == mav.MAVLINK_MSG_ID_COMMAND_LONG and message.command in CAMERA_COMMANDS:
            self.commands.append((message.command, params_of(message)))
            self._accept(message)


class Gimbal(Component):
    """A gimbal device. It takes its orders from the gimbal manager in the autopilot."""

    ID = mav.MAV_COMP_ID_GIMBAL
    TYPE = mav.MAV_TYPE_GIMBAL

    def __init__(self, system_id: int) -> None:
        super().__init__(system_id)
        self.pitch = 0.0
        """Degrees above the horizon."""

    def _handle(self, message: Message) -> None:
        if message.get_msgId() == mav.MAVLINK_MSG_ID_GIMBAL_DEVICE_SET_ATTITUDE:
            w, x, y, z = message.q
            if math.isfinite(sine := 2 * (w * y - x * z)):
                self.pitch = math.degrees(math.asin(min(max(sine, -1.0), 1.0)))
        elif message.get_msgId() == mav.MAVLINK_MSG_ID_COMMAND_LONG:
            wanted = (mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_GIMBAL_DEVICE_INFORMATION)
            if (message.command, message.param1) == wanted:
                self._accept(message)
                travel = (-math.pi, math.pi) * 3
                self._send_buffer.send(
                    mav.MAVLink_gimbal_device_information_message(0, b"", b"", b"", 0, 0, 0, 0, 0, *travel)
                )
