"""OctoMap's binary trees (.bt).

After a text header come the inner nodes, depth first, at two bytes each: two bits for each of eight children.
"""

from array import array

import numpy as np
from numpy.typing import NDArray

from onboard.mission.caps import MAX_MAP_ELEMENTS
from onboard.mission.errors import ContentError, check_count
from onboard.mission.maps.occupancy import Boxes, OccupancyMap, checked_resolution, count_cells
from onboard.mission.maps.tables import COPY_AGAIN, count_in, split_header, truncated
from onboard.mission.model import MapFile

DEPTH = 16
CENTRE = 1 << (DEPTH - 1)
"""The key of the cell that starts at 0 m."""
FREE, OCCUPIED, INNER = 1, 2, 3
LEVEL_SHIFT = 3 * DEPTH
"""A node is packed in one integer: the keys of its lowest corner, then its side as a power of two."""
STEPS = [(child & 1) | (child >> 1 & 1) << DEPTH | (child >> 2) << 2 * DEPTH for child in range(8)]
"""From a node's corner to each child's, in the child's sides."""


def read(data: bytes, _source: MapFile) -> OccupancyMap:
    if not data.startswith(b"# Octomap OcTree binary file"):
        raise ContentError("", "this is a full OctoMap (.ot)", "Convert it to .bt with convert_octree")
    lines, body = split_header(data, "data")
    header = {words[0]: " ".join(words[1:]) for words in lines}
    resolution, size = checked_resolution(header.get("res", "")), count_in(header.get("size", ""), "size")
    check_count(size, MAX_MAP_ELEMENTS, "nodes in its header", "Correct the header, or crop the map")
    words = np.frombuffer(body, "<u2", min(len(body) // 2, size))
    children = np.column_stack([(words >> 2 * child & 3).astype(np.uint8) for child in range(8)])
    nodes = _inner_nodes(children, size) if size else np.zeros(0, np.int64)
    children = children[: len(nodes)]
    occupied, free = _leaves(nodes, children, OCCUPIED), _leaves(nodes, children, FREE)
    if (found := len(nodes) + len(occupied) + len(free)) != size:
        raise ContentError("", f"the header's size is {size:,} nodes, but the tree has {found:,}", COPY_AGAIN)
    known = [boxes for boxes in (occupied, free) if len(boxes)]
    if not known:
        raise ContentError("", "the map is empty", "Check that it is the right file")
    low = np.min([boxes[:, :3].min(axis=0) for boxes in known], axis=0)
    high = np.max([boxes[:, 3:].max(axis=0) for boxes in known], axis=0)
    for boxes in known:
        boxes -= np.tile(low, 2)
    corner, shape = tuple(((low - CENTRE) * resolution).tolist()), tuple((high - low).tolist())
    return OccupancyMap(resolution, corner, shape, occupied, free, count_cells(free))


def _inner_nodes(children: NDArray[np.uint8], size: int) -> NDArray[np.int64]:
    """Each inner node, packed, in the order of the file."""
    steps_of = [[STEPS[child] for child in reversed(range(8)) if mask >> child & 1] for mask in range(256)]
    nodes, waiting = array("q"), [DEPTH << LEVEL_SHIFT]
    for mask in np.packbits(children == INNER, axis=1, bitorder="little").tobytes():
        node = waiting.pop()
        nodes.append(node)
        if mask:
            node -= 1 << LEVEL_SHIFT
            level = node >> LEVEL_SHIFT
            if level == 0:
                raise ContentError("", f"the tree is damaged: it is deeper than {DEPTH} levels", COPY_AGAIN)
            waiting += [node + (step << level) for step in steps_of[mask]]
        elif not waiting:
            return np.frombuffer(nodes, np.int64)
    raise truncated(size, min(size, int(np.count_nonzero(children))), "nodes")


def _leaves(nodes: NDArray[np.int64], children: NDArray[np.uint8], state: int) -> Boxes:
    parents, child = np.nonzero(children == state)
    side = (1 << (nodes >> LEVEL_SHIFT) - 1).astype(np.int32)[parents]
    boxes = np.empty((len(parents), 6), np.int32)
    for axis in range(3):
        corners = (nodes >> axis * DEPTH & (1 << DEPTH) - 1).astype(np.int32)
        boxes[:, axis] = corners[parents] + (child >> axis & 1) * side
        boxes[:, 3 + axis] = boxes[:, axis] + side
    return boxes
