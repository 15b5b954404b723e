"""Bytes to messages and back. pymavlink is only the codec; finding frames in a noisy stream is done here."""

import re
from typing import Any

# The development dialect is the common one plus PX4's CURRENT_MODE.
from pymavlink.dialects.v20 import development as mav

__all__ = ["BROADCAST", "DEGREES_E7", "Message", "Outbox", "Parser", "mav", "sender_of"]

Message = Any
"""A pymavlink message. Its type is `get_msgId()`: in some messages a field hides `id`."""

DEGREES_E7 = 1e7
"""Latitudes and longitudes travel as whole numbers of this many to the degree."""
BROADCAST = 0
"""As a target system or component: all of them."""

_MARKER = re.compile(b"[\xfd\xfe]")
_V2_MARKER = 0xFD
_V1_HEADER = 6
_V2_HEADER = 10
_CHECKSUM = 2
_SIGNATURE = 13
_NOT_A_FRAME = 0


def sender_of(message: Message) -> tuple[int, int]:
    """Its system and component."""
    return message.get_srcSystem(), message.get_srcComponent()


class Parser:
    """Finds the valid MAVLink 1 and 2 frames in a stream of bytes.

    What fails its checksum costs one byte and not the length that it claims, so noise never swallows the
    frames behind it. Messages outside the dialect cannot be checked, and are passed over like noise.
    """

    def __init__(self) -> None:
        self._codec = mav.MAVLink(None)
        self._pending = bytearray()
        self.bytes_seen = 0
        self.frames_seen = 0

    def feed(self, data: bytes) -> list[Message]:
        """The messages that `data` completes, in order."""
        self.bytes_seen += len(data)
        pending = self._pending
        pending += data
        messages = []
        start = 0
        while marker := _MARKER.search(pending, start):
            start = marker.start()
            length = _frame_length(pending, start)
            if length is None or start + length > len(pending):
                break
            message = self._decode(pending[start : start + length]) if length else None
            if message is None:
                start += 1
            else:
                messages.append(message)
                start += length
        del pending[: start if marker else len(pending)]
        self.frames_seen += len(messages)
        return messages

    def _decode(self, frame: bytearray) -> Message | None:
        try:
            return self._codec.decode(frame)
        except mav.MAVError:
            return None


def _frame_length(data: bytearray, start: int) -> int | None:
    """The length of the frame whose marker is at `start`; None until enough of its header is there."""
    header = _V2_HEADER if data[start] == _V2_MARKER else _V1_HEADER
    if start + header > len(data):
        return None
    payload = data[start + 1]
    if header == _V1_HEADER:
        known = mav.mavlink_map.get(data[start + 5])
        return header + payload + _CHECKSUM if known and payload <= known.unpacker.size else _NOT_A_FRAME
    flags = data[start + 2]
    message_id = int.from_bytes(data[start + 7 : start + 10], "little")
    if flags > mav.MAVLINK_IFLAG_SIGNED or message_id not in mav.mavlink_map:
        return _NOT_A_FRAME
    return header + payload + _CHECKSUM + (_SIGNATURE if flags else 0)


class Outbox:
    """Collects MAVLink 2 frames from one sender, numbered in order, until they are taken."""

    def __init__(self, system: int, component: int) -> None:
        self._codec = mav.MAVLink(None, system, component)
        self._frames: list[bytes] = []

    def speak_as(self, system: int) -> None:
        self._codec.srcSystem = system

    def send(self, message: Message) -> None:
        self._frames.append(message.pack(self._codec))
        self._codec.seq = (self._codec.seq + 1) % 256

    def forward(self, message: Message) -> None:
        """Pass on a received message unchanged, with its sender's ids."""
        self._frames.append(bytes(message.get_msgbuf()))

    def take(self) -> bytes:
        data = b"".join(self._frames)
        self._frames.clear()
        return data
