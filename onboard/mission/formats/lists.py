"""Mission Planner's and MAVProxy's lists: polygons (.poly), old fences (.fen), rally points (.ral)."""

import re

from onboard.mission.caps import MAX_RALLY_POINTS, MAX_VERTICES
from onboard.mission.drawing import Datum, Drawing, Place, Zone, lat_lon
from onboard.mission.errors import ContentError, check_count
from onboard.mission.files import NUMBER, content_lines, number, split_fields
from onboard.mission.items.fences import RETURN_POINT_UNUSED

RALLY_LINE = re.compile(r"^[ \t]*RALLY[ \t;,]+[-+.\d]", re.MULTILINE | re.IGNORECASE)
ADD_A_HEADER = (
    "For waypoints add a header row such as lat,lon,alt; for a polygon repeat its first corner last"
)


def starts_with_numbers(text: str) -> bool:
    first = next(filter(None, (split_fields(line) for _, line in content_lines(text))), [])
    return len(first) >= 2 and all(NUMBER.fullmatch(field) for field in first[:2])


def read_rally(text: str) -> Drawing:
    drawing = Drawing()
    for place, line in content_lines(text):
        fields = split_fields(line)
        if len(fields) < 4 or fields[0].upper() != "RALLY":
            raise ContentError(
                place, "it is not RALLY, a latitude, a longitude and an altitude", "Correct it"
            )
        drawing.rally.append(Place(*_position(fields[1:], place), None, Datum.HOME, place))
        check_count(len(drawing.rally), MAX_RALLY_POINTS, "rally points")
    return drawing


def read_outline(text: str, suffix: str) -> Drawing:
    """A fence starts with its return point, so it ends on its second point; a polygon, on its first."""
    points = []
    for place, line in content_lines(text):
        if fields := split_fields(line):
            if len(fields) != 2:
                raise ContentError(
                    place, "with no header, it is unclear what these columns are", ADD_A_HEADER
                )
            points.append(_position(fields, place))
            check_count(len(points), MAX_VERTICES, "vertices")
    closed = len(points) > 3
    if suffix == ".fen" or (
        closed and points[-1] == points[1] and (suffix != ".poly" or points[0] != points[1])
    ):
        zone = Zone((tuple(points[1:]),), "the fence", "keep_in")
        return Drawing(zones=[zone], warnings=[f"first point: {RETURN_POINT_UNUSED}"])
    if suffix == ".poly" or (closed and points[-1] == points[0]):
        return Drawing(zones=[Zone((tuple(points),), "the polygon")])
    raise ContentError("", "with no header, these points could be waypoints or an outline", ADD_A_HEADER)


def _position(fields: list[str], place: str) -> tuple[float, float]:
    return lat_lon(number(fields[0], place, "latitude"), number(fields[1], place, "longitude"), place)
