"""`covey status`."""

import contextlib
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING

import typer

from onboard.cli import output
from onboard.cli.ground import FleetFolder, Timeout, station
from onboard.cli.options import Json

if TYPE_CHECKING:
    from rich.console import RenderableType

    from onboard.ground.station import Station
    from onboard.ground.status import FleetStatus

PATIENCE = 2.0
"""Seconds for which the drones are waited for."""
REFRESH = 0.25
"""Seconds between two showings of the live table."""
UNWRAPPED = 200
"""Columns, for a table that goes to a file or a pipe."""
MOST_UNDONE_SHOWN = 10


def status(fleet: FleetFolder = None, timeout: Timeout = PATIENCE, as_json: Json = False) -> None:
    """Show each drone and the tasks.

    On a terminal the table is live, until Ctrl-C.
    """
    from onboard.ground.status import status_of

    with station(fleet, with_tasks=True) as ground:
        ground.survey(timeout)
        if as_json:
            output.say_json(asdict(status_of(ground)))
        else:
            _show(ground)
        for drone in ground.active:
            if drone not in ground.conditions:
                output.note(f"drone {drone}: {ground.why_silent(drone)}")
        if not ground.conditions:
            raise typer.Exit(output.INCOMPLETE)


def _show(ground: "Station") -> None:
    from rich.console import Console
    from rich.live import Live

    from onboard.ground.status import status_of

    if not sys.stdout.isatty():
        with (console := Console(width=UNWRAPPED)).capture() as table:
            console.print(_table(status_of(ground)), end="")
        output.say(table.get().rstrip())
        return
    with contextlib.suppress(KeyboardInterrupt), Live(auto_refresh=False) as live:
        while True:
            live.update(_table(status_of(ground)), refresh=True)
            ground.watch(lambda: False, REFRESH)


def _table(fleet: "FleetStatus") -> "RenderableType":
    """Every cell is plain text, so that a task's name is not read as markup."""
    from rich.console import Group
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for title in ("drone", "state", "east", "north", "up", "battery", "mission"):
        table.add_column(title, justify="left" if title in ("state", "mission") else "right", no_wrap=True)
    table.add_column("note", overflow="fold")
    for drone in fleet.drones:
        position = [f"{value:.1f}" for value in drone.position] if drone.position else ["", "", ""]
        battery = "" if drone.battery is None else f"{drone.battery:.0%}"
        cells = (str(drone.id), drone.state, *position, battery, drone.mission or "", drone.note or "")
        table.add_row(*(Text(output.printable(cell)) for cell in cells))
    lines = [f"{len(fleet.done)} done, {len(fleet.open)} open"]
    lines += [f"undone: {undone.task}: {undone.reason}" for undone in fleet.undone[:MOST_UNDONE_SHOWN]]
    if (more := len(fleet.undone) - MOST_UNDONE_SHOWN) > 0:
        lines.append(f"and {more} more undone; --json lists them all")
    return Group(table, Text(output.printable("\n".join(lines))))
