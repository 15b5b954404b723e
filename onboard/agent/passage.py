"""Taking turns: a drone claims no airspace through which the plan first sends another."""

import math

from onboard import _core
from onboard.agent.leg import Leg
from onboard.agent.margins import PLANNING_SLACK
from onboard.fleet.allocation import Allocation
from onboard.fleet.claim import ROUNDING
from onboard.fleet.crew import Crew
from onboard.fleet.document import Version
from onboard.fleet.messages import Mode


class Passage:
    def __init__(self, allocation: Allocation, version: Version) -> None:
        self._version = version
        timed = {drone: route for drone, route in allocation.routes.items() if drone not in allocation.apart}
        self._index = {drone: index for index, drone in enumerate(timed)}
        self._trajectories = _core.PassingOrder([route.trajectory for route in timed.values()])

    def limit(self, crew: Crew, leg: Leg, start: float, end: float) -> tuple[float, int | None]:
        """How far towards `end` this drone may go on `leg`, and the drone that it must wait for there."""
        since, until = leg.time_at(start, leaving=True), leg.time_at(end)
        claim = crew.airspace.claim
        if since is None or until is None or claim is None or crew.me not in self._index:
            return end, None
        soonest, blocker = math.inf, None
        for drone, state in crew.in_touch.items():
            # One that has yet to receive this plan will start at its beginning.
            progress = state.report.progress if state.allocation.version == self._version else 0.0
            theirs = state.bulletin.claim
            if (
                progress is None
                or theirs is None
                or drone not in self._index
                or state.report.mode != Mode.WORKING
            ):
                continue
            # Two that are too close already keep the gap that they have.
            gap = math.dist(leg.path.at(start), theirs.held[0]) - 2 * ROUNDING
            apart = min(claim.radius + theirs.radius + PLANNING_SLACK, gap)
            time = self._trajectories.limit(
                self._index[crew.me], (since, until), self._index[drone], progress, apart
            )
            if time < soonest:
                soonest, blocker = time, drone
        return (end, None) if blocker is None else (min(max(leg.arc_at(soonest), start), end), blocker)
