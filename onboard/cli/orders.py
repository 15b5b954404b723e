"""`covey start`, `pause`, `resume`, `return`, `land` and `strike`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from onboard.cli.ground import PATIENCE, FleetFolder, Timeout, conclude, station, tell_cautions
from onboard.cli.options import Json


def start(fleet: FleetFolder = None, timeout: Timeout = PATIENCE, as_json: Json = False) -> None:
    """Arm, take off and fly the mission.

    No drone starts until every one holds it.
    """
    from onboard.ground import orders

    with station(fleet) as ground:
        confirmations = orders.start(ground, timeout)
        tell_cautions(ground)
        conclude("start", confirmations, as_json)


def pause(fleet: FleetFolder = None, timeout: Timeout = PATIENCE, as_json: Json = False) -> None:
    """Have every drone stop and hover."""
    _give("pause", fleet, timeout, as_json)


def resume(fleet: FleetFolder = None, timeout: Timeout = PATIENCE, as_json: Json = False) -> None:
    """Carry on after a pause or a restart.

    This also takes a drone back from its pilot, and may send up one that has landed.
    """
    _give("resume", fleet, timeout, as_json)


def return_home(fleet: FleetFolder = None, timeout: Timeout = PATIENCE, as_json: Json = False) -> None:
    """Have every drone fly home and land."""
    _give("return", fleet, timeout, as_json)


def land(fleet: FleetFolder = None, timeout: Timeout = PATIENCE, as_json: Json = False) -> None:
    """Have every drone land where it is."""
    _give("land", fleet, timeout, as_json)


def strike(
    drone: Annotated[int, typer.Argument(metavar="ID", help="The drone's system id.")],
    fleet: FleetFolder = None,
    timeout: Timeout = PATIENCE,
    as_json: Json = False,
) -> None:
    """Drop a drone that is known to be down.

    The others then fly through its airspace.
    """
    from onboard.ground import orders

    with station(fleet) as ground:
        conclude("strike", orders.strike(ground, drone, timeout), as_json)


def _give(
    verb: Literal["pause", "resume", "return", "land"], fleet: Path | None, timeout: float, as_json: bool
) -> None:
    from onboard.ground import orders

    with station(fleet) as ground:
        conclude(verb, orders.give(ground, verb, timeout), as_json)
