"""The claims protocol: two drones are never granted the same airspace, whatever the radio does.

It has no clock and no time-outs, so no delay can make it wrong. docs/safety.md gives the rules.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from onboard.fleet.claim import ROUNDING, Claim, Runoff
from onboard.fleet.quorum import Quorum
from onboard.mission.model import Point

BOOT_STEP = 1 << 16
"""A boot number is a count of starts times this, plus a random part that tells equal counts apart."""


def next_boot(boot: int, random_part: int) -> int:
    """The count wraps at the width of the wire. Peers then ignore the drone, safely, until a new mission."""
    return (boot // BOOT_STEP + 1) % BOOT_STEP * BOOT_STEP + random_part % BOOT_STEP


class Stamp(NamedTuple):
    """Orders everything that one drone ever says."""

    boot: int
    number: int


class Reply(NamedTuple):
    """The newest bulletin heard from a peer, and the vote on what it wanted."""

    stamp: Stamp
    vote: bool


class Known(NamedTuple):
    stamp: Stamp
    claim: Claim


@dataclass(frozen=True)
class Bulletin:
    drone: int
    stamp: Stamp
    claim: Claim | None
    """None from a start until the drone is at rest: its old claim stands, and it answers nobody."""
    struck: frozenset[int]
    replies: Mapping[int, Reply]


class Airspace:
    """One drone's claim, and all that it knows of the others'."""

    def __init__(self, me: int, boot: int, quorum: Quorum) -> None:
        self.me = me
        self.claim: Claim | None = None
        self.others: dict[int, Known] = {}
        """The newest claim of every other drone, however old."""
        self.struck: frozenset[int] = frozenset()
        self.stamp = Stamp(boot, 0)
        """Of the last bulletin sent."""
        self.grants = 0
        """How many extensions were granted. The claim cannot tell, as one may end where it began."""
        self._quorum = quorum
        self._heard: dict[int, Stamp] = {}
        self._asked = 0
        """The number of the first bulletin to carry what is wanted now."""
        self._votes: frozenset[int] = frozenset()

    @property
    def may_vote(self) -> bool:
        return self.claim is not None and self._quorum.may_vote and self.me not in self.struck

    def stand(self, path: tuple[Point, ...], radius: float, runoffs: tuple[Runoff, ...] = ()) -> None:
        """Declare, without a vote, where the drone is: at a start, or when it was moved or its error grew."""
        self.claim = Claim(path, radius, runoffs=runoffs)

    def narrow(self, held: tuple[Point, ...], radius: float, runoffs: tuple[Runoff, ...] = ()) -> bool:
        """Give airspace back. False, and nothing changes, unless the new claim lies inside the old.

        What is wanted follows the end of what is held, so it is withdrawn if that end moves.
        """
        claim = self.claim
        if claim is None or not claim.contains(held, radius, runoffs):
            return False
        self.claim = Claim(held, radius, claim.wanted, runoffs, claim.wanted_runoffs)
        if math.dist(held[-1], claim.held[-1]) > ROUNDING:
            self.withdraw()
        return True

    def want(self, points: tuple[Point, ...], runoffs: tuple[Runoff, ...] = ()) -> None:
        """Ask for these points to follow the held ones, and for more runoffs. Earlier votes lapse."""
        if self.claim is not None and self.me not in self.struck:
            self.claim = replace(self.claim, wanted=points, wanted_runoffs=runoffs)
            self._asked = self.stamp.number + 1
            self._votes = frozenset()
            self._count()

    def withdraw(self) -> None:
        if self.claim is not None:
            self.claim = self.claim.withdrawn()

    def strike(self, drones: Iterable[int]) -> None:
        """Take the operator's word that these drones are down. A strike is never undone."""
        struck = self.struck.union(drones)
        if struck != self.struck:
            self.struck = struck
            self._quorum.strike(struck)
            self.withdraw()
            for drone in struck:
                self.forget(drone)

    def forget(self, drone: int) -> None:
        """Drop a claim. Safe only when its drone is down, or too far away to matter."""
        self.others.pop(drone, None)
        self._heard.pop(drone, None)

    def announce(self) -> Bulletin:
        self.stamp = Stamp(self.stamp.boot, self.stamp.number + 1)
        heard = self._heard.items() if self.claim is not None else ()
        replies = {peer: Reply(stamp, self._vote(peer, stamp)) for peer, stamp in heard}
        return Bulletin(self.me, self.stamp, self.claim, self.struck, replies)

    def hear(self, bulletin: Bulletin) -> bool:
        """Take in a peer's bulletin. False if it is old news, or from a struck drone."""
        peer = bulletin.drone
        self.strike(bulletin.struck)
        if peer in self.struck or bulletin.stamp <= self._heard.get(peer, (0, 0)):
            return False
        self._heard[peer] = bulletin.stamp
        if bulletin.claim is not None:
            self.overhear(peer, Known(bulletin.stamp, bulletin.claim))
        reply = bulletin.replies.get(self.me)
        if reply is not None:
            self._take_reply(bulletin, reply)
        return True

    def overhear(self, drone: int, known: Known) -> bool:
        """Learn a drone's claim, from itself or at second hand. False if it is no news."""
        stale = drone in self.others and known.stamp <= self.others[drone].stamp
        if drone == self.me or drone in self.struck or stale:
            return False
        self.others[drone] = known
        self._give_way(drone, known.claim)
        return True

    def _take_reply(self, bulletin: Bulletin, reply: Reply) -> None:
        boot, number = reply.stamp
        if boot > self.stamp.boot:
            # The state folder was lost, and with it the count of starts. Overtake the old life.
            self.stamp = Stamp(next_boot(boot, self.stamp.boot), 0)
            self.withdraw()
        elif boot == self.stamp.boot:
            self._quorum.answered(bulletin.drone, bulletin.struck)
            if reply.vote and number >= self._asked:
                self._votes |= {bulletin.drone}
            self._count()

    def _vote(self, peer: int, stamp: Stamp) -> bool:
        known = self.others.get(peer)
        if known is None or known.stamp != stamp or not known.claim.wants:
            return False
        return self.may_vote and self._is_clear(peer, known.claim)

    def _is_clear(self, drone: int, claim: Claim) -> bool:
        """Whether what that drone wants is clear of all else that is held or wanted."""
        if drone != self.me and self.claim is not None and not self.claim.admits_extension(claim):
            return False
        return all(
            peer == drone or known.claim.admits_extension(claim) for peer, known in self.others.items()
        )

    def _give_way(self, peer: int, theirs: Claim) -> None:
        mine = self.claim
        if mine is None or not mine.wants or theirs.admits_extension(mine):
            return
        if peer < self.me or not theirs.withdrawn().admits_extension(mine):
            self.withdraw()

    def _count(self) -> None:
        claim = self.claim
        if claim is None or not claim.wants:
            return
        voters = self._votes | {self.me} if self.may_vote else self._votes
        # Whether or not it counts, a drone's own objection always stands.
        if self._quorum.carries(voters) and self._is_clear(self.me, claim):
            self.claim = claim.granted()
            self.grants += 1
