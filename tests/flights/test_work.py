"""What a fleet does when nothing fails. The referee judges every flight."""

import math

import numpy as np
import pytest

import onboard
from benchmarks.sites import site
from tests.flights.missions import FIELD, LINE, WALL, completed, end_of, flown, mission, said


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
def test_two_drones_fly_under_the_nmpc_in_wind_and_land_at_home(autopilot):
    task = mission(
        LINE[:2], [(-6, 12, 4), (14, 12, 4)], simulation={"autopilot": autopilot, "wind": [3, 0, 0]}
    )
    outcome = completed(task, fast=False)
    assert {done.drone for done in outcome.verdict.done} == {1, 2}
    assert outcome.flight.tracking_rms < 0.3
    assert all(math.dist(end_of(outcome, drone), LINE[drone - 1]) < 0.5 for drone in (1, 2))


@pytest.mark.parametrize(("autopilot", "fast"), [("px4", False), ("ardupilot", False), ("px4", True)])
def test_a_low_speed_limit_holds_in_take_off_and_landing(autopilot, fast):
    task = mission(LINE[:1], [(0, 0, 1)], simulation={"autopilot": autopilot}, limits={"speed": 0.5})
    assert completed(task, fast).flight.done == ["1"]


def test_one_seed_gives_one_flight():
    task = mission(LINE, FIELD[:3], simulation={"radio": {"loss": 0.3, "delay": 0.3}, "gps_error": 0.1})
    first, again, other = (flown(task, seed=seed).record.positions for seed in (4, 4, 5))
    assert first == again != other


@pytest.mark.parametrize(
    ("arguments", "words"), [(("site.toml",), "not a mission"), ((mission(LINE), "a"), "seed")]
)
def test_simulate_refuses_what_is_no_mission_or_no_seed(arguments, words):
    with pytest.raises(onboard.InputError, match=words):
        onboard.simulate(*arguments)


def test_with_no_tasks_nothing_takes_off():
    flight = onboard.simulate(mission(LINE), fast=True)
    assert (flight.done, flight.undone, flight.violations, flight.min_separation) == ([], [], [], 8.0)


def test_an_impossible_task_is_named_and_the_rest_is_flown():
    outcome = flown(mission(LINE, [(0, 42, 5), (0, 20, 5), (0, 20, 5)], obstacles=[WALL]))
    assert sorted(outcome.flight.done) == ["2", "3"]
    assert [(row.task, row.reason) for row in outcome.flight.undone] == [("1", "inside obstacle 1")]


@pytest.mark.parametrize(
    ("finish", "end"), [("return", (0, 0, 0)), ("land", (0, 20, 0)), ("hold", (0, 20, 5))]
)
def test_a_route_ends_as_the_mission_says(finish, end):
    assert end_of(completed(mission(LINE[:1], [(0, 20, 5)], finish=finish)), 1) == pytest.approx(end, abs=0.1)


def test_moving_tasks_are_caught_and_held():
    tasks = [
        {"at": [10, 30, 6], "velocity": [0.5, 0, 0]},
        {"at": [-10, 30, 6], "velocity": [0, 1, 0], "hold": 3},
    ]
    assert len(completed(mission(LINE[:2], tasks)).flight.done) == 2


def test_head_on_in_a_corridor_with_one_bay():
    drones = [{"start": [1, 2.5, 2], "goal": [39, 2.5, 2]}, {"start": [39, 2.5, 2], "goal": [1, 2.5, 2]}]
    walls = [{"box": box} for box in ([[0, 4.5, 0], [17, 12, 5]], [[23, 4.5, 0], [40, 12, 5]])]
    outcome = completed(mission(drones, bounds=[[0, 2, 2], [40, 12, 2]], obstacles=walls))
    assert max(track[:, 1].max() for track in outcome.truth.positions.values()) > 4.5, "one waits in the bay"


def test_a_hovering_drone_is_no_bar_to_anothers_route():
    outcome = completed(mission([{"start": [0, 0, 5], "goal": [40, 0, 5]}, (20, 0, 5)], finish="hold"))
    assert end_of(outcome, 2) == pytest.approx((20, 0, 5), abs=0.1)


def test_four_drones_sent_to_one_point_take_turns():
    corners = [(0, 0, 0), (30, 0, 0), (0, 30, 0), (30, 30, 0)]
    outcome = completed(mission(corners, [{"at": [15, 15, 6], "drone": drone} for drone in (1, 2, 3, 4)]))
    assert len(outcome.flight.done) == 4


def test_a_launch_line_tighter_than_the_margins_gets_away_and_lands():
    tasks = [{"at": [8 * drone - 15, 20, 5], "drone": drone} for drone in (1, 2, 3, 4)]
    outcome = completed(mission([(3.2 * index, 0, 0) for index in range(4)], tasks))
    assert [end_of(outcome, drone)[2] for drone in (1, 2, 3, 4)] == [0, 0, 0, 0]


def test_a_fleet_spreads_out_of_radio_range_and_merges_its_ledgers():
    outcome = completed(mission(LINE[:2], [(-50, 20, 5), (60, 20, 5)], radio_range=40))
    one, two = outcome.truth.positions.values()
    assert np.linalg.norm(one - two, axis=1).max() > 80
    assert [status.done for status in outcome.record.statuses.values()] == [("1", "2")] * 2


def test_drmamp_looks_again_in_flight_and_moves_work_only_now_and_then():
    outcome = completed(site(2, side=60).model_copy(update={"strategy": "drmamp"}))
    assert 1 <= len(said(outcome, "better shared")) <= 5


def test_a_landing_that_has_gone_under_the_floor_is_finished_before_new_work():
    late = [{"time": 9, "add_task": {"id": "late", "at": (0, 9, 12)}}]
    outcome = completed(mission([(0, 0, 12)], [(0, 5, 12)], late, limits={"floor": 12}))
    assert len(said(outcome, "landed")) == 2


def test_a_moving_task_high_above_is_caught_at_the_first_try():
    outcome = completed(mission(LINE[:1], [{"at": [0, 5, 40], "velocity": [0.5, 0, 0]}], finish="hold"))
    assert not said(outcome, "missed")


@pytest.mark.parametrize("fast", [True, pytest.param(False, marks=pytest.mark.slow)], ids=["fast", "full"])
def test_the_first_flight(shared, fast):
    plan = shared / "missions" / "first_flight.plan"
    outcome = completed(onboard.load(plan, drones=3), fast)
    assert (len(outcome.flight.done), outcome.flight.min_separation >= 3) == (9, True)
    for track in outcome.record.positions.values():
        assert math.dist(track[0], track[-1]) < 0.5
        assert all(math.dist(place[:2], track[0][:2]) < 1 for place in track if place[2] < 49)
    assert outcome.flight.duration <= 0.85 * onboard.simulate(onboard.load(plan), fast=fast).duration
