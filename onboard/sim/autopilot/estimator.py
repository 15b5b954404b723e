"""What the autopilot believes: the truth, with its GPS's error, an error of height and some noise."""

from random import Random

from mavlink_bridge.state import Ned
from onboard.sim.autopilot.airframe import Airframe, Surroundings
from onboard.sim.autopilot.gps import GpsError

GPS_LAG_S = 0.2
VELOCITY_NOISE_M_S = 0.02
"""The greatest, on each axis."""


class Estimator:
    """With `barometric` the height keeps the error of the first fix. Otherwise it follows the GPS."""

    def __init__(
        self, airframe: Airframe, surroundings: Surroundings, barometric: bool, random: Random
    ) -> None:
        self._airframe = airframe
        self._random = random
        self.gps = GpsError(surroundings.gps_error, random)
        self._first_fix_error = self.gps.offset[2] if barometric else None
        self.height_error = surroundings.height_error
        """Metres by which the altitude is too high, besides. The GPS knows nothing of it."""
        self.position: Ned = airframe.position
        self.velocity: Ned = airframe.velocity
        self.advance(0.0)

    @property
    def gps_position(self) -> Ned:
        """What the receiver reports, which is a little late."""
        parts = zip(self._airframe.position, self._airframe.velocity, self.gps.offset, strict=True)
        north, east, down = (true - speed * GPS_LAG_S + error for true, speed, error in parts)
        return north, east, down

    def advance(self, dt: float) -> None:
        self.gps.advance(dt)
        north, east, down = self.gps.offset
        if self._first_fix_error is not None:
            down = self._first_fix_error
        (x, y, z), (vx, vy, vz) = self._airframe.position, self._airframe.velocity
        self.position = (x + north, y + east, z + down - self.height_error)
        uniform, span = self._random.random, 2 * VELOCITY_NOISE_M_S
        self.velocity = (
            vx + span * (uniform() - 0.5),
            vy + span * (uniform() - 0.5),
            vz + span * (uniform() - 0.5),
        )
