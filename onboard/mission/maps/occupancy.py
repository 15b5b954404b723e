"""What every map reader gives: boxes of whole cells, so that memory follows the detail, not the extent."""

from dataclasses import dataclass
from itertools import product
from math import cos, radians, sin

import numpy as np
from numpy.typing import NDArray

from onboard.mission.caps import MAX_MAP_ELEMENTS, MAX_MAP_SIDE
from onboard.mission.errors import ContentError, check_count
from onboard.mission.files import number
from onboard.mission.model import SMALLEST, STILL, Point

Boxes = NDArray[np.int32]
"""Rows of (x0, y0, z0, x1, y1, z1): the cells from the first corner up to, not including, the second."""
LARGEST_CELL = 1000.0
"""Metres."""
ROUNDING = 1e-6
"""Cells by which a point typed as on a surface may lie under it."""


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """A cell is occupied if it is in an `occupied` box, else free if it is in a `free` box, else unknown.

    Cell (i, j, k) spans `corner + (i, j, k) * resolution` to one cell more, in the map's own frame;
    `place` takes that frame to the mission's. Occupied boxes do not overlap each other.
    """

    resolution: float
    corner: Point
    shape: tuple[int, int, int]
    occupied: Boxes
    free: Boxes
    free_cells: int
    flat: bool = False
    """A 2D map: one layer of cells, which holds at every height."""
    walled: bool = False
    """There is nothing beyond `shape` to fly in. Otherwise what lies beyond is unknown."""
    offset: Point = STILL
    heading: float = 0.0
    """Degrees that the map is turned clockwise about its own (0, 0), before `offset` is added."""
    points: int | None = None
    """How many a point cloud had."""
    warnings: tuple[str, ...] = ()

    @property
    def occupied_cells(self) -> int:
        return count_cells(self.occupied)

    @property
    def extent(self) -> tuple[Point, Point]:
        """The lowest and highest corners, in the mission's frame, of a box round all of the map."""
        spans = [
            (low, low + cells * self.resolution) for low, cells in zip(self.corner, self.shape, strict=True)
        ]
        corners = np.array([self.place(corner) for corner in product(spans[0], spans[1], spans[2])])
        return tuple(corners.min(axis=0).tolist()), tuple(corners.max(axis=0).tolist())

    def surface_under(self, point: Point) -> float | None:
        """The height of the top of the highest occupied cell under the point; None if there is none."""
        x, y, z = (np.array(self.unplace(point)) - self.corner) / self.resolution
        low, high = self.occupied[:, :3], self.occupied[:, 3:]
        in_column = ((low[:, :2] <= (x, y)) & (high[:, :2] > (x, y))).all(axis=1)
        under = in_column & (high[:, 2] <= z + ROUNDING)
        if self.flat or not under.any():
            return None
        return self.corner[2] + int(high[under, 2].max()) * self.resolution + self.offset[2]

    def place(self, point: Point) -> Point:
        """A point of the map's own frame, in the mission's."""
        x, y, z = point
        sine, cosine = sin(radians(self.heading)), cos(radians(self.heading))
        east, north, up = self.offset
        return east + cosine * x + sine * y, north - sine * x + cosine * y, up + z

    def unplace(self, point: Point) -> Point:
        """A point of the mission's frame, in the map's own."""
        east, north, up = (value - shift for value, shift in zip(point, self.offset, strict=True))
        sine, cosine = sin(radians(self.heading)), cos(radians(self.heading))
        return cosine * east - sine * north, sine * east + cosine * north, up


def checked_resolution(text: str) -> float:
    resolution = number(text, "header", "resolution")
    if not SMALLEST <= resolution <= LARGEST_CELL:
        raise ContentError(
            "header", f"a resolution of {resolution:g} m is not plausible", "Give metres a cell"
        )
    return resolution


def checked_shape(x: int, y: int, z: int) -> tuple[int, int, int]:
    if not all(1 <= side <= MAX_MAP_SIDE for side in (x, y, z)):
        cause = f"a size of {x} x {y} x {z} cells is beyond the limit of 1 to {MAX_MAP_SIDE:,} a side"
        raise ContentError("", cause, "Correct the header, crop the map or use larger cells")
    return x, y, z


def count_cells(boxes: Boxes) -> int:
    return int((boxes[:, 3:] - boxes[:, :3]).prod(axis=1, dtype=np.int64).sum())


def boxes_of_image(marked: NDArray[np.bool_]) -> Boxes:
    """One box for each run of marked pixels in a row. The image's first row is the northernmost."""
    edges = np.diff(marked[::-1], axis=1, prepend=False, append=False)
    check_count(int(np.count_nonzero(edges)) // 2, MAX_MAP_ELEMENTS, "runs of like cells", "Crop the map")
    rows, columns = np.nonzero(edges)
    boxes = np.zeros((len(rows) // 2, 6), np.int32)
    boxes[:, 0], boxes[:, 3] = columns[::2], columns[1::2]
    boxes[:, 1], boxes[:, 4] = rows[::2], rows[::2] + 1
    boxes[:, 5] = 1
    return boxes


def boxes_of_cells(cells: NDArray[np.int64], shape: tuple[int, int, int]) -> Boxes:
    """One box for each vertical run among rows of (i, j, k), which may repeat and come in any order."""
    padded = (shape[0], shape[1], shape[2] + 1)  # The spare layer ends a run at the top of its column.
    keys = np.unique(np.ravel_multi_index(tuple(cells.T), padded))
    firsts = np.flatnonzero(np.diff(keys, prepend=-2) != 1)
    low = np.column_stack(np.unravel_index(keys[firsts], padded))
    high = low + 1
    high[:, 2] = low[:, 2] + np.diff(firsts, append=len(keys))
    return np.hstack([low, high]).astype(np.int32)
