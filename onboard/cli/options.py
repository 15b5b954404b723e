"""Options that several commands share. Those that describe a mission are in `mission_arguments`."""

import math
import os
from pathlib import Path
from typing import Annotated, Literal

import typer

from onboard.errors import InputError

Autopilot = Literal["px4", "ardupilot"]
"""As in the mission model, which takes too long to import for `--help`."""


def from_zero_up(value: float) -> float:
    """Typer's own ranges let NaN through."""
    if not 0 <= value < math.inf:
        raise typer.BadParameter(f"{value:g} is not allowed. Give a finite number, from 0 up.")
    return value


def writable_folder(folder: Path | None) -> Path | None:
    """Refuse an `--out` before the work whose results would be lost. The folder need not exist yet."""
    if folder is None:
        return None
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError.at("--out", "", f"{nearest} is not a folder", "Name a folder, new or existing")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError.at("--out", "", f"you may not write in {nearest}", "Name another folder")
    return folder


BudgetMs = Annotated[
    float, typer.Option(metavar="B", callback=from_zero_up, help="Milliseconds of search before the flight.")
]
Seed = Annotated[int, typer.Option("--seed", metavar="K", help="The same seed gives the same result.")]
Fast = Annotated[bool, typer.Option("--fast", help="Fly point masses in place of the NMPC and the airframe.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
AutopilotLink = Annotated[
    str,
    typer.Option("--autopilot", metavar="LINK", help="Such as /dev/serial0,921600 or udpin:127.0.0.1:14540."),
]
AutopilotId = Annotated[
    int | None,
    typer.Option("--id", metavar="N", min=1, max=254, help="Which autopilot, if the link has several."),
]
