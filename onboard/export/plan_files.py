"""A plan as JSON, and as GeoJSON and KML to look at over a map before flying."""

import html
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import shapely

from onboard.mission import zones
from onboard.mission.caps import MAX_RANGE
from onboard.mission.geodesy import Frame
from onboard.mission.model import Mission, Point
from onboard.mission.wording import counted
from onboard.planning.result import Plan

VERSION = 1
"""Of plan.json."""
ROUTE_COLOURS = ("0072b2", "e69f00", "009e73", "cc79a7", "56b4e9", "f0e442", "d55e00")
"""Okabe and Ito's, which stay distinct to the colour-blind."""
ZONE_COLOURS = {"keep-in zone": "2e9e44", "keep-out zone": "d62728", "obstacle": "777777"}
TASK_COLOUR, UNDONE_COLOUR = "ffffff", "d62728"
ZONE_OPACITY = 0.25


@dataclass(frozen=True)
class Feature:
    kind: str
    name: str
    colour: str
    geometry: Literal["Point", "LineString", "Polygon"]
    parts: Sequence[Sequence[Point]]
    """A polygon's closed rings, outline first; else the one list of points."""
    note: str = ""


def write_plan_files(folder: Path, mission: Mission, plan: Plan) -> list[Path]:
    """Write plan.json and, if an origin puts the mission on a map, plan.geojson and plan.kml."""
    texts = {"plan.json": json.dumps({"version": VERSION, **plan.as_json()}) + "\n"}
    if mission.origin is not None:
        frame, features = Frame(mission.origin), [*_zones(mission), *_routes(plan), *_tasks(mission, plan)]
        texts |= {"plan.geojson": _geojson(features, frame), "plan.kml": _kml(features, frame)}
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in texts]


def _zones(mission: Mission) -> Iterator[Feature]:
    """Those near the site. One far round the globe cannot be turned back into degrees."""
    kinds = {
        "keep-in zone": mission.keep_in,
        "keep-out zone": mission.keep_out,
        "obstacle": mission.obstacles,
    }
    for kind, shapes in kinds.items():
        for number, shape in enumerate(shapes, 1):
            outline = shapely.orient_polygons(zones.footprint(shape))
            if outline.distance(shapely.Point(0, 0)) <= MAX_RANGE:
                rings = [[(x, y, 0.0) for x, y in ring.coords] for ring in shapely.get_rings(outline)]
                yield Feature(kind, shape.name or f"{kind} {number}", ZONE_COLOURS[kind], "Polygon", rings)


def _routes(plan: Plan) -> Iterator[Feature]:
    for index, route in enumerate(plan.routes):
        points = [point for point, _ in groupby(timed[1:] for timed in route.trajectory)]
        note = f"{counted(len(route.tasks), 'task')} in {route.trajectory[-1][0]:.0f} s"
        yield _trace("route", f"drone {route.drone}", ROUTE_COLOURS[index % len(ROUTE_COLOURS)], points, note)


def _tasks(mission: Mission, plan: Plan) -> Iterator[Feature]:
    drones = {task: route.drone for route in plan.routes for task in route.tasks}
    reasons = {row.task: row.reason for row in plan.undone}
    for task in mission.tasks:
        if task.id in drones:
            yield _trace("task", task.id, TASK_COLOUR, task.points, f"drone {drones[task.id]}")
        else:
            yield _trace("undone task", task.id, UNDONE_COLOUR, task.points, reasons.get(task.id, ""))


def _trace(kind: str, name: str, colour: str, points: Sequence[Point], note: str) -> Feature:
    return Feature(kind, name, colour, "LineString" if len(points) > 1 else "Point", [points], note)


def _position(point: Point, frame: Frame) -> list[float]:
    """Longitude first. The height is above sea level if the origin's is known, else above the origin."""
    latitude, longitude, height = frame.to_global(point)
    return [round(longitude, 8), round(latitude, 8), round(height, 3)]


def _geojson(features: Sequence[Feature], frame: Frame) -> str:
    entries = []
    for feature in features:
        size = 2 if feature.geometry == "Polygon" or frame.origin[2] is None else 3
        parts = [[_position(point, frame)[:size] for point in part] for part in feature.parts]
        coordinates = {"Point": parts[0][0], "LineString": parts[0], "Polygon": parts}[feature.geometry]
        properties = {"kind": feature.kind, "name": feature.name, "description": feature.note}
        properties |= dict.fromkeys(("stroke", "fill", "marker-color"), f"#{feature.colour}")
        geometry = {"type": feature.geometry, "coordinates": coordinates}
        entries.append({"type": "Feature", "properties": properties, "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": entries}) + "\n"


def _kml(features: Sequence[Feature], frame: Frame) -> str:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    for kind in dict.fromkeys(feature.kind for feature in features):
        folder = SubElement(document, "Folder")
        SubElement(folder, "name").text = f"{kind}s"
        folder.extend([_placemark(feature, frame) for feature in features if feature.kind == kind])
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def _placemark(feature: Feature, frame: Frame) -> Element:
    placemark = Element("Placemark")
    SubElement(placemark, "name").text = _xml_text(feature.name)
    # Viewers show a description as HTML, so its text is escaped once more than XML needs.
    SubElement(placemark, "description").text = html.escape(_xml_text(feature.note))
    placemark.append(_style(feature))
    geometry = SubElement(placemark, feature.geometry)
    for index, part in enumerate(feature.parts):
        if feature.geometry == "Polygon":
            boundary = SubElement(geometry, "innerBoundaryIs" if index else "outerBoundaryIs")
            holder = SubElement(boundary, "LinearRing")
        else:
            holder, mode = geometry, "relativeToGround" if frame.origin[2] is None else "absolute"
            SubElement(holder, "altitudeMode").text = mode
        positions = ("{:.8f},{:.8f},{:.3f}".format(*_position(point, frame)) for point in part)
        SubElement(holder, "coordinates").text = " ".join(positions)
    return placemark


def _style(feature: Feature) -> Element:
    blue_green_red = bytes.fromhex(feature.colour)[::-1].hex()
    fill = 0 if feature.kind == "keep-in zone" else round(255 * ZONE_OPACITY)
    style = Element("Style")
    for tag, alpha in (("IconStyle", 255), ("LineStyle", 255), ("PolyStyle", fill)):
        SubElement(SubElement(style, tag), "color").text = f"{alpha:02x}{blue_green_red}"
    return style


def _xml_text(text: str) -> str:
    """XML cannot hold control characters at all."""
    return "".join(character if character.isprintable() else " " for character in text)
