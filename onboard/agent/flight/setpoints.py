"""Turns the reference into one setpoint a step, by the NMPC."""

import math

from onboard.agent.course.course import Course
from onboard.agent.events import Cause, ControllerRaised, News
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.motion import HORIZON, Motion, Setpoint, Target, displaced
from onboard.control.nmpc import Nmpc
from onboard.control.wind import Wind
from onboard.mission.model import STILL, Point
from onboard.world.motion import motion_limits

STALE = 0.5
"""Seconds of age beyond which an estimate is no basis for the NMPC."""
LONGEST_STEP = 0.25
"""Seconds. After a stall the reference does not leap to make up for it."""
LEVEL_ENOUGH = 0.5
"""The cosine of the steepest path that gives the drone its heading."""


class Tracker:
    def __init__(self, snapshot: Snapshot) -> None:
        self.failure: Cause | None = None
        """Why the last setpoint was the bare reference, if the NMPC could not give one."""
        self.wind = Wind()
        self.horizon = HORIZON + 1 if snapshot.setup.nmpc else 1
        """How many targets it needs."""
        self._nmpc = _new_controller(snapshot) if snapshot.setup.nmpc else None
        self._yaw = 0.0
        self._hover: Point | None = None
        self._last_step: float | None = None
        """None until it has taken the vehicle over."""

    def release(self) -> None:
        """The vehicle is no longer ours to fly, or is down."""
        self.failure = self._hover = self._last_step = None

    def hover(self, snapshot: Snapshot) -> Setpoint:
        """With no course yet: stop where the vehicle can."""
        motion = snapshot.vehicle.motion
        if self._hover is None:
            seconds = math.hypot(*motion.velocity) / (2 * snapshot.limits.acceleration)
            self._hover = displaced(motion.position, motion.velocity, seconds)
        return Setpoint(self._hover, STILL, STILL, motion.attitude[2])

    def begin_step(self, now: float, motion: Motion) -> float:
        """Take in the estimate. Returns the seconds by which the reference is to move on."""
        last, self._last_step = self._last_step, now
        self.wind.observe(now, motion)
        if last is not None:
            return min(now - last, LONGEST_STEP)
        self._yaw = motion.attitude[2]
        if self._nmpc is not None:
            self._nmpc.reset()
        return 0.0

    def follow(self, snapshot: Snapshot, course: Course, targets: list[Target]) -> Setpoint:
        self._yaw, self.failure = _heading(course, self._yaw), None
        setpoint = self._solve(snapshot, targets) if snapshot.setup.nmpc else None
        return setpoint or Setpoint(*targets[0], self._yaw)

    def _solve(self, snapshot: Snapshot, targets: list[Target]) -> Setpoint | None:
        """No fault of the controller may end the setpoints. The reference alone can stop the drone."""
        motion, setpoint = snapshot.vehicle.motion, None
        try:
            self._nmpc = self._nmpc or _new_controller(snapshot)
            if motion.age < STALE:
                setpoint = self._nmpc.step(
                    snapshot.now, motion, targets, snapshot.margins.tracking, self._yaw
                )
            self.failure = None if setpoint else News.NO_SETPOINT
        except Exception as error:
            # Its native memory is in an unknown state, so the next step begins with a new one.
            self._nmpc, self.failure = None, ControllerRaised(type(error).__name__, str(error))
        return setpoint


def _new_controller(snapshot: Snapshot) -> Nmpc:
    return Nmpc(snapshot.mission.setpoints == "attitude", motion_limits(snapshot.mission.limits))


def _heading(course: Course, yaw: float) -> float:
    """As the task says; else along the path, where a camera or a range sensor looks; else as it is."""
    task, (east, north, _) = course.leg.task, course.direction
    if task is not None and task.yaw is not None:
        return math.radians(task.yaw)
    return math.atan2(east, north) if math.hypot(east, north) > LEVEL_ENOUGH else yaw
