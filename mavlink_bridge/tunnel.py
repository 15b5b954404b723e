"""TUNNEL messages, which carry a user's own bytes through autopilots and their telemetry radios."""

from mavlink_bridge.events import TUNNEL_BYTES, TunnelPayload
from mavlink_bridge.framing import BROADCAST, Message, mav

TUNNEL_TYPE = 0xC0FE
"""Ours. Payload types above 32767 are free for anybody's use."""


def tunnel_message(payload: bytes) -> Message:
    """A broadcast of up to `TUNNEL_BYTES`."""
    if len(payload) > TUNNEL_BYTES:
        raise ValueError(f"a TUNNEL message holds {TUNNEL_BYTES} bytes, not {len(payload)}")
    padded = payload.ljust(TUNNEL_BYTES, b"\0")
    return mav.MAVLink_tunnel_message(BROADCAST, BROADCAST, TUNNEL_TYPE, len(payload), padded)


def tunnel_payload(message: Message) -> TunnelPayload | None:
    """What a TUNNEL message of ours carries; None for any other message."""
    is_ours = message.get_msgId() == mav.MAVLINK_MSG_ID_TUNNEL and message.payload_type == TUNNEL_TYPE
    if not is_ours or message.payload_length > TUNNEL_BYTES:
        return None
    return TunnelPayload(message.get_srcSystem(), bytes(message.payload[: message.payload_length]))
