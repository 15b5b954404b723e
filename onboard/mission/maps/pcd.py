"""The Point Cloud Library's PCD: ascii, binary and binary_compressed."""

import struct
from itertools import accumulate

import lzf
import numpy as np

from onboard.mission.caps import MAX_MAP_BYTES
from onboard.mission.errors import ContentError, check_count
from onboard.mission.maps import clouds
from onboard.mission.maps.clouds import Points
from onboard.mission.maps.occupancy import OccupancyMap
from onboard.mission.maps.tables import COPY_AGAIN, count_in, read_numbers, split_header, truncated
from onboard.mission.model import MapFile
from onboard.mission.wording import quoted

TYPES = {(kind, size): f"<{kind.lower()}{size}" for kind in "IU" for size in (1, 2, 4, 8)}
TYPES |= {("F", 4): "<f4", ("F", 8): "<f8"}
LZF_SIZES = struct.Struct("<II")
LZF_BEST_RATIO = 88
"""Three bytes of LZF give at most 264."""


def read(data: bytes, source: MapFile) -> OccupancyMap:
    return clouds.binned(read_points(data), source.resolution)


def read_points(data: bytes) -> Points:
    lines, body = split_header(data, "DATA")
    header = {words[0]: words[1:] for words in lines}
    names, count = header.get("FIELDS", []), _count(header)
    axes = clouds.axes_among(names)
    sizes = [count_in(size, "SIZE") for size in header.get("SIZE", [])]
    repeats = [count_in(repeat, "COUNT") for repeat in header.get("COUNT", ["1"] * len(names))]
    kinds = [TYPES.get(pair, "") for pair in zip(header.get("TYPE", []), sizes, strict=False)]
    if not (len(names) == len(kinds) == len(sizes) == len(repeats) and all(kinds) and all(repeats)):
        raise ContentError("header", "FIELDS, SIZE, TYPE and COUNT do not agree", COPY_AGAIN)
    encoding = " ".join(header["DATA"])
    if encoding == "ascii":
        columns = [0, *accumulate(repeats)]
        return read_numbers(body, columns[-1], count)[:, [columns[axis] for axis in axes]]
    offsets = [0, *accumulate(size * repeat for size, repeat in zip(sizes, repeats, strict=True))]
    if encoding == "binary":
        return clouds.unpack(body, count, offsets[-1], [(kinds[axis], offsets[axis]) for axis in axes])
    if encoding != "binary_compressed":
        raise ContentError("header", f"DATA {quoted(encoding)} is not known", "Save it as binary or ascii")
    fields = _inflated(body, count * offsets[-1])  # All of one field, then all of the next.
    return np.hstack(
        [
            clouds.unpack(fields[count * offsets[a] :], count, sizes[a] * repeats[a], [(kinds[a], 0)])
            for a in axes
        ]
    )


def _count(header: dict[str, list[str]]) -> int:
    stated = {
        key: count_in(" ".join(header[key]), key) for key in ("POINTS", "WIDTH", "HEIGHT") if key in header
    }
    count = stated.get("POINTS", stated.get("WIDTH", 0) * stated.get("HEIGHT", 1))
    clouds.check_points(count)
    if stated.get("WIDTH", count) * stated.get("HEIGHT", 1) != count:
        raise ContentError("header", "WIDTH times HEIGHT is not the number of POINTS", COPY_AGAIN)
    return count


def _inflated(body: bytes, expected: int) -> bytes:
    if len(body) < LZF_SIZES.size:
        raise truncated(expected, 0, "bytes")
    packed, size = LZF_SIZES.unpack_from(body)
    body = body[LZF_SIZES.size : LZF_SIZES.size + packed]
    if len(body) < packed:
        raise truncated(packed, len(body), "compressed bytes")
    check_count(size, MAX_MAP_BYTES, "bytes once decompressed", "Correct the header, or thin the cloud")
    try:
        fields = lzf.decompress(body, size) if 0 < size == expected <= LZF_BEST_RATIO * packed else b""
    except ValueError:
        fields = None
    if fields is None or len(fields) != expected:
        raise ContentError("", "the compressed points are damaged, or not of the header's size", COPY_AGAIN)
    return bytes(fields)
