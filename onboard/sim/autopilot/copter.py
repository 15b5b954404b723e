"""The flying part of an autopilot, whichever it is: arming, lift-off, control and the land detector."""

import math
from dataclasses import dataclass
from random import Random

from mavlink_bridge.state import Ned
from onboard.sim.autopilot.airframe import Airframe, Build, Steering, Surroundings
from onboard.sim.autopilot.cascade import FREE, STILL, Aim, Cascade, Tuning
from onboard.sim.autopilot.estimator import Estimator
from onboard.sim.autopilot.shaper import MotionLimits, Shaper

ARRIVED_M = 0.5
LOW_THROTTLE = 0.3
"""Of the hover throttle. Less than this on the ground counts towards a landing."""


@dataclass(frozen=True)
class Habits:
    """What an autopilot was observed to do in SITL. Times are in seconds."""

    spool_up: float
    """From arming until it may report that it is in the air."""
    thrust_ramp: float
    """From then until it leaves the ground."""
    land_detection: float
    """From touching down until it reports that it is on the ground."""
    detected_descent: float
    """The least descent, in metres per second, that must be asked for meanwhile."""
    barometric: bool
    """Whether its altitude is its first fix plus the barometer, and takes no later notice of the GPS."""
    keeps_acceleration: bool
    """Whether a new mode starts from the present acceleration, and not from none."""


class Copter:
    """Call one of `rest`, `fly`, `fly_shaped` and `tilt` in each step."""

    def __init__(
        self, build: Build, tuning: Tuning, habits: Habits, surroundings: Surroundings, random: Random
    ) -> None:
        self.airframe = Airframe(build, surroundings, random)
        self.estimator = Estimator(self.airframe, surroundings, habits.barometric, random)
        self.cascade = Cascade(tuning, build.hover_throttle)
        self._habits = habits
        self._shaper: Shaper | None = None
        self._ramp_left = 0.0
        self._touching_for = 0.0
        self.armed = not self.airframe.on_ground
        self.armed_for = 0.0
        self.landed = self.airframe.on_ground
        self.landed_for = 0.0
        """Seconds on the ground since arming or landing."""
        self.has_flown = self.armed
        self.yaw = 0.0
        """The heading to hold."""
        self.home: Ned = (0.0, 0.0, -surroundings.height_error)
        if self.armed:
            self.cascade.integral = list(self.airframe.trim())

    @property
    def state(self) -> Aim:
        return Aim(self.estimator.position, self.estimator.velocity, self.airframe.acceleration)

    def arm(self) -> None:
        self.armed, self.has_flown = True, False
        self.armed_for = self.landed_for = 0.0
        self.home = self.estimator.position

    def lift_off(self) -> None:
        """Leave the landed state, if the motors have spooled up."""
        if self.armed and self.landed and self.armed_for >= self._habits.spool_up:
            self.landed, self.has_flown = False, True
            self._ramp_left = self._habits.thrust_ramp

    def rest(self, dt: float) -> None:
        """Motors idle or off."""
        self.cascade.integral = [0.0, 0.0, 0.0]
        self._shaper = None
        self.yaw = self.airframe.yaw
        self._advance(dt, Steering(0.0, 0.0, 0.0, self.yaw), settling=not self.armed)

    def fly(self, dt: float, aim: Aim) -> None:
        """Give `aim` straight to the position controller."""
        self._shaper = None
        self._control(dt, aim)

    def fly_shaped(self, dt: float, target: Aim, level: MotionLimits, vertical: MotionLimits) -> None:
        """Approach `target` smoothly, from the present motion if the last step was not shaped."""
        if self._shaper is None:
            keeps = self._habits.keeps_acceleration
            self._shaper = Shaper(self.state if keeps else self.state._replace(acceleration=STILL))
        self._control(dt, self._shaper.follow(dt, target, level, vertical))

    def tilt(self, dt: float, steering: Steering, climb: float | None = None) -> None:
        """Fly an attitude, with its throttle or, given `climb`, with the throttle for that rate of climb."""
        self._shaper = None
        self.yaw = steering.yaw
        if climb is not None:
            lift = self.cascade.steer(dt, Aim(FREE, (math.nan, math.nan, -climb)), self.state, self.yaw)
            upright = math.sqrt(max(1 - steering.lean_north**2 - steering.lean_east**2, 0.1))
            steering = steering._replace(throttle=lift.throttle / upright)
        self._advance(dt, steering, steering.throttle < LOW_THROTTLE * self.airframe.build.hover_throttle)

    def way_home(self, height: float) -> Aim | None:
        """The next target of a return at `height` above home: climb, then cross. None once over home."""
        north, east, down = self.estimator.position
        if math.hypot(north - self.home[0], east - self.home[1]) < ARRIVED_M:
            return None
        cruise = min(self.home[2] - height, down)
        if down - cruise > ARRIVED_M:
            return Aim((math.nan, math.nan, cruise), STILL)
        return Aim((self.home[0], self.home[1], cruise), STILL)

    def _control(self, dt: float, aim: Aim) -> None:
        if self._ramp_left > 0:
            self._ramp_left -= dt
            self.rest(dt)
            return
        steering = self.cascade.steer(dt, aim, self.state, self.yaw)
        if self.airframe.on_ground:
            self.cascade.integral[:2] = 0.0, 0.0
        self._advance(dt, steering, self.cascade.descent >= self._habits.detected_descent)

    def _advance(self, dt: float, steering: Steering, settling: bool) -> None:
        self.airframe.advance(dt, steering)
        self.estimator.advance(dt)
        self._touching_for = self._touching_for + dt if settling and self.airframe.on_ground else 0.0
        self.landed |= self._touching_for >= self._habits.land_detection
        self.landed_for = self.landed_for + dt if self.landed else 0.0
        if self.armed:
            self.armed_for += dt
