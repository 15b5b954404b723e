"""Whatever happens in flight, the true track is no lower than the plan was drawn nearby."""

import json
from pathlib import Path

import numpy as np
import pytest

import onboard
from onboard.sim.flight import fly
from tests.flights.missions import completed, flown, said
from tests.heights import low_flight, random_path, waypoints_file

CASES = Path(__file__).parents[1] / "cases"
STRAY = 1.0
"""Metres by which a flight may be off its path."""
RIDGE = [(0, 0, 15), (0, 40, 15), (0, 80, 40), (0, 120, 15), (0, 160, 15), (0, 160, 4), (0, 160, 15)]


@pytest.fixture
def drawn_as(tmp_path):
    def load(path, drones=1, **keys):
        (tmp_path / "plan.waypoints").write_text(waypoints_file(path))
        (tmp_path / "own.json").write_text(json.dumps({"version": 1, **keys}))
        return onboard.load(tmp_path / "plan.waypoints", tmp_path / "own.json", drones=drones)

    return load


def assert_no_lower_than_drawn(outcome, drawn):
    for track in outcome.record.positions.values():
        width, where = low_flight(track[::5], drawn, STRAY)
        assert width <= 2 * STRAY, where


def test_a_low_stop_is_flown_to_at_the_height_drawn():
    outcome = completed(onboard.load(CASES / "low_stop.waypoints"))
    _, north, up = np.array(outcome.record.positions[1]).T
    assert up[(north > 2) & (north < 298)].min() > 39.5
    assert up[north > 298].min() == pytest.approx(3, abs=0.5)


@pytest.mark.parametrize("fast", [True, pytest.param(False, marks=pytest.mark.slow)], ids=["fast", "full"])
def test_a_valley_below_a_hilltop_home_is_flown_whole(fast):
    outcome = completed(onboard.load(CASES / "valley.waypoints", CASES / "valley_bounds.toml"), fast)
    track = np.array(outcome.record.positions[1])
    assert track[:, 2].min() == pytest.approx(-30, abs=STRAY)
    assert track[-1] == pytest.approx((0, 0, 0), abs=STRAY)


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
def test_the_full_aircraft_flies_below_its_pad_and_lands_on_it_again(drawn_as, autopilot):
    keys = {"bounds": [[-50, -50, -20], [50, 50, 20]], "simulation": {"autopilot": autopilot}}
    outcome = completed(drawn_as([(0, 0, 3), (0, 10, 3), (0, 14, -4), (0, 10, 3)], **keys), fast=False)
    track = np.array(outcome.record.positions[1])
    assert track[:, 2].min() == pytest.approx(-4, abs=STRAY)
    assert track[-1][2] == pytest.approx(0, abs=0.01)


def test_outdoors_a_drone_climbs_before_it_sets_off():
    _, north, up = np.array(completed(onboard.load(CASES / "nofloor.toml")).record.positions[1]).T
    assert up[north > 2].min() > 39.5


def test_two_drones_share_a_survey_over_a_ridge():
    outcome = completed(onboard.load(CASES / "terrain_survey.plan", drones=2))
    out = [(20, 20, 30), (100, 20, 30), (200, 20, 90), (300, 20, 30), (380, 20, 30)]
    assert_no_lower_than_drawn(outcome, [(0, 0, 30), *out, *((e, 50, u) for e, _, u in out[::-1])])


@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 30))])
def test_random_plans_with_several_drones(drawn_as, seed):
    drawn = random_path(seed, size=80)
    assert_no_lower_than_drawn(completed(drawn_as(drawn, 1 + seed % 4)), drawn)


def test_round_an_obstacle_that_is_found_in_flight(drawn_as):
    drawn = [(0, 0, 8), (0, 20, 8), (0, 40, 25), (0, 160, 25)]
    banner = {"box": [[-15, 98, 24], [15, 100, 60]]}
    outcome = completed(drawn_as(drawn, keep_order=True, simulation={"hidden_obstacles": [banner]}))
    assert said(outcome, "going round")
    assert_no_lower_than_drawn(outcome, drawn)


def test_out_of_the_way_of_a_vehicle_at_a_low_stop(drawn_as):
    own = {"id": "wait", "at": [0, 30, 4], "hold": 60}
    crossing = {"box": [[-122, 28, 0], [-118, 32, 6]], "velocity": [2, 0, 0]}
    outcome = completed(drawn_as(RIDGE[:2], tasks=[own], obstacles=[crossing]))
    assert said(outcome, "getting out of the way")
    assert_no_lower_than_drawn(outcome, RIDGE[:2])


@pytest.mark.parametrize(("verb", "time"), [("return", 28.0), ("return", 62.0), ("land", 28.0)])
def test_home_or_down_on_an_order(drawn_as, order, verb, time):
    order(time, verb)
    outcome = flown(drawn_as(RIDGE, keep_order=True))
    track = np.array(outcome.record.positions[1])
    assert track[-1][2] < 0.1
    assert (abs(track[-1][1]) < 1) == (verb == "return")
    assert track[:, 1].max() > 45
    assert_no_lower_than_drawn(outcome, RIDGE)


def test_to_a_low_task_that_is_added_in_flight(drawn_as):
    events = [{"time": 15, "add_task": {"id": "late", "at": [30, 130, 3]}}]
    assert_no_lower_than_drawn(completed(drawn_as(RIDGE, 2, simulation={"events": events})), RIDGE)


def test_a_poor_gps_does_not_take_a_drone_under_the_floor():
    mission = onboard.load(CASES / "gps_floor.json")
    outcome = fly(mission, fast=True)
    assert outcome.flight.undone == []
    for drone in mission.drones:
        track = np.array(outcome.record.positions[drone.id])
        away = np.hypot(*(track[:, :2] - drone.start[:2]).T) > 2 * mission.simulation.gps_error
        assert (track[away, 2] >= mission.limits.floor).all()
