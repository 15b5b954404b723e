"""Circles in GeoJSON, which has none of its own: ED-318's extent, and the `radius` that other tools write."""

import re

from onboard.mission.errors import ContentError
from onboard.mission.files import number
from onboard.mission.formats.documents import Document
from onboard.mission.formats.sheets import DISTANCES, GROUPED
from onboard.mission.wording import quoted

IS_A_ZONE = "a point with a radius is taken as a circular zone, not as a place to visit"
RADIUS_KEY = re.compile(rf"(?:circle|zone)?radius(?:in)?({'|'.join(DISTANCES)})?")
"""Such as `radius`, `radius_km` and `radiusInMeters`, in lower case and with only its letters."""
UNIT_KEYS = ("radiusunit", "radiusunits", "radiusuom", "unit", "units", "uom")
MEASURE = re.compile(r"(.*?)\s*([a-zA-Z][a-zA-Z ]*)?", re.DOTALL)


def extent_of(geometry: Document, where: str) -> float | None:
    """The radius of ED-318's circle. It is in metres; the `uom` beside it is that of the layer's heights."""
    extent = geometry.get("extent")
    if not isinstance(extent, dict):
        return None
    if (radius := radius_in(extent, where)) is None:
        raise ContentError(where, "its extent has no radius", "Give one in metres, or draw a polygon")
    return radius


def radius_in(table: Document, where: str) -> float | None:
    """In metres. Tables that hold both points and circles leave a point's radius empty, or at 0."""
    values = {_letters(key): value for key, value in table.items() if value not in (None, "")}
    stated_unit = next((values[key] for key in UNIT_KEYS if key in values), "m")
    radii = [
        _metres(value, match[1] or stated_unit, where)
        for key, value in values.items()
        if (match := RADIUS_KEY.fullmatch(key))
    ]
    return max(filter(None, radii), default=None)


def _metres(value: object, default_unit: object, where: str) -> float:
    measure = MEASURE.fullmatch(str(value).strip())
    assert measure is not None
    size, unit = measure[1], measure[2] or default_unit
    if not size:
        raise ContentError(where, f"the radius {quoted(value)} is not a number", "Give it in metres")
    if isinstance(value, str) and "," in size and GROUPED.fullmatch(size):
        cause = f"the radius {quoted(value)} may have decimals or a thousands separator"
        raise ContentError(where, cause, "Write it as a plain number")
    if (scale := DISTANCES.get(_letters(unit))) is None:
        raise ContentError(where, f"{quoted(unit)} is no unit of radius", "Use m, km, ft or NM")
    return number(size, where, "radius") * scale


def _letters(text: object) -> str:
    return re.sub("[^a-z]", "", str(text).lower())
