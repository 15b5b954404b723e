"""Packets cut to fit MAVLink TUNNEL, and put together again. A packet that loses a piece is lost."""

import secrets
from dataclasses import dataclass, field

from mavlink_bridge.events import TUNNEL_BYTES

_HEADER_BYTES = 3
"""The packet's number, the piece's index, and the count of pieces."""
_PIECE_BYTES = TUNNEL_BYTES - _HEADER_BYTES
LARGEST_PACKET = 255 * _PIECE_BYTES
PATIENCE = 3.0
"""Seconds to wait for a packet's next piece: less than its number takes to come round again."""
MOST_PENDING = 256


@dataclass
class _Pending:
    heard: float = 0.0
    pieces: dict[int, bytes] = field(default_factory=dict)


class Fragments:
    def __init__(self) -> None:
        self._number = secrets.randbelow(256)
        self._pending: dict[tuple[int, int, int], _Pending] = {}

    def split(self, packet: bytes) -> list[bytes]:
        """Nothing for a packet over LARGEST_PACKET."""
        if len(packet) > LARGEST_PACKET:
            return []
        self._number = (self._number + 1) % 256
        pieces = [packet[at : at + _PIECE_BYTES] for at in range(0, len(packet), _PIECE_BYTES)]
        return [bytes((self._number, index, len(pieces))) + piece for index, piece in enumerate(pieces)]

    def join(self, now: float, sender: int, payload: bytes) -> bytes | None:
        """The packet that `payload` completes, if any. The seal is what catches a wrong piece."""
        if len(payload) <= _HEADER_BYTES or payload[1] >= payload[2]:
            return None
        number, index, count = payload[:_HEADER_BYTES]
        pending = self._pending.pop((sender, number, count), None)
        if pending is None or now - pending.heard > PATIENCE:
            pending = _Pending()
        pending.heard = now
        pending.pieces[index] = payload[_HEADER_BYTES:]
        if len(pending.pieces) == count:
            return b"".join(pending.pieces[i] for i in range(count))
        self._pending[sender, number, count] = pending
        if len(self._pending) > MOST_PENDING:
            del self._pending[next(iter(self._pending))]
        return None
