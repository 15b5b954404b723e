"""A claim on airspace, and the test of whether two can stand side by side."""

import math
from collections.abc import Iterator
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

    def keep_off(self, start: Point, radius: float) -> Iterator[tuple[tuple[Point, ...], float]]:
        """The parts of this claim's path, each with how far a path of that radius from `start` must keep off.

        A drone that is already too close may leave by any way that gets no closer to any point that it is too
        close to. The nearest point alone would not do: an old copy of a claim may reach places that its drone
        has long left, and would excuse a path straight through its new ones.
        """
        full = radius + self.radius
        if _core.path_gap((start,), self.path) >= full + ROUNDING:
            yield self.path, full
            return
        for segment in _segments(self.path):
            for part in _split(segment, start, full + ROUNDING):
                yield part, min(full, _core.path_gap((start,), part) - ROUNDING)

    def admits(self, path: tuple[Point, ...], radius: float) -> bool:
        """Whether another drone may fly `path`, with that radius, beside this claim."""
        return all(_core.path_gap(path, part) >= least for part, least in self.keep_off(path[0], radius))

    def admits_extension(self, other: "Claim") -> bool:
        """Whether what `other` wants may be granted beside this claim."""
        return not self.is_near(other) or self.admits((other.held[-1], *other.wanted), other.radius)


def _segments(path: tuple[Point, ...]) -> list[Segment]:
    return list(pairwise(path)) or [(path[0], path[0])]


def _split(segment: Segment, centre: Point, radius: float) -> list[tuple[Point, ...]]:
    """What of `segment` lies outside that ball, and the two ends of what lies inside.

    The points that are nearer to `centre` than to another place form a half-space, so the ends stand for all.
    """
    start, end = segment
    length = math.dist(start, end)
    if not length or _core.path_gap((centre,), segment) >= radius:
        return [segment]
    middle = sum((c - a) * (b - a) for a, b, c in zip(start, end, centre, strict=True)) / length
    half = math.sqrt(max(radius**2 - math.dist(start, centre) ** 2 + middle**2, 0.0))
    enters, leaves = (
        _along(segment, min(max(arc / length, 0.0), 1.0)) for arc in (middle - half, middle + half)
    )
    return [(start, enters), (enters,), (leaves,), (leaves, end)]


def _along(segment: Segment, share: float) -> Point:
    east, north, up = (a + (b - a) * share for a, b in zip(*segment, strict=True))
    return east, north, up


def _runs_along(segment: Segment, path: list[Segment], slack: float) -> bool:
    """Whether all of `segment` is within `slack` of `path`. It is if both ends are, of one part of that."""
    start, end = segment
    by_start = [part for part in path if _core.path_gap((start,), part) <= slack]
    if any(_core.path_gap((end,), part) <= slack for part in by_start):
        return True
    if not by_start or math.dist(start, end) <= ROUNDING / 2:
        return False
    middle = _along(segment, 0.5)
    return _runs_along((start, middle), path, slack) and _runs_along((middle, end), path, slack)
