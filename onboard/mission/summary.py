"""What `covey inspect` shows."""

import math
from collections.abc import Sequence
from itertools import pairwise

from onboard.mission.assemble import Reading
from onboard.mission.maps import OccupancyMap, read_map
from onboard.mission.model import Mission, Point, Task
from onboard.mission.wording import counted

ROWS_SHOWN = 40
WIDEST_NAME = 32
"""Characters. A longer name pushes only its own row out of line."""
MOTION_UNITS = {"speed": "m/s", "acceleration": "m/s^2", "jerk": "m/s^3", "climb": "m/s", "descent": "m/s"}
"""The other limits are distances."""


def warnings_of(reading: Reading) -> tuple[str, ...]:
    return reading.mission.warnings + tuple(f"cannot be flown: {refusal}" for refusal in reading.refusals)


def as_json(reading: Reading) -> dict[str, object]:
    mission = reading.mission
    occupancy = read_map(mission.map) if mission.map else None
    return {
        "origin": mission.origin,
        "tasks": [_task(task) for task in mission.tasks],
        "drones": [{"id": drone.id, "start": drone.start} for drone in mission.drones],
        "limits": mission.limits.model_dump(),
        "motion": mission.motion,
        "obstacles": len(mission.obstacles),
        "keep_in": len(mission.keep_in),
        "keep_out": len(mission.keep_out),
        "rally": len(mission.rally),
        "warnings": warnings_of(reading),
        "map": _cells(occupancy) if occupancy else None,
        "map_extent": occupancy.extent if occupancy else None,
        "cloud_points": occupancy.points if occupancy else None,
    }


def as_lines(mission: Mission) -> list[str]:
    distances = mission.limits.model_dump(exclude_none=True, exclude=set(MOTION_UNITS))
    lines = [
        f"origin    {_origin(mission)}",
        f"limits    {', '.join(f'{key} {metres:g} m' for key, metres in distances.items())}",
        f"motion    {_motion(mission)}",
        f"zones     {len(mission.keep_in)} keep-in, {len(mission.keep_out)} keep-out, "
        f"{counted(len(mission.obstacles), 'obstacle')}, {counted(len(mission.rally), 'rally point')}",
    ]
    if mission.map:
        lines += _map(read_map(mission.map))
    lines += _section("drones", [(str(drone.id), drone.start, "") for drone in mission.drones])
    if mission.slots:
        lines += _section("slots", [(str(index), slot, "") for index, slot in enumerate(mission.slots, 1)])
    lines += _section("tasks", [(task.id, task.points[0], _notes(task)) for task in mission.tasks])
    return lines


def _task(task: Task) -> dict[str, object]:
    return {
        "id": task.id,
        "points": task.points,
        **task.model_dump(include={"reach", "stop"}, exclude_defaults=True),
    }


def _motion(mission: Mission) -> str:
    limits = ", ".join(f"{key} {getattr(mission.limits, key):g} {unit}" for key, unit in MOTION_UNITS.items())
    return f"{limits}; ideal, so a plan keeps only the speed" if mission.motion == "ideal" else limits


def _cells(occupancy: OccupancyMap) -> dict[str, float]:
    return {
        "resolution": occupancy.resolution,
        "occupied": occupancy.occupied_cells,
        "free": occupancy.free_cells,
    }


def _map(occupancy: OccupancyMap) -> list[str]:
    cells = "{occupied:,} occupied and {free:,} free cells of {resolution:g} m".format(**_cells(occupancy))
    low, high = ([round(value, 2) for value in corner] for corner in occupancy.extent)
    return [f"map       {cells}", f"          from {low} to {high}"]


def _origin(mission: Mission) -> str:
    if mission.origin is None:
        return "none: positions are not tied to the Earth"
    latitude, longitude, amsl = mission.origin
    height = "height unknown" if amsl is None else f"{amsl:g} m above sea level"
    return f"{latitude:.7f}, {longitude:.7f}, {height}"


def _section(title: str, rows: Sequence[tuple[str, Point, str]]) -> list[str]:
    """A table of names, places and notes, under a heading that counts them."""
    heading = f"{title:<10}{len(rows)}"
    if not rows:
        return [heading]
    shown = [("  " + name, point, notes) for name, point, notes in rows[:ROWS_SHOWN]]
    width = max(len(heading), *(min(len(name), WIDEST_NAME) for name, _, _ in shown))
    lines = [f"{heading:<{width}}{'east':>10}{'north':>10}{'up':>10}"]
    lines += [f"{name:<{width}}{_point(point)}  {notes}".rstrip() for name, point, notes in shown]
    if len(rows) > ROWS_SHOWN:
        lines.append(f"  and {len(rows) - ROWS_SHOWN} more; --json lists them all")
    return lines


def _point(point: Point) -> str:
    return "".join(f"{round(value, 1) + 0:10.1f}" for value in point)  # Adding 0 turns -0.0 into 0.0.


def _notes(task: Task) -> str:
    notes = []
    if task.line:
        length = sum(math.dist(a, b) for a, b in pairwise(task.line))
        notes.append(f"start of a line of {len(task.line)} points, {length:.0f} m")
    if task.hold:
        notes.append(f"hold {task.hold:g} s")
    if task.stop:
        notes.append("stop")
    if task.reach:
        notes.append(f"reach {task.reach:g} m")
    if task.speed:
        notes.append(f"{task.speed:g} m/s")
    if task.yaw is not None:
        notes.append(f"yaw {task.yaw:g}")
    if task.on_entry:
        notes.append("camera or gimbal")
    return ", ".join(notes)
