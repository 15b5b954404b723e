"""`covey export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from onboard.cli import options, output
from onboard.cli.mission_arguments import MissionArguments, reads_mission
from onboard.planning.arguments import BUDGET_MS

Out = Annotated[
    Path,
    typer.Option(metavar="DIR", callback=options.writable_folder, help="Write a file for each drone here."),
]
Format = Annotated[
    Literal["plan", "wpl"],
    typer.Option(help="plan for QGroundControl, wpl for Mission Planner and MAVProxy."),
]


@reads_mission()
def export(
    given: MissionArguments,
    out: Out,
    format: Format = "plan",
    budget_ms: options.BudgetMs = BUDGET_MS,
    seed: options.Seed = 0,
) -> None:
    """Write one ground-station plan for each drone.

    For fleets without companion computers. The routes never come near each other.
    """
    from onboard.export import apart, stations, summary

    mission = given.load()
    exported = apart.keep_apart(mission, budget_ms=budget_ms, seed=seed)
    paths = stations.write_all(out, mission, exported.routes, format)
    output.warn(*summary.warnings_of(exported, paths, mission))
    output.say_lines(summary.as_lines(exported, paths, mission))
    if exported.undone:
        raise typer.Exit(output.INCOMPLETE)
