"""A drone's own path planning: it asks for a way from its frontier, and splices in the answer."""

import math

from onboard.agent.context import Context
from onboard.agent.course import Course
from onboard.agent.leg import Leg, Purpose
from onboard.agent.margins import PLANNING_SLACK, with_reach_for
from onboard.agent.requests import Answer, Request
from onboard.agent.situation import solo_mission
from onboard.agent.standoff import will_not_move
from onboard.fleet.messages import Flag
from onboard.mission.model import Point

RETRY, RETRY_FLEEING = 1.0, 0.2
"""Seconds before a way is looked for again. Up to as much again is added, by id, to break ties."""
GOLDEN_FRACTION = 0.618
"""Its multiples spread evenly between 0 and 1."""


class Pathfinder:
    def __init__(self, context: Context, course: Course, home: Point) -> None:
        self.failure: str | None = None
        """Why the last search found no way."""
        self.lasting = False
        """Whether that failure is one that waiting will not mend."""
        self._context = context
        self._course = course
        self._home = home
        self._asked: int | None = None
        self._cause: str | None = None
        self._rest_until = -math.inf

    @property
    def busy(self) -> bool:
        return self._asked is not None

    def cancel(self) -> None:
        self._asked, self.failure, self.lasting = None, None, False
        self._rest_until = -math.inf

    def find(self, leg: Leg, start: Point, cause: str | None, blocker: int | None) -> None:
        """Look for a way from `start`, the frontier, to the leg's goal; round `blocker` too, if given."""
        context = self._context
        if leg.purpose is Purpose.LINE:
            passing = context.moving_in_way(leg.path.points)
            self.failure, self.lasting = f"{cause} is on the line", passing is None
            return
        if context.now < self._rest_until:
            return
        margin = context.margins.total + PLANNING_SLACK
        flees = leg.purpose is Purpose.FLEE
        # A drone that flees has no time to wait for anyone.
        avoided = list(context.crew.airspace.others) if flees else self._to_avoid(blocker)
        mission, fence = with_reach_for(context.mission, context.margins.error), context.hazards.fence
        if fence is not None:
            mission = mission.model_copy(update={"keep_in": (*mission.keep_in, fence.as_zone())})
        # The leg may end beside its task, and a new way must not add to that.
        goal = leg.task.points[0] if leg.task and leg.purpose is Purpose.VISIT else leg.goal
        request = Request(
            "refuge" if flees else "path",
            solo_mission(mission, context.me, start, goal, self._home, leg.purpose is Purpose.LAND),
            margin,
            context.berths(avoided, margin),
            context.hazards.sensed(),
            context.hazards.passing(context.clock, context.clearance),
        )
        self._asked, self._cause = context.outbox.ask(request), cause

    def take(self, answer: Answer) -> None:
        if answer.number != self._asked:
            return
        context = self._context
        self._asked, self.failure = None, answer.failure
        self.lasting = answer.failure is not None and not answer.temporary
        if answer.failure is not None or self._cause is not None:
            rest = RETRY_FLEEING if self._course.leg.purpose is Purpose.FLEE else RETRY
            self._rest_until = context.now + rest * (1 + context.me * GOLDEN_FRACTION % 1)
        if answer.failure is None:
            self._course.reroute(answer.routes[0])
            if self._cause is not None:
                context.outbox.tell("replan", f"going round {self._cause}")

    def _to_avoid(self, blocker: int | None) -> list[int]:
        """Drones on the move will be gone by then, so only those that stand are planned round."""
        crew = self._context.crew

        def stands(drone: int) -> bool:
            report = crew.report_of(drone)
            if report is None or will_not_move(crew, drone):
                return True
            return blocker is not None and (Flag.IDLE in report.flags or report.blocker is not None)

        return [drone for drone in crew.airspace.others if drone == blocker or stands(drone)]
