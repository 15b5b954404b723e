"""The Moving AI Lab's benchmark maps: .map in two dimensions and .3dmap in three. A cell is one metre."""

import math
import re

import numpy as np

from onboard.mission.caps import MAX_MAP_PIXELS, MAX_MAP_VOXELS
from onboard.mission.errors import ContentError, check_count
from onboard.mission.files import decode
from onboard.mission.maps.occupancy import (
    Boxes,
    OccupancyMap,
    boxes_of_cells,
    boxes_of_image,
    checked_shape,
    count_cells,
)
from onboard.mission.maps.tables import read_numbers
from onboard.mission.model import STILL, MapFile
from onboard.mission.wording import quoted

GRID_HEADER = re.compile(
    r"\s*type\s+\w+\s+(?=[^m]*?height\s+(\d{1,18})\s)(?=[^m]*?width\s+(\d{1,18})\s)[^m]*map[ \t]*\n",
    re.IGNORECASE,
)
VOXEL_HEADER = re.compile(
    r"\s*voxel[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*(?:\n|$)", re.IGNORECASE
)
PASSABLE = b".GS"
"""Ground and swamp. Trees, water and what is out of bounds are blocked."""
BLOCKED = b"@OTW"


def read_grid(data: bytes, _source: MapFile) -> OccupancyMap:
    text = decode(data)
    header = GRID_HEADER.match(text)
    if not header:
        raise ContentError("header", "it is not the lines type, height, width and map", "Correct it")
    height, width = int(header[1]), int(header[2])
    shape = checked_shape(width, height, 1)
    check_count(width * height, MAX_MAP_PIXELS, "cells", "Crop the map")
    rows = text[header.end() :].split()
    if len(rows) != height or any(len(row) != width for row in rows):
        cause = f"the header says {height} rows of {width} cells, but the {len(rows)} rows do not match"
        raise ContentError("", cause, "Copy the file again if it is truncated, or correct the header")
    cells = "".join(rows).encode("ascii", errors="replace")
    if strange := cells.translate(None, PASSABLE + BLOCKED):
        row = cells.index(strange[0]) // width + 1
        raise ContentError(f"row {row}", f"{quoted(chr(strange[0]))} is not a kind of cell", "Use . and @")
    blocked = np.isin(np.frombuffer(cells, np.uint8), list(BLOCKED)).reshape(height, width)
    return _walled(shape, boxes_of_image(blocked), flat=True)


def read_voxels(data: bytes, _source: MapFile) -> OccupancyMap:
    text = decode(data)
    header = VOXEL_HEADER.match(text)
    if not header:
        raise ContentError("line 1", "it is not 'voxel' and three sizes", "Correct it")
    shape = checked_shape(*map(int, header.groups()))
    check_count(math.prod(shape), MAX_MAP_VOXELS, "cells in its header's size", "Correct the header")
    cells = read_numbers(text[header.end() :].encode(), columns=3)
    outside = ~((cells >= 0) & (cells < shape) & (cells == np.floor(cells))).all(axis=1)
    if outside.any():
        cause = f"{cells[outside.argmax()].tolist()} is not a cell of a map of {shape}"
        raise ContentError(f"voxel {outside.argmax() + 1}", cause, "Correct it, or the header")
    return _walled(shape, boxes_of_cells(cells.astype(np.int64), shape), flat=False)


def _walled(shape: tuple[int, int, int], occupied: Boxes, flat: bool) -> OccupancyMap:
    whole = np.array([[0, 0, 0, *shape]], np.int32)
    free_cells = count_cells(whole) - count_cells(occupied)
    return OccupancyMap(1.0, STILL, shape, occupied, whole, free_cells, flat=flat, walled=True)
