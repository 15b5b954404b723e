"""A drone's legs, joined into one path, and how far along that it is. How far it may go is the keeper's."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator

from onboard import _core
from onboard.agent.course.leg import ON_PATH, Leg, Purpose
from onboard.control.motion import PERIOD, displaced
from onboard.control.polyline import SAME_PLACE, Polyline
from onboard.control.reference import Pace, Waypoint
from onboard.mission.model import STILL, Point

PACE_SPAN = 0.5
"""Seconds of the timetable over which its speed is averaged."""
NEIGHBOURS = 3
"""Waypoints on either side of a stretch of the path that bear on how its corners are rounded."""

Joiner = Callable[[Leg, Point, Point, float], Leg]
"""Makes a leg begin at a place, for a drone that must turn onto it from that heading and speed."""


class Course:
    """Arcs count along `path` from where the course began. Only the navigator changes a course.

    Legs are joined to the path as the drone nears them. The first may begin ahead of the reference, at the
    fork where the course last changed.
    """

    def __init__(self, at: Point, ramp: float) -> None:
        self.legs = [Leg.towards(Purpose.PARK, at, 1.0)]
        self.path = Polyline([at])
        self.reference = _core.Reference(0.0, at, STILL, ramp, PERIOD)
        self.halt_at: float | None = None
        """The arc at which it is stopping, or from which other legs will follow."""
        self._ramp = ramp
        self._waypoints = [Waypoint(at, 1.0)]
        self._starts = [0.0]
        """The arc at which each of the joined legs begins."""
        self._next: list[Leg] | None = None
        """The legs to change to at `halt_at`."""
        self._kept = 0
        """How many of the present legs come before those."""

    # Where it is.

    @property
    def leg(self) -> Leg:
        return self.legs[0]

    @property
    def along(self) -> float:
        """The arc of the reference."""
        return self.reference.along

    @property
    def along_leg(self) -> float:
        """The same, from the start of the first leg."""
        return self.along - self._starts[0]

    @property
    def here(self) -> Point:
        return self.path.at(self.along)

    @property
    def direction(self) -> Point:
        return self.path.directions[self.path.segment(self.along)]

    @property
    def halting(self) -> bool:
        return self.halt_at is not None

    @property
    def is_superseded(self) -> bool:
        """Whether the first leg is given up, and other legs wait for the drone to stop."""
        return self._next is not None and not self._kept

    @property
    def coming(self) -> list[Leg]:
        """The legs to be flown, counting those that wait for the drone to stop first."""
        return self.legs if self._next is None else self.legs[: self._kept] + self._next

    @property
    def arrived(self) -> bool:
        """Whether the reference has come to the end of the first leg."""
        return (self.leg.passes or not self.halting) and self.leg.ends_at(self.along_leg)

    # What lies ahead.

    @property
    def comes_down(self) -> bool:
        """Whether its next rest is a landing."""
        leg = self.legs[self.next_rest()]
        return leg.purpose is Purpose.LAND and leg.routed

    def joined(self) -> Iterator[tuple[Leg, float]]:
        """The legs that are part of the path, each with the arc at which it begins."""
        return zip(self.legs, self._starts, strict=False)

    def start_of(self, index: int) -> float:
        return self._starts[index]

    def end_of(self, index: int) -> float:
        return self._starts[index] + self.legs[index].path.length

    def index_at(self, arc: float) -> int:
        """That of the joined leg that goes on from `arc`; at the end of the path, of the last."""
        last = len(self._starts) - 1
        return next((index for index in range(last) if self.end_of(index) > arc + SAME_PLACE), last)

    def next_rest(self, index: int = 0) -> int:
        """The index of the first joined leg, from that one on, at whose end the drone comes to rest."""
        last = len(self._starts) - 1
        return next((later for later in range(index, last) if not self.legs[later].passes), last)

    def waypoints(self, start: float, end: float) -> tuple[list[Waypoint], float]:
        """Those that shape the path between two arcs, and the arc of the first."""
        first = max(self.path.segment(start) - NEIGHBOURS, 0)
        return self._waypoints[first : self.path.segment(end) + NEIGHBOURS + 2], self.path.arcs[first]

    def due_at(self, clock: float) -> float | None:
        """The arc at which a timetable wants the drone then. None if it may go at will to its next rest."""
        for index in range(self.next_rest() + 1):
            if (arc := self.legs[index].due_at(clock)) is not None:
                return self._starts[index] + arc
        return None

    def pace(self, clock: float) -> Pace | None:
        arc, later = self.due_at(clock), self.due_at(clock + PACE_SPAN)
        if arc is None:
            return None
        return Pace(arc, ((self.end_of(self.next_rest()) if later is None else later) - arc) / PACE_SPAN)

    # What changes it.

    def place_reference(self, along: float, speed: float) -> None:
        """For a take-off, which the autopilot flies."""
        velocity = displaced(STILL, self.path.heading(along), speed)
        self.reference = _core.Reference(along, self.path.at(along), velocity, self._ramp, PERIOD)

    def look_ahead(self, tail: float, until: float, join: Joiner) -> None:
        """Join legs until the path reaches that arc, or ends in a leg whose way is yet to be found."""
        while self.path.length <= until and len(self._starts) < len(self.legs):
            if not self.legs[len(self._starts) - 1].routed:
                break
            self._forget_before(tail)
            self._join_next(join)

    def next_leg(self, join: Joiner) -> None:
        """The first leg is over, and there is another."""
        if len(self._starts) == 1:
            self._join_next(join)
        del self.legs[0], self._starts[0]
        self._kept = max(self._kept - 1, 0)

    def halt(self, arc: float, then: list[Leg] | None = None, kept: int = 0) -> None:
        """Stop at `arc`. From there go on as before; or fly `then`, in place of all but `kept` legs."""
        self.halt_at = arc
        if then is not None:
            self._next, self._kept = then, kept

    def end_halt(self, join: Joiner) -> None:
        """The claim now ends no further on than the halt, so other legs can follow from there."""
        arc, then, self.halt_at, self._next = self.halt_at, self._next, None, None
        if arc is not None and then is not None:
            # A later halt may have come short of the legs that are kept.
            self.fork(max(arc, self.end_of(self._kept - 1)) if self._kept else arc, self._kept, then, join)

    def fork(self, arc: float, kept: int, legs: list[Leg], join: Joiner) -> None:
        """Keep that many legs, which end by `arc`, and leave the path there for other legs."""
        rests = [self.end_of(index) for index in range(kept) if not self.legs[index].passes]
        rests_there = arc - max([self.along, *rests]) < SAME_PLACE
        count, first_arc = bisect_left(self.path.arcs, arc - SAME_PLACE), self.path.arcs[0]
        arriving = self._waypoints[min(count, len(self._waypoints) - 1)]
        end = arriving._replace(at=self.path.at(arc), exact=rests_there)
        self._set_path([*self._waypoints[:count], end], first_arc)
        self.legs, self._starts = self.legs[:kept] + legs, self._starts[:kept]
        self._join_next(join, 0.0 if rests_there else self.reference.speed)

    def retime(self, count: int) -> None:
        """A new plan takes over after that many legs."""
        self.legs[:count] = [leg.before_the_plan() for leg in self.legs[:count]]

    def _join_next(self, join: Joiner, speed: float | None = None) -> None:
        index, end = len(self._starts), self.path.length
        if speed is None:
            before, follows = self.legs[index - 1], self.legs[index].path.points[0]
            # Where a plan leads from one leg into the next, it has rounded that corner as far as it may.
            is_planned = before.times is not None and math.dist(before.path.points[-1], follows) <= ON_PATH
            speed = before.speed if before.passes and not is_planned else 0.0
        leg = self.legs[index] = join(self.legs[index], self.path.points[-1], self.path.heading(end), speed)
        waypoints = self._waypoints.copy()
        for point in leg.path.points:
            if point != waypoints[-1].at:
                waypoints.append(Waypoint(point, leg.speed))
        waypoints[-1] = waypoints[-1]._replace(exact=waypoints[-1].exact or (leg.routed and not leg.passes))
        self._starts.append(end)
        self._set_path(waypoints, self.path.arcs[0])

    def _forget_before(self, arc: float) -> None:
        if (first := self.path.segment(arc) - NEIGHBOURS) > 0:
            self._set_path(self._waypoints[first:], self.path.arcs[first])

    def _set_path(self, waypoints: list[Waypoint], first_arc: float) -> None:
        self._waypoints, self.path = waypoints, Polyline((waypoint.at for waypoint in waypoints), first_arc)
