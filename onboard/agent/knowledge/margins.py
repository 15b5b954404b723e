"""How much room a drone allows itself beyond the mission's limits."""

import math
from dataclasses import dataclass

from onboard.control.reference import RUN_ON_SHARE
from onboard.fleet.claim import ROUNDING
from onboard.planning.reach import REACH_SHARE, STEADY

TRACKING_AT_REST = 0.15
TRACKING_PER_SPEED = 0.045
"""Metres, and metres for each m/s of the speed limit: the tracking margin where none is set."""
SMALLEST_ERROR = 0.05
ERROR_STEP = 1.25
"""The position error allowed for moves in steps of this factor, so that noise does not change every plan."""
PLANNING_SLACK = 0.04
"""Metres by which a plan keeps each drone further off than its claim needs, so that its paths can be granted.

Of the two shares between a pair, a drone that waits its turn leaves one to the drone that passes."""


@dataclass(frozen=True)
class Margins:
    tracking: float
    """How far the position estimate may be from the granted path."""
    error: float = SMALLEST_ERROR
    """How far the true position may be from the estimate."""
    worst_error: float = SMALLEST_ERROR
    """The most that that has been."""

    @classmethod
    def for_speed(cls, speed: float) -> "Margins":
        return cls(TRACKING_AT_REST + TRACKING_PER_SPEED * speed)

    @property
    def total(self) -> float:
        return self.tracking + self.error + ROUNDING

    @property
    def planned(self) -> float:
        """What a plan is made with."""
        return self.total + PLANNING_SLACK

    @property
    def room(self) -> float:
        """The part of the tracking margin that the run-on may use."""
        return RUN_ON_SHARE * self.tracking

    @property
    def least_reach(self) -> float:
        """A reach that it keeps, to a tenth of a metre."""
        return math.ceil(10 * (self.error + STEADY) / REACH_SHARE) / 10

    def allowing_for(self, reported_error: float) -> "Margins":
        """They step up at once to cover it, and down only when it is well under."""
        if self.error / ERROR_STEP**3 < reported_error <= self.error:
            return self
        steps = math.log(max(reported_error, SMALLEST_ERROR) / SMALLEST_ERROR, ERROR_STEP)
        error = SMALLEST_ERROR * ERROR_STEP ** math.ceil(steps - 1e-6)
        return Margins(self.tracking, error, max(self.worst_error, error))
