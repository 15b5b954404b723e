"""GeoJSON: points and lines are places to visit, and polygons and points with a radius are zones."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from onboard.mission.caps import MAX_TASKS, MAX_VERTICES
from onboard.mission.drawing import Datum, Drawing, DrawnStop, LatLon, Place, Zone, lat_lon
from onboard.mission.errors import ContentError, Warnings, check_count
from onboard.mission.formats import circles
from onboard.mission.formats.documents import Document
from onboard.mission.wording import quoted

DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 0, "MultiPolygon": 1}
"""How many lists deep in `coordinates` each kind holds its positions, or its polygons."""
KINDS = (*DEPTHS, "GeometryCollection", "Feature", "FeatureCollection")
DEGREES = re.compile(r"CRS:?84h?$|\b(4326|4979|4258|4269)$", re.IGNORECASE)
"""WGS84, and the European and North American datums, which lie within a metre or two of it."""
NAME_KEYS = ("name", "title")
RESTRICTIONS = ("PROHIBITED", "REQ_AUTHORIZATION", "REQ_AUTHORISATION", "CONDITIONAL", "USPACE")
"""The types of zone in ED-318 and ED-269."""
ALTITUDE_KEYS = ("altitude", "alt")
LARGEST_NUMBER = 1e300


def recognises(document: Document) -> bool:
    return document.get("type") in KINDS or "features" in document


def read(document: Document) -> Drawing:
    _check_crs(document.get("crs"))
    drawing, warnings = Drawing(), Warnings()
    features = _list(document.get("features"), "features") if _is_collection(document) else [document]
    for count, entry in enumerate(features, 1):
        _add_feature(drawing, warnings, _table(entry, f"feature {count}"), f"feature {count}")
    drawing.warnings = warnings.lines()
    return drawing


def _is_collection(document: Document) -> bool:
    return document.get("type") in (None, "FeatureCollection")


def _check_crs(crs: object) -> None:
    properties = crs.get("properties") if isinstance(crs, dict) else None
    name = properties.get("name", properties.get("code")) if isinstance(properties, dict) else crs
    if name is not None and not DEGREES.search(str(name)):
        cause = f"{quoted(name)} is not WGS84 degrees; the coordinates may be projected, in metres"
        raise ContentError("crs", cause, "Export the file again in EPSG:4326")


def _add_feature(drawing: Drawing, warnings: Warnings, feature: Document, where: str) -> None:
    geometry = feature.get("geometry", None if feature.get("type") == "Feature" else feature)
    if geometry is None:
        warnings.add(where, "it has no geometry, and is skipped")
        return
    properties = {key.lower(): value for key, value in _table(feature.get("properties") or {}, where).items()}
    name, positions = _name(properties), []
    for member in _geometries(geometry, where):
        zones = _zones(member, (properties, feature), warnings, where)
        drawing.zones += [replace(zone, name=name) for zone in zones]
        if not zones:
            positions += _parts(member, where)
        elif "layer" in member:
            warnings.add(where, "its layer is not used, so the zone holds at every height")
    if positions and _is_restricted(properties):
        cause = "it is marked as a zone, but is neither a polygon nor a point with a radius"
        raise ContentError(where, cause, "Give it a radius, or draw it as a polygon")
    check_count(len(drawing.stops) + len(positions), MAX_TASKS, "points to visit")
    if len(positions) == 1:
        drawing.stops.append(DrawnStop((_place(positions[0], properties, where),), name))
    else:
        places = (_place(p, properties, f"{where} point {count}") for count, p in enumerate(positions, 1))
        drawing.stops += [DrawnStop((place,)) for place in places]


def _name(properties: Document) -> str | None:
    """ED-318 gives a name in several languages, of which the first is taken."""
    for key in NAME_KEYS:
        match properties.get(key):
            case str(name) | [{"text": str(name)}, *_]:
                return name.encode(errors="replace").decode()  # JSON can spell half of a character.
    return None


def _is_restricted(properties: Document) -> bool:
    return any(str(properties.get(key)).upper() in RESTRICTIONS for key in ("type", "restriction"))


def _zones(geometry: Document, holders: Sequence[Document], warnings: Warnings, where: str) -> list[Zone]:
    """Its polygons or circles. A radius may also stand in the tables that hold the geometry."""
    parts = _parts(geometry, where)
    if geometry["type"].endswith("Polygon"):
        return [Zone(tuple(_ring(ring, where) for ring in _list(part, where)), where) for part in parts]
    extent = circles.extent_of(geometry, where)
    radius = extent or next(filter(None, (circles.radius_in(t, where) for t in (geometry, *holders))), None)
    if radius is None:
        return []
    if geometry["type"].endswith("LineString"):
        warnings.add(where, "its radius is not used: a line is places to visit, so draw a zone as a polygon")
        return []
    if extent is None:
        warnings.add(where, circles.IS_A_ZONE)
    return [Zone((_ring([centre], where),), where, radius=radius) for centre in parts]


def _geometries(geometry: object, where: str) -> Iterator[Document]:
    """The geometry, or the members of a collection. Each is of a kind in `DEPTHS`."""
    table = _table(geometry, where)
    kind = table.get("type")
    if kind == "GeometryCollection":
        for member in _list(table.get("geometries"), where):
            yield from _geometries(member, where)
    elif isinstance(kind, str) and kind in DEPTHS:
        yield table
    else:
        raise ContentError(where, f"{quoted(kind)} is not a kind of geometry", f"Use {', '.join(DEPTHS)}")


def _parts(geometry: Document, where: str) -> list[object]:
    """Each position or polygon."""
    parts: list[object] = [geometry.get("coordinates")]
    for _ in range(DEPTHS[geometry["type"]]):
        parts = [inner for part in parts for inner in _list(part, where)]
    return parts


def _ring(ring: object, where: str) -> tuple[LatLon, ...]:
    check_count(len(_list(ring, where)), MAX_VERTICES, "vertices")
    positions = (_numbers(position, where) for position in _list(ring, where))
    return tuple(lat_lon(position[1], position[0], where) for position in positions)


def _place(position: object, properties: Document, where: str) -> Place:
    longitude, latitude, *height = _numbers(position, where)
    given = next((value for key in ALTITUDE_KEYS if (value := properties.get(key)) is not None), None)
    if given is not None:
        if not _is_number(given):
            raise ContentError(
                where, f"the altitude {quoted(given)} is not a number", "Give metres above home"
            )
        return Place(latitude, longitude, float(given) or None, Datum.HOME, where)
    # Tools that drape features over the ground write a height of 0.
    return Place(latitude, longitude, height[0] if height and height[0] else None, Datum.UNSURE, where)


def _numbers(position: object, where: str) -> list[float]:
    values = _list(position, where)[:3]
    if len(values) == 3 and values[2] is None:
        values.pop()
    if len(values) < 2 or not all(map(_is_number, values)):
        cause = f"{quoted(position)} is not a position in finite numbers"
        raise ContentError(where, cause, "Write [longitude, latitude]")
    return [float(value) for value in values]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < LARGEST_NUMBER


def _list(value: object, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise ContentError(where, f"{quoted(value)} stands where GeoJSON has a list", "Export the file again")
    return value


def _table(value: object, where: str) -> Document:
    if not isinstance(value, dict):
        raise ContentError(
            where, f"{quoted(value)} stands where GeoJSON has an object", "Export the file again"
        )
    return value
