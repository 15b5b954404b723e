"""A plain table of waypoints: latitude and longitude, and if wanted altitude, name, hold, speed and yaw."""

from onboard.mission.drawing import ABOVE_GROUND_AS_HOME, Datum, Drawing, Place, Stop
from onboard.mission.formats.sheets import Row, Sheet
from onboard.mission.wording import listed, quoted

HEIGHT_COLUMNS = {"altitude": Datum.HOME, "amsl": Datum.SEA, "agl": Datum.HOME, "elevation": Datum.UNSURE}
"""Of several, the first of these is used."""
OTHER_COLUMNS = ("latitude", "longitude", "name", "id", "hold", "speed", "yaw")


def read(sheet: Sheet) -> Drawing:
    height = next(filter(sheet.has, HEIGHT_COLUMNS), "altitude")
    drawing = Drawing(stops=[_stop(row, height) for row in sheet.rows])
    if unused := listed(quoted(c.title) for c in sheet.columns if c.key not in (height, *OTHER_COLUMNS)):
        drawing.warnings.append(f"these columns are not used: {unused}")
    if height == "agl":
        drawing.warnings.append(ABOVE_GROUND_AS_HOME)
    return drawing


def _stop(row: Row, height: str) -> Stop:
    position = row.angle("latitude", "NS"), row.angle("longitude", "EW")
    place = Place(*position, row.value(height) or None, HEIGHT_COLUMNS[height], row.where)
    speed, yaw = row.value("speed"), row.value("yaw")
    name = row.text("name") or row.text("id") or None
    return Stop((place,), name, row.value("hold") or 0.0, speed or None, None if yaw is None else yaw % 360)
