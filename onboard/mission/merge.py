"""Several of covey's own files as one: lists are joined, and a setting may be given only one value."""

from collections.abc import Sequence
from typing import Any

from onboard.errors import InputError
from onboard.mission.errors import blaming
from onboard.mission.formats.documents import validate
from onboard.mission.model import Limits, Mission, Model, Simulation

JOINED = frozenset(
    {
        *("slots", "drones", "tasks", "obstacles", "keep_in", "keep_out", "rally", "meetings"),
        *("drawn", "events", "hidden_obstacles", "traffic", "warnings"),
    }
)


def merge(missions: Sequence[tuple[str, Mission]]) -> Mission:
    """Takes each file's name and its mission. What no file sets stays unset in the result.

    A map without a resolution of its own takes the mission's.
    """
    mission = Mission.model_construct(**{"version": 1, **_merged(missions)})
    with blaming(", ".join(file for file, _ in missions)):
        # One file's floor may exceed another's ceiling.
        validate(Limits, dict(mission.limits), within=["limits"])
    if mission.map and mission.map.resolution is None:
        binned = mission.map.model_copy(update={"resolution": mission.resolution})
        return mission.model_copy(update={"map": binned})
    return mission


def _merged(parts: Sequence[tuple[str, Model]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key in sorted({key for _, part in parts for key in part.model_fields_set}):
        given = [(file, getattr(part, key)) for file, part in parts if key in part.model_fields_set]
        first_file, first = given[0]
        if key in JOINED:
            values[key] = tuple(entry for _, entries in given for entry in entries)
        elif isinstance(first, Limits | Simulation):
            values[key] = type(first).model_construct(**_merged(given))
        elif other := next((file for file, value in given if value != first), None):
            raise InputError.at(other, key, f"{first_file} gives another {key}", "Give it in one file only")
        else:
            values[key] = first
    return values
