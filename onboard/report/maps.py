"""An occupancy map, drawn coarsely enough for a page. Coarsening never loses an occupied cell.

What lies wholly above the flight is left out, or a building's ceiling would hide everything.
"""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from onboard.mission.maps.occupancy import Boxes, OccupancyMap
from onboard.report.figure import Trace, numbers
from onboard.report.shapes import STONE, mesh
from onboard.sim.referee.track import Floats

MAP_PIXELS = 600
"""Along the longer side."""
MOST_VOXELS = 120_000
"""In the box round the occupied cells of the 3D view, which bounds its triangles."""
MOST_COLUMNS = 12_000
"""The same for a 2D map, each of whose cells shows a top and a bottom."""
BELOW, IN_THE_WAY = "#e3e7ec", "#566272"
"""The colours of what is occupied only below the flight, and at its heights."""
SHADES = [[0, "rgba(0,0,0,0)"], [0.5, BELOW], [1, IN_THE_WAY]]
FACE = np.array([(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)])
"""The two triangles of a unit square."""


def on_map(occupancy: OccupancyMap, heights: tuple[float, float]) -> list[Trace]:
    """`heights` are the lowest and the highest of the flight."""
    boxes = _under(occupancy, heights[1])
    if not len(boxes):
        return []
    first, last = boxes[:, :2].min(axis=0), boxes[:, 3:5].max(axis=0)
    size = math.ceil((last - first).max() / MAP_PIXELS)
    in_the_way = boxes if occupancy.flat else boxes[_height(occupancy, boxes[:, 5]) >= heights[0]]
    shades = sum(
        _filled(some[:, :2], some[:, 3:5], first, last, size).astype(int) for some in (boxes, in_the_way)
    )
    east, north, image = _north_up(occupancy, np.asarray(shades), first, size)
    look = {"colorscale": SHADES, "zmin": 0, "zmax": 2, "showscale": False, "hoverinfo": "skip"}
    return [{"type": "heatmap", "x": numbers(east, 3), "y": numbers(north, 3), "z": image.tolist(), **look}]


def in_space(occupancy: OccupancyMap, low: Floats, high: Floats) -> list[Trace]:
    """The faces of the occupied cells between the heights of `low` and `high`."""
    boxes = _under(occupancy, high[2])
    if not len(boxes):
        return []
    first, last = boxes[:, :3].min(axis=0), boxes[:, 3:].max(axis=0)
    size = 1
    while np.ceil((last - first) / size).prod() > (MOST_COLUMNS if occupancy.flat else MOST_VOXELS):
        size = math.ceil(size * 1.2)
    cells = first + size * _faces(_filled(boxes[:, :3], boxes[:, 3:], first, last, size))
    corners = _placed(occupancy, cells)
    if occupancy.flat:
        corners[:, 2] = np.where(cells[:, 2] > 0, high[2], low[2])
    corners[:, 2] = corners[:, 2].clip(low[2], high[2])
    return [mesh(corners, STONE, 0.15) | {"hoverinfo": "skip"}]


def _under(occupancy: OccupancyMap, height: float) -> Boxes:
    return (
        occupancy.occupied
        if occupancy.flat
        else occupancy.occupied[_height(occupancy, occupancy.occupied[:, 2]) < height]
    )


def _height(occupancy: OccupancyMap, layers: Boxes) -> Floats:
    return occupancy.offset[2] + occupancy.corner[2] + layers * occupancy.resolution


def _placed(occupancy: OccupancyMap, cells: NDArray[np.generic]) -> Floats:
    own = np.asarray(cells, dtype=float) * occupancy.resolution + occupancy.corner
    return np.column_stack(occupancy.place(tuple(own.T)))


def _filled(lows: Boxes, highs: Boxes, first: Boxes, last: Boxes, size: int) -> NDArray[np.bool_]:
    """Which blocks of `size` cells a side, from `first` to `last`, the boxes touch.

    Each box adds 1 and -1 at alternate corners, so that running sums along every axis count the boxes.
    """
    ends = (lows - first) // size, -((first - highs) // size)
    counts = np.zeros(-((first - last) // size) + 1, dtype=np.int64)
    for corner in product((0, 1), repeat=len(first)):
        np.add.at(counts, tuple(ends[end][:, axis] for axis, end in enumerate(corner)), (-1) ** sum(corner))
    for axis in range(len(first)):
        counts = counts.cumsum(axis)
    return counts[(slice(-1),) * len(first)] > 0


def _faces(filled: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The corners of the triangles between filled and empty blocks."""
    faces = []
    for axis in range(3):
        places = np.argwhere(np.diff(filled, axis=axis, prepend=False, append=False))
        faces.append((places[:, None] + np.insert(FACE, axis, 0, axis=1)).reshape(-1, 3))
    return np.vstack(faces)


def _north_up(
    occupancy: OccupancyMap, blocks: NDArray[np.intp], first: Boxes, size: int
) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """The map's blocks as an image in the mission's frame: its pixels' centres, and its rows."""
    corners = [(*(first + size * np.multiply(ends, blocks.shape)), 0) for ends in product((0, 1), repeat=2)]
    placed, pixel = _placed(occupancy, np.array(corners)), size * occupancy.resolution
    east, north = (np.arange(axis.min() + pixel / 2, axis.max(), pixel) for axis in placed.T[:2])
    pixels: Any = (*np.meshgrid(east, north), 0.0)
    own = occupancy.unplace(pixels)
    column, row = (
        np.floor(((own[axis] - occupancy.corner[axis]) / occupancy.resolution - first[axis]) / size).astype(
            int
        )
        for axis in range(2)
    )
    bordered = np.pad(blocks, 1)
    return east, north, bordered[column.clip(-1, blocks.shape[0]) + 1, row.clip(-1, blocks.shape[1]) + 1]
