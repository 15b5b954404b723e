"""The list of commands, and what a failure becomes: a message and an exit status.

The layers below are imported inside functions, so that a command pays only for what it uses.
"""

import os
import sys
from typing import NoReturn

import typer

from onboard.cli import (
    autopilot,
    campaign,
    check,
    export,
    init,
    inspect,
    orders,
    output,
    plan,
    replay,
    report,
    run,
    sim,
    status,
    upload,
)
from onboard.errors import InputError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def covey() -> None:
    """Share a mission out over a fleet of PX4 or ArduPilot drones, plan it and fly it."""


# In the order of `--help`: from a file to a simulated flight, and then a real one.
app.command()(inspect.inspect)
app.command()(plan.plan)
app.command()(export.export)
app.command()(sim.sim)
app.command()(campaign.campaign)
app.command()(report.report)
app.command()(replay.replay)
app.command()(init.init)
app.command()(check.check)
app.command()(run.run)
app.command()(upload.upload)
app.command()(orders.start)
app.command()(orders.pause)
app.command()(orders.resume)
app.command("return")(orders.return_home)
app.command()(orders.land)
app.command()(orders.strike)
app.command()(status.status)
app.command()(autopilot.autopilot)


def main() -> None:
    # Or pydantic would search every installed package for plugins, of which covey uses none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    try:
        app(prog_name="covey")
    except ValueError as error:
        from mavlink_bridge import LinkError

        if not isinstance(error, InputError | LinkError):
            raise
        _refuse(str(error))
    except OSError as error:
        cause, fix = error.strerror or str(error), "Check the path, its permissions and the free space"
        _refuse(str(InputError.at(error.filename or "covey", "", cause, fix)))


def _refuse(message: str) -> NoReturn:
    output.note(f"error: {message}")
    sys.exit(output.BAD_INPUT)
