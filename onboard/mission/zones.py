"""Zones as flat shapes: from degrees into the mission's frame, and the room that they leave to fly in."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import shapely

from onboard.mission.caps import MAX_NAME_LENGTH, MAX_RANGE
from onboard.mission.drawing import LatLon, Zone
from onboard.mission.geodesy import EQUATORIAL_RADIUS, Frame, wrapped
from onboard.mission.model import STILL, Cylinder, FlatPoint, Mission, Polygon, Shape

EDGE_TOLERANCE = 0.25
"""Metres by which an edge may miss the line that is straight in degrees, which is how maps draw it."""
LONG_EDGE = 0.005
"""Degrees. A shorter edge is within the tolerance anywhere that drones fly."""
ROOM_TO_STRAY = 1.5
"""Metres beyond the clearance, for the flight's margins, where covey lines drones up or sweeps an area."""
FAR_SIDE = 2 * EQUATORIAL_RADIUS
"""Where a zone on the other half of the globe is put, since projecting it might lay it over the site."""


def shape_of(zone: Zone, frame: Frame) -> Shape:
    """The shape may cross itself; see `flaw`."""
    name = zone.name[:MAX_NAME_LENGTH] if zone.name else None
    if any(frame.faces(*vertex) for vertex in zone.rings[0]):
        rings = [_project(ring, frame) for ring in zone.rings]
    else:
        own = Frame((*zone.rings[0][0], 0.0))
        rings = [tuple((east + FAR_SIDE, north) for east, north in _project(r, own)) for r in zone.rings]
    if zone.radius is not None:
        return Shape(cylinder=Cylinder(centre=rings[0][0], radius=zone.radius), name=name)
    return Shape(polygon=Polygon(points=rings[0], holes=tuple(rings[1:])), name=name)


def flaw(polygon: Polygon) -> str | None:
    """Why the polygon has no well-defined inside; None if it has one."""
    drawn = shapely.Polygon(polygon.points, polygon.holes)
    if drawn.is_valid:
        return None
    if drawn.convex_hull.area == 0:
        return "the polygon has no area"
    return "the polygon's edges cross or touch each other, or a hole lies outside it"


def enclosing(shape: Shape) -> Shape:
    """A sound shape over all that a flawed polygon might have meant."""
    assert shape.polygon is not None
    rings = (shape.polygon.points, *shape.polygon.holes)
    hull = shapely.MultiPoint([point for ring in rings for point in ring]).convex_hull
    if hull.area == 0:
        hull = hull.buffer(EDGE_TOLERANCE, cap_style="square")
    return Shape(polygon=Polygon(points=tuple(hull.exterior.coords[:-1])), name=shape.name)


def footprint(shape: Shape, circle_corners: int = 256) -> shapely.Geometry:
    """The shape seen from above."""
    if shape.polygon:
        return shapely.Polygon(shape.polygon.points, shape.polygon.holes)
    if shape.cylinder:
        return shapely.Point(shape.cylinder.centre).buffer(
            shape.cylinder.radius, quad_segs=circle_corners // 4
        )
    assert shape.box is not None
    return shapely.box(*shape.box[0][:2], *shape.box[1][:2])


def flyable_part(
    area: shapely.Geometry, site: Mission, heights: tuple[float, float], room: float
) -> shapely.Geometry:
    """The part of an area where a drone keeps the site's limits between two heights, with `room` to spare."""
    for zone in site.keep_in:
        area &= footprint(zone).buffer(-room)
    if site.bounds:
        area &= shapely.box(*site.bounds[0][:2], *site.bounds[1][:2])
    gap = site.limits.clearance + room
    for shape in [*site.keep_out, *(obstacle for obstacle in site.obstacles if obstacle.velocity == STILL)]:
        bottom, top = shape.heights
        if bottom - gap < heights[1] and heights[0] < top + gap:
            outline = footprint(shape)
            if outline.distance(area) < gap:
                area -= outline.buffer(gap, join_style="mitre")
    return area


def _project(ring: Sequence[LatLon], frame: Frame) -> tuple[FlatPoint, ...]:
    vertices = [vertex for vertex, _ in groupby(ring)]
    if len(vertices) > 1 and vertices[0] == vertices[-1]:
        vertices.pop()
    edges = zip(vertices, vertices[1:] + vertices[:1], strict=True)
    return tuple(point for start, end in edges for point in _edge(start, end, frame))


def _edge(start: LatLon, end: LatLon, frame: Frame) -> Iterator[FlatPoint]:
    """The start, and for a long edge that passes the site as many more points as keep it in its place."""
    north, east = end[0] - start[0], wrapped(end[1] - start[1])
    a = frame.to_local(*start, 0.0)[:2]
    if max(abs(north), abs(east)) > LONG_EDGE:
        middle = start[0] + north / 2, start[1] + east / 2
        b, m = frame.to_local(*end, 0.0)[:2], frame.to_local(*middle, 0.0)[:2]
        length = math.dist(a, b)
        sag = abs((b[0] - a[0]) * (m[1] - a[1]) - (b[1] - a[1]) * (m[0] - a[0])) / max(length, 1.0)
        if sag > EDGE_TOLERANCE and math.hypot(*m) < MAX_RANGE + length:
            yield from _edge(start, middle, frame)
            yield from _edge(middle, end, frame)
            return
    yield a
