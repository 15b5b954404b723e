"""Asks for more of the course to be claimed, and finds another way when it cannot be."""

from onboard.agent.airspace.keeper import Keeper, Vote
from onboard.agent.airspace.right_of_way import PassingOrder, free_until, hazard_on
from onboard.agent.airspace.runoffs import RunoffFinder
from onboard.agent.airspace.standoff import Standoff
from onboard.agent.course.course import Course
from onboard.agent.course.handover import take_off_height
from onboard.agent.course.leg import Purpose
from onboard.agent.events import Cause, Hindrance, InTheWay, OtherDrone
from onboard.agent.flight.governor import Governor
from onboard.agent.flight.rerouting import Rerouter
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.polyline import SAME_PLACE
from onboard.fleet.claim import Claim

SHORTEST_EXTENSION = 0.05
"""Metres."""


class WayAhead:
    def __init__(self, course: Course, keeper: Keeper, governor: Governor, rerouter: Rerouter) -> None:
        self.standoff = Standoff()
        self.hindrance: Cause | None = None
        """What keeps the claim from growing."""
        self._course = course
        self._keeper = keeper
        self._governor = governor
        self._rerouter = rerouter

    def count_votes(self, now: float) -> None:
        if self._keeper.count_votes(now) is Vote.UNANSWERED:
            self.hindrance = Hindrance.NO_GRANT

    def extend(self, snapshot: Snapshot, claim: Claim, order: PassingOrder | None) -> None:
        """Ask for the next piece of the path if it is time to, and for the runoffs that the drone lacks."""
        course, keeper, governor = self._course, self._keeper, self._governor
        start, speed = keeper.extent.front, governor.top_speed(snapshot)
        wanted = start if course.halting else keeper.arc_to_ask(snapshot, course, claim, speed)
        index = course.index_at(start)
        leg = course.legs[index]
        is_all_held = leg.purpose is Purpose.CHASE or leg.ends_at(start - course.start_of(index))
        if wanted > start and not is_all_held:
            end, is_blocked = self._free_until(snapshot, claim, order, wanted)
        else:
            end, is_blocked, self.hindrance = start, False, None
            self.standoff.end()
        if course.halting or self._rerouter.is_asking or end - course.along < SAME_PLACE:
            return
        finder = RunoffFinder(snapshot, course, claim, order, speed)
        bounds = governor.outlook(snapshot, end, is_blocked)
        runoffs = finder.lacking(
            bounds, governor.conditions(snapshot), min(end, keeper.needed_soon(snapshot, course, speed))
        )
        if keeper.ask(snapshot.now, course, end, runoffs) and end > start:
            self.standoff.end()

    def _free_until(
        self, snapshot: Snapshot, claim: Claim, order: PassingOrder | None, wanted: float
    ) -> tuple[float, bool]:
        """How far towards `wanted` the claim can grow, and whether something blocks it there."""
        course, start = self._course, self._keeper.extent.front
        first = course.index_at(start)
        if not course.legs[first].routed and start >= course.path.length - SHORTEST_EXTENSION:
            self._find_way(snapshot, None)
            return start, False
        end, is_blocked = min(wanted, course.end_of(course.next_rest(first))), False
        for index in range(first, course.index_at(end - 2 * SAME_PLACE) + 1):
            piece = course.path.between(max(start, course.start_of(index)), min(end, course.end_of(index)))
            if hazard := hazard_on(snapshot, course.legs[index], piece):
                if index == first:
                    self._find_way(snapshot, hazard)
                    return start, True
                end, is_blocked = course.start_of(index), True
                break
        end, blocker = free_until(snapshot.peers, claim, order, course, start, end)
        # A take-off is asked for whole. Else a way round could begin from just above the ground.
        lifts = snapshot.vehicle.on_ground and first == 0
        least = max(start + SHORTEST_EXTENSION, take_off_height(snapshot, course.path) if lifts else 0.0)
        if blocker is not None and end < least:
            self._give_way(snapshot, blocker)
            return start, True
        return end, is_blocked or blocker is not None

    def _give_way(self, snapshot: Snapshot, blocker: int) -> None:
        course, extent = self._course, self._keeper.extent
        leg, resting = course.legs[course.index_at(extent.front)], extent.ahead(course) < SHORTEST_EXTENSION
        flees = leg.purpose is Purpose.FLEE
        if not flees and self.standoff.wait_for(snapshot.now, snapshot.peers, blocker, leg, resting):
            self.hindrance = InTheWay(OtherDrone(blocker))
        else:
            self._find_way(snapshot, OtherDrone(blocker), blocker)

    def _find_way(self, snapshot: Snapshot, thing: Cause | None, blocker: int | None = None) -> None:
        course, front = self._course, self._keeper.extent.front
        self._rerouter.ask(
            snapshot, course.legs[course.index_at(front)], course.path.at(front), thing, blocker
        )
        self.hindrance = self._rerouter.failure or (InTheWay(thing) if thing else None)
