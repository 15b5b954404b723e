"""A claim on airspace, and the test of whether two can stand side by side."""

import math
from dataclasses import dataclass, field
from itertools import pairwise, repeat

from onboard import _core
from onboard.mission.model import Point

ROUNDING = 0.005
"""Metres. Points travel as 32-bit floats, which are this exact out to 40 km. Every radius includes it."""

Segment = tuple[Point, Point]


@dataclass(frozen=True)
class Claim:
    """A tube round a path. While the drone's estimate is good, no part of its separation sticks out."""

    held: tuple[Point, ...]
    """Granted: from about where the drone is to where it will stop. One point when it stands still."""
    radius: float
    wanted: tuple[Point, ...] = ()
    """Asked for: the points that would follow `held`."""
    _extent: float = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        extent = max(map(math.dist, repeat(self.held[-1]), self.path))
        object.__setattr__(self, "_extent", extent + self.radius)

    @property
    def path(self) -> tuple[Point, ...]:
        return self.held + self.wanted

    @property
    def standing(self) -> bool:
        return len(self.held) == 1 and not self.wanted

    def is_near(self, other: "Claim") -> bool:
        """A quick test: claims that are not near cannot overlap."""
        return math.dist(self.held[-1], other.held[-1]) < self._extent + other._extent

    def contains(self, path: tuple[Point, ...], radius: float) -> bool:
        """Whether a tube of that radius round `path` lies inside what is held."""
        slack, segments = self.radius - radius + ROUNDING, _segments(self.held)
        changed = set(_segments(path)).difference(segments)
        return radius <= self.radius and all(_runs_along(segment, segments, slack) for segment in changed)

    def berth(self, start: Point, radius: float) -> float:
        """How far a path of that radius, flown from `start`, must keep from this claim's path.

        A drone that is already too close to a standing one may leave by any way that never gets closer.
        No such allowance is made beside a claim that is longer, since an old copy of it may reach
        places that its drone has long left, and would excuse a path straight through its new ones.
        """
        full = radius + self.radius
        return min(full, math.dist(start, self.held[0]) - ROUNDING) if self.standing else full

    def admits(self, path: tuple[Point, ...], radius: float) -> bool:
        """Whether another drone may fly `path`, with that radius, beside this claim."""
        return _core.path_gap(path, self.path) >= self.berth(path[0], radius)

    def admits_extension(self, other: "Claim") -> bool:
        """Whether what `other` wants may be granted beside this claim."""
        return not self.is_near(other) or self.admits((other.held[-1], *other.wanted), other.radius)


def _segments(path: tuple[Point, ...]) -> list[Segment]:
    return list(pairwise(path)) or [(path[0], path[0])]


def _runs_along(segment: Segment, path: list[Segment], slack: float) -> bool:
    """Whether all of `segment` is within `slack` of `path`. It is if both ends are, of one part of that."""
    start, end = segment
    by_start = [part for part in path if _core.path_gap((start,), part) <= slack]
    if any(_core.path_gap((end,), part) <= slack for part in by_start):
        return True
    if not by_start or math.dist(start, end) <= ROUNDING / 2:
        return False
    middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2, (start[2] + end[2]) / 2
    return _runs_along((start, middle), path, slack) and _runs_along((middle, end), path, slack)
