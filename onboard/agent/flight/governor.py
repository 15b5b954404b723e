"""Moves the reference along the course: where it must stop, and how fast it may go."""

import math
from typing import NamedTuple

from mavlink_bridge.state import RunOn
from onboard import _core
from onboard.agent.airspace.keeper import Keeper
from onboard.agent.airspace.radio_range import hearing_speed
from onboard.agent.course.course import Course
from onboard.agent.course.handover import landing_height
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.motion import Target
from onboard.control.reference import NOTICE, Bounds, Conditions, sight_speed, stopping_room, waiting_speed
from onboard.control.wind import Wind
from onboard.fleet.membership import TURN


class Stop(NamedTuple):
    """One that begins now."""

    arc: float
    run_on: float
    """The furthest arc that the vehicle gets to if the setpoints cease at any moment of it."""


class Governor:
    def __init__(self, course: Course, keeper: Keeper, wind: Wind) -> None:
        self._course = course
        self._keeper = keeper
        self._wind = wind
        self._memo: tuple[object, _core.Envelope] | None = None
        self._stop: tuple[object, Stop] | None = None
        """Each is the last that was worked out, with what it rests on."""

    def advance(self, snapshot: Snapshot, seconds: float, tether: float, count: int) -> list[Target]:
        """Move the reference on, and give `count` targets: for now and for each following period."""
        course, off = self._course, math.dist(snapshot.vehicle.motion.position, self._course.here)
        waiting = waiting_speed(course.reference.speed, off, snapshot.margins.tracking)
        speed = min(self.top_speed(snapshot), tether, waiting, self._timetable_speed(snapshot))
        pace = course.pace(snapshot.clock)
        targets = course.reference.advance(self._envelope(snapshot), speed, pace, seconds, count)
        return list(map(Target._make, targets))

    def top_speed(self, snapshot: Snapshot) -> float:
        """It must be able to stop for what its sensor sees, and be heard by all that it meets."""
        claim = self._keeper.claim
        sight = sight_speed(snapshot.limits, snapshot.vehicle.sensor_range, snapshot.clearance)
        return min(snapshot.speed, sight, hearing_speed(snapshot, claim) if claim else math.inf)

    def stop(self, snapshot: Snapshot) -> Stop:
        reference, speed = self._course.reference, self.top_speed(snapshot)
        envelope = self._envelope(snapshot)
        key = envelope, reference.oldest, reference.lead
        if self._stop is None or self._stop[0] != key:
            self._stop = key, Stop(*reference.stop(envelope, speed, NOTICE, snapshot.run_on))
        return self._stop[1]

    def last_arc(self, snapshot: Snapshot) -> float:
        """Where the reference is to come to rest, as things stand."""
        halt_at = self._course.halt_at
        return min(self._keeper.extent.front, self._rest(snapshot), math.inf if halt_at is None else halt_at)

    def conditions(self, snapshot: Snapshot) -> Conditions:
        air, world = self._wind.air, snapshot.world.core
        return Conditions(snapshot.limits, air, snapshot.run_on, snapshot.margins.room, world)

    def outlook(self, snapshot: Snapshot, end: float, is_blocked: bool) -> Bounds:
        """The bounds once the claim has grown to `end`, and on from there unless it is blocked."""
        speed = self.top_speed(snapshot)
        front = end if is_blocked else end + stopping_room(snapshot.run_on, snapshot.limits, speed)
        return self._bounds(snapshot, min(front, self._rest(snapshot)), front, speed)

    def _rest(self, snapshot: Snapshot) -> float:
        """The arc of the next rest. In a landing that is short of the ground."""
        course = self._course
        arc = course.end_of(course.next_rest())
        if not course.comes_down:
            return arc
        return max(arc - landing_height(snapshot, course.path), course.reference.lead)

    def _bounds(self, snapshot: Snapshot, stop: float, front: float, speed: float = math.inf) -> Bounds:
        """The run-on may follow the path as far as `front`, but not into the ground."""
        course = self._course
        front = min(front, course.path.length - (snapshot.margins.total if course.comes_down else 0.0))
        waypoints, first_arc = course.waypoints(course.reference.oldest, max(front, stop))
        waypoints = [each if each.speed <= speed else each._replace(speed=speed) for each in waypoints]
        return Bounds(waypoints, first_arc, stop, max(front, stop), self._keeper.extent.runoffs)

    def _envelope(self, snapshot: Snapshot) -> _core.Envelope:
        """It is worked out anew when what it rests on changes, and once a turn for the wind."""
        course, extent, stop = self._course, self._keeper.extent, self.last_arc(snapshot)
        key = course.path, course.reference, stop, extent.front, extent.runoffs, snapshot.now // TURN
        if self._memo is None or self._memo[0] != key:
            bounds = self._bounds(snapshot, stop, extent.front)
            self._memo = key, _core.Envelope(course.reference, bounds, self.conditions(snapshot))
        return self._memo[1]

    def _timetable_speed(self, snapshot: Snapshot) -> float:
        """So that it does not overrun a place where the timetable is about to wait."""
        stop = RunOn(snapshot.limits.ramp, snapshot.limits.acceleration)
        due = self._course.due_at(snapshot.clock + snapshot.speed / stop.braking + 2 * stop.delay)
        return math.inf if due is None else stop.speed(due - self._course.reference.lead)
