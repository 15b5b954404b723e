"""The moving point that the autopilot is told to follow under position setpoints.

Its position and velocity are the integrals of the accelerations that the NMPC chose. So the three always
agree, and ArduCopter's input filter passes them unchanged. The autopilot's own loops hold the vehicle to
this point, and the NMPC moves the point to cancel what they leave. Setpoints that began anew from each
estimate would switch those loops off instead.
"""

from onboard._core import MotionLimits
from onboard.control.model import State
from onboard.control.motion import Target
from onboard.mission.model import STILL, Point

UP = 2
MAX_LEAD = (3.0, 3.0, 0.3)
MAX_SPEED_LEAD = 1.5
"""Metres and m/s from the vehicle, on each axis, so that it cannot run away from one that does not follow.
Level, a lead is needed against drag. In height it would only build up while the autopilot is at its limit
of climb or descent, and would pull the vehicle out of its claim if the setpoints then stopped."""
FIRST_LEAD = 0.25
"""The same at the start: a step too small to drive ArduCopter's filter to its limits."""
ANSWERED = 0.5
"""The share of the vehicle's slip from this point's velocity that the NMPC answers. The autopilot answers it
too, and sooner; both in full would oscillate over a slow link."""
FASTEST_SLIP = 0.5
"""m/s on each axis. What is faster is left to the autopilot. So the NMPC cannot feed a swing, however late
its setpoints are, and in an upset the autopilot follows a smooth path by its own tuning."""


class Guide:
    def __init__(self, now: float, vehicle: State, target: Target) -> None:
        """It starts at the target if that is near, so that the autopilot goes on correcting as it was."""
        self.position = [_near(target.position[axis], vehicle[axis], FIRST_LEAD) for axis in range(3)]
        self.velocity = [_near(target.velocity[axis], vehicle[3 + axis], FIRST_LEAD) for axis in range(3)]
        self.acceleration: Point = STILL
        self._offset = [vehicle[axis] - self.position[axis] for axis in range(3)]
        self._time = now

    def advance(self, now: float, vehicle: State, limits: MotionLimits) -> None:
        seconds, self._time = now - self._time, now
        for axis, acceleration in enumerate(self.acceleration):
            gain = acceleration * seconds
            position = self.position[axis] + (self.velocity[axis] + gain / 2) * seconds
            self.position[axis] = _near(position, vehicle[axis], MAX_LEAD[axis])
            velocity = self.velocity[axis] + gain
            if axis == UP:
                velocity = min(max(velocity, -limits.descent), limits.climb)
            self.velocity[axis] = _near(velocity, vehicle[3 + axis], MAX_SPEED_LEAD)
            offset = vehicle[axis] - self.position[axis]
            self._offset[axis] = _near(offset, self._offset[axis], FASTEST_SLIP * seconds)

    def as_answered(self, state: State, vehicle: State) -> State:
        """A later `state`, less the part of the vehicle's departure that is left to the autopilot."""
        answered = list(state)
        for axis in range(3):
            slip = vehicle[3 + axis] - self.velocity[axis]
            answered[axis] += self.position[axis] + self._offset[axis] - vehicle[axis]
            answered[3 + axis] += ANSWERED * _near(slip, 0.0, FASTEST_SLIP) - slip
        return answered


def _near(value: float, centre: float, most: float) -> float:
    return min(max(value, centre - most), centre + most)
