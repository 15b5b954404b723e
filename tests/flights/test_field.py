"""Poor GPS, wrong heights, wind, short-sighted sensors, fences and batteries."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import onboard
from benchmarks.data import DEMO
from mavlink_bridge.levelling import Levelling
from onboard.agent.fence import Fence
from onboard.agent.knowledge.margins import Margins
from onboard.cli.app import app
from onboard.control.wind import WIND_LIMIT
from onboard.sim.flight import fly
from onboard.sim.point_mass import PointMass
from tests.flights.missions import FIELD, LINE, completed, end_of, flown, mission, said

CASES = Path(__file__).parents[1] / "cases"
SLOW = pytest.mark.slow


def case(name, **simulation):
    return changed(onboard.load(CASES / name), "simulation", **simulation)


def changed(mission, part, **keys):
    return mission.model_copy(update={part: getattr(mission, part).model_copy(update=keys)})


def speeds(outcome, drone=1):
    return 10 * np.linalg.norm(np.diff(outcome.truth.positions[drone], axis=0), axis=1)


@pytest.mark.parametrize("fast", [True, False])
@pytest.mark.parametrize("errors", [(-6, 0), (0, 4), pytest.param((-7.5, 7.5), marks=SLOW)])
def test_drones_whose_first_fixes_differ_keep_their_separation(fast, errors):
    assert completed(case("stacked.json", height_errors=errors), fast).flight.min_separation >= 3


@pytest.mark.parametrize("fast", [True, pytest.param(False, marks=SLOW)])
def test_without_the_levelling_they_collide(monkeypatch, fast):
    monkeypatch.setattr(Levelling, "observe", lambda *fix, **named: None)
    assert fly(case("stacked.json", height_errors=(-6, 0)), fast=fast).flight.min_separation < 1


@pytest.mark.parametrize(("error", "speed"), [(3.6, 10), (3.6, 2), (7.0, 5)])
def test_a_drone_with_a_poor_gps_claims_the_whole_of_its_long_handover_and_lands(error, speed):
    keys = {"limits": {"speed": speed, "reach": 12}, "simulation": {"gps_error": error}}
    outcome = completed(mission([(0, 0, 0)], [(0, 30, 30)], finish="land", **keys))
    assert said(outcome, "landed")


@pytest.mark.parametrize(
    ("sensor_range", "fast"), [(30, False), (12, True), (60, True), pytest.param(8, False, marks=SLOW)]
)
def test_a_drone_flies_no_faster_than_it_can_stop_within_its_sensors_range(sensor_range, fast):
    outcome = completed(case("hidden12.json", sensor_range=sensor_range), fast)
    fastest = speeds(outcome).max()
    assert fastest**2 / (2 * 3) < sensor_range - 1
    assert fastest > 0.5 * min(math.sqrt(2 * 3 * sensor_range), 12)
    assert bool(said(outcome, "the range of its sensor limits it")) == (sensor_range < 60)


@pytest.mark.parametrize(
    ("speed", "seed"),
    [(12, 4), *(pytest.param(v, s, marks=SLOW) for v in (12, 15) for s in range(6) if (v, s) != (12, 4))],
)
def test_in_a_strong_wind_a_drone_slows_enough_to_keep_its_margin(speed, seed):
    outcome = completed(changed(case("wind11_v12_side.json"), "limits", speed=speed), False, seed=seed)
    taking_over = 2 * 15  # Both drones' first 1.5 s, which show how far the autopilot's own hold had strayed.
    assert max(outcome.record.tracking[taking_over:]) < Margins.for_speed(speed).tracking


def test_a_drone_says_when_the_wind_is_well_beyond_the_limit():
    outcome = flown(case("wind11_v12_side.json", wind=(1.3 * WIND_LIMIT, 0, 0)))
    assert said(outcome, "which its margins do not allow for")


def test_a_drone_is_slowed_against_the_wind_and_not_with_it():
    weather = {"wind": (0, -WIND_LIMIT + 1, 0), "autopilot": "ardupilot"}
    outcome = completed(mission([(0, 0, 9)], [(0, 200, 9)], simulation=weather, limits={"speed": 10}))
    northward = 10 * np.diff(outcome.truth.positions[1][:, 1])
    assert np.median(northward[northward > 1]) == pytest.approx(5, abs=0.5)
    assert northward.min() == pytest.approx(-10, abs=0.2)
    assert not said(outcome, "which its margins do not allow for")


def advised_reach(outcome):
    early = (notice.text for time, _, notice in outcome.record.notices if time < 0)
    return max(float(reach) for text in early for reach in re.findall(r"limits\.reach to ([\d.]+\d)", text))


@pytest.mark.parametrize("seed", range(2))
def test_a_reach_that_cannot_be_kept_is_named_before_the_start_with_one_that_can(seed):
    reach = advised_reach(flown(case("gps1.json"), seed=seed))
    outcome = completed(changed(case("gps1.json"), "limits", reach=reach), seed=seed)
    assert not said(outcome, "limits.reach")


def test_the_demo_with_a_plain_gps_says_before_take_off_what_to_set():
    demo = changed(onboard.load(DEMO, drones=3), "simulation", gps_error=1.5)
    completed(changed(demo, "limits", reach=advised_reach(flown(demo))))


def test_pads_that_leave_no_room_for_the_error_are_named_before_the_start():
    outcome = fly(mission(LINE, FIELD, simulation={"gps_error": 3}, limits={"reach": 4}), fast=True)
    assert said(outcome, "Stand the drones")[0] < 0


@pytest.mark.parametrize(("fast", "seed"), [(True, 0), (True, 1), (False, 0)])
def test_the_floor_allows_for_the_height_error_and_a_pad_is_not_under_it(fast, seed):
    completed(case("gps_floor.json"), fast, seed=seed)


def test_a_drone_that_cannot_get_home_is_named_and_the_exit_status_is_1():
    result = CliRunner().invoke(app, ["sim", str(CASES / "obs_wall.json"), "--fast", "--json"])
    (undone,) = json.loads(result.stdout)["undone"]
    assert (result.exit_code, undone["task"]) == (1, "return of drone 1")
    assert "no way" in undone["reason"]


@pytest.mark.parametrize("fast", [True, pytest.param(False, marks=SLOW)])
def test_the_battery_runs_down_and_the_drone_goes_by_its_autopilots_word(fast):
    outcome = flown(mission(LINE[:1], [{"at": (0, 10, 5), "hold": 200}], simulation={"battery": 80}), fast)
    assert 50 < said(outcome, "its battery is down to")[0] < 70
    assert end_of(outcome, 1) == pytest.approx(LINE[0], abs=0.3)


def test_a_drone_that_outlasts_its_battery_falls_and_the_referee_sees_it():
    outcome = fly(mission(LINE[:1], [(0, 400, 5)], simulation={"battery": 60}), fast=True)
    assert {line.partition(":")[0] for line in outcome.flight.violations} == {"battery", "ground"}


def fence_in(monkeypatch, fence, drones=LINE):
    state = PointMass.state

    def fenced(body, gps_time):
        return replace(state(body, gps_time), fence=fence if body._ground.pad in drones else None)

    monkeypatch.setattr(PointMass, "state", fenced)


@pytest.mark.parametrize("fence", [Fence((0, 0), radius=40), Fence((0, 0), ceiling=7)], ids=["far", "high"])
def test_a_mission_across_a_drones_own_fence_is_refused_by_that_drone_alone(monkeypatch, fence):
    fence_in(monkeypatch, fence, LINE[:1])
    outcome = completed(mission(LINE, FIELD))
    assert said(outcome, "widen the fence")
    assert outcome.truth.positions[1][:, 2].max() == 0


def test_a_detour_keeps_inside_the_fence_though_the_fleets_plan_would_cross_it(monkeypatch):
    """The short way round the wall is at its west end, and the way over it is shorter still."""
    wall = {"box": [(-12, 20, 0), (18, 24, 12)]}
    fence_in(monkeypatch, Fence((25, 22), radius=36, ceiling=10))
    track = completed(mission(LINE[:1], [(0, 40, 5)], obstacles=[wall])).truth.positions[1]
    assert np.hypot(track[:, 0] - 25, track[:, 1] - 22).max() < 36
    assert track[:, 2].max() < 10


def test_a_task_that_is_added_beyond_the_fence_is_not_flown_to(monkeypatch):
    fence_in(monkeypatch, Fence((0, 0), radius=40))
    late = [{"time": 6, "add_task": {"id": "late", "at": (0, 90, 5)}}]
    outcome = flown(mission(LINE[:1], [(0, 20, 5)], late))
    assert [row.task for row in outcome.flight.undone] == ["late"]
    assert outcome.truth.positions[1][:, 1].max() < 40
    assert said(outcome, "fence")


def test_a_fences_floor_is_passed_only_by_the_autopilots_own_landing(monkeypatch):
    fence_in(monkeypatch, Fence((0, 0), floor=6))
    outcome = completed(mission(LINE[:1], [(0, 30, 9)]))
    track, landing = outcome.truth.positions[1], outcome.truth.landing[1]
    has_risen = np.maximum.accumulate(track[:, 2]) > 6
    assert track[has_risen & ~landing, 2].min() >= 6
