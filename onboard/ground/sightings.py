"""The call by which a user's own program, such as a detector, tells the fleet of an obstacle."""

import math
import os
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

from pydantic import ValidationError

from onboard.errors import InputError
from onboard.ground.orders import first_to_answer
from onboard.ground.station import Station
from onboard.link import commands
from onboard.link.folder import read_fleet


def report_obstacle(
    fleet: str | os.PathLike[str],
    name: str,
    obstacle: Mapping[str, object],
    *,
    lifetime: float = 60.0,
    drone: int | None = None,
    timeout: float = 3.0,
) -> bool:
    """Tell one drone of an obstacle; it tells the others. Returns whether the drone confirmed.

    `fleet` is the fleet folder, whose key signs the report. `obstacle` has the keys of a mission file's
    `[[obstacles]]`, in the mission's frame, and is where the thing is now. It is forgotten after `lifetime`
    seconds, or replaced by a later report of the same `name`. Aboard, give your own `drone`, which is
    quickest; otherwise the lowest id that answers within `timeout` seconds is told.
    """
    seen = _checked(name, obstacle, lifetime)
    if not isinstance(timeout, int | float) or not 0 <= timeout < math.inf:
        raise InputError.at(
            "report_obstacle", "timeout", f"{timeout!r} is not a time", "Give seconds, from 0"
        )
    with closing(Station(read_fleet(Path(fleet)))) as station:
        if drone is not None and drone not in station.fleet.roster:
            raise InputError.at(fleet, "", f"the fleet has no drone {drone}", "Give one of its ids")
        told = first_to_answer(station, timeout) if drone is None else drone
        return told is not None and not station.deliver(seen, [told], timeout)


def _checked(name: str, obstacle: Mapping[str, object], lifetime: float) -> commands.Seen:
    named = {"name": name, **obstacle} if isinstance(obstacle, Mapping) else obstacle
    fields = {"type": "seen", "key": name, "obstacle": named, "lifetime": lifetime}
    try:
        return commands.Seen.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError.at(
            "report_obstacle", place, first["msg"], "See docs/obstacles-in-flight.md"
        ) from None
