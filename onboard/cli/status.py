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
    from onboard.ground.station import Station
    from onboard.ground.status import FleetStatus

PATIENCE = 2.0
"""Seconds for which the drones are waited for."""
REFRESH = 0.25
"""Seconds between two showings of the live table."""
ROW = "{:>5}  {:<12}{:>8}{:>8}{:>7}{:>9}  {:<10}{}"
"""Of fixed widths, so that the live table stands still."""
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
        elif sys.stdout is not None and sys.stdout.isatty():
            _show_live(ground)
        else:
            output.say_lines(_as_lines(status_of(ground)))
        for drone in ground.active:
            if drone not in ground.conditions:
                output.note(f"drone {drone}: {ground.why_silent(drone)}")
        if not ground.conditions:
            raise typer.Exit(output.INCOMPLETE)


def _show_live(ground: "Station") -> None:
    from rich.live import Live
    from rich.text import Text

    from onboard.ground.status import status_of

    with contextlib.suppress(KeyboardInterrupt), Live(auto_refresh=False) as live:
        while True:
            lines = map(output.one_line, _as_lines(status_of(ground)))
            live.update(Text("\n".join(lines)), refresh=True)
            ground.watch(lambda: False, REFRESH)


def _as_lines(fleet: "FleetStatus") -> list[str]:
    lines = [ROW.format("drone", "state", "east", "north", "up", "battery", "mission", "note")]
    for drone in fleet.drones:
        position = [f"{value:.1f}" for value in drone.position] if drone.position else ["", "", ""]
        battery = "" if drone.battery is None else f"{drone.battery:.0%}"
        row = ROW.format(drone.id, drone.state, *position, battery, drone.mission or "", drone.note or "")
        lines.append(row.rstrip())
    lines.append(f"{len(fleet.done)} done, {len(fleet.open)} open")
    lines += [f"undone: {undone.task}: {undone.reason}" for undone in fleet.undone[:MOST_UNDONE_SHOWN]]
    if (more := len(fleet.undone) - MOST_UNDONE_SHOWN) > 0:
        lines.append(f"and {more} more undone; --json lists them all")
    return lines
