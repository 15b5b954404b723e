"""What the operator says of a mission beside its files: the keywords of `load`, and the commands' options."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import get_args

from onboard.errors import InputError
from onboard.mission import caps
from onboard.mission.model import Autopilot, Mission, Strategy
from onboard.mission.wording import quoted

File = str | os.PathLike[str]
SHORTEST = 0.1
"""Metres: the least `--altitude`, and the least `--spacing`."""


@dataclass(frozen=True)
class Options:
    """Raises `InputError` for a value that is not allowed. `load` explains the first seven."""

    drones: int | None = None
    strategy: str | None = None
    keep_order: bool = False
    altitude: float | None = None
    keep_in: Sequence[File] = ()
    cover: Sequence[File] = ()
    spacing: float | None = None
    autopilot: Autopilot | None = None
    """Overrides the one that the mission's simulation names."""
    real_fleet: bool = False
    """Real drones stand where they are. So none are lined up, and they know home's altitude best."""

    def __post_init__(self) -> None:
        _check_number("--drones", self.drones, 1, caps.MAX_DRONES, whole=True)
        _check_number("--altitude", self.altitude, SHORTEST, caps.MAX_HEIGHT)
        _check_number("--spacing", self.spacing, SHORTEST, caps.MAX_RANGE)
        if bool(self.cover) != (self.spacing is not None):
            raise InputError(
                "--cover and --spacing go together. Give the area, and the metres between its lines."
            )
        if self.strategy not in (None, *get_args(Strategy)):
            cause = f"there is no strategy {quoted(self.strategy)}"
            raise InputError.at("--strategy", "", cause, f"Choose from {', '.join(get_args(Strategy))}")

    def applied_to(self, mission: Mission) -> Mission:
        """The mission with the settings that these options override."""
        update: dict[str, object] = {"keep_order": mission.keep_order or bool(self.keep_order)}
        if self.strategy:
            update["strategy"] = self.strategy
        if self.autopilot:
            update["simulation"] = mission.simulation.model_copy(update={"autopilot": self.autopilot})
        return mission.model_copy(update=update)


def _check_number(flag: str, value: float | None, low: float, high: float, whole: bool = False) -> None:
    is_number = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if value is not None and not (is_number and low <= value <= high):
        fix = f"Give {'a whole number' if whole else 'metres'} from {low:g} to {high:g}"
        raise InputError.at(flag, "", f"{quoted(value)} is not allowed", fix)
