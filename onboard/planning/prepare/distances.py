"""The lengths of the ways between points. Among obstacles, measuring them is most of a plan's work."""

from collections.abc import Sequence

import numpy as np

from onboard.mission.model import Point
from onboard.planning.geometry import Table
from onboard.world.world import World


class DistanceCache:
    """Measures on one world. It keeps the widest table of each kind, which also serves any part of it."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._widest: dict[bool, tuple[dict[Point, int], Table]] = {}

    def between(self, points: Sequence[Point], with_risk: bool = False) -> Table:
        """The lengths of the ways between all the points; or their costs, which count risk too."""
        row_of, known = self._widest.get(with_risk, ({}, None))
        if known is not None and all(point in row_of for point in points):
            rows = [row_of[point] for point in points]
            return known[np.ix_(rows, rows)]
        table = self._world.costs(points) if with_risk else self._world.distances(points)
        if known is None or len(table) > len(known):
            self._widest[with_risk] = ({point: row for row, point in enumerate(points)}, table)
        return table
