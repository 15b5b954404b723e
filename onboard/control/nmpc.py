"""The NMPC: from the autopilot's estimate and the targets of the next second to one setpoint."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np

from onboard._core import MotionLimits
from onboard.control.guide import Guide
from onboard.control.model import DRAG, GRAVITY, STATES, Command, State, attitude_for, thrust
from onboard.control.motion import PERIOD, Motion, Setpoint, Target, displaced
from onboard.control.predictor import Predictor
from onboard.control.solver import Solver
from onboard.mission.model import Limits, Point
from onboard.world.motion import motion_limits

JERK = 4.5
"""m/s3 on each axis. ArduCopter's stock filter passes 5; asking for more makes the loop swing ever wider."""
CORRECTING_JERK = 0.5
"""m/s3 that it has beyond the reference's, where a mission sets that higher."""
ATTITUDE_JERK = 20.0
"""m/s3 on each axis, in place of JERK, and the most in any case: about 120 degrees a second of tilt."""
YAW_RATE = math.radians(60)
"""Per second, as ArduCopter's stock limit. A quicker turn takes thrust from the tilt."""
MAX_GAP = 0.5
"""Seconds without a step after which our last commands say nothing of what the vehicle is doing."""
USUAL_LIMITS = motion_limits(Limits())


class Nmpc:
    """One drone's controller. The same calls give the same setpoints."""

    def __init__(self, attitude: bool, limits: MotionLimits = USUAL_LIMITS) -> None:
        """With `attitude`, setpoints carry roll, pitch and thrust. Builds the solver if that is not done."""
        self.solver = Solver()
        self._attitude = attitude
        self._spell: _Spell | None = None
        self._limits = limits
        jerk = ATTITUDE_JERK if attitude else min(max(JERK, limits.jerk + CORRECTING_JERK), ATTITUDE_JERK)
        self._rates = jerk, jerk / GRAVITY, jerk / GRAVITY
        most = np.array(self._most_change(PERIOD))
        self.solver.stages["least_change"], self.solver.stages["most_change"] = -most, most

    def reset(self) -> None:
        """Forget the wind and the commands sent, as when somebody else has flown the vehicle."""
        self._spell = None

    def step(
        self, now: float, motion: Motion, targets: Sequence[Target], margin: float, yaw: float
    ) -> Setpoint | None:
        """Follow HORIZON + 1 targets, the first for `now`, within `margin` of their line, turning to `yaw`.

        The setpoint is taken to be sent. None when the solve failed or a number is not finite; the next
        step then starts afresh.
        """
        numbers = list(chain.from_iterable(chain.from_iterable(targets)))
        given = (now, margin, yaw, motion.age, *motion.position, *motion.velocity, *motion.attitude)
        if not math.isfinite(sum(given) + sum(numbers)):
            self.reset()
            return None
        if self._spell is None or not 0 <= now - self._spell.time <= MAX_GAP:
            self._spell = _Spell(now, motion, targets[0], self._attitude)
            self.solver.stages["state"] = (*[0.0] * STATES, *self._spell.predictor.last_command)
            self.solver.stages["change"] = 0.0
        most_change = self._most_change(now - self._spell.time)  # Or late steps would slow the command down.
        start, predictor = self._spell.advance(now, motion, yaw, self._limits), self._spell.predictor
        self.solver.aim(start, predictor.last_command, most_change, predictor.wind, margin, numbers)
        if not self.solver.solve(predictor.wind):
            self.reset()
            return None
        planned = self.solver.next_state
        return self._spell.setpoint(planned[:STATES], planned[STATES:])

    def _most_change(self, seconds: float) -> Command:
        seconds = max(seconds, PERIOD / 2)
        return [rate * seconds for rate in self._rates]


class _Spell:
    """What is remembered through one unbroken spell of control."""

    def __init__(self, now: float, motion: Motion, target: Target, attitude: bool) -> None:
        self.time = now - PERIOD
        self.predictor = Predictor(now, motion, attitude)
        self._vehicle = self.predictor.present(now)
        self._guide = None if attitude else Guide(now, self._vehicle, target)
        self._yaw = motion.attitude[2]

    def advance(self, now: float, motion: Motion, yaw: float, limits: MotionLimits) -> State:
        """Take in the estimate, turn towards `yaw`, and give the state from which to plan."""
        most = YAW_RATE * (now - self.time)
        turn = min(max(math.remainder(yaw - self._yaw, math.tau), -most), most)
        self.time, self._yaw = now, math.remainder(self._yaw + turn, math.tau)
        self.predictor.observe(now, motion)
        self._vehicle, start = self.predictor.present(now), self.predictor.start(now)
        if self._guide is None:
            return start
        self._guide.advance(now, self._vehicle, limits)
        return self._guide.as_answered(start, self._vehicle)

    def setpoint(self, planned: State, command: Command) -> Setpoint:
        """For the command, and the state that it leads to in one period."""
        self.predictor.sent(self.time, command)
        east, north, up = thrust(*command)
        pushes = zip((east, north, up - GRAVITY), planned[3:6], strict=True)
        acceleration = _point([push - DRAG * speed for push, speed in pushes])
        if self._guide is not None:
            self._guide.acceleration = acceleration
            return Setpoint(
                _point(self._guide.position), _point(self._guide.velocity), acceleration, self._yaw
            )
        # The motors answer sooner than the tilt does, so the thrust suits the tilt that there will be.
        total = math.hypot(*thrust(command[0], planned[6], planned[7])) / GRAVITY
        acceleration = displaced(acceleration, self.predictor.wind, 1.0)
        tilt = (*attitude_for(command[1], command[2], self._yaw), total)
        return Setpoint(_point(self._vehicle), _point(self._vehicle[3:]), acceleration, self._yaw, tilt)


def _point(values: Sequence[float]) -> Point:
    return float(values[0]), float(values[1]), float(values[2])
