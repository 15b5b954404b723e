"""`covey plan` and the arguments of `onboard.plan`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import onboard
from onboard.cli.app import app
from tests.planning.missions import STRATEGIES, checked, mission_of, reasons

EXAMPLES = Path(__file__).parents[2] / "examples"


def covey_plan(*arguments):
    return CliRunner().invoke(app, ["plan", *map(str, arguments)], catch_exceptions=False)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_example_is_planned_whole(strategy):
    mission = onboard.load(EXAMPLES / f"{strategy}.toml")
    plan = checked(mission, onboard.plan(mission, budget_ms=5))
    assert (plan.strategy, plan.undone) == (strategy, [])


def test_three_drones_share_a_ground_station_plan(shared):
    one, three = (onboard.load(shared / "missions" / "first_flight.plan", drones=n) for n in (1, 3))
    assert checked(three, onboard.plan(three)).makespan <= 0.85 * onboard.plan(one).makespan


def test_json_is_the_plan_and_the_files_are_written(tmp_path):
    result = covey_plan(EXAMPLES / "demo.plan", "--drones", 2, "--budget-ms", 2, "--json", "--out", tmp_path)
    printed = json.loads(result.stdout)
    assert result.exit_code == 0
    assert printed == onboard.plan(onboard.load(EXAMPLES / "demo.plan", drones=2), budget_ms=2).as_json()
    assert all(route["tasks"] for route in printed["routes"])
    assert json.loads((tmp_path / "plan.json").read_text()) == {"version": 1, **printed}
    assert {path.suffix for path in tmp_path.iterdir()} == {".json", ".html", ".geojson", ".kml"}


def test_the_summary_gives_the_gap_and_what_is_undone(tmp_path):
    mission = mission_of([(0, 0, 5)], [(30, 40, 5), (0, 0, 50)], limits={"ceiling": 20}, finish="hold")
    (tmp_path / "mission.json").write_text(mission.model_dump_json(exclude_defaults=True))
    result = covey_plan(tmp_path / "mission.json")
    assert result.exit_code == 1
    assert "within 0.9% of the best possible (at least 12.5 s)" in result.stdout
    assert "undone: 2: above the ceiling" in result.stdout


def test_a_drone_that_cannot_last_its_descent_is_named():
    plan = onboard.plan(mission_of([{"start": (0, 0, 60), "endurance": 10}], finish="land", motion="ideal"))
    assert reasons(plan) == {
        "safety of drone 1": "reaching its end and giving way outlast its endurance by 2 s"
    }


def test_a_start_beyond_a_limit_is_noted():
    plan = onboard.plan(mission_of([(0, 0, 30), (9, 0, 2)], [(20, 0, 9)], limits={"floor": 5, "ceiling": 20}))
    assert plan.notes == ["drone 1 starts above the ceiling, so its route does not keep the limits at first"]


@pytest.mark.parametrize("options", [{"strategy": "best"}, {"budget_ms": -1}, {"seed": "one"}])
def test_bad_arguments_are_refused(options):
    with pytest.raises(onboard.InputError):
        onboard.plan(mission_of([(0, 0, 0)]), **options)


def test_or_tools_is_not_loaded():
    example = str(EXAMPLES / "auto.toml")
    code = f"import sys, onboard; onboard.plan(onboard.load({example!r})); sys.exit('ortools' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
