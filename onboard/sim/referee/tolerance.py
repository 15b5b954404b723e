"""How far past the mission's limits a flight, or a plan, may go."""

from dataclasses import dataclass, replace

from onboard.sim.autopilot.gps import DRIFT_S
from onboard.sim.referee.track import ROUNDING


@dataclass(frozen=True)
class Tolerance:
    """Metres, unless it says otherwise. Separation, clearance, keep-in zones and reach have none."""

    speed: float
    """A share of the limit."""
    bounds: float
    height: float
    """On the floor and the ceiling."""
    meeting: float
    column: float
    """Sideways, in a take-off or a landing."""
    line: float
    """From a task's line, unless the mission's reach is more."""
    drift: float = 0.0
    """m/s, on the speed."""

    def drifting(self, gps_error: float) -> "Tolerance":
        """A drone that holds its estimate over one spot is truly moved by as much as its error changes."""
        return replace(self, column=self.column + 2 * gps_error, drift=2 * gps_error / DRIFT_S)


FLIGHT = Tolerance(speed=0.2, bounds=0.5, height=1.0, meeting=0.5, column=1.0, line=1.0)
PLAN = Tolerance(speed=ROUNDING, bounds=ROUNDING, height=ROUNDING, meeting=ROUNDING, column=1e-3, line=0.0)
