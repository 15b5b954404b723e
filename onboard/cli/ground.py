"""What the commands to a running fleet share: their options, and how the confirmations are told."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.cli import options, output

if TYPE_CHECKING:
    from onboard.ground.orders import Confirmations
    from onboard.ground.station import Station

PATIENCE = 10.0
"""Seconds for which a command is repeated, unless `--timeout` says otherwise."""

FleetFolder = Annotated[
    Path | None,
    typer.Option(
        "--fleet", metavar="DIR", help="The fleet folder. Without it: the drone that runs alone here."
    ),
]
Timeout = Annotated[
    float,
    typer.Option(
        "--timeout", metavar="S", callback=options.from_zero_up, help="Seconds to keep trying a drone."
    ),
]


def station(folder: Path | None, with_tasks: bool = False) -> "closing[Station]":
    from onboard.ground.station import Station
    from onboard.link.alone import find_fleet

    return closing(Station(find_fleet(folder), with_tasks))


def tell_cautions(ground: "Station") -> None:
    for drone, condition in ground.conditions.items():
        for caution in condition.cautions:
            output.note(f"warning: drone {drone}: {caution}")


def conclude(command: str, confirmations: "Confirmations", as_json: bool) -> None:
    """Name each drone that did not confirm, and exit with 1 if there is one."""
    for drone, reason in confirmations.unconfirmed.items():
        output.note(f"drone {drone} did not confirm: {reason}")
    if as_json:
        unconfirmed = [
            {"drone": drone, "reason": reason} for drone, reason in confirmations.unconfirmed.items()
        ]
        output.say_json(
            {"command": command, "confirmed": confirmations.confirmed, "unconfirmed": unconfirmed}
        )
    else:
        confirmed = ", ".join(f"drone {drone}" for drone in confirmations.confirmed)
        output.say(f"{command}: confirmed by {confirmed or 'no drone'}")
    if confirmations.unconfirmed:
        raise typer.Exit(output.INCOMPLETE)
