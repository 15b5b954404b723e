"""`covey plan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.cli import options, output
from onboard.cli.mission_arguments import MissionArguments, reads_mission
from onboard.planning.arguments import BUDGET_MS

if TYPE_CHECKING:
    from onboard.mission.model import Mission
    from onboard.planning.result import Plan

Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", callback=options.writable_folder, help="Write the plan and maps of it here."),
]


@reads_mission()
def plan(
    given: MissionArguments,
    budget_ms: options.BudgetMs = BUDGET_MS,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    out: Out = None,
) -> None:
    """Plan a mission without flying it."""
    from onboard.planning import summary
    from onboard.planning.plan import plan as plan_mission

    mission = given.load()
    planned = plan_mission(mission, budget_ms=budget_ms, seed=seed)
    if out is not None:
        _write(out, mission, planned)
    if as_json:
        output.say_json(planned.as_json())
    else:
        output.say_lines(summary.as_lines(planned, mission))
    if planned.undone:
        raise typer.Exit(output.INCOMPLETE)


def _write(folder: Path, mission: "Mission", planned: "Plan") -> None:
    from onboard.export.plan_files import write_plan_files
    from onboard.report.plan_page import write_plan_page

    page = folder / "plan.html"
    write_plan_page(page, mission, planned)
    output.note(f"Wrote {', '.join(map(str, [page, *write_plan_files(folder, mission, planned)]))}.")
    if mission.origin is None:
        output.note("note: GeoJSON and KML need a place on Earth. Give the mission an `origin`.")
