"""End points that leave room for each other: drones stay there for ever."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from onboard.mission.model import Point
from onboard.planning.geometry import straight_distances

SPARE = 1.001
"""Points are moved this much further apart than the separation, so that rounding cannot break it."""
ROUNDING = 1e-9
"""Metres. Points that a file puts exactly the separation apart are far enough."""
PUSHES = 100
"""Rounds of pushing apart. A row of ten settles to well within `SPARE` in this many."""
RINGS = 40
"""A free spot is looked for on this many rings round the one wanted, at each of the `BEARINGS`."""
RINGS_PER_SEPARATION = 4
BEARINGS = [(math.sin(turn * math.tau / 16), math.cos(turn * math.tau / 16)) for turn in range(16)]


class Parking:
    """The points where drones will stay, and the room that is left between them."""

    def __init__(self, separation: float) -> None:
        self._separation = separation
        self._by_cell: defaultdict[tuple[int, int], list[Point]] = defaultdict(list)

    def take(self, point: Point) -> None:
        self._by_cell[self._cell(point)].append(point)

    def has_room(self, point: Point) -> bool:
        return not self._crowding(point)

    def nearest_spot(self, wanted: Point, suits: Callable[[Point], bool]) -> Point | None:
        """About the nearest point at the same height that has room and suits, within ten separations."""
        return next(
            (spot for spot in self._spots_around(wanted) if self.has_room(spot) and suits(spot)), None
        )

    def push_apart(self, points: Sequence[Point]) -> list[Point]:
        """Move the points, each about equally and level, until none is too near another or one taken.

        Where they are hemmed in, some may stay too near.
        """
        separation = self._separation
        moved = [*points, *(taken for cell in self._by_cell.values() for taken in cell)]
        near = [
            (a, b)
            for a, b in np.argwhere(straight_distances(points, moved) < 2 * separation).tolist()
            if a < b
        ]
        for _ in range(PUSHES):
            crowded = [(a, b) for a, b in near if math.dist(moved[a], moved[b]) < separation]
            if not crowded:
                break
            for a, b in crowded:
                east, north = _push(moved[a], moved[b], SPARE**2 * separation)
                share = 0.5 if b < len(points) else 1.0
                moved[a] = _shifted(moved[a], share * east, share * north)
                moved[b] = _shifted(moved[b], (share - 1) * east, (share - 1) * north)
        return moved[: len(points)]

    def _cell(self, point: Point) -> tuple[int, int]:
        return int(point[0] // self._separation), int(point[1] // self._separation)

    def _crowding(self, point: Point) -> list[Point]:
        """The points taken that are too near this one."""
        column, row = self._cell(point)
        return [
            taken
            for east in (column - 1, column, column + 1)
            for north in (row - 1, row, row + 1)
            for taken in self._by_cell.get((east, north), ())
            if math.dist(point, taken) < self._separation - ROUNDING
        ]

    def _spots_around(self, wanted: Point) -> Iterator[Point]:
        yield wanted
        apart = SPARE * self._separation
        yield from (_shifted(wanted, *_push(wanted, taken, apart)) for taken in self._crowding(wanted))
        for ring in range(1, RINGS + 1):
            radius = apart * ring / RINGS_PER_SEPARATION
            yield from (_shifted(wanted, radius * east, radius * north) for east, north in BEARINGS)


def _push(point: Point, other: Point, separation: float) -> tuple[float, float]:
    """The least level shift that puts `point` at least `separation` from `other`."""
    east, north, up = (mine - its for mine, its in zip(point, other, strict=True))
    level = math.hypot(east, north)
    lacking = max(math.sqrt(max(separation**2 - up**2, 0.0)) - level, 0.0)
    return (lacking * east / level, lacking * north / level) if level else (lacking, 0.0)


def _shifted(point: Point, east: float, north: float) -> Point:
    return point[0] + east, point[1] + north, point[2]
