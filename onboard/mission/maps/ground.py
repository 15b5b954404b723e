"""What lies under the ground that a point cloud shows. A cloud has only surfaces, so its hills are hollow."""

import math

import numpy as np
from numpy.typing import NDArray

from onboard.mission.maps.occupancy import Boxes, OccupancyMap

Indices = NDArray[np.int64]
STEEPEST = 2
"""The ground rises by at most this many times the width of a block from one block to the next."""
STRAYS = 0.01
"""The share of the blocks that may lie under the foot of the ground, as false returns."""
NONE: Boxes = np.zeros((0, 6), np.int32)


def underground(occupancy: OccupancyMap) -> Boxes:
    """The cells from the bottom of a cloud up to its ground. None, if it is no cloud or shows no ground.

    The ground is a surface that is lowest in most of the cloud, comes down to its foot, and has no
    cliff. So a ceiling, a lintel or a bridge is not ground. In a survey from above, which is one
    layer nearly everywhere, nothing was seen under the roofs and plateaus either, and they count too.
    """
    if occupancy.points is None:
        return NONE
    boxes = occupancy.occupied.astype(np.int64)
    width, depth, _ = occupancy.shape
    columns = len(np.unique(boxes[:, 0] * depth + boxes[:, 1]))
    side = math.ceil(math.sqrt(width * depth / columns) - STRAYS)  # Blocks bridge the gaps between points.
    stride = depth // side + 2  # The spare block keeps the end of one row from the start of the next.
    blocks, block_of = np.unique(boxes[:, 0] // side * stride + boxes[:, 1] // side, return_inverse=True)
    low, high = np.full(len(blocks), occupancy.shape[2]), np.zeros(len(blocks), np.int64)
    np.minimum.at(low, block_of, boxes[:, 2])
    np.maximum.at(high, block_of, boxes[:, 5])
    step = STEEPEST * side
    surface = _surfaces(blocks, stride, low, step)
    is_ground = surface == np.bincount(surface).argmax()
    if is_ground.mean() < 0.5 or low[is_ground].min() > np.quantile(low, STRAYS) + step:
        return NONE
    if np.median(high - low) <= step:
        is_ground[:] = True
    filled = is_ground & (low > 0)
    x, y = (side * index for index in np.divmod(blocks[filled], stride))
    corners = x, y, np.zeros_like(x), np.minimum(x + side, width), np.minimum(y + side, depth), low[filled]
    return np.column_stack(corners).astype(np.int32)


def _surfaces(blocks: Indices, stride: int, heights: Indices, step: int) -> Indices:
    """For each of the sorted blocks, the first that it is joined to by neighbours within `step` of height."""
    pairs = []
    for offset in (1, stride):
        beside = np.minimum(np.searchsorted(blocks, blocks + offset), len(blocks) - 1)
        joined = np.flatnonzero(
            (blocks[beside] == blocks + offset) & (abs(heights[beside] - heights) <= step)
        )
        pairs.append((joined, beside[joined]))
    one, other = np.hstack(pairs)
    first = np.arange(len(blocks))
    while (first[one] != first[other]).any():
        np.minimum.at(first, np.maximum(first[one], first[other]), np.minimum(first[one], first[other]))
        while (first[first] != first).any():
            first = first[first]
    return first
