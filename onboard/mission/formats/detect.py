"""Choose a reader by what a file holds, whatever it is called."""

import re
from dataclasses import replace
from pathlib import Path

from onboard.mission.caps import MAX_FILE_BYTES, MAX_TASKS
from onboard.mission.drawing import Drawing
from onboard.mission.errors import ContentError, check_count
from onboard.mission.files import code_page_is_doubtful, decode, read_bytes, split_fields
from onboard.mission.formats import geojson, gpx, kml, lists, litchi, markup, native, plain_csv, qgc, wpl
from onboard.mission.formats.documents import parse_json, parse_toml
from onboard.mission.formats.plausibility import height_warnings
from onboard.mission.formats.sheets import find_sheet
from onboard.mission.model import Mission
from onboard.mission.wording import quoted

JSON_START = re.compile(r'\s*(?:\{|\[\s*[-\[{"\d\]])')
TOML_LINE = re.compile(r"""^[ \t]*(?:["']?version["']?[ \t]*=|\[\[?[a-z_.]+\]\]?[ \t]*$)""", re.MULTILINE)
XML_START = re.compile(r"\s*<[?!\w]")
TITLE_LINES = 5
KML_ROOTS = ("kml", "Document", "Folder", "Placemark")
MISSPELT = "it is read as Windows-1252, so names in another alphabet are misspelt; save it as UTF-8"
TAKEN_AS_OUTLINE = (
    "with no header, these points are taken as an outline, latitude first; "
    "for waypoints add a header row such as lat,lon"
)
FORMATS = (
    "Give covey's TOML or JSON, a .plan, WPL, KML, KMZ, GPX, GeoJSON, a map, "
    "or CSV with a header that names the latitude and longitude"
)


def read_file(path: Path, tasks_before: int = 0) -> Mission | Drawing:
    """Covey's own files give a mission and all others a drawing. Maps are read elsewhere.

    Tasks without an id, in one of covey's own files, are numbered on from `tasks_before`.
    """
    data = read_bytes(path, MAX_FILE_BYTES)
    zipped = data.startswith(markup.ZIP_STARTS)
    content = _read_kmz(data) if zipped else _read_text(decode(data), path, tasks_before)
    if isinstance(content, Drawing) and content.is_empty and not content.for_flight:
        raise ContentError("", "it holds no point, path or polygon", "Check that it is the right file")
    warnings = height_warnings(content)
    if not zipped and code_page_is_doubtful(data):
        warnings.append(MISSPELT)
    if isinstance(content, Drawing):
        return replace(content, warnings=[*content.warnings, *warnings])
    return content.model_copy(update={"warnings": (*content.warnings, *(f"{path}: {w}" for w in warnings))})


def _read_kmz(data: bytes) -> Drawing:
    return kml.read(markup.parse_xml(decode(document)) for document in markup.unzipped(data, ".kml"))


def _read_text(text: str, path: Path, tasks_before: int) -> Mission | Drawing:
    suffix = path.suffix.lower()
    if not text.strip():
        raise ContentError("", "the file is empty", "Check that it was saved")
    if "\0" in text:
        raise ContentError("", "this is not text, nor a map that covey reads", FORMATS)
    if XML_START.match(text):
        return _read_xml(text)
    if JSON_START.match(text):
        return _read_json(text, path, tasks_before)
    if wpl.HEADER.search(text):
        return wpl.read(text)
    if TOML_LINE.search(text):
        check_count(text.count("[[tasks]]"), MAX_TASKS, "tasks")  # Parsing them first would take long.
        return native.read(parse_toml(text), path.parent, tasks_before)
    if sheet := find_sheet(text):
        return litchi.read(sheet) if litchi.recognises(sheet) else plain_csv.read(sheet)
    if lists.RALLY_LINE.search(text):
        return lists.read_rally(text)
    if lists.starts_with_numbers(text):
        return _read_outline(text, suffix)
    if suffix == ".toml":
        return native.read(parse_toml(text), path.parent, tasks_before)
    if lists.starts_with_numbers(untitled := _without_title(text)):
        return _read_outline(untitled, suffix)
    raise ContentError("", "this is not a format that covey reads", FORMATS)


def _without_title(text: str) -> str:
    """Blank the lines above a list. Two words could be a header in the other order, so they are kept."""
    lines = text.split("\n", TITLE_LINES)
    for index, line in enumerate(lines[:-1]):
        if len(split_fields(line)) == 2 or lists.starts_with_numbers(line):
            break
        lines[index] = ""
    return "\n".join(lines)


def _read_outline(text: str, suffix: str) -> Drawing:
    """A table that ends where it began could also be a round trip, so a warning says what was taken."""
    drawing = lists.read_outline(text, suffix)
    return replace(drawing, warnings=[*drawing.warnings, TAKEN_AS_OUTLINE]) if suffix == ".csv" else drawing


def _read_json(text: str, path: Path, tasks_before: int) -> Mission | Drawing:
    document = parse_json(text)
    if qgc.recognises(document):
        return qgc.read(document)
    if geojson.recognises(document):
        return geojson.read(document)
    return native.read(document, path.parent, tasks_before)


def _read_xml(text: str) -> Drawing:
    root = markup.parse_xml(text)
    if root.tag in KML_ROOTS:
        return kml.read([root])
    if root.tag == "gpx":
        return gpx.read(root)
    raise ContentError("", f"XML whose root is {quoted(root.tag)} is neither KML nor GPX", FORMATS)
