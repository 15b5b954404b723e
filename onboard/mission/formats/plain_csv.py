"""A plain table of waypoints: latitude and longitude, and any altitude, name, hold, speed, yaw and reach.

In a table without heights, a row with a radius is a circular zone.
"""

from onboard.mission.drawing import (
    ABOVE_GROUND_AS_HOME,
    Datum,
    Drawing,
    DrawnStop,
    Place,
    Zone,
    lat_lon,
    reach_from,
)
from onboard.mission.errors import Warnings
from onboard.mission.formats.circles import IS_A_ZONE
from onboard.mission.formats.sheets import Row, Sheet
from onboard.mission.wording import listed, quoted

HEIGHT_COLUMNS = {"altitude": Datum.HOME, "amsl": Datum.SEA, "agl": Datum.HOME, "elevation": Datum.UNSURE}
"""Of several, the first of these is used."""
OTHER_COLUMNS = ("latitude", "longitude", "name", "id", "hold", "speed", "yaw", "reach", "radius")
RADIUS_UNUSED = (
    "the radius is not used, and these are places to visit; if they are zones, remove the column of heights"
)


def read(sheet: Sheet) -> Drawing:
    height = next(filter(sheet.has, HEIGHT_COLUMNS), "altitude")
    drawing, warnings = Drawing(), Warnings()
    for row in sheet.rows:
        if not sheet.has(height) and (radius := row.value("radius")):
            centre = lat_lon(*_position(row), row.where)
            drawing.zones.append(Zone(((centre,),), row.where, radius=radius, name=_name(row)))
        else:
            drawing.stops.append(_stop(row, height, warnings))
    drawing.warnings += warnings.lines()
    if drawing.zones:
        drawing.warnings.append(f"{listed(zone.where for zone in drawing.zones)}: {IS_A_ZONE}")
    elif sheet.has("radius") and sheet.has(height):
        drawing.warnings.append(RADIUS_UNUSED)
    if unused := listed(quoted(c.title) for c in sheet.columns if c.key not in (height, *OTHER_COLUMNS)):
        drawing.warnings.append(f"these columns are not used: {unused}")
    if height == "agl":
        drawing.warnings.append(ABOVE_GROUND_AS_HOME)
    return drawing


def _stop(row: Row, height: str, warnings: Warnings) -> DrawnStop:
    place = Place(*_position(row), row.value(height) or None, HEIGHT_COLUMNS[height], row.where)
    speed, yaw = row.value("speed"), row.value("yaw")
    hold, reach = row.value("hold") or 0.0, reach_from(row.value("reach"), row.where, warnings)
    return DrawnStop(
        (place,), _name(row), hold, speed or None, None if yaw is None else yaw % 360, reach=reach
    )


def _position(row: Row) -> tuple[float, float]:
    return row.angle("latitude", "NS"), row.angle("longitude", "EW")


def _name(row: Row) -> str | None:
    return row.text("name") or row.text("id") or None
