"""The keeper of this drone's claim. No other part of the agent asks for airspace, or gives any back.

- `ask` and then `count_votes` grow it, by a majority's grant. flight/way_ahead.py decides what to ask for.
- `follow` releases what is behind the drone each turn, and `give_back` what is beyond a stop when it brakes.
- `stand` declares it without a vote while the drone has no course. So does `follow`, with a wider radius,
  when the drone has strayed or its position error has grown.

The protocol in `onboard.fleet.airspace` carries it. That also withdraws what is wanted, but not yet granted,
when it meets another drone's claim or a strike.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

from onboard import _core
from onboard.agent.airspace.extent import Extent
from onboard.agent.airspace.radio_range import furthest
from onboard.agent.course.course import Course
from onboard.agent.course.handover import landing_height, take_off_height
from onboard.agent.events import News
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.control.motion import displaced
from onboard.control.polyline import Polyline, straightened
from onboard.control.reference import RunoffInUse, stopping_room
from onboard.fleet.airspace import Airspace
from onboard.fleet.claim import Claim, Runoff
from onboard.fleet.membership import TURN
from onboard.mission.model import Point

LONGEST_CLAIM = 32
"""Points of its path, held and wanted together. This bounds the size of a packet."""
LEAD_TIME = 0.8
"""Seconds of flight that an extension adds beyond what is needed at once."""
VOTE_TIMEOUT = 6.0
"""Seconds after which an extension that the voters neither grant nor explain is asked for anew."""
LEAST_BOLDNESS = 0.1
"""The least share of its usual length that an extension is cut to."""
AT_REST = 0.3
"""m/s."""
RESTING_TIME = 1.0
"""Seconds. An autopilot's run-on can overshoot and come back, so one slow moment is not yet rest."""
STRAY_STEP = 0.25
"""Metres by which a claim widens at a time, to take in a drone that was pushed out of it."""
LOOK_BACK = 0.05
"""Metres behind the reference within which the drone counts as level with it."""


class Vote(Enum):
    GRANTED = auto()
    WITHDRAWN = auto()
    UNANSWERED = auto()


class _Asked(NamedTuple):
    """What is under vote: to which arc, and with what runoffs."""

    front: float
    runoffs: tuple[RunoffInUse, ...]
    grants: int
    """How many had been granted before it."""
    asked_at: float


class Keeper:
    def __init__(self, airspace: Airspace, outbox: Outbox) -> None:
        self._airspace = airspace
        self._outbox = outbox
        self._stray = 0.0
        """Metres by which the claim has been widened, as the drone is that far beyond its margin."""
        self._slow_since: float | None = None
        self.begin_course()

    @property
    def claim(self) -> Claim | None:
        """None from a start of the companion until the drone is at rest."""
        return self._airspace.claim

    @property
    def extent(self) -> Extent:
        return self._extent

    @property
    def is_asking(self) -> bool:
        return self._asked is not None

    # With no course.

    def stand(self, snapshot: Snapshot) -> Point | None:
        """Each turn: claim where the drone is, or is heading. Returns where it stands, once it is at rest."""
        vehicle, tracking = snapshot.vehicle, snapshot.margins.tracking
        motion, speed = vehicle.motion, math.hypot(*vehicle.motion.velocity)
        self._airspace.withdraw()
        self._stray = 0.0
        if speed > AT_REST and not vehicle.on_ground:
            self._slow_since = None
        elif self._slow_since is None:
            self._slow_since = snapshot.now
        has_slowed = self._slow_since is not None and snapshot.now - self._slow_since >= RESTING_TIME
        held = Polyline(self.claim.held if self.claim else [motion.position])
        arc, off = held.nearest(motion.position)
        if vehicle.on_ground or has_slowed:
            place = held.at(arc) if off <= tracking / 2 else motion.position
            self._airspace.stand((place,), self._radius(snapshot))
            return place
        runoffs = self.claim.runoffs if self.claim else ()
        beside = (_core.path_gap((motion.position,), (start, end)) - width for start, end, width in runoffs)
        if min((off, *beside)) > tracking:
            # Somebody else is flying it. The best that the others can do is to avoid where it is heading.
            seconds = vehicle.run_on.distance(speed) / max(speed, AT_REST)
            heading_for = displaced(motion.position, motion.velocity, seconds)
            self._airspace.stand((motion.position, heading_for), self._radius(snapshot))
        return None

    def begin_course(self) -> None:
        """A course begins at the place where the drone stands. Rest must be seen anew when it ends."""
        self._extent = Extent()
        self._asked: _Asked | None = None
        self._slow_since = None
        self._round_trip = 2 * TURN
        """Seconds from asking to the grant, as a running mean."""
        self._boldness = 1.0
        """The share of its usual length that the next extension has. Halved when one goes unanswered."""

    # Growing along a course.

    def arc_to_ask(self, snapshot: Snapshot, course: Course, claim: Claim, speed: float) -> float:
        """No more than the front, while the claim covers a stop from that speed after two more grants."""
        front, limits, run_on = self._extent.front, snapshot.limits, snapshot.run_on
        speed = self._speed_soon(snapshot, course, speed)
        speeding_up = run_on.distance(speed, limits.acceleration) - run_on.distance(speed)
        needed = stopping_room(run_on, limits, speed) + speeding_up + speed * (2 * self._round_trip + TURN)
        needed = max(needed, _left_to_the_autopilot(snapshot, course))
        lacking = course.reference.lead + needed - front
        if lacking <= 0:
            return front
        last_point = course.path.segment(front) + LONGEST_CLAIM - len(claim.held)
        in_one_packet = course.path.arcs[last_point] if 0 <= last_point < len(course.path.arcs) else math.inf
        within_range = self._extent.tail + furthest(snapshot, claim, speed)
        return min(front + (lacking + speed * LEAD_TIME) * self._boldness, in_one_packet, within_range)

    def needed_soon(self, snapshot: Snapshot, course: Course, speed: float) -> float:
        """The arc up to which it needs its runoffs now, so as not to brake for want of them."""
        speed = self._speed_soon(snapshot, course, speed)
        braking = speed**2 / (2 * snapshot.limits.acceleration) + speed * snapshot.limits.ramp
        return course.reference.lead + braking + speed * (2 * self._round_trip + TURN)

    def ask(self, now: float, course: Course, end: float, runoffs: tuple[RunoffInUse, ...] = ()) -> bool:
        """Ask for the path up to `end`, and for those runoffs. False if that takes no vote."""
        points = straightened(course.path.between(self._extent.front, end))[1:]
        if not points and not runoffs:
            self._extent = self._extent.grown(end, ())
            return False
        self._asked = _Asked(end, runoffs, self._airspace.grants, now)
        self._airspace.want(points, _bare(runoffs))
        self.count_votes(now)
        return True

    def count_votes(self, now: float) -> Vote | None:
        """How the vote on the extension asked for has ended; None if it has not, or there is none."""
        asked = self._asked
        if asked is None or self.claim is None:
            return None
        waited = now - asked.asked_at
        if self.claim.wants:
            if waited <= VOTE_TIMEOUT:
                return None
            self.withdraw()
            self._boldness = max(self._boldness / 2, LEAST_BOLDNESS)
            return Vote.UNANSWERED
        self._asked = None
        if self._airspace.grants == asked.grants:
            return Vote.WITHDRAWN
        self._extent = self._extent.grown(asked.front, asked.runoffs)
        self._round_trip += (waited - self._round_trip) / 4
        self._boldness = 1.0
        return Vote.GRANTED

    def withdraw(self) -> None:
        self._airspace.withdraw()
        self._asked = None

    # Shrinking.

    def give_back(self, beyond: float) -> None:
        """Release what lies beyond that arc. The others learn of it from `follow`."""
        self._extent = self._extent.cut_back(beyond)

    def follow(self, snapshot: Snapshot, course: Course, taking_off: bool) -> bool:
        """Each turn: release what is behind the drone, and widen the claim if the drone has strayed.

        False if the course has left what was granted, which only a fault of covey's own can bring about. The
        claim is then moved with it, so that the others brake, and the drone must brake too.
        """
        vehicle, tracking = snapshot.vehicle, snapshot.margins.tracking
        along, position = course.along, vehicle.motion.position
        arc, _ = course.path.nearest(position, min(self._extent.tail, along), along)
        # At a stop the claim must shrink to a point even if the drone rests a little short of it. But in a
        # take-off the reference only waits above the drone.
        level = along - arc < (LOOK_BACK if course.reference.speed else tracking / 2) and not taking_off
        self._extent = self._extent.moved_on(along if level else arc, course.reference.oldest)
        held = self._extent.path(course)
        # On the ground only the estimate can move, and the claim already allows for its error.
        is_inside = vehicle.on_ground or math.dist(position, held[0]) <= tracking
        beyond = 0.0 if is_inside else Polyline(held).nearest(position)[1] - tracking
        stray = STRAY_STEP * math.ceil(beyond / STRAY_STEP) if beyond > 0 else 0.0
        if stray and not self._stray:
            self._outbox.tell("trouble", News.PUSHED_OUT)
        self._stray = stray
        return self._declare(held, self._radius(snapshot))

    def _speed_soon(self, snapshot: Snapshot, course: Course, top_speed: float) -> float:
        """A slow drone that claimed for its top speed would hold airspace for long, and slow others."""
        seconds = snapshot.limits.ramp / 2 + 2 * self._round_trip
        return min(top_speed, course.reference.speed + snapshot.limits.acceleration * seconds)

    def _declare(self, held: tuple[Point, ...], radius: float) -> bool:
        """The path is checked against what was granted even when the radius grows."""
        granted, runoffs = self.claim.radius if self.claim else 0.0, _bare(self._extent.runoffs)
        is_inside = self._airspace.narrow(held, min(radius, granted), runoffs)
        if radius > granted or not is_inside:
            self._airspace.stand(held, radius, runoffs)
        if not is_inside:
            self._outbox.tell("trouble", News.LEFT_ITS_CLAIM)
        return is_inside

    def _radius(self, snapshot: Snapshot) -> float:
        return snapshot.mission.limits.separation / 2 + snapshot.margins.total + self._stray


def _left_to_the_autopilot(snapshot: Snapshot, course: Course) -> float:
    """Metres of a take-off or a landing. They must be held whole before it is handed over."""
    if snapshot.vehicle.on_ground:
        return take_off_height(snapshot, course.path)
    return landing_height(snapshot, course.path) if course.comes_down else 0.0


def _bare(runoffs: tuple[RunoffInUse, ...]) -> tuple[Runoff, ...]:
    return tuple(each.runoff for each in runoffs)
