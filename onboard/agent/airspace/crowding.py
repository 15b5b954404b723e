"""Noticing that a drone has lost the room that its margins need, as when a position error grows.

Claims widen without a vote, so two that were granted side by side can come to overlap, or reach a wall.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from onboard import _core
from onboard.agent.events import Cause, MakingRoom, Obstruction, OtherDrone
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.fleet.claim import Claim
from onboard.fleet.messages import Flag, Mode
from onboard.mission.model import Point

NOTICEABLE = 0.1
"""Metres of room that must have been lost. Less is rounding, or the first step of a noisy error."""
FIRST_TO_MOVE, SECOND_TO_MOVE = 0.4, 3.0
"""Seconds that a drone stands crowded before it makes room. Of two, only one can move at a time."""


class _Lack(NamedTuple):
    metres: float
    beside: Cause
    patience: float = FIRST_TO_MOVE


class Crowding:
    """Only a loss of room counts. A drone that begins too close to something is let out by its plan."""

    def __init__(self, outbox: Outbox) -> None:
        self.beside: Cause | None = None
        """What the drone stands too close to."""
        self._outbox = outbox
        self._begun_with = math.inf
        """The least that it has lacked so far."""
        self._since = 0.0

    def watch(self, snapshot: Snapshot, claim: Claim, place: Point, at_rest: bool) -> bool:
        """Each turn, with where the reference is. True when it is time for this drone to make room."""
        no_lack = _Lack(0.0, Obstruction.SITE_LIMIT)
        lack = max(_lacks(snapshot, claim, place), key=lambda lack: lack.metres, default=no_lack)
        self._begun_with = min(self._begun_with, max(lack.metres, 0.0))
        if lack.metres <= self._begun_with + NOTICEABLE:
            self.beside = None
        elif at_rest and self.beside is None:
            self.beside, self._since = lack.beside, snapshot.now
            self._outbox.tell("trouble", MakingRoom(lack.beside))
        return at_rest and self.beside is not None and snapshot.now - self._since >= lack.patience


def _lacks(snapshot: Snapshot, mine: Claim, place: Point) -> Iterator[_Lack]:
    clearance, fence = snapshot.clearance, snapshot.vehicle.fence
    for drone, theirs in snapshot.peers.claims.items():
        if theirs.is_near(mine):
            overlap = mine.radius + theirs.radius - _core.path_gap((place,), theirs.held)
            yield _Lack(overlap, OtherDrone(drone), _patience_with(snapshot, drone))
    yield from (_Lack(clearance - gap, thing) for gap, thing in snapshot.hazards.fixed_near(place, clearance))
    if fence is not None:
        yield _Lack(snapshot.margins.total - fence.room(place), fence.limits)
    if snapshot.world.why_blocked(place) is not None:
        free = snapshot.world.nearest_free(place, clearance)
        yield _Lack(clearance if free is None else math.dist(place, free), Obstruction.SITE_LIMIT)


def _patience_with(snapshot: Snapshot, drone: int) -> float:
    """The higher id moves, unless it cannot."""
    report = snapshot.peers.report_of(drone)
    can_move = report is not None and report.mode != Mode.STANDBY and Flag.GROUNDED not in report.flags
    return SECOND_TO_MOVE if can_move and drone > snapshot.me else FIRST_TO_MOVE
