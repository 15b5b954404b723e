"""A drone on the ground takes off only on a fresh word, since people walk up to it."""

from dataclasses import replace

import pytest

from onboard.sim.operator import Operator
from onboard.sim.point_mass import PointMass
from tests.flights.missions import FIELD, LINE, completed, flown, mission, said

NEAR = [(0, 12, 5), (8, 12, 5)]


@pytest.fixture
def no_resumes(monkeypatch):
    """The operator gives only the start, and the test's own orders."""
    monkeypatch.setattr(Operator, "resume", lambda operator, time, drone: None)


def take_offs(outcome, drone):
    heights = outcome.truth.positions[drone][:, 2]
    return outcome.truth.times[1:][(heights[:-1] == 0) & (heights[1:] > 0)].tolist()


def landed_at(outcome, drone):
    return next(time for time, by, notice in outcome.record.notices if (by, notice.text) == (drone, "landed"))


@pytest.mark.usefixtures("no_resumes")
@pytest.mark.parametrize("after", [0.1, 2, 30])
def test_an_upload_to_a_landed_fleet_is_a_new_mission_that_waits_for_a_start(order, after):
    """The task that cannot be done used to keep the drones ready to go for a minute."""
    first = mission(LINE[:2], [*NEAR, (0, 12, 99)], limits={"ceiling": 50})
    down = max(landed_at(flown(first), drone) for drone in (1, 2))
    second = mission(LINE[:2], [(0, -15, 5)], limits={"speed": 4}, origin=(47.397742, 8.545594, 488.0))
    order(down + 0.3 + after, "upload", mission=second)
    order(down + 60, "start")
    outcome = flown(first)
    assert [notice for _, _, notice in outcome.record.notices if notice.kind == "refusal"] == []
    assert [time for drone in (1, 2) for time in take_offs(outcome, drone) if down < time < down + 60] == []
    assert min(track[:, 1].min() for track in outcome.truth.positions.values()) < -14.5


@pytest.mark.usefixtures("no_resumes")
@pytest.mark.parametrize("own_tasks", [[{"at": NEAR[0], "drone": 1}], []], ids=["landed", "never needed"])
def test_a_drone_on_the_ground_leaves_new_work_until_it_is_resumed(order, own_tasks):
    tasks = [{"at": (8, 12, 5), "hold": 70, "drone": 2}, *own_tasks]
    late = [{"time": 40, "add_task": {"id": "late", "at": (0, -12, 5), "drone": 1}}]
    order(60, "resume")
    outcome = completed(mission(LINE[:2], tasks, late))
    assert [time > 60 for time in take_offs(outcome, 1)] == [False] * len(own_tasks) + [True]


@pytest.mark.usefixtures("no_resumes")
def test_the_work_of_a_lost_drone_waits_for_a_resume_and_the_status_says_so():
    tasks = [NEAR[0], {"at": (8, 30, 5), "hold": 40, "drone": 2}, {"at": (30, 30, 5), "drone": 2}]
    outcome = flown(mission(LINE[:2], tasks, [{"time": 45, "pilot": 2}], keep_order=False))
    assert len(take_offs(outcome, 1)) == 1
    assert "resume" in outcome.record.statuses[1].trouble


def test_the_simulated_operator_resumes_a_landed_drone_for_work_that_is_left():
    far = [(0, 12, 5), (8, 150, 5)]
    outcome = completed(mission(LINE, far, [{"time": 28, "pilot": 2}, {"time": 28, "pilot": 3}]))
    assert {done.drone for done in outcome.verdict.done} == {1}


@pytest.mark.parametrize("command", ["return", "land"])
def test_the_simulated_operator_leaves_a_fleet_down_that_was_ordered_down(command):
    outcome = flown(mission(LINE, FIELD, [{"time": 10, "order": {"command": command}}]))
    assert {row.task for row in outcome.flight.undone} <= set("123456")
    assert outcome.flight.undone
    assert all(len(take_offs(outcome, drone)) == 1 for drone in (1, 2, 3))


def test_an_order_to_one_drone_leaves_its_work_to_the_others():
    outcome = completed(mission(LINE, FIELD, [{"time": 6, "order": {"command": "return", "drone": 2}}]))
    assert {done.drone for done in outcome.verdict.done} == {1, 3}


def test_a_landing_causes_no_new_plan_for_those_still_at_work():
    outcome = completed(mission(LINE[:2], [{"at": NEAR[0], "drone": 1}, {"at": (8, 200, 5), "drone": 2}]))
    assert landed_at(outcome, 1) < outcome.verdict.done[-1].time
    assert len(said(outcome, "planning")) == 1


@pytest.mark.parametrize("tasks", [NEAR, []], ids=["all done", "none at all"])
def test_a_start_with_nothing_to_fly_says_so(order, tasks):
    order(50, "start")
    outcome = completed(mission(LINE[:2], tasks))
    assert any(time >= 50 for time in said(outcome, "nothing to fly, as"))
    assert all(time < 50 for drone in (1, 2) for time in take_offs(outcome, drone))


def test_a_drone_that_gets_no_majority_does_not_take_off_when_the_radio_comes_back(no_resumes):
    cut = [{"time": 0, "cut": {"drones": [2], "seconds": 70}}]
    outcome = flown(mission(LINE, [{"at": NEAR[1], "drone": 2}], cut))
    assert take_offs(outcome, 2) == []


def test_a_new_plan_in_the_landing_column_does_not_fly_the_drone_into_the_ground():
    down = landed_at(completed(mission(LINE[:1], NEAR[:1])), 1)
    for early in (3.0, 3.5, 4.0, 4.5, 5.0, 5.5):
        late = [{"time": down - early - 1, "add_task": {"id": "late", "at": (0, -9, 5)}}]
        completed(mission(LINE[:1], NEAR[:1], late))


def test_peers_bear_witness_that_a_drone_is_in_the_air(monkeypatch):
    state = PointMass.state

    def autopilot_falls_silent(body, gps_time):
        vehicle = state(body, gps_time)
        return replace(vehicle, motion=replace(vehicle.motion, age=9)) if body.position[0] > 12 else vehicle

    monkeypatch.setattr(PointMass, "state", autopilot_falls_silent)
    hovering = [(east, north, 5) for east, north, _ in LINE]
    outcome = flown(mission(hovering, events=[{"time": 1, "pilot": 2}], finish="hold"))
    assert outcome.record.statuses[1].peers_in_flight == (2,)
