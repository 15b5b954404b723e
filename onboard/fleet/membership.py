"""Who is in touch, whether they are a majority, and what to pass on about those who are silent.

Everything here rests on time-outs, so it decides only progress. Separation rests on `Airspace` alone,
except under a declared radio range, where the voters are whoever is heard.
"""

import math
from dataclasses import dataclass

from onboard.fleet.airspace import Airspace
from onboard.fleet.messages import Broadcast, Flag, Hearsay
from onboard.fleet.peers import Peers, RadioRange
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
class _Heard:
    broadcast: Broadcast
    at: float


class Membership:
    def __init__(
        self, me: int, roster: tuple[int, ...], boot: int, radio_range: RadioRange | None, now: float
    ) -> None:
        self._me = me
        self._radio_range = radio_range
        self._neighbours = Neighbours()
        self._quorum = Majority(me, roster) if radio_range is None else self._neighbours
        self.airspace = Airspace(me, boot, self._quorum)
        self._in_touch: dict[int, Broadcast] = {}
        """The peers that we hear and that hear us."""
        self._quorate = False
        self._heard: dict[int, _Heard] = {}
        self._claim_heard_at: dict[int, float] = {}
        self._born = now

    def hear(self, now: float, broadcast: Broadcast) -> bool:
        """False if it is no news."""
        drone = broadcast.bulletin.drone
        if self._neighbours.in_range is not None:
            self._neighbours.in_range |= {drone} - self.airspace.struck
        if not self.airspace.hear(broadcast.bulletin):
            return False
        self._heard[drone] = _Heard(broadcast, now)
        self._claim_heard_at[drone] = now
        return True

    def overhear(self, now: float, hearsay: Hearsay) -> None:
        if self.airspace.overhear(hearsay.drone, hearsay.known):
            self._claim_heard_at[hearsay.drone] = now

    def turn(self, now: float) -> None:
        """Find anew who is in touch, and whether they are a majority."""
        self._heard = {
            drone: peer for drone, peer in self._heard.items() if drone not in self.airspace.struck
        }
        if self._radio_range is not None:
            self._forget_the_departed(now, self._radio_range)
            near = frozenset(d for d, peer in self._heard.items() if now - peer.at < HEARING_TIME)
            self._neighbours.in_range = near if now - self._born >= HEARING_TIME else None
        self._in_touch = {
            drone: peer.broadcast for drone, peer in self._heard.items() if self._answers(now, peer)
        }
        voters = {
            drone for drone, broadcast in self._in_touch.items() if Flag.VOTING in broadcast.report.flags
        }
        self._quorate = self._quorum.carries(voters | {self._me} if self.airspace.may_vote else voters)

    def peers(self, now: float) -> Peers:
        others, heard_at = self.airspace.others, self._claim_heard_at
        fresh = (heard.broadcast for heard in self._heard.values() if now - heard.at < JUST_HEARD)
        return Peers(
            self._me,
            self._in_touch,
            {drone: known.claim for drone, known in others.items()},
            tuple(drone for drone in others if now - heard_at.get(drone, -math.inf) < SILENCE),
            tuple(sorted(said.drone for said in fresh if Flag.AIRBORNE in said.report.flags)),
            self.airspace.struck,
            self._quorate,
            self._radio_range,
        )

    def hearsay(self, run: int) -> list[Hearsay]:
        """Now and then, the claim of one silent drone; each in turn."""
        turn, due = divmod(self.airspace.stamp.number, HEARSAY_TURNS)
        if due or not self._in_touch or self._radio_range is not None:
            return []
        silent = sorted(self.airspace.others.keys() - self._in_touch.keys())
        if not silent:
            return []
        drone = silent[turn % len(silent)]
        return [Hearsay(run, drone, self.airspace.others[drone])]

    def _answers(self, now: float, peer: _Heard) -> bool:
        """Whether we have heard it lately, and it has heard us."""
        reply = peer.broadcast.bulletin.replies.get(self._me)
        boot, number = self.airspace.stamp
        fresh = (
            reply is not None and reply.stamp.boot == boot and number - reply.stamp.number < ROUND_TRIP_TURNS
        )
        return fresh and now - peer.at < SILENCE

    def _forget_the_departed(self, now: float, radio_range: RadioRange) -> None:
        """A peer that falls silent near the edge of the range has left it. Any other keeps its claim."""
        mine = self.airspace.claim
        for drone, peer in list(self._heard.items()):
            theirs = self.airspace.others.get(drone)
            if mine is not None and theirs is not None and HEARING_TIME <= now - peer.at < SILENCE:
                edge = max(radio_range.range - radio_range.speed * HEARING_TIME, radio_range.range / 2)
                if math.dist(mine.held[0], theirs.claim.held[0]) > edge:
                    self.airspace.forget(drone)
                    del self._heard[drone]
