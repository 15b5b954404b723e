"""Keeps the drone's claim true: trimmed as it flies, widened or moved when it is off its path."""

import math

from onboard.agent.context import Context
from onboard.agent.course import Course
from onboard.agent.io import VehicleState
from onboard.control.motion import displaced
from onboard.control.polyline import Polyline
from onboard.mission.model import Point

AT_REST = 0.3
"""m/s."""
RESTING_TIME = 1.0
"""Seconds. An autopilot's run-on can overshoot and come back, so one slow moment is not yet rest."""
STRAY_STEP = 0.25
"""Metres by which a claim widens at a time, to take in a drone that was pushed out of it."""
LOOK_BACK = 0.05
"""Metres behind the reference within which the drone counts as level with it."""


class Stance:
    def __init__(self, context: Context) -> None:
        self.stray = 0.0
        """Metres by which the claim has been widened, as the drone is that far beyond its margin."""
        self._context = context
        self._slow_since: float | None = None

    def follow(self, course: Course, vehicle: VehicleState, launching: bool) -> None:
        """The drone is flying its course. While it is `launching`, the reference waits above it."""
        along, position = course.reference.along, vehicle.motion.position
        arc, _ = course.leg.path.nearest(position, min(course.tail, along), along)
        # At a stop the claim must shrink to a point even if the drone rests a little short of it.
        level = along - arc < (LOOK_BACK if course.reference.speed else self._context.margins.tracking / 2)
        course.tail = along if level and not launching else arc
        held = course.held()
        margin = self._context.margins.tracking
        # On the ground only the estimate can move, and the claim already allows for its error.
        is_inside = vehicle.on_ground or math.dist(position, held[0]) <= margin
        beyond = 0.0 if is_inside else Polyline(held).nearest(position)[1] - margin
        stray = STRAY_STEP * math.ceil(beyond / STRAY_STEP) if beyond > 0 else 0.0
        if stray and not self.stray:
            self._context.outbox.tell("trouble", "pushed out of its claim; widening it")
        self.stray = stray
        self._declare(held)

    def drift(self, vehicle: VehicleState) -> Point | None:
        """The drone is not flying a course. Returns where it stands, once it is at rest."""
        context, motion = self._context, vehicle.motion
        claim, speed = context.crew.airspace.claim, math.hypot(*motion.velocity)
        context.crew.airspace.withdraw()
        self.stray = 0.0
        if speed > AT_REST and not vehicle.on_ground:
            self._slow_since = None
        elif self._slow_since is None:
            self._slow_since = context.now
        resting = vehicle.on_ground or (
            self._slow_since is not None and context.now - self._slow_since >= RESTING_TIME
        )
        held = Polyline(claim.held if claim else [motion.position])
        arc, off = held.nearest(motion.position)
        if resting:
            place = held.at(arc) if off <= context.margins.tracking / 2 else motion.position
            context.crew.airspace.stand((place,), self._radius())
            return place
        if off > context.margins.tracking:
            # Somebody else is flying it. The best that the others can do is to avoid where it is heading.
            seconds = vehicle.run_on.distance(speed) / max(speed, AT_REST)
            heading_for = displaced(motion.position, motion.velocity, seconds)
            context.crew.airspace.stand((motion.position, heading_for), self._radius())
        return None

    def unsettle(self) -> None:
        """The course has been dropped: rest has to be seen anew."""
        self._slow_since = None

    def _radius(self) -> float:
        return self._context.mission.limits.separation / 2 + self._context.margins.total + self.stray

    def _declare(self, held: tuple[Point, ...]) -> None:
        airspace, radius = self._context.crew.airspace, self._radius()
        has_grown = airspace.claim is None or radius > airspace.claim.radius
        if has_grown:
            airspace.stand(held, radius)
        elif not airspace.narrow(held, radius):
            # This is a fault of covey's own. Saying where the drone is going lets the others brake for it.
            self._context.outbox.tell("trouble", "its course has left the claim that was granted")
            airspace.stand(held, radius)
