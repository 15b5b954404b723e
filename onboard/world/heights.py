"""A mission's safe heights: how low a drone may be while it moves sideways."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from onboard import _core
from onboard.mission.model import SKIMMING, Mission, Point
from onboard.world.limits import box_of, limits_of

DrawnLeg = tuple[Point, Point]


def safe_heights(mission: Mission, margin: float) -> _core.SafeHeights:
    """The highest of what its drawn paths, its `transit_height` and the ground ask for."""
    if mission.planar:
        return _charted((), math.inf, math.inf)
    ceiling, highest = (box_of(limits_of(mission, each))[1][2] for each in (0.0, margin))
    level = mission.ground + SKIMMING + margin
    if mission.transit_height is not None:
        level = max(level, mission.transit_height)
    return _charted(mission.drawn, ceiling, highest).at_least(min(level, highest))


@lru_cache(maxsize=4)
def _charted(drawn: tuple[tuple[Point, ...], ...], ceiling: float, highest: float) -> _core.SafeHeights:
    """What is drawn under the ceiling is lowered to `highest`, as its tasks are for a flight's margin.

    What is drawn above it stays there, so that no drone crosses that place.
    """
    legs = []
    for a, b in (part for path in drawn for leg in _legs(path) for part in _cut(leg, ceiling)):
        top = highest if max(a[2], b[2]) <= ceiling else math.inf
        legs.append(((a[0], a[1], min(a[2], top)), (b[0], b[1], min(b[2], top))))
    return _core.SafeHeights(legs)


def _legs(path: Sequence[Point]) -> list[DrawnLeg]:
    return list(pairwise(path)) or [(path[0], path[0])]


def _cut(leg: DrawnLeg, height: float) -> Iterator[DrawnLeg]:
    """The leg, in two parts if it passes through that height."""
    a, b = leg
    if not min(a[2], b[2]) < height < max(a[2], b[2]):
        yield leg
        return
    share = (height - a[2]) / (b[2] - a[2])
    crossing = a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), height
    yield from ((a, crossing), (crossing, b))
