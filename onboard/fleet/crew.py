"""Who is in touch, who allocates, and what to pass on about those who are silent.

Everything here rests on time-outs, so it decides only progress. Separation rests on `Airspace` alone,
except under a declared radio range, where the voters are whoever is heard.
"""

import math
from dataclasses import dataclass

from onboard.fleet.airspace import Airspace
from onboard.fleet.messages import Flag, Hearsay, Report, State
from onboard.fleet.quorum import Majority, Neighbours

TURN = 0.2
"""Seconds between one drone's broadcasts."""
SILENCE = 4.0
"""Seconds unheard before a peer counts as silent. At 50% loss that is chance once in a million turns."""
ROUND_TRIP_TURNS = 35
"""A peer whose newest word from us is older than this does not hear us."""
HEARING_TIME = 2.0
"""Seconds within which drones in a declared radio range are assumed to hear each other."""
JUST_HEARD = 1.0
"""Seconds within which a peer's word shows that its companion is running."""
HEARSAY_TURNS = 5
"""A silent drone's claim is passed on once in this many turns."""


@dataclass(frozen=True)
class Earshot:
    """A declared radio range, and the fastest that any drone flies."""

    range: float
    speed: float


@dataclass(frozen=True)
class Peer:
    state: State
    heard_at: float


class Crew:
    def __init__(
        self, me: int, roster: tuple[int, ...], boot: int, earshot: Earshot | None, now: float
    ) -> None:
        self.me = me
        self.roster = roster
        self.earshot = earshot
        self._neighbours = Neighbours()
        self._quorum = Majority(me, roster) if earshot is None else self._neighbours
        self.airspace = Airspace(me, boot, self._quorum)
        self.in_touch: dict[int, State] = {}
        """The peers that we hear and that hear us."""
        self.quorate = False
        self._peers: dict[int, Peer] = {}
        self._claim_heard_at: dict[int, float] = {}
        self._born = now

    def hear(self, now: float, state: State) -> bool:
        """False if it is no news."""
        drone = state.bulletin.drone
        if self._neighbours.in_range is not None:
            self._neighbours.in_range |= {drone} - self.airspace.struck
        if not self.airspace.hear(state.bulletin):
            return False
        self._peers[drone] = Peer(state, now)
        self._claim_heard_at[drone] = now
        return True

    def overhear(self, now: float, hearsay: Hearsay) -> None:
        if self.airspace.overhear(hearsay.drone, hearsay.known):
            self._claim_heard_at[hearsay.drone] = now

    def lately_heard(self, now: float) -> list[int]:
        """The drones of whose claims there has lately been news, at first hand or at second."""
        heard_at = self._claim_heard_at
        return [drone for drone in self.airspace.others if now - heard_at.get(drone, -math.inf) < SILENCE]

    def turn(self, now: float) -> None:
        """Bring `in_touch` and `quorate` up to date."""
        self._peers = {
            drone: peer for drone, peer in self._peers.items() if drone not in self.airspace.struck
        }
        if self.earshot is not None:
            self._forget_the_departed(now, self.earshot)
            near = frozenset(d for d, peer in self._peers.items() if now - peer.heard_at < HEARING_TIME)
            self._neighbours.in_range = near if now - self._born >= HEARING_TIME else None
        self.in_touch = {drone: peer.state for drone, peer in self._peers.items() if self._answers(now, peer)}
        voters = {drone for drone, state in self.in_touch.items() if Flag.VOTING in state.report.flags}
        self.quorate = self._quorum.carries(voters | {self.me} if self.airspace.may_vote else voters)

    def report_of(self, drone: int) -> Report | None:
        """None unless it is in touch."""
        state = self.in_touch.get(drone)
        return state.report if state else None

    def in_flight(self, now: float) -> tuple[int, ...]:
        """The peers that have just said that they are in the air, whether or not they hear us."""
        fresh = (peer.state for peer in self._peers.values() if now - peer.heard_at < JUST_HEARD)
        return tuple(sorted(state.drone for state in fresh if Flag.AIRBORNE in state.report.flags))

    def allocates(self) -> bool:
        """Whether this is the lowest id among the voters of a majority."""
        able = Flag.VOTING | Flag.QUORATE
        outranked = any(
            drone < self.me and able in state.report.flags for drone, state in self.in_touch.items()
        )
        return self.quorate and self.airspace.may_vote and not outranked

    def hearsay(self, sortie: int) -> list[Hearsay]:
        """Now and then, the claim of one silent drone; each in turn."""
        turn, due = divmod(self.airspace.stamp.number, HEARSAY_TURNS)
        if due or not self.in_touch or self.earshot is not None:
            return []
        silent = sorted(self.airspace.others.keys() - self.in_touch.keys())
        if not silent:
            return []
        drone = silent[turn % len(silent)]
        return [Hearsay(sortie, drone, self.airspace.others[drone])]

    def _answers(self, now: float, peer: Peer) -> bool:
        """Whether we have heard it lately, and it has heard us."""
        reply = peer.state.bulletin.replies.get(self.me)
        boot, number = self.airspace.stamp
        fresh = (
            reply is not None and reply.stamp.boot == boot and number - reply.stamp.number < ROUND_TRIP_TURNS
        )
        return fresh and now - peer.heard_at < SILENCE

    def _forget_the_departed(self, now: float, earshot: Earshot) -> None:
        """A peer that falls silent near the edge of the range has left it. Any other keeps its claim."""
        mine = self.airspace.claim
        for drone, peer in list(self._peers.items()):
            theirs = self.airspace.others.get(drone)
            if mine is not None and theirs is not None and HEARING_TIME <= now - peer.heard_at < SILENCE:
                edge = max(earshot.range - earshot.speed * HEARING_TIME, earshot.range / 2)
                if math.dist(mine.held[0], theirs.claim.held[0]) > edge:
                    self.airspace.forget(drone)
                    del self._peers[drone]
