"""Fence and rally items as zones and rally points."""

from collections.abc import Sequence

from mavlink_bridge.items import MissionItem
from onboard.mission.drawing import Datum, Drawing, Place, Role, Zone, lat_lon
from onboard.mission.errors import ContentError
from onboard.mission.items import commands
from onboard.mission.items.walk import where

POLYGONS: dict[int, Role] = {commands.FENCE_VERTEX_IN: "keep_in", commands.FENCE_VERTEX_OUT: "keep_out"}
CIRCLES: dict[int, Role] = {commands.FENCE_CIRCLE_IN: "keep_in", commands.FENCE_CIRCLE_OUT: "keep_out"}
RETURN_POINT_UNUSED = "the fence's return point is left to the autopilot; covey stays inside the fence"


def add_site(drawing: Drawing, items: Sequence[MissionItem]) -> None:
    index = 0
    while index < len(items):
        item = items[index]
        if item.command in POLYGONS:
            drawing.zones.append(_polygon(items, index))
            index += len(drawing.zones[-1].rings[0])
        else:
            _add_single(drawing, item)
            index += 1


def _polygon(items: Sequence[MissionItem], index: int) -> Zone:
    """Every vertex states how many its polygon has, which is all that parts one polygon from the next."""
    first = items[index]
    count = first.params[0]
    vertices = items[index : index + int(count)] if 3 <= count <= len(items) else []
    if not vertices or sum((v.command, v.params[0]) == (first.command, count) for v in vertices) != count:
        cause = f"a fence polygon states {count:g} vertices, which is under 3 or not what follows"
        raise ContentError(where(first), cause, "Save or upload the whole fence again")
    ring = tuple(lat_lon(vertex.latitude, vertex.longitude, where(vertex)) for vertex in vertices)
    return Zone((ring,), where(first), POLYGONS[first.command])


def _add_single(drawing: Drawing, item: MissionItem) -> None:
    if item.command in CIRCLES:
        centre = lat_lon(item.latitude, item.longitude, where(item))
        drawing.zones.append(Zone(((centre,),), where(item), CIRCLES[item.command], item.params[0]))
    elif item.command == commands.FENCE_HOME_CIRCLE and drawing.home:
        centre = drawing.home.latitude, drawing.home.longitude
        drawing.zones.append(Zone(((centre,),), where(item), "keep_in", item.params[0]))
    elif item.command == commands.RALLY_POINT:
        drawing.rally.append(Place(item.latitude, item.longitude, None, Datum.HOME, f"rally {where(item)}"))
    elif item.command == commands.FENCE_RETURN_POINT:
        drawing.warnings.append(f"{where(item)}: {RETURN_POINT_UNUSED}")
    else:
        cause = f"{commands.name_of(item.command)} is not a fence or a rally point that covey can place"
        raise ContentError(where(item), cause, "Draw it as a polygon or a circle")
