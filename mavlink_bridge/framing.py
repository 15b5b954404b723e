"""Bytes to messages and back. pymavlink is only the codec; finding frames in a noisy stream is done here."""

import re
from collections.abc import Container
from typing import Any

# The development dialect is the common one plus PX4's CURRENT_MODE.
from pymavlink.dialects.v20 import development as mav

__all__ = ["BROADCAST", "DEGREES_E7", "Message", "Parser", "SendBuffer", "is_signed", "mav", "sender_of"]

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
_NOT_A_FRAME = (0, 0)


def sender_of(message: Message) -> tuple[int, int]:
    """Its system and component."""
    return message.get_srcSystem(), message.get_srcComponent()


def is_signed(message: Message) -> bool:
    """Whether it carries a signature, right or wrong."""
    return bool(message.get_header().incompat_flags & mav.MAVLINK_IFLAG_SIGNED)


class Parser:
    """Finds the valid MAVLink 1 and 2 frames in a stream of bytes.

    What fails its checksum costs one byte and not the length that it claims, so noise never swallows the
    frames behind it. Messages outside the dialect cannot be checked, and are passed over like noise.
    Those whose id is not `wanted` are checked but not decoded, which is most of the cost.
    """

    def __init__(self, wanted: Container[int] = mav.mavlink_map) -> None:
        self._wanted = wanted
        self._codec = mav.MAVLink(None)
        self._pending = bytearray()
        self.bytes_seen = 0
        self.frames_seen = 0

    def feed(self, data: bytes) -> list[Message]:
        """The messages that `data` completes, in order."""
        self.bytes_seen += len(data)
        pending = self._pending
        pending += data
        messages: list[Message] = []
        start = 0
        while marker := _MARKER.search(pending, start):
            start = marker.start()
            header = _read_header(pending, start)
            if header is None or start + header[0] > len(pending):
                break
            length, message_id = header
            if length and self._take(pending[start : start + length], message_id, messages):
                self.frames_seen += 1
                start += length
            else:
                start += 1
        del pending[: start if marker else len(pending)]
        return messages

    def _take(self, frame: bytearray, message_id: int, messages: list[Message]) -> bool:
        """Add the frame's message to `messages` if it is wanted. Returns whether the frame is valid."""
        if message_id not in self._wanted:
            return _checksum_holds(frame, message_id)
        try:
            messages.append(self._codec.decode(frame))
        except mav.MAVError:
            return False
        return True


def _read_header(data: bytearray, start: int) -> tuple[int, int] | None:
    """The length and message id of the frame whose marker is at `start`; None until its header is there."""
    header = _V2_HEADER if data[start] == _V2_MARKER else _V1_HEADER
    if start + header > len(data):
        return None
    payload = data[start + 1]
    if header == _V1_HEADER:
        message_id = data[start + 5]
        known = mav.mavlink_map.get(message_id)
        fits = known and payload <= known.unpacker.size
        return (header + payload + _CHECKSUM, message_id) if fits else _NOT_A_FRAME
    flags = data[start + 2]
    message_id = data[start + 7] | data[start + 8] << 8 | data[start + 9] << 16
    if flags > mav.MAVLINK_IFLAG_SIGNED or message_id not in mav.mavlink_map:
        return _NOT_A_FRAME
    return header + payload + _CHECKSUM + (_SIGNATURE if flags else 0), message_id


def _checksum_holds(frame: bytearray, message_id: int) -> bool:
    end = (_V2_HEADER if frame[0] == _V2_MARKER else _V1_HEADER) + frame[1]
    covered = frame[1:end]
    covered.append(mav.mavlink_map[message_id].crc_extra)
    return bool(mav.x25crc(covered).crc == frame[end] | frame[end + 1] << 8)


class SendBuffer:
    """Collects MAVLink 2 frames from one sender, numbered in order, until they are taken."""

    def __init__(self, system: int, component: int) -> None:
        self._codec = mav.MAVLink(None, system, component)
        self._frames: list[bytes] = []

    @property
    def address(self) -> tuple[int, int]:
        """The system and component that it sends as."""
        return self._codec.srcSystem, self._codec.srcComponent

    def sign_with(self, key: bytes) -> None:
        """Only a simulated autopilot signs."""
        self._codec.signing.secret_key, self._codec.signing.sign_outgoing = key, True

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
