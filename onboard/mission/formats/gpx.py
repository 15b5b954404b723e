"""GPX 1.0 and 1.1: waypoints, route points and track points are all places to visit."""

from xml.etree.ElementTree import Element

from onboard.mission.caps import MAX_TASKS
from onboard.mission.drawing import Datum, Drawing, DrawnStop, Place
from onboard.mission.errors import check_count
from onboard.mission.files import number
from onboard.mission.formats.markup import text_of

POINTS = ("wpt", "rtept", "trkpt")


def read(root: Element) -> Drawing:
    points = [element for element in root.iter() if element.tag in POINTS]
    check_count(len(points), MAX_TASKS, "points to visit")
    return Drawing(stops=[_stop(point, f"point {count}") for count, point in enumerate(points, 1)])


def _stop(point: Element, where: str) -> DrawnStop:
    latitude = number(point.get("lat", ""), where, "latitude")
    longitude = number(point.get("lon", ""), where, "longitude")
    elevation = text_of(point, "ele")
    altitude = number(elevation, where, "elevation") if elevation else None
    return DrawnStop(
        (Place(latitude, longitude, altitude, Datum.SEA, where),), text_of(point, "name") or None
    )
