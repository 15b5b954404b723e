"""The ground's telemetry radio, carrying fleet packets in MAVLink TUNNEL messages."""

from mavlink_bridge.framing import Parser, SendBuffer, mav
from mavlink_bridge.links import open_link
from mavlink_bridge.tunnel import tunnel_message, tunnel_payload
from onboard.link.fragments import Fragments

SYSTEM, COMPONENT = 255, mav.MAV_COMP_ID_USER1
"""A part of the ground station. It sends no heartbeat, so its going away sets off no failsafe."""


class TelemetryRadio:
    def __init__(self, spec: str) -> None:
        self._link = open_link(spec)
        self._parser = Parser({mav.MAVLINK_MSG_ID_TUNNEL})
        self._send_buffer = SendBuffer(SYSTEM, COMPONENT)
        self._fragments = Fragments()

    @property
    def trouble(self) -> str | None:
        if self._parser.bytes_seen and not self._parser.frames_seen:
            return "Bytes arrive, but they are not MAVLink. Check the baud rate"
        return self._link.trouble

    def send(self, packet: bytes) -> None:
        for piece in self._fragments.split(packet):
            self._send_buffer.send(tunnel_message(piece))
        self._link.write(self._send_buffer.take())

    def read(self, now: float) -> list[bytes]:
        pieces = filter(None, map(tunnel_payload, self._parser.feed(self._link.read())))
        packets = (self._fragments.join(now, piece.sender, piece.payload) for piece in pieces)
        return [packet for packet in packets if packet]

    def close(self) -> None:
        self._link.close()
