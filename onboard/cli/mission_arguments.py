"""The files and options that describe a mission, declared once for every command that reads one."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from onboard.cli import output
from onboard.cli.options import Autopilot

if TYPE_CHECKING:
    from onboard.mission.assemble import Reading
    from onboard.mission.model import Mission

Command = Callable[..., None]


@dataclass(frozen=True)
class MissionArguments:
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE", help="Missions, plans, fences, zones and maps, merged into one."),
    ] = None
    drones: Annotated[
        int | None,
        typer.Option(metavar="N", help="Line N drones up at home if the files name none (default 1)."),
    ] = None
    strategy: Annotated[
        str | None, typer.Option(metavar="S", help="auto, drmamp, hungarian, capt, dcapt, tsotan or dpct.")
    ] = None
    keep_order: Annotated[
        bool, typer.Option("--keep-order", help="One drone flies the waypoints as drawn.")
    ] = False
    altitude: Annotated[
        float | None, typer.Option(metavar="M", help="The height above home of points without one.")
    ] = None
    keep_in: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Stay inside this file's polygons.")
    ] = None
    cover: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Sweep this file's polygons in lines.")
    ] = None
    spacing: Annotated[float | None, typer.Option(metavar="M", help="Metres between swept lines.")] = None

    def read(self, *, autopilot: Autopilot | None = None, real_fleet: bool = False) -> "Reading":
        """All that the files hold, whether or not it may be flown. The keywords are those of `Options`."""
        from onboard.mission.load import read
        from onboard.mission.options import Options

        options = Options(
            drones=self.drones,
            strategy=self.strategy,
            keep_order=self.keep_order,
            altitude=self.altitude,
            keep_in=self.keep_in or (),
            cover=self.cover or (),
            spacing=self.spacing,
            autopilot=autopilot,
            real_fleet=real_fleet,
        )
        return read(self.files or (), options)

    def load(self, *, autopilot: Autopilot | None = None, real_fleet: bool = False) -> "Mission":
        """A mission that is fit to fly. Its warnings are printed."""
        mission = self.read(autopilot=autopilot, real_fleet=real_fleet).flyable()
        output.warn(*mission.warnings)
        return mission


def reads_mission(without: str = "") -> Callable[[Command], Command]:
    """Give a command the fields of `MissionArguments` as its own arguments, but for the one named.

    The command receives them together, as its first parameter. Typer knows only flat lists of parameters,
    so it is shown a signature in which the fields stand in that parameter's place.
    """
    fields = inspect.signature(MissionArguments).parameters.values()
    shared = [field for field in fields if field.name != without]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def flat(**values: Any) -> None:  # noqa: ANN401
            given = MissionArguments(**{field.name: values.pop(field.name) for field in shared})
            command(given, **values)

        _, *own = inspect.signature(command).parameters.values()
        parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (*shared, *own)]
        flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        return flat

    return decorate
