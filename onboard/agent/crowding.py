"""Noticing that a drone has lost the room that its margins need, as when a position error grows.

Claims widen without a vote, so two that were granted side by side can come to overlap, or reach a wall.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from onboard import _core
from onboard.agent.context import Context
from onboard.fleet.messages import Flag, Mode
from onboard.mission.model import Point

NOTICEABLE = 0.1
"""Metres of room that must have been lost. Less is rounding, or the first step of a noisy error."""
FIRST_TO_MOVE, SECOND_TO_MOVE = 0.4, 3.0
"""Seconds that a drone stands crowded before it makes room. Of two, only one can move at a time."""


class _Lack(NamedTuple):
    metres: float
    beside: str
    patience: float = FIRST_TO_MOVE


class Crowding:
    """Only a loss of room counts. A drone that begins too close to something is let out by its plan."""

    def __init__(self, context: Context) -> None:
        self.cause: str | None = None
        """What the drone stands too close to."""
        self._context = context
        self._begun_with = math.inf
        """The least that it has lacked so far."""
        self._since = context.now

    def must_move(self, place: Point, at_rest: bool) -> bool:
        """Each turn, with where the reference is. The operator is told when the crowding begins."""
        context = self._context
        lack = max(self._lacks(place), default=_Lack(0.0, ""))
        self._begun_with = min(self._begun_with, max(lack.metres, 0.0))
        if lack.metres <= self._begun_with + NOTICEABLE:
            self.cause = None
        elif at_rest and self.cause is None:
            self.cause, self._since = lack.beside, context.now
            context.outbox.tell("trouble", f"too close to {lack.beside} for its margins; making room")
        return at_rest and self.cause is not None and context.now - self._since >= lack.patience

    def _lacks(self, place: Point) -> Iterator[_Lack]:
        context, crew = self._context, self._context.crew
        mine = crew.airspace.claim
        for drone, (_, theirs) in crew.airspace.others.items():
            if mine is not None and theirs.is_near(mine):
                overlap = mine.radius + theirs.radius - _core.path_gap((place,), theirs.held)
                yield _Lack(overlap, f"drone {drone}", self._patience_with(drone))
        distance, name = context.hazards.nearest_fixed(place, context.clearance)
        yield _Lack(context.clearance - distance, name)
        if context.hazards.fence is not None:
            yield _Lack(context.margins.total - context.hazards.fence.room(place), str(context.hazards.fence))
        if context.world.why_blocked(place) is not None:
            free = context.world.nearest_free(place, context.clearance)
            yield _Lack(context.clearance if free is None else math.dist(place, free), "a limit of the site")

    def _patience_with(self, drone: int) -> float:
        """The higher id moves, unless it cannot."""
        report = self._context.crew.report_of(drone)
        can_move = report is not None and report.mode != Mode.STANDBY and Flag.GROUNDED not in report.flags
        return SECOND_TO_MOVE if can_move and drone > self._context.me else FIRST_TO_MOVE
