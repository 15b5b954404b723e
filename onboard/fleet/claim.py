"""A claim on airspace, and the test of whether two can stand side by side."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, repeat
from typing import NamedTuple

from onboard import _core
from onboard.mission.model import Point

ROUNDING = 0.005
"""Metres. Points travel in steps of 4 mm, which move them by less than this. Every radius includes it."""

Segment = tuple[Point, Point]


class Runoff(NamedTuple):
    """Airspace beside a claim's path, for the run-on to end in: a straight tube that is `width` wider."""

    start: Point
    end: Point
    width: float


class Tube(NamedTuple):
    """All that lies within `radius` of a path."""

    path: tuple[Point, ...]
    radius: float

    def meets(self, other: "Tube") -> bool:
        return _core.path_gap(self.path, other.path) < self.radius + other.radius


@dataclass(frozen=True)
class Claim:
    """A tube round a path, and runoffs. While the drone's estimate is good, its separation stays inside."""

    held: tuple[Point, ...]
    """Granted: from about where the drone is to where it will stop. One point when it stands still."""
    radius: float
    wanted: tuple[Point, ...] = ()
    """Asked for: the points that would follow `held`."""
    runoffs: tuple[Runoff, ...] = ()
    """Granted."""
    wanted_runoffs: tuple[Runoff, ...] = ()
    tubes: tuple[Tube, ...] = field(init=False, repr=False, compare=False)
    """All that is held or wanted."""
    _extent: float = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        tubes = Tube(self.path, self.radius), *map(self.tube_of, self.runoffs + self.wanted_runoffs)
        extent = max(max(map(math.dist, repeat(self.held[-1]), path)) + radius for path, radius in tubes)
        object.__setattr__(self, "tubes", tubes)
        object.__setattr__(self, "_extent", extent)

    @property
    def path(self) -> tuple[Point, ...]:
        return self.held + self.wanted

    @property
    def wants(self) -> bool:
        return bool(self.wanted or self.wanted_runoffs)

    @property
    def standing(self) -> bool:
        return len(self.path) == len(self.tubes) == 1

    def tube_of(self, runoff: Runoff) -> Tube:
        return Tube((runoff.start, runoff.end), self.radius + runoff.width)

    def withdrawn(self) -> "Claim":
        """Without what is wanted."""
        return Claim(self.held, self.radius, runoffs=self.runoffs) if self.wants else self

    def granted(self) -> "Claim":
        """With what is wanted held."""
        return Claim(self.path, self.radius, runoffs=self.runoffs + self.wanted_runoffs)

    def is_near(self, other: "Claim") -> bool:
        """A quick test: claims that are not near cannot overlap."""
        return math.dist(self.held[-1], other.held[-1]) < self._extent + other._extent

    def contains(self, path: tuple[Point, ...], radius: float, runoffs: tuple[Runoff, ...] = ()) -> bool:
        """Whether a claim of that path, radius and runoffs lies inside what is held."""
        slack, segments = self.radius - radius + ROUNDING, _segments(self.held)
        changed = set(_segments(path)).difference(segments)
        is_no_wider = radius <= self.radius and set(runoffs) <= set(self.runoffs)
        return is_no_wider and all(_runs_along(segment, segments, slack) for segment in changed)

    def keep_off(self, start: Point, radius: float) -> Iterator[tuple[tuple[Point, ...], float]]:
        """The parts of this claim, each with how far a path of that radius from `start` must keep off.

        A drone that is already too close may leave by any way that gets no closer to any point that it is too
        close to. The nearest point alone would not do: an old copy of a claim may reach places that its drone
        has long left, and would excuse a path straight through its new ones.
        """
        for tube in self.tubes:
            full = radius + tube.radius
            if _core.path_gap((start,), tube.path) >= full + ROUNDING:
                yield tube.path, full
                continue
            for segment in _segments(tube.path):
                for part in _split(segment, start, full + ROUNDING):
                    yield part, min(full, _core.path_gap((start,), part) - ROUNDING)

    def admits(self, path: tuple[Point, ...], radius: float) -> bool:
        """Whether another drone may fly `path`, with that radius, beside this claim."""
        return all(_core.path_gap(path, part) >= least for part, least in self.keep_off(path[0], radius))

    def meets(self, tube: Tube) -> bool:
        reach = self._extent + tube.radius + sum(map(math.dist, tube.path, tube.path[1:]))
        return math.dist(self.held[-1], tube.path[0]) < reach and any(map(tube.meets, self.tubes))

    def admits_extension(self, other: "Claim") -> bool:
        """Whether what `other` wants may be granted beside this claim. Its runoffs must be clear."""
        return not self.is_near(other) or (
            self.admits((other.held[-1], *other.wanted), other.radius)
            and not any(self.meets(other.tube_of(runoff)) for runoff in other.wanted_runoffs)
        )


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
