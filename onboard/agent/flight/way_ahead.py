"""Asks for more of the course to be claimed, and finds another way when it cannot be."""

from onboard.agent.airspace.keeper import Keeper, Vote
from onboard.agent.airspace.leeway import LeewayFinder
from onboard.agent.airspace.right_of_way import PassingOrder, free_until, hazard_on
from onboard.agent.airspace.standoff import Standoff
from onboard.agent.course.course import Course
from onboard.agent.course.handover import take_off_height
from onboard.agent.course.leg import Purpose
from onboard.agent.events import Cause, Hindrance, InTheWay, OtherDrone
from onboard.agent.flight.limits import claim_speed
from onboard.agent.flight.rerouting import Rerouter
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.fleet.claim import Claim

LONGEST_EXTENSION = 3
"""Segments of the path."""
SHORTEST_EXTENSION = 0.05
"""Metres."""


class WayAhead:
    def __init__(self, keeper: Keeper, rerouter: Rerouter) -> None:
        self.standoff = Standoff()
        self.hindrance: Cause | None = None
        """What keeps the claim from growing."""
        self._keeper = keeper
        self._rerouter = rerouter

    def count_votes(self, now: float) -> None:
        if self._keeper.count_votes(now) is Vote.UNANSWERED:
            self.hindrance = Hindrance.NO_GRANT

    def extend(self, snapshot: Snapshot, course: Course, claim: Claim, order: PassingOrder | None) -> None:
        """Ask for the next piece of the claim's front leg, if it is time to."""
        keeper, extent = self._keeper, self._keeper.extent
        leg, start = course.legs[extent.front_leg], extent.front
        speed = min(leg.speed, claim_speed(snapshot, claim))
        has_more = not course.halting and not extent.is_at_a_legs_end(course)
        length = keeper.length_to_ask(snapshot, course, claim, speed) if has_more else 0.0
        if length <= 0:
            self.standoff.end()
            self.hindrance = None
            return
        if not leg.routed and start >= leg.path.length - SHORTEST_EXTENSION:
            self._find_way(snapshot, course, None)
            return
        last_point = min(leg.path.segment(start) + LONGEST_EXTENSION, len(leg.path.arcs) - 1)
        end = min(start + length, leg.path.arcs[last_point])
        if hazard := hazard_on(snapshot, leg, leg.path.between(start, end)):
            self._find_way(snapshot, course, hazard)
            return
        end, blocker = free_until(snapshot.peers, claim, order, leg, start, end)
        # A take-off is asked for whole. Else a way round could begin from just above the ground.
        lifts = snapshot.vehicle.on_ground and leg is course.leg
        least = max(start + SHORTEST_EXTENSION, take_off_height(snapshot, leg.path) if lifts else 0.0)
        if blocker is not None and end < least:
            self._give_way(snapshot, course, blocker)
        elif keeper.ask(snapshot.now, course, end, LeewayFinder.along(snapshot, claim, leg, speed)):
            self.standoff.end()

    def _give_way(self, snapshot: Snapshot, course: Course, blocker: int) -> None:
        extent = self._keeper.extent
        leg, resting = course.legs[extent.front_leg], extent.ahead(course) < SHORTEST_EXTENSION
        flees = leg.purpose is Purpose.FLEE
        if not flees and self.standoff.wait_for(snapshot.now, snapshot.peers, blocker, leg, resting):
            self.hindrance = InTheWay(OtherDrone(blocker))
        else:
            self._find_way(snapshot, course, OtherDrone(blocker), blocker)

    def _find_way(
        self, snapshot: Snapshot, course: Course, thing: Cause | None, blocker: int | None = None
    ) -> None:
        leg = course.legs[self._keeper.extent.front_leg]
        self._rerouter.ask(snapshot, leg, leg.path.at(self._keeper.extent.front), thing, blocker)
        self.hindrance = self._rerouter.failure or (InTheWay(thing) if thing else None)
