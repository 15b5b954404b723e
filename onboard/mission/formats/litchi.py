"""Litchi's CSV, put into MAVLink items so that its actions mean what a plan's do. Item N is waypoint N."""

import math
from collections.abc import Iterator

from mavlink_bridge.items import MissionItem
from onboard.mission.drawing import Drawing, lat_lon
from onboard.mission.errors import ContentError
from onboard.mission.formats.sheets import Row, Sheet
from onboard.mission.items import commands
from onboard.mission.items.interpret import interpret
from onboard.mission.items.walk import Walk

Command = tuple[float, ...]
"""A MAV_CMD and as many of its parameters as are not 0."""

ACTION_SLOTS = range(1, 16)
NO_ACTION, STAY, PHOTO, START_RECORDING, STOP_RECORDING, ROTATE, TILT = range(-1, 6)
GIMBAL_AT_POI, GIMBAL_INTERPOLATED = 1, 2
FRAMES = {0.0: commands.FRAME_HOME, 1.0: commands.FRAME_TERRAIN}
"""By altitudemode."""
MOUNT_BY_ANGLE = 2
"""The last parameter of MOUNT_CONTROL."""
SMALLEST_CURVE = 1.0
"""Metres. Litchi writes 0.2 for no curve."""


def recognises(sheet: Sheet) -> bool:
    return bool(sheet.rows) and any(map(sheet.has, ("curvesize", "actiontype1", "gimbalmode")))


def read(sheet: Sheet) -> Drawing:
    walk, items = Walk(zero_yaw_is_north=True), []
    for seq, row in enumerate(sheet.rows, 1):
        items.append(_waypoint(row, seq))
        for command, *params in _commands(row, walk, f"item {seq}"):
            items.append(commands.without_position(seq, int(command), params))
    return interpret(items, None, walk)


def _actions(row: Row) -> list[tuple[float, float]]:
    kinds = ((row.value(f"actiontype{slot}"), slot) for slot in ACTION_SLOTS)
    return [
        (kind, row.value(f"actionparam{slot}") or 0.0)
        for kind, slot in kinds
        if kind is not None and kind != NO_ACTION
    ]


def _waypoint(row: Row, seq: int) -> MissionItem:
    mode = row.value("altitudemode") or 0.0
    if mode not in FRAMES:
        raise ContentError(
            row.where, f"altitudemode {mode:g} is not known", "Use 0, for above the take-off point"
        )
    actions = _actions(row)
    hold = sum(milliseconds for kind, milliseconds in actions if kind == STAY) / 1000
    heading = row.value("yaw")
    yaws = [math.nan if heading is None else heading, *(angle for kind, angle in actions if kind == ROTATE)]
    position = lat_lon(row.angle("latitude", "NS"), row.angle("longitude", "EW"), row.where)
    altitude = row.value("altitude") or math.nan
    return MissionItem(seq, FRAMES[mode], commands.WAYPOINT, (hold, 0, 0, yaws[-1]), *position, altitude)


def _commands(row: Row, walk: Walk, where: str) -> Iterator[Command]:
    """What the row does on arrival, and sets for the leg that follows."""
    if (row.value("curvesize") or 0.0) > SMALLEST_CURVE:
        walk.warnings.add(where, "the curve is not flown; the waypoint itself is visited")
    if row.value("gimbalmode") == GIMBAL_AT_POI:
        walk.warnings.add(
            where, "the point of interest is skipped; neither drone nor camera will point at it"
        )
    if row.value("gimbalmode") == GIMBAL_INTERPOLATED:
        yield _tilt(row.value("gimbalpitchangle") or 0.0)
    speed = abs(row.value("speed") or 0.0)
    yield commands.CHANGE_SPEED, commands.GROUND_SPEED, speed or commands.DEFAULT_SPEED
    yield commands.TRIGGER_DISTANCE, max(0.0, row.value("photodistinterval") or 0.0)
    seconds = row.value("phototimeinterval") or 0.0
    yield (commands.START_IMAGES, 0, seconds) if seconds > 0 else (commands.STOP_IMAGES,)
    actions = _actions(row)
    if sum(kind == ROTATE for kind, _ in actions) > 1:
        walk.warnings.add(where, "of several rotations only the last is made")
    for kind, value in actions:
        if kind == TILT:
            yield _tilt(value)
        elif kind == PHOTO:
            yield commands.START_IMAGES, 0, 0, 1
        elif kind in (START_RECORDING, STOP_RECORDING):
            yield (commands.START_VIDEO if kind == START_RECORDING else commands.STOP_VIDEO,)
        elif kind not in (STAY, ROTATE):
            walk.warnings.add(where, f"action type {kind:g} is not known, and is skipped")


def _tilt(pitch: float) -> Command:
    return commands.MOUNT_CONTROL, pitch, 0, 0, 0, 0, 0, MOUNT_BY_ANGLE
