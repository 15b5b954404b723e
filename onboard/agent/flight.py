"""One spell of control over the vehicle: from consent until it lands or is taken away."""

import math
from functools import partial

from onboard.agent.context import Context
from onboard.agent.course import Course
from onboard.agent.crowding import Crowding
from onboard.agent.duty import Duty
from onboard.agent.handover import landing_height
from onboard.agent.io import VehicleState
from onboard.agent.leg import ON_PATH, Leg, Purpose
from onboard.agent.meetings import is_late, tether_speed
from onboard.agent.navigator import Navigator
from onboard.agent.passage import Passage
from onboard.agent.pathfinder import Pathfinder
from onboard.mission.model import Mission, Point, Task

MOVING = 0.05
"""m/s of the reference."""


class Flight:
    def __init__(self, context: Context, at: Point, home: Point) -> None:
        self.course = Course(at, lambda a, b: context.world.clear(a, b), partial(landing_height, context))
        self.duty = Duty(context, self.course)
        self.pathfinder = Pathfinder(context, self.course, home)
        self.navigator = Navigator(context, self.course, self.pathfinder)
        self.crowding = Crowding(context)
        self._context = context
        self._broke_off = False

    @property
    def finished(self) -> bool:
        return len(self.course.coming) == 1 and self.course.arrived

    @property
    def getting_on(self) -> bool:
        """Whether it is moving, or standing still for a good reason."""
        return self.course.reference.speed > MOVING or self._lingers or self.navigator.standoff.will_pass

    @property
    def _lingers(self) -> bool:
        """Whether a task, a timetable or a meeting keeps it where it is, however far its claim reaches."""
        course = self.course
        pace = course.leg.pace(self._context.clock)
        early = pace is not None and pace.arc <= course.reference.along and not course.arrived
        return early or self.duty.waiting or self._tether() <= MOVING

    @property
    def busy(self) -> bool:
        """Whether it has something to finish before it takes up a new plan."""
        return self._committed or self.course.coming[0].purpose is Purpose.FLEE

    @property
    def _committed(self) -> bool:
        """Whether it will see its leg through: a task is in hand, or it has gone under the floor to land."""
        course, mission = self.course, self._context.mission
        if course.leg.purpose is not Purpose.LAND or course.changing:
            return self.duty.in_hand is not None
        path, along = course.leg.path, course.reference.along
        sinks = path.directions[path.segment(along)][2] < 0
        return sinks and path.at(along)[2] < _floor(mission) - ON_PATH

    @property
    def _sets_down(self) -> bool:
        """Whether it is in its landing column, which passes through the floor."""
        leg = self.course.leg
        over_spot = math.dist(leg.path.at(self.course.reference.along)[:2], leg.goal[:2]) <= ON_PATH
        return leg.purpose is Purpose.LAND and leg.routed and over_spot

    @property
    def wants_plan(self) -> bool:
        blocked = self._broke_off or self.pathfinder.lasting or self.navigator.standoff.wants_plan
        return blocked or (
            bool(self._context.mission.meetings) and is_late(self._context, self.course, self.progress())
        )

    @property
    def ends_in_landing(self) -> bool:
        return self.course.coming[-1].purpose is Purpose.LAND

    @property
    def tasks(self) -> list[Task]:
        """Those still to do, in order."""
        return list({leg.task.id: leg.task for leg in self.course.coming if leg.task is not None}.values())

    def top_speed(self, vehicle: VehicleState) -> float:
        """Beside the leg's own limit: what its sensor, a radio range and a meeting allow."""
        return min(self.navigator.top_speed(vehicle), self._tether())

    def _tether(self) -> float:
        context = self._context
        with_the_fleet = self.navigator.passage is not None and self.course.leg.purpose is not Purpose.FLEE
        if not (context.mission.meetings and with_the_fleet):
            return math.inf
        return tether_speed(context, self.course, self.progress())

    def anchor(self, vehicle: VehicleState) -> Point:
        """Where a new plan can take the drone over."""
        course = self.course
        if self._committed:
            return course.leg.goal
        return course.leg.path.at(course.stopping_arc(vehicle.run_on))

    def progress(self) -> float | None:
        """The plan time reached; None when off the plan."""
        course = self.course
        return course.coming[0].time_at(0.0 if course.changing else course.tail)

    def fly(self, legs: list[Leg], vehicle: VehicleState, passage: Passage | None = None) -> None:
        """Change to these legs, with no more braking than that needs."""
        self.navigator.passage = passage
        self.navigator.standoff.wants_plan = self._broke_off = False
        self._change(legs, vehicle)

    def work(self, vehicle: VehicleState) -> None:
        """Each step: notice grants, and do what is to be done here."""
        self.navigator.take_grant()
        legs = self.duty.step(vehicle.motion.position)
        if legs is not None:
            self._change(legs, vehicle)

    def review(self, vehicle: VehicleState) -> None:
        """Each turn: drop what need not or cannot be done, and step aside from what is coming."""
        course, in_hand = self.course, self.duty.in_hand
        still_open = [leg for leg in course.coming if self._context.is_due(leg.task)]
        # A change of legs would begin a hold or a line again, and by a way back that nobody has planned.
        begun = in_hand is not None and self._context.is_due(in_hand)
        if len(still_open) < len(course.coming) and not begun:
            self._change(still_open, vehicle)
        elif course.leg.purpose is Purpose.LINE and self.pathfinder.lasting and course.ahead <= 0:
            self._break_off_line(vehicle)
        elif not vehicle.on_ground and not course.halting:
            self._dodge(vehicle)
        course.give_back(vehicle.run_on, self._context.margins.room)

    def _change(self, legs: list[Leg], vehicle: VehicleState) -> None:
        self.duty.break_off()
        self.navigator.halt(vehicle.run_on, legs or [self._stay(vehicle)])

    def _stay(self, vehicle: VehicleState) -> Leg:
        place = self.course.leg.path.at(self.course.stopping_arc(vehicle.run_on))
        return Leg.towards(Purpose.PARK, place, self.course.leg.speed)

    def _break_off_line(self, vehicle: VehicleState) -> None:
        """A line is flown whole or not at all, so it goes back to the fleet."""
        self._context.outbox.tell("trouble", f"breaking off a line: {self.pathfinder.failure}")
        self._change([], vehicle)
        self._broke_off = True

    def _dodge(self, vehicle: VehicleState) -> None:
        """Flee if it stands too close to something, or will stand where a moving obstacle will soon be.

        It flees from the obstacle sooner if it cannot go on anyway.
        """
        context, course = self._context, self.course
        claim = context.crew.airspace.claim
        if claim is None:
            return
        here, slow = course.leg.path.at(course.reference.along), course.reference.speed <= MOVING
        at_rest = slow and (course.ahead <= ON_PATH or self._lingers) and not self._sets_down
        crowded = self.crowding.must_move(here, at_rest)
        if course.leg.purpose is Purpose.FLEE:
            if course.leg.unsought and not self.crowding.cause and context.moving_in_way(claim.held) is None:
                self._change(course.legs[1:], vehicle)
            return
        place = here if slow and self._lingers else claim.held[-1]
        threat = context.moving_in_way((place,), imminent=not self.pathfinder.failure)
        if threat is not None:
            context.outbox.tell("replan", f"getting out of the way of {threat}")
        if threat is not None or crowded:
            self._flee(vehicle)

    def _flee(self, vehicle: VehicleState) -> None:
        """Find a refuge, and from there begin the leg again. Brake hard if that stops short of the danger."""
        context, course = self._context, self.course
        leg, legs = course.leg, list(course.legs)
        if leg.purpose is Purpose.LINE:
            legs.insert(0, Leg.towards(Purpose.APPROACH, leg.path.points[0], leg.speed, leg.task))
        elif leg.purpose is Purpose.FOLLOW:
            legs[0] = Leg.towards(Purpose.CHASE, leg.goal, leg.speed, leg.task)
        stops_short = context.moving_in_way((leg.path.at(course.stopping_arc(None)),), imminent=True) is None
        self.duty.break_off()
        escape = Leg.towards(Purpose.FLEE, leg.goal, context.speed)
        self.navigator.halt(None if stops_short else vehicle.run_on, [escape, *legs])


def _floor(mission: Mission) -> float:
    """The height under which a drone may only take off and land."""
    heights = (mission.limits.floor, mission.bounds[0][2] if mission.bounds else None)
    return max((height for height in heights if height is not None), default=-math.inf)
