"""Where the point mass of `--fast` flights takes itself to be."""

import random

from mavlink_bridge.levelling import Levelling
from mavlink_bridge.session import DEVIATIONS
from onboard.mission.model import STILL, Drone, Mission, Point
from onboard.sim.autopilot.gps import SMALLEST_ERROR_M, GpsError


def height_error(mission: Mission, drone: Drone) -> float:
    errors, index = mission.simulation.height_errors, mission.drones.index(drone)
    return errors[index] if index < len(errors) else 0.0


class Receiver:
    """The simulated autopilots' GPS error and error of height, less what the bridge's levelling takes off."""

    def __init__(self, gps_error: float, height_error: float, chance: random.Random) -> None:
        self.gps = GpsError(gps_error, chance)
        self._height_error = height_error
        self._levelling = Levelling()

    @property
    def offset(self) -> Point:
        """From the true position to the estimate."""
        east, north, up = self._drift
        return east, north, up + self._height_error - self._levelling.bias

    @property
    def error(self) -> float:
        """As the bridge would report it."""
        return self.gps.bound + self._levelling.error

    def advance(self, time: float, seconds: float, height: float, on_ground: bool) -> None:
        """To that time, at that true height."""
        self.gps.advance(seconds)
        by_gps = height + self._drift[2]
        self._levelling.observe(
            time, by_gps + self._height_error, by_gps, self.gps.bound / DEVIATIONS, on_ground
        )

    @property
    def _drift(self) -> Point:
        """The few centimetres of a perfect fix are left out, so that a flight without faults is exact."""
        return self.gps.offset if self.gps.bound > SMALLEST_ERROR_M else STILL
