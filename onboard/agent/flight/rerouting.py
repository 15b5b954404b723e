"""A drone's own path planning: it asks for a way on from the end of its claim."""

import math

from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.events import Cause, GoingRound, OnTheLine, Verbatim
from onboard.agent.knowledge.hazards import fixed_obstacles
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.agent.requests import Answer, Request
from onboard.fleet.messages import Flag
from onboard.fleet.peers import Peers
from onboard.mission.model import Drone, Mission, Point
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
            peers, margin, flees = snapshot.peers, snapshot.margins.planned, leg.purpose is Purpose.FLEE
            # A drone that flees has no time to wait for anyone.
            avoided = [drone for drone in peers.claims if flees or _stands(peers, drone, blocker)]
            request = Request(
                "refuge" if flees else "path",
                _solo_mission(snapshot, leg, start, self._home),
                margin,
                snapshot.to_plan_round(avoided, peers.claims, margin),
                snapshot.hazards.sensed(),
                snapshot.hazards.passing(snapshot.clock, snapshot.clearance),
                error=snapshot.margins.error,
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


def _solo_mission(snapshot: Snapshot, leg: Leg, start: Point, home: Point) -> Mission:
    """Only to get this drone from `start` to the end of that leg, inside its own fence."""
    mission, fence = snapshot.mission, snapshot.vehicle.fence
    # The leg may end beside its task, and a new way must not add to that.
    goal = leg.task.points[0] if leg.task and leg.purpose is Purpose.VISIT else leg.goal
    ending = {"home": goal} if leg.purpose is Purpose.LAND else {"goal": goal, "home": home}
    update = {
        "drones": (Drone(id=snapshot.me, start=start, speed=snapshot.speed, **ending),),
        "obstacles": fixed_obstacles(mission),
        "keep_in": (*mission.keep_in, fence.as_zone()) if fence else mission.keep_in,
        "known_ground": mission.ground,
        "finish": "return",
        "strategy": "auto",
    }
    return mission.model_copy(update=update | dict.fromkeys(("tasks", "slots", "meetings", "rally"), ()))
