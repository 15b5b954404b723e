"""Choose a map's reader by what the file holds, and put the map in its place."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from importlib import import_module
from pathlib import Path

from onboard.mission.caps import MAX_MAP_BYTES
from onboard.mission.errors import ContentError, blaming
from onboard.mission.files import decode, read_bytes
from onboard.mission.maps.occupancy import OccupancyMap
from onboard.mission.model import MapFile

Reader = Callable[[bytes, MapFile], OccupancyMap]

FORMATS = (
    (r"# Octomap OcTree", "octomap", "read"),
    (r"(?i)\s*type[ \t]+octile\b", "movingai", "read_grid"),
    (r"(?i)\s*voxel[ \t]+-?\d", "movingai", "read_voxels"),
    (r"# \.PCD|\s*(?:#.*\n\s*)*(?:VERSION[ \t]+[.\d]|FIELDS[ \t])", "pcd", "read"),
    (r"ply[ \t]*\n", "ply", "read"),
    (r"LASF", "las", "read"),
    (r"P[1-6]\s+(?:#|\d+\s)|.PNG\n", "ros", "refuse_bare_image"),
    (r"(?!\s*[<{])(?:.*\n)*?[ \t]*(?:image|occupied_thresh|free_thresh)[ \t]*:", "ros", "read"),
)
"""How each format starts, and its reader. A reader's libraries are imported only when its format turns up."""


def is_map(path: Path) -> bool:
    return _reader(path) is not None


def read_map(source: MapFile) -> OccupancyMap:
    """Raises `InputError`. The result is kept until the file changes, so its arrays are read-only."""
    with blaming(source.file):
        reader = _reader(source.file)
        if reader is None:
            fix = "Give OctoMap .bt, ROS map YAML, PCD, PLY, LAS, or MovingAI .map or .3dmap"
            raise ContentError("", "this is not a map that covey reads", fix)
        status = source.file.stat()
        try:
            return _read(reader, source, (status.st_mtime_ns, status.st_size))
        except MemoryError:
            raise ContentError("", "the map is too large for this computer's memory", "Crop it") from None


def files_of(path: Path) -> dict[str, bytes]:
    """The content of a map's files by name, such that they are the same map together in any folder."""
    from onboard.mission.maps import ros

    with blaming(path):
        data = read_bytes(path, MAX_MAP_BYTES)
        return ros.files_of(data, path) if _reader(path) is ros.read else {path.name: data}


@lru_cache(maxsize=2)
def _read(reader: Reader, source: MapFile, _stamp: tuple[int, int]) -> OccupancyMap:
    occupancy = reader(read_bytes(source.file, MAX_MAP_BYTES), source)
    occupancy.occupied.flags.writeable = occupancy.free.flags.writeable = False
    # A format may have a pose of its own, which comes first.
    offset = replace(occupancy, offset=source.offset, heading=source.heading).place(occupancy.offset)
    return replace(occupancy, offset=offset, heading=occupancy.heading + source.heading)


def _reader(path: Path) -> Reader | None:
    head = decode(read_bytes(path, MAX_MAP_BYTES, head=True))
    for start, module, function in FORMATS:
        if re.match(start, head):
            reader: Reader = getattr(import_module(f"{__package__}.{module}"), function)
            return reader
    return None
