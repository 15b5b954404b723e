"""Where a drone that flies alone keeps its fleet folder of one, so that the commands can find it."""

import os
from pathlib import Path

from onboard.errors import InputError
from onboard.link.folder import SETTINGS, FleetConfig, read_fleet

ALONE = "alone"
"""Its name within the drone's state folder."""


def default_root() -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "covey"


def default_state(drone: int) -> Path:
    return default_root() / f"drone-{drone}"


def find_fleet(folder: Path | None) -> FleetConfig:
    """The fleet in `folder`, which may be the state folder of a drone that flies alone.

    With no folder, that of the one such drone on this machine.
    """
    if folder is not None:
        alone = not (folder / SETTINGS).exists() and (folder / ALONE / SETTINGS).exists()
        return read_fleet(folder / ALONE if alone else folder)
    found = sorted(default_root().glob(f"drone-*/{ALONE}/{SETTINGS}"))
    if len(found) != 1:
        cause = f"{len(found) or 'no'} drones run alone here with the default state folder"
        fix = "Give --fleet the fleet folder, or the state folder of a drone that flies alone"
        raise InputError.at(default_root(), "", cause, fix)
    return read_fleet(found[0].parent)
