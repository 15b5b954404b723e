"""Stops, once placed in the mission's frame, as tasks and the limits that they imply."""

import math
from collections import Counter
from collections.abc import Sequence
from unicodedata import normalize

from onboard.mission.caps import MAX_NAME_LENGTH
from onboard.mission.drawing import Stop
from onboard.mission.model import Mission, Point, Task

Placed = tuple[Stop, tuple[Point, ...]]

FASTEST = 15.0
"""Metres a second. Plans for other airframes ask for more, but multicopter autopilots stop near here."""


def with_tasks(own: Mission, placed: Sequence[Placed], takeoffs: Sequence[float]) -> Mission:
    """Add tasks to covey's own mission. The speed and the floor follow from them unless it sets these."""
    if not placed:
        return own
    usual, warnings = own.limits.speed, own.warnings  # The usual speed is for stops that ask for none.
    asked = max(stop.speed or usual for stop, _ in placed)
    top = usual if "speed" in own.limits.model_fields_set else min(FASTEST, asked)
    if asked > top:
        warnings += (f"a speed of {asked:g} m/s is asked for, but limits.speed is {top:g} m/s",)
    ids = _ids([stop for stop, _ in placed], own.tasks)
    tasks = own.tasks + tuple(_task(id, *one, usual, top) for id, one in zip(ids, placed, strict=True))
    floor = _floor(own, tasks, takeoffs) if own.limits.floor is None else own.limits.floor
    limits = own.limits.model_copy(update={"speed": top, "floor": floor})
    return own.model_copy(update={"tasks": tasks, "limits": limits, "warnings": warnings})


def _floor(own: Mission, tasks: Sequence[Task], takeoffs: Sequence[float]) -> float | None:
    """The lowest height at which the operator drew any flight."""
    points = [point for task in tasks for point in task.points]
    points += [*own.slots, *(drone.goal for drone in own.drones if drone.goal)]
    ceiling = math.inf if own.limits.ceiling is None else own.limits.ceiling
    heights = [*takeoffs, *(point[2] for point in points)]
    return min((height for height in heights if own.ground < height <= ceiling), default=None)


def _ids(stops: Sequence[Stop], before: Sequence[Task]) -> list[str]:
    """A stop's name if it is the only one so named, else its position among all tasks."""
    names = [normalize("NFC", stop.name or "")[:MAX_NAME_LENGTH] for stop in stops]
    taken = {task.id for task in before}
    unique = {name for name, uses in Counter(names).items() if name and uses == 1} - taken
    taken |= unique
    ids = []
    for position, name in enumerate(names, len(before) + 1):
        id = name if name in unique else str(position)
        while name not in unique and id in taken:
            id += "'"
        ids.append(id)
    return ids


def _task(id: str, stop: Stop, points: tuple[Point, ...], usual: float, top: float) -> Task:
    speed = stop.speed or usual
    return Task(
        id=id,
        at=points[0] if len(points) == 1 else None,
        line=points if len(points) > 1 else None,
        hold=stop.hold,
        speed=speed if speed < top else None,
        yaw=stop.yaw,
        on_entry=stop.on_entry,
        on_exit=stop.on_exit,
        payload_span=stop.payload_span,
    )
