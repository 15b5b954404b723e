"""D-CAPT's leaderless swapping of slots, for one drone. No I/O and no clock.

Each drone broadcasts its whole state, whose version rises with every change, so a lost, doubled or
late message does no harm. A swap takes three changes:

1. The asker names the partner and the version of it that it saw. It keeps its slot meanwhile.
2. The partner takes that slot only if it is still at that version and in no other swap. So of
   several askers one at most is accepted, and any other later version is a refusal.
3. The asker hears that it was accepted and takes the partner's old slot, which frees the partner.

Between 2 and 3 both fly to the asker's old slot, and neither swaps with anyone else. So even if they
lose each other they come back into range, and no slot is lost or held twice for good.
"""

import struct
import zlib
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from onboard.mission.model import Point
from onboard.planning.formations.swap_rule import first_slot, swap_gain

LEAST_GAIN = 1.0
"""Square metres of summed squared distance. Position errors must not make two drones swap to and fro."""
_NO_SLOT = -1
_FORMAT = struct.Struct("<HIhBBIh")
"""A tag of the roster and slots, and then a `_State`: 16 bytes."""


class _Role(IntEnum):
    FREE = 0
    ASKING = 1
    ACCEPTED = 2


class _State(NamedTuple):
    version: int
    slot: int
    role: int = _Role.FREE
    partner: int = 0
    partner_version: int = 0
    wanted: int = _NO_SLOT
    """The partner's slot, while asking."""


class _Peer(NamedTuple):
    state: _State
    position: Point


class Swaps:
    """One drone's part. It starts with the slot of its rank in the roster, if there are that many.

    All drones must be given the same roster and slots; those given others are ignored. To outlast a
    restart, store `outgoing()` before sending it whenever it changes, and pass it back as `saved`.
    """

    def __init__(self, me: int, roster: Iterable[int], slots: Sequence[Point], saved: bytes = b"") -> None:
        self._me = me
        self._roster = sorted(roster)
        self._slots = slots
        numbers = [*self._roster, *(x for slot in slots for x in slot)]
        self._tag = zlib.crc32(struct.pack(f"<{len(numbers)}f", *numbers)) & 0xFFFF
        first = first_slot(self._roster.index(me), len(slots))
        self._state = self._read(saved) or _State(0, _NO_SLOT if first is None else first)
        self._peers: dict[int, _Peer] = {}
        self._heard: set[int] = set()
        """The peers heard since the last step."""

    @property
    def slot(self) -> int | None:
        """The index of the slot to fly to; None for a spare drone."""
        return None if self._state.slot == _NO_SLOT else self._state.slot

    @property
    def settled(self) -> bool:
        """Whether it is in no swap."""
        return self._state.role == _Role.FREE

    def outgoing(self) -> bytes:
        """What to put into every broadcast."""
        return _FORMAT.pack(self._tag, *self._state)

    def hear(self, sender: int, position: Point, payload: bytes) -> None:
        """Take in a peer's broadcast. One that is malformed or out of date is ignored."""
        state = self._read(payload)
        if state is None or sender == self._me or sender not in self._roster:
            return
        if sender not in self._peers or state.version >= self._peers[sender].state.version:
            self._peers[sender] = _Peer(state, position)
            self._heard.add(sender)

    def step(self, position: Point) -> None:
        """End the swap under way, or else answer or make an offer. Call it before each broadcast."""
        heard, self._heard = sorted(self._heard), set()
        if not self.settled:
            self._conclude()
        elif askers := [peer for peer in heard if self._asks_me(self._peers[peer].state)]:
            self._answer(max(askers, key=lambda peer: self._gain(position, peer)), position)
        elif self.slot is not None:
            self._ask([peer for peer in heard if self._may_ask(peer)], position)

    def _conclude(self) -> None:
        mine, partner = self._state, self._peers.get(self._state.partner)
        if partner is None or partner.state.version <= mine.partner_version:
            return
        theirs = partner.state
        answer = (theirs.role, theirs.partner, theirs.partner_version)
        accepted = mine.role == _Role.ASKING and answer == (_Role.ACCEPTED, self._me, mine.version)
        self._state = _State(mine.version + 1, mine.wanted if accepted else mine.slot)

    def _asks_me(self, theirs: _State) -> bool:
        offer = (theirs.role, theirs.partner, theirs.partner_version)
        return offer == (_Role.ASKING, self._me, self._state.version)

    def _answer(self, asker: int, position: Point) -> None:
        mine, theirs = self._state, self._peers[asker].state
        if self._gain(position, asker) > 0:
            self._state = _State(mine.version + 1, theirs.slot, _Role.ACCEPTED, asker, theirs.version)
        else:
            self._state = _State(mine.version + 1, mine.slot)

    def _may_ask(self, peer: int) -> bool:
        """Of two that hold slots only the lower id asks, or each could refuse the other for ever."""
        theirs = self._peers[peer].state
        return theirs.role == _Role.FREE and (self._me < peer or theirs.slot == _NO_SLOT)

    def _ask(self, peers: list[int], position: Point) -> None:
        gain, best = max(((self._gain(position, peer), peer) for peer in peers), default=(0.0, 0))
        if gain > LEAST_GAIN:
            mine, theirs = self._state, self._peers[best].state
            self._state = _State(mine.version + 1, mine.slot, _Role.ASKING, best, theirs.version, theirs.slot)

    def _gain(self, position: Point, peer: int) -> float:
        theirs, there = self._peers[peer]
        return swap_gain(position, self._point_of(self._state.slot), there, self._point_of(theirs.slot))

    def _point_of(self, slot: int) -> Point | None:
        return None if slot == _NO_SLOT else self._slots[slot]

    def _read(self, payload: bytes) -> _State | None:
        if len(payload) != _FORMAT.size:
            return None
        tag, *fields = _FORMAT.unpack(payload)
        state = _State(*fields)
        known = all(_NO_SLOT <= slot < len(self._slots) for slot in (state.slot, state.wanted))
        return state if tag == self._tag and known and state.role <= max(_Role) else None
