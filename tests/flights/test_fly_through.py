"""Flying through tasks, along lines and onto new plans, judged by the true track."""

import math

import numpy as np
import pytest

import onboard
from benchmarks.courses import course_time, mission_of
from benchmarks.flow import swap
from onboard.agent.knowledge.margins import Margins
from onboard.sim.point_mass import PointMass
from tests.flights.missions import completed, flown, mission, said

UP = [(0, 0, 10)]
ROW = [(0, north, 10) for north in (30, 60, 90)]


def speeds(outcome, drone=1):
    return 10 * np.linalg.norm(np.diff(outcome.truth.positions[drone], axis=0), axis=1)


def speed_at(outcome, place):
    return speeds(outcome)[np.linalg.norm(outcome.truth.positions[1][:-1] - place, axis=1).argmin()]


def in_order(tasks, **keys):
    return mission(UP, tasks, finish="hold", keep_order=True, **keys)


def test_tasks_in_a_row_are_passed_at_full_speed():
    outcome = completed(in_order(ROW))
    assert [speed_at(outcome, place) for place in ROW[:2]] == pytest.approx([5, 5], abs=0.01)


@pytest.mark.parametrize(
    "needs",
    [{"stop": True}, {"hold": 1}, {"yaw": 90}, {"on_entry": [{"command": 2000}]}, {"reach": 0.2}],
    ids=str,
)
def test_a_task_that_needs_a_stop_gets_one_in_the_plan_and_in_flight(needs):
    stopping = in_order([{"at": ROW[0], **needs}, *ROW[1:]])
    outcome = completed(stopping)
    assert speed_at(outcome, ROW[0]) < 0.1
    assert speed_at(outcome, ROW[1]) > 4.9
    assert onboard.plan(stopping).makespan == pytest.approx(outcome.flight.duration, abs=1.5)


def test_a_wider_reach_gives_a_faster_corner():
    corners = [completed(in_order([{"at": (0, 40, 10), "reach": reach}, (40, 40, 10)])) for reach in (0.5, 3)]
    tight, wide = (speed_at(outcome, (0, 40, 10)) for outcome in corners)
    assert 1.5 < tight < wide


@pytest.mark.parametrize("fast", [True, False])
def test_an_orbit_is_flown_at_full_speed_within_a_metre(fast):
    angles = np.linspace(0, math.tau, 25)
    orbit = np.column_stack([20 - 20 * np.cos(angles), 20 * np.sin(angles), np.full(25, 10.0)])
    outcome = completed(in_order([{"line": orbit.tolist()}]), fast)
    assert outcome.flight.duration < math.tau * 20 / 5 + 5
    assert np.abs(np.linalg.norm(outcome.truth.positions[1] - (20, 0, 10), axis=1) - 20).max() < 1


def test_a_survey_is_flown_without_a_stop():
    lines = [{"line": [(east, 10, 10), (east, 60, 10)]} for east in (0, 15, 30)]
    outcome = completed(mission(UP, lines, finish="hold"))
    assert speeds(outcome)[30:-30].min() > 1.2


@pytest.mark.parametrize("limits", [{"climb": 1.0, "descent": 0.5}, {"acceleration": 1.0}], ids=str)
def test_lower_limits_are_kept_and_planned_for(limits):
    hills = mission([(0, 0, 0)], [(0, 30, 20), (30, 30, 5)], limits=limits, keep_order=True)
    outcome = completed(hills)
    velocities = 10 * np.diff(outcome.truth.positions[1], axis=0)[outcome.truth.positions[1][1:, 2] > 1.5]
    assert velocities[:, 2].max() < hills.limits.climb + 0.05
    assert velocities[:, 2].min() > -hills.limits.descent - 0.05
    assert np.linalg.norm(velocities[5:] - velocities[:-5], axis=1).max() < 0.55 * hills.limits.acceleration
    assert onboard.plan(hills).makespan == pytest.approx(outcome.flight.duration, rel=0.05, abs=3)


def test_a_mission_with_ideal_motion_is_flown_as_any_other():
    real, ideal = (completed(in_order(ROW, motion=motion)).flight for motion in ("real", "ideal"))
    assert ideal == real


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
def test_a_zigzag_takes_its_planned_time_and_little_more_than_its_length_needs(autopilot):
    points = [(30.0 * (number % 2), 40.0 * number, 20.0) for number in range(1, 4)]
    zigzag = mission_of(points, 5.0, autopilot)
    outcome = completed(zigzag, fast=False)
    assert course_time(outcome.truth.times, outcome.truth.positions[1], points[-1]) < 150 / 5 + 2
    assert onboard.plan(zigzag).makespan == pytest.approx(outcome.flight.duration, rel=0.05, abs=3)


def test_a_new_plan_takes_a_drone_over_without_slowing_it():
    events = [{"time": 5, "add_task": {"id": "late", "at": (20, 250, 10)}}]
    outcome = completed(mission(UP, [(0, 150, 10)], events, finish="hold"))
    assert said(outcome, "planning")[-1] > 5
    assert speeds(outcome)[40:250].min() > 4.9


@pytest.mark.parametrize("time", [3.0, 4.0, 5.0, 6.0])
def test_a_task_that_is_passed_while_a_new_plan_comes_is_not_flown_to_again(time):
    events = [{"time": time, "add_task": {"id": "late", "at": (0, 120, 10)}}]
    outcome = completed(mission(UP, ROW, events, finish="hold"))
    assert np.diff(outcome.truth.positions[1][:, 1]).min() > -1e-6
    assert outcome.flight.duration < 120 / 5 + 5


def test_a_drone_that_is_always_on_a_line_still_takes_up_a_new_plan():
    lines = [{"line": [(east, 0, 10), (east, 60, 10)]} for east in range(0, 48, 8)]
    events = [{"time": 5, "add_task": {"id": "near", "at": (12, 62, 10)}}]
    outcome = completed(mission(UP, lines, events, finish="hold", limits={"speed": 10}))
    assert outcome.flight.done.index("near") < 4


def test_after_a_miss_a_drone_goes_back_and_stops_at_the_tasks_that_follow(monkeypatch):
    follow = PointMass._follow

    def pushed_aside(mass, seconds, setpoint):
        follow(mass, seconds, setpoint)
        _, north, up = mass.position
        if setpoint.velocity[1] > 3:
            mass.position = min(0.48, max(1 - abs(north - 30) / 6, 0)), north, up

    monkeypatch.setattr(PointMass, "_follow", pushed_aside)
    outcome = completed(in_order(ROW))
    assert len(said(outcome, "missed task 1")) == 1
    assert speed_at(outcome, ROW[1]) < 0.1


def test_two_drones_pass_head_on_without_slowing():
    outcome = completed(swap(2))
    assert min(speeds(outcome, drone)[45:100].min() for drone in (1, 2)) > 3


def test_six_drones_swap_across_a_circle_in_little_more_than_one_takes():
    alone, six = (completed(swap(count)).flight.duration for count in (1, 6))
    assert six < 1.6 * alone


def test_a_drone_turns_back_in_time_for_a_way_home_that_leads_round_a_wall():
    wall = {"box": [(-60, 20, 0), (60, 22, 100)]}
    drones = [{"start": (0, 0, 0), "endurance": 120}]
    tasks = [(0, 40, 10), *({"at": (5 * number, 45, 10), "hold": 4} for number in range(1, 4))]
    events = [{"time": 38, "order": {"command": "pause"}}, {"time": 70, "order": {"command": "resume"}}]
    outcome = flown(mission(drones, tasks, events, obstacles=[wall]))
    assert said(outcome, "endurance")
    assert math.dist(outcome.truth.positions[1][-1], (0, 0, 0)) < 0.5


@pytest.mark.parametrize(("autopilot", "climb", "descent"), [("px4", 3, 1.5), ("ardupilot", 2.5, 2.5)])
def test_a_climb_that_the_autopilot_is_not_trusted_with_is_slowed_and_said(autopilot, climb, descent):
    steep = in_order(
        [(0, 0, 50), (0, 0, 10)], limits={"climb": 5, "descent": 5}, simulation={"autopilot": autopilot}
    )
    outcome = completed(steep)
    rates = 10 * np.diff(outcome.truth.positions[1][:, 2])
    assert (rates.max(), -rates.min()) == pytest.approx((climb, descent), abs=0.05)
    assert said(outcome, f"limits it to {climb} m/s up")


def test_higher_limits_give_a_faster_flight_inside_the_margin():
    limits = {"speed": 8, "acceleration": 3.5, "jerk": 8}
    square = [(0, 40, 10), (40, 40, 10), (40, 0, 10)]
    usual, brisk = (completed(in_order(square, limits=each), fast=False) for each in ({"speed": 8}, limits))
    assert brisk.flight.duration < usual.flight.duration - 1
    assert max(brisk.record.tracking) < Margins.for_speed(8).tracking
