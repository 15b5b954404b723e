"""`covey autopilot`."""

import math
import signal
from contextlib import suppress
from typing import Annotated

import typer

from onboard.cli import options, output
from onboard.errors import InputError

HIGHEST_LATITUDE = 89.9
HIGHEST_ALTITUDE_M = 20_000.0


def autopilot(
    link: Annotated[
        list[str],
        typer.Option(
            "--link",
            metavar="LINK",
            help="The companion's link. Give more for ground stations and radios; messages are forwarded.",
        ),
    ],
    kind: Annotated[options.Autopilot, typer.Option(help="Which autopilot to imitate.")] = "px4",
    system_id: Annotated[
        int, typer.Option("--id", metavar="N", min=1, max=255, help="Its MAVLink system id.")
    ] = 1,
    home: Annotated[
        str, typer.Option(metavar="LAT,LON,AMSL", help="Where it stands.")
    ] = "47.397742,8.545594,488",
    param: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Start with this parameter changed.")
    ] = None,
) -> None:
    """Run one simulated autopilot in real time.

    It speaks on real sockets or a serial device, until interrupted.
    """
    from mavlink_bridge.links import open_link
    from onboard.sim.autopilot import create
    from onboard.sim.autopilot.realtime import serve

    simulated = create(kind, system_id, _place(home), seed=0)
    simulated.parameters.update(_setting(text, list(simulated.parameters)) for text in param or ())
    links = [open_link(spec) for spec in link]
    output.note(f"simulated {simulated.FIRMWARE.name}, system {system_id}, on {' and '.join(link)}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        serve(simulated, links, output.warn)


def _place(text: str) -> tuple[float, float, float]:
    with suppress(ValueError):
        latitude, longitude, altitude = map(float, text.split(","))
        if (
            abs(latitude) <= HIGHEST_LATITUDE
            and abs(longitude) <= 180
            and abs(altitude) <= HIGHEST_ALTITUDE_M
        ):
            return latitude, longitude, altitude
    fix = "Give degrees and metres above sea level, like 47.397742,8.545594,488"
    raise InputError.at("--home", "", f"{text!r} is not a place", fix)


def _setting(text: str, names: list[str]) -> tuple[str, float]:
    name, _, value = text.partition("=")
    if name not in names:
        raise InputError.at("--param", "", f"{name!r} is not simulated", f"Use one of {', '.join(names)}")
    with suppress(ValueError):
        if math.isfinite(float(value)):
            return name, float(value)
    raise InputError.at("--param", name, f"{value!r} is not a number", f"Write it like {name}=1")
