"""The mission's shapes in the form that the core measures."""

from itertools import pairwise
from typing import NamedTuple

from onboard import _core
from onboard.errors import InputError
from onboard.mission.model import Point, Shape


class Capsule(NamedTuple):
    """All within `radius` of a polyline, such as another drone's claim. No clearance is added to it."""

    points: tuple[Point, ...]
    radius: float
    name: str = "another drone's airspace"

    def segments(self) -> list[tuple[Point, Point]]:
        """The pieces of its axis; a single point is one piece of no length."""
        return list(pairwise(self.points)) or [(point, point) for point in self.points]


def prism_of(shape: Shape) -> _core.Prism:
    if shape.box is not None:
        return _core.Prism.cuboid(*shape.box)
    if (cylinder := shape.cylinder) is not None:
        return _core.Prism.cylinder(cylinder.centre, cylinder.radius, cylinder.bottom, cylinder.top)
    if (polygon := shape.polygon) is not None:
        return _core.Prism.polygon([polygon.points, *polygon.holes], polygon.bottom, polygon.top)
    raise InputError("A shape is empty. Give it a box, a cylinder or a polygon.")
