"""The fences that each autopilot's parameters draw round home. Uploaded ones are stored, but not enforced."""

import math
from collections.abc import Mapping

from mavlink_bridge.ardupilot import FENCE_AFTER_TAKEOFF, FENCE_CEILING, FENCE_CIRCLE, FENCE_FLOOR
from mavlink_bridge.state import Ned

WHILE_ARMED = 3
"""A value of FENCE_AUTOENABLE."""


def _from_home(position: Ned, home: Ned) -> tuple[float, float]:
    """The distance and the height."""
    return math.dist(position[:2], home[:2]), home[2] - position[2]


def px4_is_breached(parameters: Mapping[str, float], position: Ned, home: Ned) -> bool:
    distance, height = _from_home(position, home)
    return 0 < parameters["GF_MAX_HOR_DIST"] <= distance or 0 < parameters["GF_MAX_VER_DIST"] <= height


class ArduCopterFence:
    def __init__(self, parameters: Mapping[str, float]) -> None:
        self._parameters = parameters
        self._automatic = self._has_floor = self._breached = False

    @property
    def is_on(self) -> bool:
        return self._automatic or bool(self._parameters["FENCE_ENABLE"])

    def on_arming(self, armed: bool) -> None:
        self._automatic = armed and self._parameters["FENCE_AUTOENABLE"] == WHILE_ARMED
        self._has_floor = False

    def on_takeoff_complete(self) -> None:
        if self._parameters["FENCE_AUTOENABLE"] in FENCE_AFTER_TAKEOFF:
            self._automatic = self._has_floor = True

    def allows(self, position: Ned, home: Ned) -> bool:
        values, (distance, height) = self._parameters, _from_home(position, home)
        kinds = int(values["FENCE_TYPE"]) if self.is_on else 0
        return not (
            (kinds & FENCE_CIRCLE and distance > values["FENCE_RADIUS"])
            or (kinds & FENCE_CEILING and height > values["FENCE_ALT_MAX"])
            or (kinds & FENCE_FLOOR and self._has_floor and height < values["FENCE_ALT_MIN"])
        )

    def is_newly_breached(self, position: Ned, home: Ned) -> bool:
        """Call in each step of a flight, but not of a landing. The floor comes on once it is cleared."""
        if not self.is_on:
            return False
        clear = self._parameters["FENCE_ALT_MIN"] + self._parameters["FENCE_MARGIN"]
        self._has_floor |= _from_home(position, home)[1] >= clear
        was_breached, self._breached = self._breached, not self.allows(position, home)
        return self._breached and not was_breached
