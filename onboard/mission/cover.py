"""Sweep polygons, concave or with holes, in parallel lines."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely import affinity

from onboard.mission import zones
from onboard.mission.caps import MAX_TASKS
from onboard.mission.errors import ContentError, check_count
from onboard.mission.model import FlatPoint, Mission, Point, Shape

FlatLine = tuple[FlatPoint, FlatPoint]

SMALLEST_PATCH = 1.0
"""Square metres. Less is not worth a line of its own."""
SHORTEST_LINE = 0.1
"""Metres. Less is a line grazing a corner."""


def sweep(
    areas: Sequence[Shape], spacing: float, site: Mission, height: float
) -> tuple[list[tuple[Point, Point]], bool]:
    """Lines at most `spacing` apart, and whether the site's zones and obstacles cut any of the area away.

    They run along each polygon's longest way, so that there are few turns, and alternate in direction.
    """
    if not areas:
        raise ContentError("", "there is no polygon to cover", "Give a file with the area drawn as a polygon")
    whole = shapely.union_all([zones.footprint(area) for area in areas])
    allowed = zones.flyable_part(whole, site, (height, height), zones.ROOM_TO_STRAY)
    lines: list[tuple[Point, Point]] = []
    for part in shapely.get_parts(allowed):
        if part.area > 0:
            lines += [((*a, height), (*b, height)) for a, b in _covering(part, spacing)]
            check_count(len(lines), MAX_TASKS, "lines", "Give a wider --spacing")
    if not lines:
        cause = "none of the area lies inside the keep-in zones and clear of the keep-out zones"
        raise ContentError("", cause, "Check that it is not also given as a file of zones")
    return lines, not math.isclose(allowed.area, whole.area)


def _covering(area: shapely.Polygon, spacing: float) -> list[FlatLine]:
    """Parallel lines, and one more along each spike or narrow arm that slips between them."""
    lines = _lines(area, spacing)
    swept = shapely.union_all([shapely.LineString(line).buffer(spacing, quad_segs=4) for line in lines])
    missed = [part for part in shapely.get_parts(area - swept) if part.area > SMALLEST_PATCH]
    return lines + [line for part in missed for line in _lines(part, spacing)]


def _lines(area: shapely.Polygon, spacing: float) -> list[FlatLine]:
    """The area is turned until the lines run east and west, cut into rows, and turned back."""
    angle = _best_angle(area)
    level = affinity.rotate(area, -angle, origin=(0, 0), use_radians=True)
    west, south, east, north = level.bounds
    rows = max(1, math.ceil((north - south) / spacing - 1e-3))  # Rounding in a file must not add a line.
    check_count(rows, MAX_TASKS, "lines", "Give a wider --spacing")
    first = (south + north - (rows - 1) * spacing) / 2
    sine, cosine = math.sin(angle), math.cos(angle)

    def turned_back(x: float, y: float) -> FlatPoint:
        return x * cosine - y * sine, x * sine + y * cosine

    lines = []
    for row in range(rows):
        y = first + row * spacing
        pieces = shapely.get_parts(level & shapely.LineString([(west - 1, y), (east + 1, y)]))
        spans = sorted((piece.bounds[0], piece.bounds[2]) for piece in pieces if piece.length > SHORTEST_LINE)
        if row % 2:
            spans = [(end, start) for start, end in reversed(spans)]
        lines += [(turned_back(start, y), turned_back(end, y)) for start, end in spans]
    return lines


def _best_angle(area: shapely.Polygon) -> float:
    """The direction across which the area is narrowest. It is that of an edge of the convex hull."""
    hull = shapely.get_coordinates(area.convex_hull.simplify(math.sqrt(area.area) / 1000))
    angles = [math.atan2(b[1] - a[1], b[0] - a[0]) % math.pi for a, b in pairwise(hull)]
    return min(angles, key=lambda angle: np.ptp(hull @ (-math.sin(angle), math.cos(angle))))
