"""The `QGC WPL` text of Mission Planner and MAVProxy: a mission, a fence or rally points, an item a row."""

import math
import re
from itertools import islice

from mavlink_bridge.items import MissionItem
from onboard.mission.caps import MAX_ITEMS
from onboard.mission.drawing import Drawing
from onboard.mission.errors import ContentError, check_count
from onboard.mission.files import content_lines, number, split_fields
from onboard.mission.items import commands
from onboard.mission.items.interpret import home_of, interpret
from onboard.mission.items.walk import Walk
from onboard.mission.wording import quoted

HEADER = re.compile(r'^[ \t"]*QGC[ \t]+WPL[ \t]+(\w+)', re.MULTILINE | re.IGNORECASE)
WITH_HOME_ROW, WITHOUT_HOME_ROW = "110", "120"
COLUMNS = (
    *("index", "current flag", "frame", "command", "param1", "param2", "param3", "param4"),
    *("latitude", "longitude", "altitude", "autocontinue flag"),
)
LARGEST_CODE = 0xFFFF


def read(text: str) -> Drawing:
    rows = content_lines(text)
    place, header = next((place, match) for place, line in rows if (match := HEADER.match(line)))
    if header[1] not in (WITH_HOME_ROW, WITHOUT_HOME_ROW):
        raise ContentError(place, f"WPL version {quoted(header[1])} is not known", "Save it as QGC WPL 110")
    body = list(islice(rows, MAX_ITEMS + 1))
    check_count(len(body), MAX_ITEMS, "items")
    items = [_item(fields, place) for place, line in body if (fields := split_fields(line))]
    if not (items and _is_home(items[0], header[1])):
        return interpret(items, None, Walk())
    walk = Walk()
    if items[0].command == commands.WAYPOINT and items[0].frame != commands.FRAME_SEA:
        walk.warnings.add(
            "item 0", "the first row is taken as home, as ground stations take it, and is not visited"
        )
    return interpret(items[1:], home_of(items[0]), walk)


def _is_home(first: MissionItem, version: str) -> bool:
    if first.command == commands.WAYPOINT:
        return first.seq == 0 and version == WITH_HOME_ROW
    return first.command == commands.SET_HOME


def _item(fields: list[str], place: str) -> MissionItem:
    if len(fields) != len(COLUMNS):
        cause = f"the row has {len(fields)} values, not {len(COLUMNS)}"
        raise ContentError(place, cause, "Correct it, or save the file again if it was cut short")
    values = [
        math.nan if field.lower().lstrip("-") == "nan" else number(field, place, column)
        for field, column in zip(fields, COLUMNS, strict=True)
    ]
    seq, _, frame, command = values[:4]
    if not all(code.is_integer() for code in (seq, frame, command)) or not 0 <= command <= LARGEST_CODE:
        raise ContentError(place, "the index, frame or command is not a valid whole number", "Correct it")
    if command in commands.PLACES and math.isnan(values[8] + values[9]):
        raise ContentError(place, "the latitude or longitude is NaN", "Give the waypoint a position")
    return MissionItem(int(seq), int(frame), int(command), tuple(values[4:8]), *values[8:11])
