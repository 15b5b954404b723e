"""KML: points, paths and tracks are places to visit, and polygons are zones."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from onboard.mission.caps import MAX_TASKS, MAX_VERTICES
from onboard.mission.drawing import ABOVE_GROUND_AS_HOME, Datum, Drawing, DrawnStop, LatLon, Place, Zone
from onboard.mission.errors import ContentError, Warnings, check_count
from onboard.mission.files import number
from onboard.mission.formats.markup import text_of
from onboard.mission.wording import quoted

DATUMS = {
    "clampToGround": None,
    "clampToSeaFloor": None,
    "relativeToGround": Datum.HOME,
    "relativeToSeaFloor": Datum.HOME,
    "absolute": Datum.SEA,
}
"""By altitudeMode. The heights of what is clamped mean nothing."""
GEOMETRIES = ("Point", "LineString", "Track", "LinearRing", "Polygon")
COLLECTIONS = ("MultiGeometry", "MultiTrack")
SKIPPED = {
    "NetworkLink": "a link to another file is not followed; give that file too",
    "GroundOverlay": "an image overlay is skipped",
}
DJI_TAGS = ("missionConfig", "waylineId")


def read(roots: Iterable[Element]) -> Drawing:
    """A KMZ may hold several documents."""
    drawing, warnings = Drawing(), Warnings()
    count = 0
    for element in (element for root in roots for element in root.iter()):
        if element.tag == "Placemark":
            count += 1
            _add_placemark(drawing, warnings, element, count)
        elif element.tag in SKIPPED:
            warnings.add(f"{element.tag} {quoted(text_of(element, 'name'))}", SKIPPED[element.tag])
        elif element.tag in DJI_TAGS:
            cause = "this is a DJI WPML mission, whose heights and actions covey does not read"
            raise ContentError("", cause, "Export it as plain KML or as CSV")
    drawing.warnings = warnings.lines()
    return drawing


def _add_placemark(drawing: Drawing, warnings: Warnings, placemark: Element, count: int) -> None:
    name = text_of(placemark, "name") or None
    where = f"placemark {count}" + (f" {quoted(name)}" if name else "")
    geometries = _geometries(placemark)
    has_area = any(geometry.tag in ("Polygon", "LinearRing") for geometry in geometries)
    if not geometries:
        warnings.add(where, "it has no point, path or polygon, and is skipped")
    for geometry in geometries:
        mode = text_of(geometry, "altitudeMode") or "clampToGround"
        if mode not in DATUMS:
            raise ContentError(
                where, f"{quoted(mode)} is not an altitudeMode", f"Use one of {', '.join(DATUMS)}"
            )
        if geometry.tag in ("Polygon", "LinearRing"):
            drawing.zones.append(Zone(_rings(geometry, where), where, name=name))
            if DATUMS[mode]:
                warnings.add(where, "the polygon's heights are not used; it holds at every height")
        elif geometry.tag == "Point" and has_area:
            warnings.add(where, "a point that labels a polygon is not visited")
        else:
            places = _places(geometry, DATUMS[mode], where)
            drawing.stops += [DrawnStop((place,), name if len(places) == 1 else None) for place in places]
            check_count(len(drawing.stops), MAX_TASKS, "points to visit")
            if DATUMS[mode] is Datum.HOME:
                warnings.add(where, ABOVE_GROUND_AS_HOME)


def _geometries(parent: Element) -> list[Element]:
    found = []
    for child in parent:
        if child.tag in GEOMETRIES:
            found.append(child)
        elif child.tag in COLLECTIONS:
            found += _geometries(child)
    return found


def _rings(geometry: Element, where: str) -> tuple[tuple[LatLon, ...], ...]:
    outlines = [geometry] if geometry.tag == "LinearRing" else geometry.findall("outerBoundaryIs/LinearRing")
    if len(outlines) != 1:
        raise ContentError(where, f"a polygon has {len(outlines)} outlines", "Give it exactly one")
    rings = outlines + geometry.findall("innerBoundaryIs/LinearRing")
    return tuple(tuple((p.latitude, p.longitude) for p in _places(ring, None, where)) for ring in rings)


def _places(geometry: Element, datum: Datum | None, where: str) -> list[Place]:
    if geometry.tag == "Track":
        tuples = [(coord.text or "").split() for coord in geometry.findall("coord")]
    else:
        text = text_of(geometry, "coordinates").replace(", ", ",").replace(" ,", ",")
        tuples = [part.split(",") for part in text.split()]
    if not tuples:
        raise ContentError(where, f"the {geometry.tag} has no coordinates", "Draw it again, or remove it")
    check_count(
        len(tuples), MAX_VERTICES if geometry.tag == "LinearRing" else MAX_TASKS, "points in one shape"
    )
    several = len(tuples) > 1
    return [_place(t, datum, f"{where} point {n}" if several else where) for n, t in enumerate(tuples, 1)]


def _place(values: list[str], datum: Datum | None, where: str) -> Place:
    if len(values) not in (2, 3):
        cause = f"{quoted(','.join(values))} is not longitude,latitude or longitude,latitude,altitude"
        raise ContentError(where, cause, "Write decimal points, and put spaces between the points")
    altitude = number(values[2], where, "altitude") if datum and len(values) == 3 else None
    latitude, longitude = number(values[1], where, "latitude"), number(values[0], where, "longitude")
    return Place(latitude, longitude, altitude or None, datum or Datum.HOME, where)
