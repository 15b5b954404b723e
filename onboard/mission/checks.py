"""What a whole mission must satisfy, beyond what each of its values does alone.

These are not validators of the model, because a mission derived in flight may rightly break them.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from onboard.mission import caps, zones
from onboard.mission.errors import ContentError, blaming, check_count
from onboard.mission.items import commands, payload
from onboard.mission.model import Event, Mission, Point, Shape
from onboard.mission.wording import counted, quoted

ROUNDING = 1e-9
"""Metres by which a distance typed as exactly the limit may fall short of it."""


def check(mission: Mission, source: object) -> None:
    """Raise `InputError`, blaming `source`, for the first thing wrong. Some checks need drones."""
    with blaming(source):
        _check_sizes(mission)
        _check_ids(mission)
        _check_polygons(mission)
        _check_actions(mission)
        if mission.drones:
            _check_range(mission)
            _check_references(mission)
            _check_starts(mission)
        _check_meetings(mission)


def _shapes(mission: Mission) -> Iterator[tuple[str, Shape]]:
    simulation = mission.simulation
    lists: dict[str, Sequence[Shape | None]] = {
        "obstacles": mission.obstacles,
        "keep_in": mission.keep_in,
        "keep_out": mission.keep_out,
        "simulation, hidden_obstacles": simulation.hidden_obstacles,
        "simulation, traffic": simulation.traffic,
        "simulation, events": [event.add_obstacle for event in simulation.events],
    }
    for key, shapes in lists.items():
        yield from ((f"{key} #{index}", shape) for index, shape in enumerate(shapes, 1) if shape)


def _check_sizes(mission: Mission) -> None:
    check_count(len(mission.drones), caps.MAX_DRONES, "drones", "Fly fewer")
    check_count(len(mission.tasks), caps.MAX_TASKS, "tasks")
    check_count(len(mission.rally), caps.MAX_RALLY_POINTS, "rally points")
    check_count(sum(len(task.points) for task in mission.tasks), caps.MAX_VERTICES, "points in tasks")
    check_count(sum(map(len, mission.drawn)), caps.MAX_VERTICES, "points in drawn paths")
    polygons = [shape.polygon for _, shape in _shapes(mission) if shape.polygon]
    check_count(sum(len(r) for p in polygons for r in (p.points, *p.holes)), caps.MAX_VERTICES, "vertices")


def _check_ids(mission: Mission) -> None:
    drone_ids, task_ids = [drone.id for drone in mission.drones], [task.id for task in mission.all_tasks]
    for kind, ids in (("drone", drone_ids), ("task", task_ids)):
        for id, uses in Counter[object](ids).most_common(1):
            if uses > 1:
                cause = f"duplicate id: {uses} {kind}s have the id {quoted(id)}"
                raise ContentError(f"{kind}s", cause, f"Give each {kind} its own")


def _check_polygons(mission: Mission) -> None:
    for where, shape in _shapes(mission):
        if shape.polygon and (flaw := zones.flaw(shape.polygon)):
            raise ContentError(where, flaw, "List its corners in order round the outline")


def _check_actions(mission: Mission) -> None:
    """The bridge sends only commands for the payload, as any other might fly the vehicle."""
    users = {action.command: task.id for task in mission.all_tasks for action in task.on_entry + task.on_exit}
    if users.keys() <= payload.COMMANDS:
        return
    from mavlink_bridge.commands import PAYLOAD_COMMANDS  # It loads pymavlink, so only when in doubt.

    for command, id in users.items():
        if command not in PAYLOAD_COMMANDS:
            cause = f"{commands.name_of(command)} is not a payload command, so covey would not send it"
            fix = f"Remove it, or use one of {', '.join(map(str, sorted(PAYLOAD_COMMANDS)))}"
            raise ContentError(f"task {quoted(id)}", cause, fix)


def _check_range(mission: Mission) -> None:
    places: list[tuple[str, Point]] = [(f"task {quoted(t.id)}", p) for t in mission.tasks for p in t.points]
    places += [(f"slots #{index}", slot) for index, slot in enumerate(mission.slots, 1)]
    for drone in mission.drones:
        places += [(f"drone {drone.id}", point) for point in (drone.start, drone.goal, drone.home) if point]
    for index, event in enumerate(mission.simulation.events, 1):
        if event.add_task:
            places += [(f"simulation, events #{index}", point) for point in event.add_task.points]
    first = mission.drones[0]
    for where, point in places:
        # Twice the range, for the first drone may stand at the edge of the site.
        if math.dist(point[:2], first.start[:2]) > 2 * caps.MAX_RANGE or abs(point[2]) > caps.MAX_HEIGHT:
            cause = f"{[round(value, 1) for value in point]} is implausibly far from drone {first.id}'s start"
            raise ContentError(where, cause, "Give east, north and up in metres from the origin")


def _drones_named(event: Event) -> list[int | None]:
    assigned = event.add_task.drone if event.add_task else None
    cut_off = event.cut.drones if event.cut else ()
    addressed = [part.drone for part in (event.gps, event.order) if part]
    return [event.kill, event.restart, event.strike, event.pilot, assigned, *cut_off, *addressed]


def _check_references(mission: Mission) -> None:
    known, tasks = {drone.id for drone in mission.drones}, {task.id for task in mission.all_tasks}
    named = [(f"task {quoted(task.id)}", task.drone) for task in mission.tasks]
    for index, meeting in enumerate(mission.meetings, 1):
        named += [(f"meetings #{index}", id) for id in meeting.drones]
    for index, event in enumerate(mission.simulation.events, 1):
        where = f"simulation, events #{index}"
        named += [(where, id) for id in _drones_named(event)]
        if event.cancel_task is not None and event.cancel_task not in tasks:
            raise ContentError(where, f"there is no task {quoted(event.cancel_task)}", "Use a task's id")
    for where, id in named:
        if id is not None and id not in known:
            raise ContentError(where, f"there is no drone {quoted(id)}", "Use the id of one of the drones")
    if len(errors := mission.simulation.height_errors) > len(known):
        cause = f"there are {len(errors)} errors for {counted(len(known), 'drone')}"
        raise ContentError("simulation, height_errors", cause, "Give one for each drone, in their order")


def _check_starts(mission: Mission) -> None:
    starts = np.array([drone.start for drone in mission.drones])
    separation = mission.limits.separation
    for index, drone in enumerate(mission.drones[1:], 1):
        gaps = np.linalg.norm(starts[:index] - starts[index], axis=1)
        if gaps.min() < separation - ROUNDING:
            pair = f"drones {mission.drones[gaps.argmin()].id} and {drone.id}"
            cause = f"{pair} start {gaps.min():.3g} m apart, too close for the separation of {separation:g} m"
            raise ContentError("drones", cause, "Move one, or lower limits.separation")


def _check_meetings(mission: Mission) -> None:
    for index, meeting in enumerate(mission.meetings, 1):
        if meeting.within <= mission.limits.separation:
            cause = f"within = {meeting.within:g} must exceed the separation, {mission.limits.separation:g}"
            raise ContentError(f"meetings #{index}", cause, "Raise it, or lower limits.separation")
