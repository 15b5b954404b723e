"""The ground under a simulated drone."""

import math
from dataclasses import dataclass

from onboard.mission.model import Drone, Mission, Point

PAD_RADIUS = 5.0
"""Metres of level ground round a pad, beyond what the position error needs."""
STEP = 0.5
"""Metres under a raised pad at which a drone is beside its roof or hill, and not on it."""
TOUCHING = 0.01
"""Metres above the ground."""


@dataclass(frozen=True)
class Ground:
    """It is level with the mission's, but round a pad that stands higher, on a roof or a hilltop."""

    level: float
    pad: Point
    radius: float

    @classmethod
    def of(cls, mission: Mission, drone: Drone) -> "Ground":
        pad = drone.start if mission.is_grounded(drone) else mission.home_of(drone)
        return cls(min(mission.ground, pad[2]), pad, PAD_RADIUS + 2 * worst_gps_error(mission))

    def under(self, position: Point) -> float:
        over_pad = position[2] > self.pad[2] - STEP and math.dist(position[:2], self.pad[:2]) <= self.radius
        return self.pad[2] if over_pad else self.level

    def is_touched(self, position: Point) -> bool:
        return position[2] <= self.under(position) + TOUCHING


def worst_gps_error(mission: Mission) -> float:
    simulation = mission.simulation
    return max([simulation.gps_error, *(event.gps.error for event in simulation.events if event.gps)])
