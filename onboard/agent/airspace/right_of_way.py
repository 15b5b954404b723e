"""How far a drone's claim may grow before it meets a hazard, another's claim, or another's earlier turn."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from onboard import _core
from onboard.agent.course.course import Course
from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.events import Cause, OverlappingDrone
from onboard.agent.knowledge.margins import PLANNING_SLACK
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.fleet.claim import ROUNDING, Claim, Tube
from onboard.fleet.document import Version
from onboard.fleet.messages import Mode
from onboard.fleet.peers import Peers
from onboard.fleet.shared_plan import SharedPlan
from onboard.mission.model import Point
from onboard.world.motion import RUNOFF_ROOM

BUFFER = 4 * ROUNDING
"""Metres kept from others' claims, so that a voter's rounding cannot tell against an extension."""
STOP_SHORT = 0.5
"""Metres before another's claim at which a drone that is off the plan stops. Two that stood nose to nose
would leave the next plan no slack, and could only inch past each other."""
OVERLAP_TOLERANCE = 0.02
"""Metres by which two held claims may overlap, through rounding, before their drones brake."""


class PassingOrder:
    """A drone claims no airspace through which the fleet's plan first sends another."""

    def __init__(self, plan: SharedPlan, version: Version) -> None:
        self._version = version
        timed = {drone: route for drone, route in plan.routes.items() if drone not in plan.apart}
        self._index = {drone: index for index, drone in enumerate(timed)}
        self._trajectories = _core.PassingOrder([route.trajectory for route in timed.values()])
        self._closest = cache(self._trajectories.closest_approach)

    def limit(
        self, peers: Peers, claim: Claim, leg: Leg, start: float, end: float
    ) -> tuple[float, int | None]:
        """How far towards `end` this drone may go on `leg`, and the drone that it must wait for there."""
        since, until = leg.time_at(start, leaving=True), leg.time_at(end)
        if since is None or until is None or peers.me not in self._index:
            return end, None
        soonest, blocker = math.inf, None
        for drone, theirs, progress in self._on_the_plan(peers):
            # Two that are too close already keep the gap that they have.
            gap = math.dist(leg.path.at(start), theirs.held[0]) - 2 * ROUNDING
            mine, its, least = self._index[peers.me], self._index[drone], claim.radius + theirs.radius
            apart = min(least + self._room(mine, its, least), gap)
            if (time := self._trajectories.limit(mine, (since, until), its, progress, apart)) < soonest:
                soonest, blocker = time, drone
        return (end, None) if blocker is None else (min(max(leg.arc_at(soonest), start), end), blocker)

    def leaves_free(self, peers: Peers, tube: Tube, time: float) -> bool:
        """Whether no other drone has still to pass through `tube` before that plan time."""
        return all(
            self._trajectories.gap(tube.path, self._index[drone], (progress, time))
            >= tube.radius + theirs.radius
            for drone, theirs, progress in self._on_the_plan(peers)
        )

    def _room(self, mine: int, its: int, least: float) -> float:
        """Metres beyond `least` that a drone leaves to one that goes first, for that one's runoffs.

        The order cannot deadlock as long as this is less than the plan leaves between the two.
        """
        planned = self._closest(mine, its) - least - PLANNING_SLACK
        return max(min(RUNOFF_ROOM, planned), PLANNING_SLACK)

    def _on_the_plan(self, peers: Peers) -> Iterator[tuple[int, Claim, float]]:
        """The other drones that fly it, each with its claim and the plan time that it has reached."""
        for drone, said in peers.in_touch.items():
            # One that has yet to receive this plan will start at its beginning.
            progress = said.report.progress if said.plan.version == self._version else 0.0
            takes_part = drone in self._index and said.report.mode == Mode.WORKING
            if takes_part and progress is not None and said.bulletin.claim is not None:
                yield drone, said.bulletin.claim, progress


def hazard_on(snapshot: Snapshot, leg: Leg, piece: tuple[Point, ...]) -> Cause | None:
    """What keeps that piece of a leg from being claimed. An escape may cross a moving obstacle's way."""
    fixed = snapshot.fixed_in_way(piece)
    return fixed if fixed is not None or leg.purpose is Purpose.FLEE else snapshot.moving_in_way(piece)


def free_until(
    peers: Peers, claim: Claim, order: PassingOrder | None, course: Course, start: float, end: float
) -> tuple[float, int | None]:
    """How far towards `end` no claim and no earlier turn is in the way, and whose is."""
    end, blocker = _in_turn(peers, claim, order, course, start, end) if order else (end, None)
    piece = course.path.between(start, end)
    asked = replace(claim, wanted=piece[1:], radius=claim.radius + BUFFER)
    for drone, theirs in peers.claims.items():
        for part, least in theirs.keep_off(piece[0], claim.radius) if theirs.is_near(asked) else ():
            # A drone that is within the buffer already may still move off.
            room = _core.path_gap(piece[:1], part) - ROUNDING / 2
            free = start + _core.clear_length(piece, part, max(least, min(room, least + BUFFER)))
            if free < end or (free == end and peers.will_not_move(drone)):
                end, blocker = free, drone
    if blocker is not None and course.legs[course.index_at(end)].times is None:
        end = max(end - STOP_SHORT, start)
    return end, blocker


def _in_turn(
    peers: Peers, claim: Claim, order: PassingOrder, course: Course, start: float, end: float
) -> tuple[float, int | None]:
    for leg, begins in course.joined():
        first, last = max(start - begins, 0.0), min(end - begins, leg.path.length)
        if first < last:
            arc, blocker = order.limit(peers, claim, leg, first, last)
            if blocker is not None:
                return begins + arc, blocker
    return end, None


def overlapping(peers: Peers, claim: Claim) -> Cause | None:
    """Held claims overlap only after one was declared without a vote. Then both drones brake.

    It does not matter whether the other hears this one. Only an old claim is passed over: the drone has
    braked for it already, or was granted its way by voters who knew a newer one.
    """
    for drone in peers.lately_heard:
        if not peers.claims[drone].is_near(claim):
            continue
        theirs, mine = peers.claims[drone].withdrawn(), Claim(claim.held, claim.radius - OVERLAP_TOLERANCE)
        if not theirs.admits(mine.held, mine.radius) or any(
            map(theirs.meets, map(mine.tube_of, claim.runoffs))
        ):
            return OverlappingDrone(drone)
    return None
