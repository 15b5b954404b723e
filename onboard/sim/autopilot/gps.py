"""The error of a simulated GPS receiver, and the bound on it that the receiver reports."""

import math
from random import Random

SMALLEST_ERROR_M = 0.05
"""The bound on the error of a good RTK fix."""
DRIFT_S = 20.0
"""The error moves from one random value to the next in this long."""
VERTICAL_STRETCH = 1.5
"""A receiver sees satellites on one side only, so its error is larger up and down than along a level axis."""

Vector = tuple[float, float, float]


class GpsError:
    """`offset` wanders within a ball of radius `bound`. Its last part is the vertical one."""

    def __init__(self, bound: float, random: Random) -> None:
        self._random = random
        self._level = max(bound, SMALLEST_ERROR_M)
        self._from, self._to = self._draw(), self._draw()
        self._progress = 0.0
        self.offset: Vector = self._from

    @property
    def bound(self) -> float:
        """What the receiver reports. It rises at once, and falls only as the error does."""
        return max(self._level, math.hypot(*self.offset))

    def set_bound(self, metres: float) -> None:
        """The fix gets better or worse. The error takes `DRIFT_S` to follow."""
        level = max(metres, SMALLEST_ERROR_M)
        if level != self._level:
            self._level = level
            self._from, self._to, self._progress = self.offset, self._draw(), 0.0

    def advance(self, dt: float) -> None:
        self._progress += dt / DRIFT_S
        if self._progress >= 1:
            self._from, self._to, self._progress = self._to, self._draw(), 0.0
        (a, b, c), (x, y, z), share = self._from, self._to, self._progress
        self.offset = (a + (x - a) * share, b + (y - b) * share, c + (z - c) * share)

    def _draw(self) -> Vector:
        gauss = self._random.gauss
        x, y, z = gauss(0.0, 1.0), gauss(0.0, 1.0), gauss(0.0, VERTICAL_STRETCH)
        scale = self._level * math.sqrt(self._random.random()) / math.hypot(x, y, z)
        return x * scale, y * scale, z * scale
