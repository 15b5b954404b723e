"""Obstacles that move, appear, or are seen only by a sensor."""

import numpy as np
import pytest

from benchmarks.sites import crossed_site
from tests.flights.missions import LINE, WALL, completed, flown, mission, said


def test_a_hovering_drone_steps_out_of_an_obstacles_way_and_comes_back():
    drones = [{"start": [0, 0, 5], "goal": [0, 10, 5]}, (30, 30, 0)]
    bulldozer = {"box": [[-25, 7, 0], [-20, 13, 30]], "velocity": [1, 0, 0]}
    outcome = completed(mission(drones, [{"at": [30, 60, 5], "hold": 30, "drone": 2}], obstacles=[bulldozer]))
    assert said(outcome, "getting out of the way")


def test_a_drone_that_flees_does_not_wait_for_one_that_is_busy():
    """The nearest way out of the bulldozer's lane is north, where the second drone holds."""
    starts = [(0, 11, 5), (0, 16, 5)]
    holds = [{"at": start, "hold": 25, "drone": drone} for drone, start in enumerate(starts, 1)]
    bulldozer = {"box": [[-25, 7, 0], [-20, 12, 30]], "velocity": [1, 0, 0]}
    outcome = completed(mission(starts, holds, obstacles=[bulldozer], finish="hold"))
    assert said(outcome, "getting out of the way")


def test_a_drone_that_stands_at_the_margin_of_a_wall_can_flee():
    wall = {"box": [[10, 15, 0], [15, 20, 20]]}
    bulldozer = {"box": [[-36, 17, 0], [-33, 21, 30]], "velocity": [2.5, 0, 0]}
    task = {"at": [8.7, 17.3, 5], "hold": 10}
    outcome = completed(mission([(0, 5, 5)], [task], obstacles=[wall, bulldozer], finish="hold"))
    assert said(outcome, "getting out of the way")


@pytest.mark.parametrize(
    "seed", [1, 44, 64, 16], ids=["nose to nose", "a claim into the lane", "two in one lane", "a long stop"]
)
def test_a_fleet_works_among_moving_obstacles(seed):
    assert flown(crossed_site(seed), seed=seed).flight.duration < 70


def test_a_wall_that_appears_ahead_at_cruise_speed_is_flown_round():
    outcome = completed(mission(LINE[:1], [(0, 80, 6)], [{"time": 11.5, "add_obstacle": WALL}]))
    assert said(outcome, "braking")


@pytest.mark.parametrize("fast", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_wall_that_only_the_range_sensor_sees_is_flown_round(fast):
    outcome = completed(mission(LINE[:1], [(0, 60, 6)], simulation={"hidden_obstacles": [WALL]}), fast)
    assert outcome.flight.min_clearance < 5


@pytest.mark.parametrize("east", [0.1, 0.6, 1.0])
def test_a_pole_thinner_than_the_gap_between_two_beams_is_flown_round(east):
    pole = {"cylinder": {"centre": (east, 40), "radius": 0.1}}
    completed(mission(LINE[:1], [(0, 60, 6)], simulation={"hidden_obstacles": [pole]}, limits={"speed": 9}))


def test_crossing_traffic_is_given_its_berth():
    aeroplane = {
        "cylinder": {"centre": [-1200, 130], "radius": 1, "bottom": 29, "top": 31},
        "velocity": [40, 0, 0],
    }
    outcome = completed(mission(LINE[:1], [(0, 260, 30)], simulation={"traffic": [aeroplane]}, finish="hold"))
    east, north, up = np.transpose(outcome.truth.positions[1])
    across = np.hypot(east - (40 * outcome.truth.times - 1200), north - 130)
    assert np.all((across >= 100) | (abs(up - 30) >= 30))
