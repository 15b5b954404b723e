"""QGroundControl's .plan, and the older .mission, .fence and .rally that it replaced."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mavlink_bridge.items import MissionItem
from onboard.mission.caps import MAX_ITEMS
from onboard.mission.drawing import Datum, Drawing, Place, Role, Zone, lat_lon
from onboard.mission.errors import ContentError, check_count
from onboard.mission.formats import qgc_schema as schema
from onboard.mission.formats.documents import Document, validate
from onboard.mission.items import commands, transects
from onboard.mission.items.fences import RETURN_POINT_UNUSED
from onboard.mission.items.interpret import interpret
from onboard.mission.items.transects import Span
from onboard.mission.items.walk import Walk
from onboard.mission.wording import quoted

PX4_FIRMWARE = 12
MULTICOPTERS = (0, 2, 3, 4, 13, 14, 15, 29, 35, 43)
"""MAV_TYPE: generic, and every kind of rotorcraft."""
TERRAIN_ALTITUDE_MODES = (3, 4)
"""The modes in which QGroundControl looks the ground up, and stores the height above sea level."""
SCANS = {"survey": "survey", "CorridorScan": "corridor scan"}
NEWEST_PLAN, NEWEST_PART = 1, 2
CORNER_TOLERANCE = 2e-7
"""Degrees within which a stored waypoint is a drawn corner: about 2 cm."""


@dataclass(frozen=True)
class Scan:
    """A survey or a corridor scan, and the numbers of its first and last items."""

    item: schema.Item
    first: int
    last: int


def recognises(document: Document) -> bool:
    return any(key in document for key in ("fileType", "groundStation", "mission", "plannedHomePosition"))


def read(document: Document) -> Drawing:
    mission = document.get("mission", document)
    if isinstance(mission, dict) and isinstance(mission.get("items"), list):
        check_count(len(mission["items"]), MAX_ITEMS, "items")
    plan = _as_plan(document)
    for name, part in (("mission", plan.mission), ("geoFence", plan.fence), ("rallyPoints", plan.rally)):
        _check_version(name, part.version, NEWEST_PART)
    drawing = _read_mission(plan.mission)
    drawing.zones += _zones(plan.fence)
    if plan.fence.breach_return:
        drawing.warnings.append(f"breachReturn: {RETURN_POINT_UNUSED}")
    for index, point in enumerate(plan.rally.points, 1):
        drawing.rally.append(Place(*point[:2], None, Datum.HOME, f"rally point {index}"))
    return drawing


def _as_plan(document: Document) -> schema.Plan:
    kind = document.get("fileType", "Plan" if "mission" in document else "Mission")
    if kind == "Plan":
        _check_version("version", validate(schema.Versioned, document).version, NEWEST_PLAN)
        return validate(schema.Plan, document)
    for file_type, key in (("Mission", "mission"), ("GeoFence", "geoFence"), ("RallyPoints", "rallyPoints")):
        if kind == file_type:
            part = {**document, "version": 1} if document.get("version") == "1.0" else document
            return validate(schema.Plan, {"mission": {"items": []}, key: part})
    raise ContentError("fileType", f"{quoted(kind)} is not a plan", "Save it from QGroundControl's Plan view")


def _check_version(where: str, version: int, newest: int) -> None:
    if version > newest:
        cause = f"version {quoted(version)} is newer than the {newest} that covey reads"
        raise ContentError(where, cause, "Upgrade covey")


def _read_mission(mission: schema.Mission) -> Drawing:
    if mission.old_complex_items:
        cause = "the survey is in the oldest layout, which stores no flight items"
        raise ContentError("complexItems", cause, "Open the plan in QGroundControl and save it again")
    speed = mission.hover_speed if mission.hover_speed and mission.hover_speed > 0 else None
    for_px4 = mission.firmware_type == PX4_FIRMWARE
    walk = Walk(speed, zero_yaw_is_north=for_px4, has_mount_modes=for_px4)
    items: list[MissionItem] = []
    scans = []
    for entry in mission.items:
        first = len(items) + 1
        for stored in _stored_items(entry, first):
            items.append(_mission_item(stored, len(items) + 1, walk))
        if entry.complex_item_type:
            scans.append(Scan(entry, first, len(items)))
    drawing = interpret(items, _home(mission.planned_home), walk, lambda done: _transects(scans, done))
    if mission.vehicle_type not in MULTICOPTERS:
        drawing.warnings.append(
            "the plan was made for a fixed wing, a VTOL or a rover; covey flies multicopters"
        )
    return drawing


def _home(position: schema.Home | None) -> Place | None:
    if position is None or not (position[0] or position[1]):
        return None
    if position[0] is None or position[1] is None:
        raise ContentError("plannedHomePosition", "half of the position is missing", "Set the launch point")
    return Place(position[0], position[1], position[2], Datum.SEA, "plannedHomePosition")


def _stored_items(entry: schema.Item, seq: int) -> Sequence[schema.Item]:
    kind = entry.complex_item_type
    if kind is None:
        return [entry]
    if kind not in SCANS:
        name = (
            "a structure scan (StructureScan)" if kind == "StructureScan" else f"the pattern {quoted(kind)}"
        )
        cause = f"{name} stores no flight items, so covey cannot know its path"
        raise ContentError(f"item {seq}", cause, "Remove it, or draw it as waypoints or a survey")
    if entry.transects is None or not entry.transects.items:
        cause = f"the {SCANS[kind]} has no stored flight items"
        raise ContentError(
            f"item {seq}", cause, "Open the plan in a current QGroundControl and save it again"
        )
    return entry.transects.items


def _mission_item(item: schema.Item, seq: int, walk: Walk) -> MissionItem:
    """Items are numbered as QGroundControl shows them: from 1, counting those inside surveys."""
    params = item.params or (item.param1, item.param2, item.param3, item.param4)
    values = [math.nan if value is None else value for value in (*params, *item.coordinate)]
    if item.command is None or item.frame is None or len(values) != commands.PARAMETERS:
        cause = "it lacks its command, its frame or some of its 7 parameters"
        raise ContentError(f"item {seq}", cause, "Save the plan again from QGroundControl")
    if item.command in commands.PLACES and math.isnan(values[4] + values[5]):
        raise ContentError(f"item {seq}", "its latitude or longitude is null", "Give it a position")
    result = MissionItem(seq, item.frame, item.command, tuple(values[:4]), *values[4:])
    on_terrain = commands.DATUMS.get(item.frame) is Datum.TERRAIN
    # Some versions copy the altitude there when they have no terrain to add.
    looked_up = item.altitude_mode in TERRAIN_ALTITUDE_MODES and item.amsl != result.altitude
    if on_terrain and looked_up and item.amsl is not None:
        walk.warnings.add(
            f"item {seq}", "the plan's own terrain height is used; terrain is not followed in between"
        )
        return replace(result, frame=commands.FRAME_SEA, altitude=item.amsl)
    return result


def _transects(scans: Sequence[Scan], walk: Walk) -> list[Span]:
    numbers = [visit.seq for visit in walk.visits]
    spans = []
    for scan in scans:
        first, end = bisect_left(numbers, scan.first), bisect_left(numbers, scan.last + 1)
        if places := [visit.place for visit in walk.visits[first:end]]:
            spans += [(first + a, first + b) for a, b in _split(scan.item, places)]
    return spans


def _split(item: schema.Item, places: Sequence[Place]) -> list[Span]:
    """Split at the drawn corners, for a scan that follows terrain has more waypoints between them."""
    assert item.transects is not None
    corners = _find_corners(item.transects.visual_points, places) or list(range(len(places)))
    legs = transects.directions([places[index] for index in corners])
    size = len(item.polyline) + (2 if item.transects.turn_around_distance else 0)
    if item.complex_item_type == "survey":
        spans = transects.straight_runs(legs)
    elif item.polyline and len(corners) % size == 0:
        spans = transects.equal_parts(len(corners), size)
    else:
        spans = transects.recognise(legs)
    return [(corners[a], corners[b]) for a, b in spans]


def _find_corners(drawn: Sequence[schema.Position], places: Sequence[Place]) -> list[int]:
    """The index of each drawn corner among the places; nothing if they do not match up."""
    found: list[int] = []
    for index, place in enumerate(places):
        if len(found) < len(drawn):
            latitude, longitude = drawn[len(found)][:2]
            if max(abs(place.latitude - latitude), abs(place.longitude - longitude)) < CORNER_TOLERANCE:
                found.append(index)
    return found if len(found) == len(drawn) and found[:1] + found[-1:] == [0, len(places) - 1] else []


def _zones(fence: schema.Fence) -> list[Zone]:
    def role(inclusion: bool) -> Role:
        return "keep_in" if inclusion else "keep_out"

    polygons = [(polygon.polygon, polygon.inclusion) for polygon in fence.polygons]
    if fence.old_polygon:
        polygons.append((fence.old_polygon, True))
    zones = []
    for index, (vertices, inclusion) in enumerate(polygons, 1):
        where = f"fence polygon {index}"
        zones.append(
            Zone((tuple(lat_lon(*vertex[:2], where) for vertex in vertices),), where, role(inclusion))
        )
    for index, circle in enumerate(fence.circles, 1):
        where = f"fence circle {index}"
        centre = lat_lon(*circle.circle.center[:2], where)
        zones.append(Zone(((centre,),), where, role(circle.inclusion), circle.circle.radius))
    return zones
