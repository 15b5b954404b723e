"""Stops, once placed in the mission's frame, as tasks and the speed limit that they imply."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from unicodedata import normalize

from onboard.mission.caps import MAX_NAME_LENGTH
from onboard.mission.drawing import DrawnStop
from onboard.mission.model import Mission, Point, Task

FASTEST = 15.0
"""Metres a second. Plans for other airframes ask for more, but multicopter autopilots stop near here."""


class PlacedStop(NamedTuple):
    stop: DrawnStop
    points: tuple[Point, ...]
    """Its places, in the mission's frame."""


def with_tasks(own: Mission, work: Sequence[Task | PlacedStop]) -> Mission:
    """Covey's own mission, with `work` as its tasks: its own and the placed stops, in the files' order.

    The speed limit follows from the stops, unless the mission sets it.
    """
    stops = {position: entry for position, entry in enumerate(work, 1) if isinstance(entry, PlacedStop)}
    if not stops:
        return own
    usual, warnings = own.limits.speed, own.warnings  # The usual speed is for stops that ask for none.
    asked = max(stop.speed or usual for stop, _ in stops.values())
    top = usual if "speed" in own.limits.model_fields_set else min(FASTEST, asked)
    if asked > top:
        warnings += (f"a speed of {asked:g} m/s is asked for, but limits.speed is {top:g} m/s",)
    ids = _ids(stops, {task.id for task in own.all_tasks})
    tasks = tuple(
        _task(ids[position], entry, usual, top) if isinstance(entry, PlacedStop) else entry
        for position, entry in enumerate(work, 1)
    )
    limits = own.limits.model_copy(update={"speed": top})
    return own.model_copy(update={"tasks": tasks, "limits": limits, "warnings": warnings})


def _ids(stops: Mapping[int, PlacedStop], in_use: set[str]) -> dict[int, str]:
    """By position among all tasks: a stop's name if nothing else is so named, or else that position."""
    names = {at: normalize("NFC", stop.name or "")[:MAX_NAME_LENGTH] for at, (stop, _) in stops.items()}
    unique = {name for name, uses in Counter(names.values()).items() if name and uses == 1} - in_use
    taken, ids = in_use | unique, {}
    for position, name in names.items():
        id = name if name in unique else str(position)
        while name not in unique and id in taken:
            id += "'"
        ids[position] = id
    return ids


def _task(id: str, placed: PlacedStop, usual: float, top: float) -> Task:
    stop, points = placed
    speed = stop.speed or usual
    return Task(
        id=id,
        at=points[0] if len(points) == 1 else None,
        line=points if len(points) > 1 else None,
        hold=stop.hold,
        speed=speed if speed < top else None,
        yaw=stop.yaw,
        reach=stop.reach,
        stop=stop.stop,
        on_entry=stop.on_entry,
        on_exit=stop.on_exit,
        payload_span=stop.payload_span,
    )
