"""A path of straight segments, addressed by the metres along it."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

from onboard.mission.model import STILL, Point

SAME_PLACE = 1e-4
"""Metres within which two points are one."""
COLLINEAR = 1e-3
"""Metres within which a point is on a line."""


class Polyline:
    """Immutable. It has at least one point, and may repeat one, as a plan does where it waits."""

    def __init__(self, points: Iterable[Point], first_arc: float = 0.0) -> None:
        self.points = tuple(points)
        self.arcs = tuple(accumulate(map(math.dist, self.points, self.points[1:]), initial=first_arc))
        self.length = self.arcs[-1]
        """The arc of its end."""
        self.directions = tuple(map(_direction, self.points, self.points[1:])) or (STILL,)

    def segment(self, arc: float) -> int:
        """The index of the segment that goes on from `arc`; at the end, of the last."""
        return bisect_right(self.arcs, arc, 1, len(self.directions)) - 1

    def at(self, arc: float) -> Point:
        if arc >= self.length:
            return self.points[-1]
        index = self.segment(arc)
        (e, n, u), (de, dn, du) = self.points[index], self.directions[index]
        along = max(arc - self.arcs[index], 0.0)
        return e + de * along, n + dn * along, u + du * along

    def heading(self, arc: float) -> Point:
        """The direction in which the path arrives at `arc`; at its start, that in which it leaves."""
        return self.directions[self.segment(arc - SAME_PLACE)]

    def between(self, start: float, end: float) -> tuple[Point, ...]:
        """The points of that part, none repeated."""
        inner = self.points[bisect_right(self.arcs, start) : bisect_left(self.arcs, end)]
        return without_repeats((self.at(start), *inner, self.at(end)))

    def nearest(self, point: Point, start: float = 0.0, end: float = math.inf) -> tuple[float, float]:
        """The first arc between `start` and `end` that is nearest to `point`, and its distance."""
        start, end = (min(max(arc, self.arcs[0]), self.length) for arc in (start, end))
        best = start, math.inf
        for index in range(self.segment(start), self.segment(end) + 1):
            (e, n, u), (de, dn, du) = self.points[index], self.directions[index]
            arc = self.arcs[index] + (point[0] - e) * de + (point[1] - n) * dn + (point[2] - u) * du
            segment_end = self.arcs[min(index + 1, len(self.arcs) - 1)]
            arc = min(max(arc, self.arcs[index], start), segment_end, end)
            distance = math.dist(point, self.at(arc))
            if distance < best[1] - SAME_PLACE:
                best = arc, distance
        return best


def without_repeats(points: Iterable[Point]) -> tuple[Point, ...]:
    kept: list[Point] = []
    for point in points:
        if not kept or math.dist(point, kept[-1]) > SAME_PLACE:
            kept.append(point)
    return tuple(kept)


def straightened(points: Iterable[Point]) -> tuple[Point, ...]:
    """The same path, without the points that lie on the line between their neighbours."""
    kept: list[Point] = []
    for point in without_repeats(points):
        if len(kept) > 1 and _is_between(kept[-2], kept[-1], point):
            kept.pop()
        kept.append(point)
    return tuple(kept)


def _is_between(a: Point, point: Point, b: Point) -> bool:
    to_point, to_end = math.dist(a, point), math.dist(a, b)
    if to_point >= to_end:
        return False
    on_line = [start + (end - start) * to_point / to_end for start, end in zip(a, b, strict=True)]
    return math.dist(point, on_line) < COLLINEAR


def _direction(a: Point, b: Point) -> Point:
    length = math.dist(a, b)
    return ((b[0] - a[0]) / length, (b[1] - a[1]) / length, (b[2] - a[2]) / length) if length else STILL
