"""Stanford PLY, as text or in binary of either byte order. Only the vertices are read."""

from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from onboard.mission.errors import ContentError
from onboard.mission.maps import clouds
from onboard.mission.maps.clouds import Points
from onboard.mission.maps.occupancy import OccupancyMap
from onboard.mission.maps.tables import COPY_AGAIN, count_in, read_numbers, split_header
from onboard.mission.model import MapFile
from onboard.mission.wording import quoted

BYTE_ORDERS = {"binary_little_endian": "<", "binary_big_endian": ">"}
TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "int8": "i1",
    "uint8": "u1",
    "int16": "i2",
    "uint16": "u2",
    "int32": "i4",
    "uint32": "u4",
    "float": "f4",
    "double": "f8",
    "float32": "f4",
    "float64": "f8",
    "list": "list",
}
MESH = "only the mesh's vertices are obstacles, not its faces; sample large faces into points first"


@dataclass
class Element:
    name: str
    count: int
    names: list[str] = field(default_factory=list)
    kinds: list[str] = field(default_factory=list)

    def offsets(self) -> list[int]:
        """Of each property in a binary record, and last the record's size."""
        if "list" in self.kinds:
            cause = f"the element {quoted(self.name)} has a list, in or before the vertices"
            raise ContentError("header", cause, "Export the points alone")
        return [0, *accumulate(np.dtype(kind).itemsize for kind in self.kinds)]


def read(data: bytes, source: MapFile) -> OccupancyMap:
    lines, body = split_header(data, "end_header")
    elements = _elements(lines)
    encoding = next((words[1] for words in lines if words[0] == "format" and len(words) > 1), "")
    is_mesh = any(element.name == "face" and element.count for element in elements)
    return clouds.binned(_points(elements, encoding, body), source.resolution, (MESH,) if is_mesh else ())


def _elements(lines: list[list[str]]) -> list[Element]:
    elements = []
    for words in lines:
        if words[0] == "element" and len(words) == 3:
            elements.append(Element(words[1], count_in(words[2], words[1])))
        elif words[0] == "property" and elements and len(words) >= 3 and words[1] in TYPES:
            elements[-1].names.append(words[-1])
            elements[-1].kinds.append(TYPES[words[1]])
        elif words[0] in ("element", "property"):
            raise ContentError("header", f"{quoted(' '.join(words))} is not valid", COPY_AGAIN)
    return elements


def _points(elements: list[Element], encoding: str, body: bytes) -> Points:
    index = next((index for index, element in enumerate(elements) if element.name == "vertex"), None)
    if index is None:
        raise ContentError("header", "there is no vertex element", "Export the points")
    before, vertex = elements[:index], elements[index]
    clouds.check_points(vertex.count)
    axes, offsets = clouds.axes_among(vertex.names), vertex.offsets()
    if encoding == "ascii":
        rest = body.split(b"\n", min(len(body), sum(element.count for element in before)))[-1]
        return read_numbers(rest, len(vertex.names), vertex.count)[:, axes]
    if encoding not in BYTE_ORDERS:
        raise ContentError("header", f"the format {quoted(encoding)} is not known", COPY_AGAIN)
    skipped = sum(element.count * element.offsets()[-1] for element in before if element.count)
    fields = [(BYTE_ORDERS[encoding] + vertex.kinds[axis], offsets[axis]) for axis in axes]
    return clouds.unpack(body[skipped:], vertex.count, offsets[-1], fields)
