"""Turns a course into what the vehicle is asked for: a take-off, setpoints, a landing."""

import math

from mavlink_bridge.state import Land, Phase, TakeOff
from onboard.agent.context import Context
from onboard.agent.course import Course
from onboard.agent.handover import LOWEST_TAKE_OFF, take_off_height
from onboard.agent.io import Demand, VehicleState
from onboard.agent.leg import Purpose
from onboard.control.motion import HORIZON, Setpoint, Target, displaced
from onboard.control.nmpc import Nmpc
from onboard.control.reference import BRAKING, Bounds
from onboard.control.wind import Wind
from onboard.mission.model import STILL, Point

STALE = 0.5
"""Seconds of age beyond which an estimate is no basis for the NMPC."""
LONGEST_STEP = 0.25
"""Seconds. After a stall the reference does not leap to make up for it."""
LEVEL_ENOUGH = 0.5
"""The cosine of the steepest path that gives the drone its heading."""


class Helm:
    def __init__(self, context: Context) -> None:
        self.launch: tuple[TakeOff, float] | None = None
        """The take-off under way, and when it was first asked for."""
        self.landing = False
        self.failure: str | None = None
        """Why the last setpoint was the bare reference, if the NMPC could not give one."""
        self.wind = Wind()
        self._context = context
        self._nmpc = self._new_controller() if context.setup.nmpc else None
        self._yaw: float | None = None
        self._hover: Point | None = None
        self._last_step = context.now

    def release(self) -> None:
        """The vehicle is no longer ours to fly, or is down."""
        self.launch, self.landing, self.failure = None, False, None
        self._yaw = self._hover = None

    def hover(self, vehicle: VehicleState) -> Setpoint:
        """With no course yet: stop where the vehicle can."""
        motion = vehicle.motion
        if self._hover is None:
            seconds = math.hypot(*motion.velocity) / (2 * BRAKING)
            self._hover = displaced(motion.position, motion.velocity, seconds)
        return Setpoint(self._hover, STILL, STILL, motion.attitude[2])

    def steer(self, vehicle: VehicleState, course: Course, top_speed: float) -> Demand | None:
        now = self._context.now
        seconds, self._last_step = min(now - self._last_step, LONGEST_STEP), now
        if self.landing:
            return Land()
        if vehicle.phase is not Phase.FLYING:
            return self._take_off(course) if vehicle.on_ground or self.launch else None
        if self._yaw is None:
            self._take_over(vehicle, course)
            seconds = 0.0
        self.wind.observe(now, vehicle.motion)
        bounds = self._bounds(vehicle, course, top_speed)
        position = vehicle.motion.position
        count = HORIZON + 1 if self._context.setup.nmpc else 1
        targets = course.reference.advance(seconds, position, bounds, count)
        if self._may_land(course, bounds, position):
            self.landing = True
            return Land()
        self._yaw = self._heading(course, self._yaw or 0.0)
        return self._setpoint(vehicle, targets, bounds.margin, self._yaw)

    def _take_off(self, course: Course) -> TakeOff | None:
        if self.launch is None:
            height = take_off_height(self._context, course.leg.path)
            if course.halting or course.granted < height or course.ahead <= 0:
                return None
            self.launch = TakeOff(max(height, LOWEST_TAKE_OFF)), self._context.now
            # From now on the drone cannot stop short of that height.
            course.reference.along = height
        return self.launch[0]

    def _take_over(self, vehicle: VehicleState, course: Course) -> None:
        """Start the reference where the vehicle is, and as fast as it goes."""
        reference, motion = course.reference, vehicle.motion
        if self.launch is not None:
            reference.along = reference.path.nearest(motion.position, course.tail, course.stop)[0]
            reference.speed = max(motion.velocity[2], 0.0)
        self.launch, self._hover, self._yaw = None, None, motion.attitude[2]
        if self._nmpc is not None:
            self._nmpc.reset()

    def _bounds(self, vehicle: VehicleState, course: Course, top_speed: float) -> Bounds:
        leg, margin, stop = course.leg, self._context.margins.tracking, course.stop
        in_wind = self.wind.top_speed(leg.path.directions[leg.path.segment(course.reference.along)])
        speed, pace = min(leg.speed, top_speed, in_wind), leg.pace(self._context.clock)
        return Bounds(
            stop, course.granted, speed, margin, vehicle.run_on, vehicle.top_speeds, pace, course.leeways
        )

    def _may_land(self, course: Course, bounds: Bounds, position: Point) -> bool:
        leg, along = course.leg, course.reference.along
        if (
            leg.purpose is not Purpose.LAND
            or not leg.routed
            or course.halting
            or course.frontier() is not None
        ):
            return False
        return along >= bounds.stop and math.dist(position[:2], leg.goal[:2]) < bounds.margin / 2

    def _heading(self, course: Course, yaw: float) -> float:
        """As the task says; else along the path, where a camera or a range sensor looks; else as it is."""
        leg = course.leg
        if leg.task is not None and leg.task.yaw is not None:
            return math.radians(leg.task.yaw)
        east, north, _ = leg.path.directions[leg.path.segment(course.reference.along)]
        return math.atan2(east, north) if math.hypot(east, north) > LEVEL_ENOUGH else yaw

    def _setpoint(self, vehicle: VehicleState, targets: list[Target], margin: float, yaw: float) -> Setpoint:
        self.failure = None
        setpoint = self._solve(vehicle, targets, margin, yaw) if self._context.setup.nmpc else None
        return setpoint or Setpoint(*targets[0], yaw)

    def _solve(
        self, vehicle: VehicleState, targets: list[Target], margin: float, yaw: float
    ) -> Setpoint | None:
        """No fault of the controller may end the setpoints. The reference alone can stop the drone."""
        try:
            self._nmpc = self._nmpc or self._new_controller()
            fresh = vehicle.motion.age < STALE
            setpoint = (
                self._nmpc.step(self._context.now, vehicle.motion, targets, margin, yaw) if fresh else None
            )
        except Exception as error:
            # Its native memory is in an unknown state, so the next step begins with a new one.
            self._nmpc, self.failure = None, f"the controller failed ({type(error).__name__}: {error})"
            return None
        if setpoint is None:
            self.failure = "the controller gave no answer"
        return setpoint

    def _new_controller(self) -> Nmpc:
        return Nmpc(self._context.mission.setpoints == "attitude")
