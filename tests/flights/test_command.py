"""`covey sim`, as a user runs it."""

import csv
import json
import math
import subprocess
import sys

import pytest

from tests.flights.missions import FIELD, LINE, mission

SUMMARY_KEYS = "done undone duration min_separation min_clearance tracking_rms radio_bytes_per_s violations"


def covey(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "onboard.cli", *map(str, arguments)], capture_output=True, text=True
    )


def saved(tmp_path, task):
    file = tmp_path / "mission.json"
    file.write_text(task.model_dump_json(exclude_defaults=True))
    return file


def tracks(folder):
    with (folder / "truth.csv").open() as file:
        rows = list(csv.DictReader(file))
    drones = {row["drone"] for row in rows}
    return {
        int(d): [[float(r[k]) for k in ("east", "north", "up")] for r in rows if r["drone"] == d]
        for d in drones
    }


def test_a_flight_leaves_its_files_and_each_log_replays(tmp_path):
    lossy = {"radio": {"loss": 0.2, "delay": 0.2}}
    task = mission(LINE[:2], [(-4, 9, 3), (12, 9, 3)], [{"time": 9, "restart": 2}], lossy)
    out = tmp_path / "out"
    result = covey("sim", saved(tmp_path, task), "--json", "--out", out, "--autopilot", "ardupilot")
    assert result.returncode == 0, result.stderr
    summary = json.loads(result.stdout)
    assert list(summary) == SUMMARY_KEYS.split()
    assert summary == json.loads((out / "summary.json").read_text())
    assert "<html" in (out / "report.html").read_text()
    one, two = tracks(out).values()
    assert min(map(math.dist, one, two)) == pytest.approx(summary["min_separation"], abs=0.01)
    assert len(one) == round(10 * summary["duration"]) + 1
    logs = sorted(out.glob("*.mcap"))
    assert [log.name for log in logs] == ["drone-1.mcap", "drone-2.2.mcap", "drone-2.mcap"]
    assert [covey("replay", log).returncode for log in logs] == [0, 0, 0]


def test_an_undone_task_is_named_and_the_exit_status_is_1(tmp_path):
    task = mission(LINE[:1], [FIELD[0], (0, 9, 50)], limits={"ceiling": 20})
    result = covey("sim", saved(tmp_path, task), "--fast")
    assert result.returncode == 1
    assert "undone: 2: above the ceiling" in result.stdout


def test_an_id_that_mavlink_lacks_is_bad_input(tmp_path):
    result = covey("sim", saved(tmp_path, mission([{"id": 300, "start": [0, 0, 0]}])), "--fast")
    assert (result.returncode, result.stdout) == (2, "")
    assert "can be planned but not flown" in result.stderr
