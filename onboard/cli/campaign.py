"""`covey campaign`."""

from pathlib import Path
from typing import Annotated

import typer

from onboard.cli import options, output
from onboard.cli.mission_arguments import MissionArguments, reads_mission

Runs = Annotated[int, typer.Option(metavar="N", min=1, help="How many flights.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Fly on this Dask cluster.")]
Out = Annotated[
    Path, typer.Option(metavar="DIR", callback=options.writable_folder, help="Save each failing flight here.")
]


@reads_mission(without="keep_order")
def campaign(
    given: MissionArguments,
    runs: Runs,
    seed: options.Seed = 0,
    fast: options.Fast = False,
    scheduler: Scheduler = None,
    as_json: options.Json = False,
    out: Out = Path("out"),
) -> None:
    """Simulate many flights with random faults."""
    from onboard.sim import campaign, campaign_results, flight

    mission = given.load()
    if scheduler is None:
        flight.require_flyable(mission, fast)
    trials, saved = [], {}
    with output.progress("flying", runs) as show:
        for trial in campaign.run(((seed + run, mission) for run in range(runs)), fast, scheduler):
            trials.append(trial)
            if trial.failures:
                saved[trial.seed] = campaign_results.save(trial, out, fast)
            show(len(trials), f"{len(saved)} failed")
    if as_json:
        output.say_json(campaign_results.summarise(trials, saved))
    else:
        output.say_lines(campaign_results.as_lines(trials, saved))
    if saved:
        raise typer.Exit(output.INCOMPLETE)
