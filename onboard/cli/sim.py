"""`covey sim`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.cli import options, output
from onboard.cli.mission_arguments import MissionArguments, reads_mission
from onboard.planning.arguments import BUDGET_MS

if TYPE_CHECKING:
    from onboard.mission.model import Mission
    from onboard.sim.flight import Outcome

Autopilot = Annotated[
    options.Autopilot | None, typer.Option(help="Which to simulate. Overrides the mission's.")
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        callback=options.writable_folder,
        help="Write the report, the logs and the true track here.",
    ),
]


@reads_mission()
def sim(
    given: MissionArguments,
    budget_ms: options.BudgetMs = BUDGET_MS,
    seed: options.Seed = 0,
    autopilot: Autopilot = None,
    fast: options.Fast = False,
    as_json: options.Json = False,
    out: Out = None,
) -> None:
    """Fly a mission in the simulator."""
    from onboard.sim import files, flight, summary

    mission = given.load(autopilot=autopilot)
    flight.require_flyable(mission, fast)
    if out is not None:
        files.clear_logs(out)
    with output.progress("flying", len(mission.tasks)) as show:
        outcome = flight.fly(
            mission, seed, fast, budget_ms, out, lambda time, done: show(done, f"{time:.0f} s")
        )
    for line in summary.troubles(outcome):
        output.note(line)
    if out is not None:
        _write(out, mission, outcome)
    if as_json:
        output.say_json(outcome.summary())
    else:
        output.say_lines(summary.as_lines(outcome, mission))
        if out is not None:
            output.say_lines([f"The report is {out / 'report.html'}"])
    if not outcome.complete:
        raise typer.Exit(output.INCOMPLETE)


def _write(folder: Path, mission: "Mission", outcome: "Outcome") -> None:
    from onboard.report.account import Simulated
    from onboard.report.flight_page import write_report
    from onboard.sim import files

    files.write_files(outcome, folder)
    simulated = Simulated(mission, outcome.truth, outcome.verdict, outcome.flight.undone)
    write_report(folder / "report.html", outcome.record.logs, simulated)
