import re
import shutil
import subprocess

import numpy as np
import pytest
from typer.testing import CliRunner

from onboard.agent.io import Notice
from onboard.cli.app import app
from onboard.errors import InputError
from onboard.mission.maps.occupancy import OccupancyMap, boxes_of_cells
from onboard.planning.result import Plan, Route, Undone
from onboard.report import charts, maps
from onboard.report.account import Simulated
from onboard.report.flight_page import write_report
from onboard.report.measures import Curve
from onboard.report.plan_page import write_plan_page
from onboard.sim.referee import judge
from tests.referee.flights import EAST, mission_for, truth_of
from tests.report.logs import Shown, write_log

WEST = [(0, 40, 4, 5), (10, 0, 4, 5)]
KEYS = {
    "tasks": [{"id": "a", "at": [20, 0, 5]}, {"id": "b", "at": [20, 30, 5]}],
    "obstacles": [{"box": [[10, -9, 0], [12, -2, 9]]}],
}
HOSTILE = '</script><img src=x onerror=alert(1)><a href="//x">&amp;'


@pytest.fixture
def page(tmp_path):
    return tmp_path / "report.html"


@pytest.fixture
def logs(tmp_path):
    mission = mission_for([EAST, WEST], **KEYS)
    status = {"done": ("a",), "open": ("b",), "undone": (Undone("b", "walled in"),)}
    notices = {3: Notice("replan", "blocked by drone 2"), 5: Notice("done", "did a", "a")}
    return [
        write_log(tmp_path / "1.mcap", 1, EAST, mission, notices=notices, **status),
        write_log(tmp_path / "2.mcap", 2, WEST, mission, **status),
    ]


def test_the_logs_alone_give_every_figure(page, logs):
    write_report(page, logs)
    shown = Shown(page)
    assert shown.after("Least separation", 2) == ["4.00 m", "limit 3 m"]
    assert shown.after("Least clearance", 2) == ["2.00 m", "limit 1 m"]
    assert shown.after("Tracking, RMS") == ["0.10 m"]
    assert shown.after("Step, 99th percentile") == ["2.0 ms"]
    assert shown.after("task", 3) == ["5.0 s", "1", "a"]
    assert shown.after("b") == ["walled in"]
    assert shown.after("3.0 s", 3) == ["1", "12, 0, 5", "blocked by drone 2"]
    assert len(shown.figures) == 7
    assert not [tag for tag, attributes in shown.tags if {"src", "href"} & attributes.keys()]


def test_the_truth_overrules_the_logs(page, logs):
    flown = [EAST, [(0, 40, 2, 5), (10, 0, 2, 5)]]
    mission, truth = mission_for(flown, **KEYS), truth_of(flown)
    write_report(page, logs, Simulated(mission, truth, judge(mission, truth), [Undone("b", "out of time")]))
    shown = Shown(page)
    assert shown.after("Least separation") == ["2.00 m"]
    assert "1 undone, limits broken 1 time" in shown.words
    assert shown.after("b") == ["out of time"]


def test_the_views_have_a_key_and_name_shapes_as_messages_do(page, logs):
    write_report(page, logs)
    shown = Shown(page)
    assert {"drone 2", "undone", "change of plan", "obstacle"} <= set(shown.words)
    assert "keep-out zone" not in shown.words
    assert "obstacle 1" in [trace.get("text") for trace in shown.figures[0]["data"]]


def test_simulated_events_are_listed(page, logs):
    events = [{"time": 7, "cancel_task": "b"}, {"time": 4, "kill": 2}]
    mission, truth = mission_for([EAST, WEST], **KEYS, simulation={"events": events}), truth_of([EAST, WEST])
    write_report(page, logs, Simulated(mission, truth, judge(mission, truth), []))
    assert Shown(page).after("of", 6) == ["4.0 s", "kill", "drone 2", "7.0 s", "cancel_task", "task b"]


def test_gps_time_lines_up_companions_whose_calendars_disagree(page, tmp_path):
    mission = mission_for([EAST, WEST])
    first = write_log(tmp_path / "1.mcap", 1, EAST, mission, epoch=1.7e9, gps=1000)
    late = [(0, 28, 4, 5), (2, 20, 4, 5)]
    second = write_log(tmp_path / "2.mcap", 2, late, mission, epoch=0, gps=1003)
    assert write_report(page, [first, second]).verdict.min_separation == pytest.approx(4)


def test_logs_of_different_days_are_refused(page, tmp_path):
    logs = [write_log(tmp_path / f"{i}.mcap", i, EAST, None, epoch=i * 1e6) for i in (1, 2)]
    with pytest.raises(InputError, match="one flight"):
        write_report(page, logs)


@pytest.mark.parametrize(("later", "warned"), [(1, True), (20, False)])
def test_two_logs_of_one_drone_may_not_overlap(page, tmp_path, later, warned):
    logs = [write_log(tmp_path / f"{at}.mcap", 1, EAST, mission_for([EAST]), epoch=at) for at in (0, later)]
    assert any("not of one flight" in warning for warning in write_report(page, logs).warnings) == warned


@pytest.mark.parametrize(("time", "broken"), [(2, 1), (8, 0)])
def test_an_amendment_counts_from_its_time(page, tmp_path, time, broken):
    amended = {time: mission_for([EAST], keep_out=[{"box": [[19, -5, 0], [20, 5, 9]]}])}
    log = write_log(tmp_path / "1.mcap", 1, EAST, mission_for([EAST]), missions=amended)
    assert len(write_report(page, [log]).verdict.violations) == broken


@pytest.mark.parametrize("keys", [None, {"map": {"file": "gone.bt"}}])
def test_what_cannot_be_shown_is_said(page, tmp_path, keys):
    log = write_log(tmp_path / "1.mcap", 1, EAST[:1], keys and mission_for([EAST], **keys))
    (warning,) = write_report(page, [log]).warnings
    assert warning in Shown(page).words


def test_the_command_reads_a_log_cut_short(tmp_path, logs):
    logs[0].write_bytes(logs[0].read_bytes()[: logs[0].stat().st_size * 2 // 3])
    result = CliRunner().invoke(app, ["report", *map(str, logs), "--out", str(tmp_path / "out")])
    assert result.exit_code == 0
    assert "1.mcap is cut short" in result.stderr
    assert "Flight report" in Shown(tmp_path / "out" / "report.html").words


def hostile_plan_page(page):
    zone = {"cylinder": {"centre": [9, 9], "radius": 2}, "name": HOSTILE, "velocity": [1, 0, 0]}
    mission = mission_for([EAST], tasks=[{"id": HOSTILE, "at": [20, 0, 5]}], obstacles=[zone])
    route = Route(1, [HOSTILE], EAST, [], False)
    write_plan_page(page, mission, Plan("auto", 40, 10, None, [route], [Undone(HOSTILE, HOSTILE)]))


def test_names_stay_text(page):
    hostile_plan_page(page)
    shown = Shown(page)
    assert shown.words.count(HOSTILE) == 3
    assert not {"img", "a"} & {tag for tag, _ in shown.tags}
    assert "<" not in str(shown.figures)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_a_browser_draws_the_page_at_the_time_asked_for(page, tmp_path):
    hostile_plan_page(page)
    flags = ["--headless", "--no-sandbox", "--virtual-time-budget=5000", "--disable-background-networking"]
    command = ["chromium", *flags, f"--user-data-dir={tmp_path}", "--dump-dom", f"{page.as_uri()}#t=4"]
    drawn = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    assert re.search(r'id="clock">4.0 s<', drawn)
    assert drawn.count('js-plotly-plot" ') == 2


def test_thinning_keeps_the_one_dip():
    values = np.full(50_000, 9.0)
    values[12_345] = 2.5
    chart = charts.limit_chart({1: Curve(np.arange(50_000.0), values)}, {1: "#000000"}, 3)
    assert len(chart["data"][0]["y"]) <= charts.MOST_POINTS
    assert min(chart["data"][0]["y"]) == 2.5


@pytest.mark.parametrize("heading", [0, 30, 90])
def test_a_map_is_drawn_where_it_is_placed_without_its_ceiling(heading):
    shape = (40, 20, 9)
    boxes = boxes_of_cells(np.array([(0, 0, 0), (39, 19, 0), (30, 5, 3), (10, 10, 8)]), shape)
    grid = OccupancyMap(0.5, (1, 2, 0), shape, boxes, boxes[:0], 0, offset=(100, 0, 1), heading=heading)
    post = grid.place((16.25, 4.75, 1.75))
    (image,) = maps.on_map(grid, (2, 3))
    rows, columns = np.nonzero(np.array(image["z"]) == 2)
    assert (np.take(image["x"], columns).mean(), np.take(image["y"], rows).mean()) == pytest.approx(
        post[:2], abs=0.4
    )
    (mesh,) = maps.in_space(grid, np.zeros(3), np.full(3, 4.0))
    corners = np.column_stack([mesh[axis] for axis in "xyz"])
    assert corners[corners[:, 2] > 2].mean(axis=0) == pytest.approx(post, abs=0.01)
