"""`covey replay`."""

import reprlib
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from onboard.cli import output
from onboard.cli.options import Json


def replay(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="One drone's .mcap log.")], as_json: Json = False
) -> None:
    """Run a drone's log through today's code.

    It shows where the outputs differ from those logged.
    """
    from onboard.service.log import Log
    from onboard.service.replay import replay as run_again

    result = run_again(Log(log))
    if result.cut_short:
        output.warn(f"{log} is cut short or damaged; the {result.steps} steps before that were read")
    if as_json:
        output.say_json(asdict(result))
    else:
        lines = []
        for found in result.first:
            logged, replayed = reprlib.repr(found.logged), reprlib.repr(found.replayed)
            lines.append(f"{found.time:.2f} s: {found.field} was {logged}, and is now {replayed}")
        verdict = f"{result.differing} differ" if result.differing else "the outputs are the same"
        output.say_lines([*lines, f"{result.steps} steps: {verdict}"])
    if result.differing:
        raise typer.Exit(output.INCOMPLETE)
