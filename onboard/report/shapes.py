"""Obstacles and zones, drawn on the map and in the 3D view."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from onboard.mission import zones
from onboard.mission.model import STILL, Mission, Obstacle, Point, Shape
from onboard.report.figure import BAD, CAUTION, GOOD, Trace, as_text, coordinates
from onboard.sim.referee.track import Floats

STONE, SKY = "#8793a1", "#7a5fc0"
GAP = (math.nan,) * 3
"""A point that breaks a line."""
CIRCLE_CORNERS = 40
LIGHTING = {"ambient": 0.75, "diffuse": 0.45, "specular": 0.0, "fresnel": 0.0}


@dataclass(frozen=True)
class Look:
    name: str
    colour: str
    opacity: float
    """Of its fill; 0 draws the outline alone."""


@dataclass(frozen=True)
class Drawn:
    shape: Shape
    look: Look
    title: str
    """Its kind with its number, as messages name it."""
    appears: float = 0.0


def shapes_of(mission: Mission, sighted: Sequence[Obstacle]) -> Iterator[Drawn]:
    if mission.bounds is not None:
        yield Drawn(Shape(box=mission.bounds), Look("bounds", STONE, 0.0), "bounds")
    kinds: list[tuple[Sequence[Shape], Look]] = [
        (mission.keep_in, Look("keep-in zone", GOOD, 0.0)),
        (mission.keep_out, Look("keep-out zone", BAD, 0.2)),
        (mission.obstacles, Look("obstacle", STONE, 0.6)),
        (mission.simulation.hidden_obstacles, Look("hidden obstacle", CAUTION, 0.4)),
        (mission.simulation.traffic, Look("traffic", SKY, 0.5)),
    ]
    for shapes, look in kinds:
        yield from (Drawn(shape, look, f"{look.name} {number}") for number, shape in enumerate(shapes, 1))
    for obstacle in sighted:
        still = obstacle.model_copy(update={"velocity": STILL})
        yield Drawn(still, Look("sensed obstacle", CAUTION, 0.0), "last seen here")
    for event in mission.simulation.events:
        if event.add_obstacle is not None:
            look = Look("added obstacle", CAUTION, 0.4)
            yield Drawn(event.add_obstacle, look, f"added at {event.time:.0f} s", event.time)


def on_map(drawn: Drawn) -> Trace:
    look = drawn.look
    outline = _outline(_footprint(drawn.shape), 0.0)
    line = {"color": look.colour, "width": 1.2, "dash": "solid" if look.opacity else "dash"}
    trace = coordinates(outline, in_3d=False) | {"mode": "lines", "line": line, **_label(drawn)}
    if look.opacity:
        red, green, blue = bytes.fromhex(look.colour[1:])
        trace |= {
            "fill": "toself",
            "fillcolor": f"rgba({red},{green},{blue},{look.opacity})",
            "hoveron": "fills",
        }
    return trace


def in_space(drawn: Drawn, low: Floats, high: Floats) -> Trace | None:
    """Cut to the box from `low` to `high`, or None. An outline is whole, on the ground."""
    look, footprint, (bottom, top) = drawn.look, _footprint(drawn.shape), drawn.shape.heights
    if not look.opacity:
        if not shapely.box(*low[:2], *high[:2]).covers(footprint):
            return None
        outline = coordinates(_outline(footprint, low[2]), in_3d=True)
        line = {"color": look.colour, "width": 2, "dash": "dash"}
        return outline | {"mode": "lines", "line": line, **_label(drawn)}
    if _velocity(drawn.shape) == STILL:
        footprint = footprint.intersection(shapely.box(*low[:2], *high[:2]))
    bottom, top = max(bottom, low[2]), min(top, high[2])
    if footprint.area == 0 or bottom > top:
        return None
    walls = [
        [(*a, bottom), (*b, bottom), (*b, top), (*a, bottom), (*b, top), (*a, top)]
        for ring in _rings(footprint)
        for a, b in pairwise(ring)
    ]
    roof = [(*corner, top) for part in _parts(footprint) for corner in _triangles(part)]
    return mesh(np.vstack([*walls, roof]), look.colour, look.opacity) | _label(drawn)


def mesh(corners: Floats, colour: str, opacity: float) -> Trace:
    """Triangles, from their corners three by three."""
    points, indices = np.unique(corners.round(2), axis=0, return_inverse=True)
    i, j, k = indices.reshape(-1, 3).T.tolist()
    look = {"color": colour, "opacity": opacity, "flatshading": True, "lighting": LIGHTING}
    return coordinates(points, in_3d=True) | {"type": "mesh3d", "i": i, "j": j, "k": k, **look}


def _label(drawn: Drawn) -> Trace:
    """Its name, and for page.js how it moves and when it appears."""
    name, velocity = drawn.shape.name, _velocity(drawn.shape)
    label: Trace = {"text": as_text(f"{drawn.title}: {name}" if name else drawn.title), "hoverinfo": "text"}
    if velocity != STILL or drawn.appears:
        label["meta"] = {"velocity": velocity, "appears": drawn.appears}
    return label


def _velocity(shape: Shape) -> Point:
    return shape.velocity if isinstance(shape, Obstacle) else STILL


def _footprint(shape: Shape) -> shapely.Geometry:
    """A log's polygon may never have been checked, and a circle needs few corners on a page."""
    outline = zones.footprint(shape, CIRCLE_CORNERS)
    return shapely.make_valid(outline) if shape.polygon else outline


def _parts(footprint: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(footprint))
    return [part for part in parts if isinstance(part, shapely.Polygon)]


def _rings(footprint: shapely.Geometry) -> list[list[tuple[float, float]]]:
    return [list(ring.coords) for part in _parts(footprint) for ring in (part.exterior, *part.interiors)]


def _triangles(polygon: shapely.Polygon) -> list[tuple[float, float]]:
    triangles = shapely.constrained_delaunay_triangles(polygon).geoms
    return [corner for triangle in triangles for corner in triangle.exterior.coords[:3]]


def _outline(footprint: shapely.Geometry, height: float) -> list[Point]:
    return [point for ring in _rings(footprint) for point in (*((*corner, height) for corner in ring), GAP)]
