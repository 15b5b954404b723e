"""The way out to one autopilot, and the way back to the operator, shared by the parts of the bridge."""

from collections import deque
from collections.abc import Sequence

from mavlink_bridge.events import Event, Report, Severity
from mavlink_bridge.firmware import Firmware
from mavlink_bridge.framing import Message, SendBuffer, mav

COMMAND_PARAMS = 7


class Channel:
    def __init__(
        self, firmware: Firmware, address: tuple[int, int], send_buffer: SendBuffer, events: deque[Event]
    ) -> None:
        self.firmware = firmware
        self.address = address
        """The autopilot's system and component."""
        self._send_buffer = send_buffer
        self._events = events

    @property
    def own_address(self) -> tuple[int, int]:
        return self._send_buffer.address

    def send(self, message: Message) -> None:
        self._send_buffer.send(message)

    def emit(self, event: Event) -> None:
        self._events.append(event)

    def report(self, text: str, severity: Severity = Severity.WARNING) -> None:
        self.emit(Report(text, severity))


def command_long(address: tuple[int, int], command: int, params: Sequence[float], repeat: int = 0) -> Message:
    """A COMMAND_LONG, with zeros for the parameters left out."""
    padding = [0.0] * (COMMAND_PARAMS - len(params))
    return mav.MAVLink_command_long_message(*address, command, repeat, *params, *padding)
