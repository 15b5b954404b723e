"""Lengths and times along straight lines."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from onboard import _core
from onboard.mission.model import Point
from onboard.planning.result import Route

Table = NDArray[np.float64]


def length_of(points: Sequence[Sequence[float]]) -> float:
    return sum((math.dist(a, b) for a, b in pairwise(points)), 0.0)


def route_length(route: Route) -> float:
    return length_of([point[1:] for point in route.trajectory])


def straight_distances(origins: Sequence[Point] | Table, targets: Sequence[Point] | Table) -> Table:
    """From each origin (row) to each target (column), as if nothing stood in the way."""
    arrays = (np.array(points, dtype=np.float64).reshape(-1, 3) for points in (origins, targets))
    return _core.straight_distances(*arrays)


def ahead(point: Point, velocity: Point, seconds: float) -> Point:
    """Where a moving point is after that time."""
    east, north, up = (x + v * seconds for x, v in zip(point, velocity, strict=True))
    return east, north, up


def chase_seconds(start: Point, speed: float, target: Point, velocity: Point) -> float:
    """The least time in which a straight flight meets a moving target; inf if none does."""
    offset = [there - here for here, there in zip(start, target, strict=True)]
    squared = sum(x * x for x in offset)
    receding = sum(x * v for x, v in zip(offset, velocity, strict=True))
    discriminant = receding**2 + squared * (speed**2 - sum(v * v for v in velocity))
    if discriminant < 0 or math.sqrt(discriminant) <= receding:
        return math.inf if squared else 0.0
    return squared / (math.sqrt(discriminant) - receding)
