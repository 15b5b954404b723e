"""`covey run`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from onboard.cli import options, output


def run(
    autopilot: options.AutopilotLink,
    fleet: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The fleet folder. Without it the drone flies alone.")
    ] = None,
    state: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For the journal and logs. Default: ~/.local/state/covey/drone-ID."),
    ] = None,
    system_id: options.AutopilotId = None,
) -> None:
    """Run the onboard service beside an autopilot."""
    from mavlink_bridge.links import open_link
    from onboard.link.folder import read_fleet
    from onboard.service.run import Service

    members = read_fleet(fleet) if fleet else None
    with closing(open_link(autopilot)) as link:
        Service(link, members, state, output.note, system_id).run()
