"""The fence that an autopilot's parameters draw round home."""

import math
from dataclasses import dataclass

from mavlink_bridge.projection import ScaledDegrees
from mavlink_bridge.state import Fence, Place

LEAST_MARGIN_M = 1.0
"""The fence that is reported lies at least this far inside the one at which the autopilot acts."""
RESTATE_M = 0.5
"""The reported fence follows home only when that has moved this far, so that noise leaves it still."""


@dataclass(frozen=True)
class FenceLimits:
    """Metres from home, with the margin taken off."""

    radius: float = math.inf
    above: float = math.inf
    below: float = math.inf
    enabled: bool = True
    """Whether the parameters turn it on, now or at take-off. A switch or a ground station also can."""

    def applies(self, switched_on: bool) -> bool:
        return (self.enabled or switched_on) and min(self.radius, self.above, self.below) < math.inf


class FenceWatcher:
    def __init__(self) -> None:
        self._centre: Place | None = None

    def fence(self, limits: FenceLimits, switched_on: bool, home: Place) -> Fence | None:
        if not limits.applies(switched_on):
            return None
        if self._centre is None or math.hypot(*ScaledDegrees(self._centre).to_local(home)) > RESTATE_M:
            self._centre = home
        altitude = self._centre[2]
        return Fence(self._centre, max(limits.radius, 0.0), altitude + limits.above, altitude - limits.below)
