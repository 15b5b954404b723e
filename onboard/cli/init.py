"""`covey init`."""

from pathlib import Path
from typing import Annotated

import typer

from onboard.cli import output


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write.")],
    drone: Annotated[
        list[str],
        typer.Option(
            metavar="ID=HOST:PORT",
            help="A drone's system id and where its companion listens; ID=tunnel if it has only a radio.",
        ),
    ],
    radio: Annotated[
        str | None,
        typer.Option(metavar="LINK", help="The ground's link to the telemetry radio, for ID=tunnel."),
    ] = None,
) -> None:
    """Write a fleet folder: the roster and a new key."""
    from onboard.link.folder import create_fleet

    fleet = create_fleet(folder, drone, radio)
    output.say_lines([f"Wrote {folder}, for drones {', '.join(map(str, fleet.roster))}."])
    output.say(
        "Copy the whole folder to every drone. Keep it private: whoever has its key commands the fleet."
    )
