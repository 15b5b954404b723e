"""From the operator's files and options to one checked mission."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from onboard.errors import InputError
from onboard.mission import caps, maps
from onboard.mission.assemble import Reading, Source, Sources, assemble
from onboard.mission.checks import check
from onboard.mission.drawing import Drawing, Zone
from onboard.mission.errors import ContentError, blaming
from onboard.mission.formats.detect import read_file
from onboard.mission.lineup import line_up, with_homes
from onboard.mission.merge import merge
from onboard.mission.model import MapFile, Mission
from onboard.mission.options import File, Options
from onboard.mission.wording import quoted

HOME_MOVED = "home is in or near a zone or an obstacle, so the drones are lined up beside it"


def load(
    *files: File,
    drones: int | None = None,
    strategy: str | None = None,
    keep_order: bool = False,
    altitude: float | None = None,
    keep_in: File | Sequence[File] = (),
    cover: File | Sequence[File] = (),
    spacing: float | None = None,
) -> Mission:
    """Read any mix of mission, plan, fence, zone and map files as one mission that is fit to plan.

    `drones` are lined up at home if the files name none (default 1). `strategy` overrides the files'.
    With `keep_order` one drone flies the tasks as drawn. `altitude` is the height above home of points
    without one. The polygons in the `keep_in` files are fences, and those in the `cover` files are swept in
    lines `spacing` metres apart; other bare polygons are keep-out zones.

    What could not be honoured is in the result's `warnings`. Raises `InputError` for what cannot be read,
    or must not be flown.
    """
    options = Options(drones, strategy, keep_order, altitude, _paths(keep_in), _paths(cover), spacing)
    return read(_paths(files), options).flyable()


def read(files: Sequence[File], options: Options) -> Reading:
    """As `load`, but what is readable and must not be flown comes back with the reasons."""
    names = ", ".join(map(str, [*files, *options.keep_in, *options.cover]))
    if not names:
        raise InputError("No file was given. Name a mission, a plan or an area to --cover.")
    reading = assemble(_read_sources(files, options))
    reading = reading.warned(*_map_warnings(reading.mission))
    check(reading.mission, names)
    if reading.mission.drones:
        reading = _with_named_drones(reading, options.drones)
    elif not (reading.refusals or options.real_fleet):
        reading = _with_drones_lined_up(reading, options.drones or 1, names)
    return reading.aloft(names)


def _paths(given: object) -> list[File]:
    """One path or several, from a caller who may have passed anything."""
    paths: list[File] = []
    for path in given if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]:
        if not isinstance(path, str | os.PathLike):
            raise InputError.at("load", "", f"{quoted(path)} is not a path", "Give each file as an argument")
        paths.append(path)
    return paths


def _read_sources(files: Sequence[File], options: Options) -> Sources:
    own: list[tuple[str, Mission]] = []
    drawings: list[Source] = []
    own_tasks = stops = 0
    for file in {os.path.abspath(file): file for file in files}.values():  # Two patterns may match one file.
        with blaming(file):
            content = _read_any(Path(file), own_tasks + stops)
        if isinstance(content, Mission):
            own.append((str(file), content))
            own_tasks += len(content.tasks)
        else:
            drawings.append(Source(str(file), content, own_tasks))
            stops += len(content.stops)
    drawings += [Source(str(file), _read_areas(file)) for file in options.keep_in]
    to_cover = [Source(str(file), _read_areas(file)) for file in options.cover]
    merged = options.applied_to(merge(own))
    return Sources(merged, drawings, to_cover, options.spacing, options.altitude, options.real_fleet)


def _read_any(path: Path, tasks_before: int) -> Mission | Drawing:
    if maps.is_map(path):
        return Mission(version=1, map=MapFile(file=path.absolute()))
    return read_file(path, tasks_before)


def _read_areas(file: File) -> Drawing:
    """Only the zones of a file, with the bare polygons as keep-in zones."""
    with blaming(file):
        content = read_file(Path(file))
        if isinstance(content, Drawing) and not content.zones:
            content = _closed_path(content)
        if isinstance(content, Mission) or not content.zones:
            cause = "it has no polygon in latitude and longitude"
            raise ContentError("", cause, "Give a polygon, or a path that repeats its first corner last")
    warnings = ["only its polygons are used, not its points"] if content.stops else content.warnings
    zones = [replace(zone, role=zone.role or "keep_in") for zone in content.zones]
    return Drawing(home=content.home, zones=zones, warnings=warnings)


def _closed_path(drawing: Drawing) -> Drawing:
    """Its places as an outline, if they end where they began."""
    corners = tuple((place.latitude, place.longitude) for place in drawing.places())
    if len(corners) < 4 or corners[0] != corners[-1]:
        return drawing
    return Drawing(home=drawing.home, zones=[Zone((corners,), "the outline")])


def _with_named_drones(reading: Reading, asked: int | None) -> Reading:
    reading, named = replace(reading, mission=with_homes(reading.mission)), len(reading.mission.drones)
    if asked in (None, named):
        return reading
    return reading.warned(f"--drones {asked} is ignored, as the files name {named}")


def _with_drones_lined_up(reading: Reading, count: int, names: str) -> Reading:
    try:
        drones = line_up(reading.mission, count, reading.home)
    except ContentError as error:
        return replace(reading, refusals=(str(error.in_file(names)),))
    reading = replace(reading, mission=reading.mission.model_copy(update={"drones": drones}))
    check(reading.mission, names)
    moved = reading.home is not None and drones[0].start[:2] != reading.home[:2]
    return reading.warned(HOME_MOVED) if moved else reading


def _map_warnings(mission: Mission) -> list[str]:
    if mission.map is None:
        return []
    occupancy = maps.read_map(mission.map)
    warnings, (low, high) = list(occupancy.warnings), occupancy.extent
    start = mission.drones[0].start if mission.drones else (0.0, 0.0)
    if any(not low[axis] - caps.MAX_RANGE < start[axis] < high[axis] + caps.MAX_RANGE for axis in (0, 1)):
        corner = [round(value) for value in low]
        warnings.append(
            f"the map starts at {corner}, far from the drones; give it an offset to bring it here"
        )
    return [f"{mission.map.file}: {warning}" for warning in warnings]
