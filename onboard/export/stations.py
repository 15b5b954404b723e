"""One ground-station file for each drone: QGroundControl's .plan, or Mission Planner's WPL."""

import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal

import shapely

from mavlink_bridge.items import MissionItem
from onboard.export.items import items_of
from onboard.mission import zones
from onboard.mission.geodesy import Frame
from onboard.mission.items import commands
from onboard.mission.model import Mission, Shape
from onboard.planning.untimed.route import UntimedRoute

Format = Literal["plan", "wpl"]
SUFFIXES = {"plan": ".plan", "wpl": ".waypoints"}
GENERIC_FIRMWARE, QUADROTOR = 0, 2
RELATIVE_ALTITUDE_MODE = 1
FENCE_RANGE = 2000.0
"""Metres from a route beyond which a keep-out zone is left out, for autopilots hold few vertices."""


def write_all(folder: Path, mission: Mission, routes: Sequence[UntimedRoute], format: Format) -> list[Path]:
    """A drone with nothing to do gets a mission without items, which clears the one that it holds."""
    assert mission.origin is not None
    frame, text_of = Frame(mission.origin), _plan if format == "plan" else _wpl
    paths = [folder / f"drone-{route.drone.id}{SUFFIXES[format]}" for route in routes]
    folder.mkdir(parents=True, exist_ok=True)
    for path, route in zip(paths, routes, strict=True):
        path.write_text(text_of(route, mission, frame), encoding="utf-8")
    return paths


def _values(item: MissionItem) -> tuple[float, ...]:
    return *item.params, round(item.latitude, 8), round(item.longitude, 8), round(item.altitude, 3)


def _wpl(route: UntimedRoute, mission: Mission, frame: Frame) -> str:
    home = MissionItem(0, commands.FRAME_SEA, commands.WAYPOINT, (0, 0, 0, 0), *frame.to_global(route.pad))
    lines = ["QGC WPL 110"]
    for item in (home, *items_of(route, mission, frame)):
        # ArduPilot refuses NaN.
        values = (f"{0 if math.isnan(value) else value:.8f}" for value in _values(item))
        lines.append("\t".join(map(str, (item.seq, int(item is home), item.frame, item.command, *values, 1))))
    return "\n".join(lines) + "\n"


def _plan(route: UntimedRoute, mission: Mission, frame: Frame) -> str:
    speed = mission.speed_of(route.drone)
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "covey",
        "mission": {
            "version": 2,
            "firmwareType": GENERIC_FIRMWARE,
            "vehicleType": QUADROTOR,
            "cruiseSpeed": speed,
            "hoverSpeed": speed,
            "plannedHomePosition": frame.to_global(route.pad),
            "items": [_plan_item(item) for item in items_of(route, mission, frame)],
        },
        "geoFence": _fence(route, mission, frame),
        # An autopilot would fly straight to a rally point, across the other drones' routes.
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _plan_item(item: MissionItem) -> dict[str, object]:
    values = [None if math.isnan(value) else value for value in _values(item)]
    entry = {"type": "SimpleItem", "autoContinue": True, "doJumpId": item.seq}
    entry |= {"command": item.command, "frame": item.frame, "params": values}
    if item.frame == commands.FRAME_HOME:
        entry |= {"Altitude": values[6], "AltitudeMode": RELATIVE_ALTITUDE_MODE, "AMSLAltAboveTerrain": None}
    return entry


def _fence(route: UntimedRoute, mission: Mission, frame: Frame) -> dict[str, object]:
    polygons, circles = [], []
    for shape, inclusion in _fence_zones(route, mission):
        if shape.cylinder:
            centre = frame.to_global((*shape.cylinder.centre, 0.0))[:2]
            circle = {"center": centre, "radius": shape.cylinder.radius}
            circles.append({"version": 1, "inclusion": inclusion, "circle": circle})
            continue
        outline = zones.footprint(shape)
        rings = [(outline.exterior, inclusion), *((hole, False) for hole in outline.interiors if inclusion)]
        for ring, included in rings:
            vertices = [frame.to_global((east, north, 0.0))[:2] for east, north in ring.coords[:-1]]
            polygons.append({"version": 1, "inclusion": included, "polygon": vertices})
    return {"version": 2, "polygons": polygons, "circles": circles}


def _fence_zones(route: UntimedRoute, mission: Mission) -> Iterator[tuple[Shape, bool]]:
    """Fences lack heights and holes, so a keep-out zone that the route passes over or within is left out."""
    yield from ((zone, True) for zone in mission.keep_in)
    track = shapely.LineString([route.pad, *route.path])
    for zone in mission.keep_out:
        if 0 < shapely.Polygon(zones.footprint(zone).exterior).distance(track) < FENCE_RANGE:
            yield zone, False
