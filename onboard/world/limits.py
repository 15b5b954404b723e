"""The box that drones' centres stay inside, and the reason for each of its faces."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from onboard.mission.model import Mission, Point
from onboard.world.blockage import Blockage, Relation

HEIGHT_TOLERANCE = 1.0
"""Metres within which a flight keeps a floor or a ceiling. With a smaller margin, tasks may lie on one."""


class Limit(NamedTuple):
    """One coordinate stays between two values."""

    axis: int
    low: float
    high: float
    blockage: Blockage

    def excludes(self, point: Point) -> bool:
        return not self.low <= point[self.axis] <= self.high


def limits_of(mission: Mission, margin: float) -> list[Limit]:
    """The ground, floor, ceiling, bounds, and the heights of the keep-in zones; then their margins."""
    ground = mission.ground
    limits = [Limit(2, ground, math.inf, Blockage(Relation.BELOW, "the ground"))]
    if mission.limits.floor is not None:
        limits.append(Limit(2, mission.limits.floor, math.inf, Blockage(Relation.BELOW, "the floor")))
    if mission.limits.ceiling is not None:
        limits.append(Limit(2, -math.inf, mission.limits.ceiling, Blockage(Relation.ABOVE, "the ceiling")))
    if mission.bounds is not None:
        for axis, (low, high) in enumerate(zip(*mission.bounds, strict=True)):
            limits.append(Limit(axis, low, high, Blockage(Relation.OUTSIDE, "the bounds")))
    inset = 0.0 if mission.planar else margin
    narrowed = [
        Limit(2, ground + inset, math.inf, Blockage(Relation.TOO_CLOSE, "the ground")),
        *_narrowed(mission, max(inset - HEIGHT_TOLERANCE, 0.0)),
    ]
    for number, zone in enumerate(mission.keep_in, 1):
        bottom, top = zone.heights
        low = bottom + inset if bottom > ground else bottom
        limits.append(
            Limit(2, low, top - inset, Blockage(Relation.OUTSIDE, zone.label("keep-in zone", number)))
        )
    return limits + narrowed


def _narrowed(mission: Mission, inset: float) -> Iterator[Limit]:
    if mission.limits.floor is not None:
        yield Limit(2, mission.limits.floor + inset, math.inf, Blockage(Relation.TOO_CLOSE, "the floor"))
    if mission.limits.ceiling is not None:
        yield Limit(2, -math.inf, mission.limits.ceiling - inset, Blockage(Relation.TOO_CLOSE, "the ceiling"))
    if mission.bounds is not None:
        low, high = (corner[2] for corner in mission.bounds)
        yield Limit(
            2, low + inset, high - inset, Blockage(Relation.TOO_CLOSE, "the top or bottom of the bounds")
        )


def box_of(limits: list[Limit]) -> tuple[Point, Point]:
    """The lowest and highest corner of what all the limits allow."""
    low, high = [-math.inf] * 3, [math.inf] * 3
    for limit in limits:
        low[limit.axis] = max(low[limit.axis], limit.low)
        high[limit.axis] = min(high[limit.axis], limit.high)
    return (low[0], low[1], low[2]), (high[0], high[1], high[2])
