"""Point clouds as maps: a cell with a point in it is occupied, and a cloud says nothing of the others."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from onboard.mission.caps import MAX_COORDINATE, MAX_MAP_ELEMENTS
from onboard.mission.errors import ContentError, check_count
from onboard.mission.maps.occupancy import OccupancyMap, boxes_of_cells, checked_shape
from onboard.mission.maps.tables import truncated

Points = NDArray[np.float64]
AXES = ("x", "y", "z")
CELL_SIZES = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)
USUAL_SIDE = 512
"""By default, cells are the smallest of `CELL_SIZES` that span the cloud in this many."""


def check_points(count: int) -> None:
    check_count(count, MAX_MAP_ELEMENTS, "points in its header", "Correct the header, or thin the cloud")


def axes_among(names: Sequence[str]) -> list[int]:
    if not all(names.count(axis) == 1 for axis in AXES):
        raise ContentError(
            "header", "the points do not have one each of x, y and z", "Export them with these"
        )
    return [names.index(axis) for axis in AXES]


def unpack(body: bytes, count: int, stride: int, fields: Sequence[tuple[str, int]]) -> Points:
    """From records of `stride` bytes. `fields` are the type and the offset of x, y and z."""
    if len(body) < count * stride:
        raise truncated(count, len(body) // stride, "points")
    if count == 0:
        return np.zeros((0, len(fields)))
    with np.errstate(invalid="ignore"):  # A signalling NaN.
        columns = [np.ndarray(count, kind, body, offset, (stride,)).astype(float) for kind, offset in fields]
    return np.column_stack(columns)


def binned(points: Points, resolution: float | None, warnings: tuple[str, ...] = ()) -> OccupancyMap:
    """Cells start at whole multiples of their size. Points that are not finite stand for no return."""
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        raise ContentError("", "the cloud has no points", "Check that it is the right file")
    if (farthest := np.abs(points).max()) > MAX_COORDINATE:
        raise ContentError("", f"a coordinate of {farthest:g} m is not plausible", "Remove stray points")
    extent = np.ptp(points, axis=0).max()
    size = resolution or next((size for size in CELL_SIZES if extent / size <= USUAL_SIDE), CELL_SIZES[-1])
    cells = np.floor(points / size).astype(np.int64)
    low = cells.min(axis=0)
    cells -= low
    shape = checked_shape(*(cells.max(axis=0) + 1).tolist())
    occupied, free = boxes_of_cells(cells, shape), np.zeros((0, 6), np.int32)
    corner = tuple((low * size).tolist())
    return OccupancyMap(size, corner, shape, occupied, free, 0, points=len(points), warnings=warnings)
