"""How much room a drone allows itself beyond the mission's limits."""

import math

from onboard.control.reference import RUN_ON_SHARE
from onboard.fleet.claim import ROUNDING

TRACKING_AT_REST = 0.15
TRACKING_PER_SPEED = 0.045
"""Metres, and metres for each m/s of the speed limit: the tracking margin where none is set."""
SMALLEST_ERROR = 0.05
ERROR_STEP = 1.25
"""The position error allowed for moves in steps of this factor, so that noise does not change every plan."""
PLANNING_SLACK = 0.04
"""Metres by which a plan keeps each drone further off than its claim needs, so that its paths can be granted.

Of the two shares between a pair, a drone that waits its turn leaves one to the drone that passes."""


class Margins:
    def __init__(self, tracking: float | None, speed: float) -> None:
        self.tracking = TRACKING_AT_REST + TRACKING_PER_SPEED * speed if tracking is None else tracking
        """How far the position estimate may be from the granted path."""
        self.error = SMALLEST_ERROR
        """How far the true position may be from the estimate."""

    @property
    def total(self) -> float:
        return self.tracking + self.error + ROUNDING

    @property
    def room(self) -> float:
        """The part of the tracking margin that the run-on may use."""
        return RUN_ON_SHARE * self.tracking

    def allow_for(self, reported_error: float) -> None:
        """Step up at once to cover it. Step down only when it is well under."""
        if not self.error / ERROR_STEP**3 < reported_error <= self.error:
            steps = math.log(max(reported_error, SMALLEST_ERROR) / SMALLEST_ERROR, ERROR_STEP)
            self.error = SMALLEST_ERROR * ERROR_STEP ** math.ceil(steps - 1e-6)
