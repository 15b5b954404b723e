"""The envelope round every fleet message: who sent it, in which session, its number, and a keyed tag.

A session is one run of one process, named by random bytes. The seal lets each numbered message in once.
It cannot tell a live session from a recording of an old one; a ticket does that. Nothing here reads
the date, so a board that boots in 1970 is as safe as any.
"""

import hmac
import secrets
import struct
from dataclasses import dataclass
from enum import IntEnum

VERSION = 0xC1
OPERATOR = 0
"""The sender id of the ground. Drones use their own."""
SESSION_BYTES = 6
TAG_BYTES = 12
WINDOW = 1024
"""How many messages of its session a late one may be behind."""
TICKET_LIFE = 5.0
"""Seconds for a ticket to come back. An order held up for longer is void."""
SESSION_MEMORY = 60.0
"""Seconds that a silent session is remembered. It must exceed TICKET_LIFE, or a ticket could serve twice."""

_HEADER = struct.Struct(f">B2sBB{SESSION_BYTES}s5s")
_TICKET = struct.Struct(f">{SESSION_BYTES}sd")
TICKET_BYTES = _TICKET.size


class MessageKind(IntEnum):
    AGENT = 1
    """From one agent to all others."""
    CHALLENGE = 2
    """A session's name and a ticket: "if you are live, send this back"."""
    PROOF = 3
    POLL = 4
    PART = 5
    """A part of an operator's command."""
    REPORT = 6
    STRANGER = 7
    """The answer to a poll under another key, so that its sender can name the fault."""


@dataclass
class LinkSession:
    heard: float
    newest: int
    seen: int = 1
    """Bit n is set when message `newest - n` has come."""
    live_from: int | None = None
    """The first of its messages known to be no recording."""
    challenged: float = float("-inf")

    def admit(self, number: int) -> bool:
        """Note a message's number. False if it came before, or is too late to tell."""
        behind = self.newest - number
        if behind < 0:
            self.seen = (self.seen << min(-behind, WINDOW) | 1) & ((1 << WINDOW) - 1)
            self.newest = number
            return True
        if behind >= WINDOW or self.seen >> behind & 1:
            return False
        self.seen |= 1 << behind
        return True


@dataclass(frozen=True)
class LinkMessage:
    kind: int
    sender: int
    session: bytes
    number: int
    body: bytes


@dataclass(frozen=True)
class Foreign:
    """What a packet of another fleet says of itself. None of it can be trusted."""

    kind: int
    sender: int


class Seal:
    """The key is bound to the roster, since drones that count majorities differently must not mix."""

    def __init__(self, key: bytes, roster: tuple[int, ...], sender: int) -> None:
        self.session = secrets.token_bytes(SESSION_BYTES)
        self.sessions: dict[bytes, LinkSession] = {}
        self._key = hmac.digest(key, b"covey fleet " + bytes(sorted(roster)), "sha256")
        self._fleet = hmac.digest(self._key, b"name", "sha256")[:2]
        self._sender = sender
        self._sent = 0

    def close(self, kind: MessageKind, body: bytes = b"") -> bytes:
        self._sent += 1
        number = self._sent.to_bytes(5, "big")
        content = _HEADER.pack(VERSION, self._fleet, kind, self._sender, self.session, number) + body
        return content + self._tag(content)

    def open(self, now: float, packet: bytes) -> LinkMessage | Foreign | None:
        """None for noise, a forgery, a truncated packet, an echo of our own, and one that came before."""
        if len(packet) < _HEADER.size + TAG_BYTES or packet[0] != VERSION:
            return None
        _, fleet, kind, sender, session, count = _HEADER.unpack_from(packet)
        if fleet != self._fleet:
            return Foreign(kind, sender)
        content, tag = packet[:-TAG_BYTES], packet[-TAG_BYTES:]
        if not hmac.compare_digest(tag, self._tag(content)) or session == self.session:
            return None
        number = int.from_bytes(count, "big")
        if not self._admit(now, session, number):
            return None
        return LinkMessage(kind, sender, session, number, content[_HEADER.size :])

    def ticket(self, now: float) -> bytes:
        """A message that carries this back was made after `now`, by a holder of the key."""
        return _TICKET.pack(self.session, now)

    def honours(self, now: float, body: bytes) -> bool:
        """Whether `body` begins with a fresh ticket of ours."""
        if len(body) < TICKET_BYTES:
            return False
        session, issued = _TICKET.unpack_from(body)
        return bool(session == self.session and 0 <= now - issued <= TICKET_LIFE)

    def _admit(self, now: float, name: bytes, number: int) -> bool:
        session = self.sessions.get(name)
        if session is None:
            self.sessions = {k: s for k, s in self.sessions.items() if now - s.heard < SESSION_MEMORY}
            self.sessions[name] = LinkSession(now, number)
            return True
        session.heard = now
        return session.admit(number)

    def _tag(self, content: bytes) -> bytes:
        return hmac.digest(self._key, content, "sha256")[:TAG_BYTES]
