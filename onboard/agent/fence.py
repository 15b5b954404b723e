"""The fence that an autopilot's parameters set, as one drone's own keep-in zone."""

import math
from dataclasses import dataclass

from onboard.agent.events import FenceWithLimits, Obstruction
from onboard.mission.caps import MAX_COORDINATE, MAX_RANGE
from onboard.mission.model import Cylinder, FlatPoint, Point, Shape

TOLERANCE = 0.01
"""Metres, so that rounding does not keep a drone from a path that was planned along the fence."""


@dataclass(frozen=True)
class Fence:
    """An upright cylinder in the mission's frame. An autopilot that finds itself outside it takes over."""

    centre: FlatPoint
    radius: float = math.inf
    floor: float = -math.inf
    ceiling: float = math.inf

    @property
    def limits(self) -> FenceWithLimits:
        return FenceWithLimits(self.radius, self.floor, self.ceiling)

    def room(self, point: Point) -> float:
        """Metres from `point` to the fence; negative outside it."""
        return min(self._rooms(point))

    def holds(self, path: tuple[Point, ...], margin: float) -> bool:
        """Whether `path` keeps `margin` inside. From a start that does not, it may get no further out.

        The floor does not count straight under or over the start: that is a take-off or a landing.
        """
        allowed = [min(room, margin) - TOLERANCE for room in self._rooms(path[0])]
        for point, before in zip(path[1:], path, strict=False):
            side, top, bottom = self._rooms(point)
            upright = math.dist(point[:2], before[:2]) < TOLERANCE
            if side < allowed[0] or top < allowed[1] or (bottom < allowed[2] and not upright):
                return False
        return True

    def as_zone(self) -> Shape:
        """For the planner."""
        bottom, top = (at if abs(at) < MAX_COORDINATE else None for at in (self.floor, self.ceiling))
        radius = min(max(self.radius, TOLERANCE), 2 * MAX_RANGE)
        cylinder = Cylinder.model_construct(centre=self.centre, radius=radius, bottom=bottom, top=top)
        return Shape.model_construct(cylinder=cylinder, name=str(Obstruction.FENCE))

    def _rooms(self, point: Point) -> tuple[float, float, float]:
        return self.radius - math.dist(point[:2], self.centre), self.ceiling - point[2], point[2] - self.floor
