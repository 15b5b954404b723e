"""A drone's own path planning: it asks for a way on from the end of its claim."""

import math
from dataclasses import replace

from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.events import Cause, GoingRound, OnTheLine, Verbatim
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.agent.requests import Answer
from onboard.agent.way_request import way_request
from onboard.fleet.messages import Flag
from onboard.fleet.peers import Peers
from onboard.mission.model import Point
from onboard.planning.result import Route

RETRY, RETRY_FLEEING = 1.0, 0.2
"""Seconds before a way is looked for again. Up to as much again is added, by id, to break ties."""
GOLDEN_FRACTION = 0.618
"""Its multiples spread evenly between 0 and 1."""


class Rerouter:
    def __init__(self, home: Point, outbox: Outbox) -> None:
        self.failure: Cause | None = None
        """Why the last search found no way."""
        self.lasting = False
        """Whether that failure is one that waiting will not mend."""
        self._home = home
        self._outbox = outbox
        self._asked: int | None = None
        self._round: Cause | None = None
        self._rest_until = -math.inf

    @property
    def is_asking(self) -> bool:
        return self._asked is not None

    def cancel(self) -> None:
        self._asked, self.failure, self.lasting, self._rest_until = None, None, False, -math.inf

    def ask(
        self, snapshot: Snapshot, leg: Leg, start: Point, thing: Cause | None, blocker: int | None
    ) -> None:
        """Look for a way from `start` to the leg's goal, round the thing or the drone that is in the way."""
        if leg.purpose is Purpose.LINE:
            self.failure, self.lasting = OnTheLine(thing), snapshot.moving_in_way(leg.path.points) is None
        elif snapshot.now >= self._rest_until:
            peers, flees = snapshot.peers, leg.purpose is Purpose.FLEE
            # A drone that flees has no time to wait for anyone.
            avoided = [drone for drone in peers.claims if flees or _stands(peers, drone, blocker)]
            request = replace(
                way_request(snapshot, leg, start, self._home),
                berths=snapshot.to_plan_round(avoided, peers.claims, snapshot.margins.planned),
                passing=snapshot.hazards.passing(snapshot.clock, snapshot.clearance),
            )
            self._asked, self._round = self._outbox.ask(request), thing

    def take(self, snapshot: Snapshot, answer: Answer, fleeing: bool) -> Route | None:
        """The way, if this is the answer that it waits for and there is one."""
        if answer.number != self._asked:
            return None
        self._asked, self.failure = None, None if answer.failure is None else Verbatim(answer.failure)
        self.lasting = self.failure is not None and not answer.temporary
        if self.failure is not None or self._round is not None:
            rest = RETRY_FLEEING if fleeing else RETRY
            self._rest_until = snapshot.now + rest * (1 + snapshot.me * GOLDEN_FRACTION % 1)
        if self.failure is None and self._round is not None:
            self._outbox.tell("replan", GoingRound(self._round))
        return answer.routes[0] if self.failure is None else None


def _stands(peers: Peers, drone: int, blocker: int | None) -> bool:
    """Drones on the move will be gone by then, so only those that stand are planned round."""
    report = peers.report_of(drone)
    if drone == blocker or report is None or peers.will_not_move(drone):
        return True
    return blocker is not None and (Flag.IDLE in report.flags or report.blocker is not None)
