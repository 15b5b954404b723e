"""How a drone halts, and how it changes to other legs without stopping."""

import math
from functools import partial

from onboard.agent.airspace.keeper import Keeper
from onboard.agent.course.course import Course
from onboard.agent.course.joint import joined
from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.flight.governor import Governor
from onboard.agent.flight.rerouting import Rerouter
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.polyline import SAME_PLACE
from onboard.fleet.membership import TURN
from onboard.mission.model import STILL

FORK_TIME = 2 * TURN
"""Seconds of flight that a drone keeps of its old way, in which its new way can be granted."""
MOST_IN_HAND = 16
"""Legs. This bounds the size of a packet."""


class Changes:
    """A change is a halt with other legs to follow. At the fork it ends at once, before any braking."""

    def __init__(self, course: Course, keeper: Keeper, governor: Governor, rerouter: Rerouter) -> None:
        self._course = course
        self._keeper = keeper
        self._governor = governor
        self._rerouter = rerouter

    def fork(self, snapshot: Snapshot, kept: int = 0) -> float:
        """The first arc, after that many legs, at which the course can change with no need to brake."""
        course, governor = self._course, self._governor
        arc = governor.stop(snapshot).run_on + FORK_TIME * course.reference.speed
        return max(min(arc, governor.last_arc(snapshot)), course.end_of(kept - 1) if kept else -math.inf)

    def in_hand(self, snapshot: Snapshot) -> int:
        """How many legs of work end by the fork, or are a line that it will have begun by then."""
        fork, count = self.fork(snapshot), 0
        for index, (leg, start) in enumerate(() if self._course.is_superseded else self._course.joined()):
            is_begun = leg.purpose is Purpose.LINE and (index == 0 or start < fork - SAME_PLACE)
            is_work = leg.task is not None and leg.task.velocity == STILL and snapshot.is_due(leg.task)
            if not (is_work and (is_begun or leg.ends_at(fork - start)) and index < MOST_IN_HAND):
                break
            # An approach is of no use without its line.
            count = count if leg.purpose is Purpose.APPROACH else index + 1
        return count

    def halt(self, snapshot: Snapshot) -> None:
        """Stop as soon as it can."""
        self._void_requests(snapshot)
        self._course.halt(self._governor.stop(snapshot).arc)

    def change(self, snapshot: Snapshot, legs: list[Leg], kept: int = 0, arc: float | None = None) -> None:
        """Fly these after the first `kept` legs, from `arc` or else the fork. With none, it stays there."""
        course, arc = self._course, self.fork(snapshot, kept) if arc is None else arc
        in_hand = {leg.task.id for leg in course.legs[:kept] if leg.task}
        legs = [leg for leg in legs if leg.task is None or leg.task.id not in in_hand]
        self._void_requests(snapshot)
        course.halt(arc, legs or [Leg.towards(Purpose.PARK, course.path.at(arc), course.leg.speed)], kept)

    def give_back(self, snapshot: Snapshot) -> None:
        """Each turn: while halting, release all that the run-on no longer needs."""
        if (halt_at := self._course.halt_at) is not None:
            needed = self._governor.stop(snapshot).run_on
            self._keeper.give_back(needed if needed > halt_at + SAME_PLACE else halt_at)
            if self._keeper.extent.front <= halt_at:
                self._course.end_halt(partial(joined, snapshot))

    def _void_requests(self, snapshot: Snapshot) -> None:
        """What was asked for from the claim's old end is of no more use, unless it has just been granted."""
        self._keeper.count_votes(snapshot.now)
        self._keeper.withdraw()
        self._rerouter.cancel()
