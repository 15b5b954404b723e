"""What few flights ever come to."""

import math
from dataclasses import replace

import numpy as np
import pytest

from mavlink_bridge.state import Phase, TakeOff
from onboard.agent.agent import Agent
from onboard.agent.fence import Fence
from onboard.agent.plan_worker.planner import Planner
from onboard.agent.requests import Answer
from onboard.sim.member import Member
from onboard.sim.point_mass import PointMass
from tests.flights.missions import FIELD, LINE, completed, end_of, flown, mission, said

ALONE = [(0, 0, 5)]
LONG_LINE = {"line": [(0, 10, 5), (0, 90, 5)]}
ON, OFF = {"command": 2500}, {"command": 2501}


@pytest.fixture
def outputs(monkeypatch):
    """Every step's true position and outputs."""
    seen, think = [], Member.think

    def noting(member, *arguments):
        seen.append((member.position, think(member, *arguments)))
        return seen[-1][1]

    monkeypatch.setattr(Member, "think", noting)
    return seen


def change_state(monkeypatch, change):
    state = PointMass.state
    monkeypatch.setattr(PointMass, "state", lambda body, time: change(body, state(body, time)))


def test_a_line_that_an_obstacle_appears_on_is_broken_off_with_its_camera_stopped(outputs):
    wall = {"time": 7, "add_obstacle": {"box": [(-5, 60, 0), (5, 62, 30)]}}
    outcome = flown(mission(ALONE, [LONG_LINE | {"on_entry": [ON], "on_exit": [OFF]}], [wall], finish="land"))
    assert said(outcome, "breaking off a line")
    assert [row.task for row in outcome.flight.undone] == ["1"]
    assert [action.command for _, step in outputs if step for action in step.actions] == [2500, 2501]


def test_a_drone_flees_from_its_line_and_flies_it_again_whole():
    head_on = {"box": [(-2, 100, 0), (2, 104, 30)], "velocity": (0, -2, 0)}
    outcome = completed(mission(ALONE, [LONG_LINE], obstacles=[head_on], finish="hold"))
    assert said(outcome, "getting out of the way")


def test_a_drone_flees_from_a_moving_task_and_catches_it_again():
    task = {"at": (0, 10, 5), "velocity": (0, 0.5, 0), "hold": 25}
    head_on = {"cylinder": {"centre": (0, 120), "radius": 1}, "velocity": (0, -4, 0)}
    outcome = completed(mission(ALONE, [task], obstacles=[head_on], finish="hold"))
    assert said(outcome, "getting out of the way")


def test_a_moving_task_that_is_missed_is_tried_again(order):
    order(3, "pause")
    order(30, "resume")
    outcome = completed(
        mission(ALONE, [{"at": (0, 3, 5), "velocity": (0, 0.5, 0), "hold": 6}], finish="hold")
    )
    assert said(outcome, "missed task 1")


def test_the_camera_runs_only_between_the_run_ups_and_the_nose_points_as_the_task_says(outputs):
    line = [(0, north, 5) for north in (10, 20, 40, 50)]
    task = {"line": line, "payload_span": (1, 2), "on_entry": [ON], "on_exit": [OFF], "yaw": 90}
    completed(mission(ALONE, [task], finish="hold"))
    switched = [(place[1], step.demand.yaw) for place, step in outputs if step and step.actions]
    assert switched == [pytest.approx((north, math.pi / 2), abs=0.7) for north in (20, 40)]


def test_a_planner_that_fails_leaves_the_tasks_undone_with_its_reason(monkeypatch):
    monkeypatch.setattr(
        Planner, "answer", lambda planner, request: Answer(request.number, failure="no memory")
    )
    outcome = flown(mission(LINE, FIELD))
    assert {row.reason for row in outcome.flight.undone} == {"no memory"}
    assert all(track[:, 2].max() == 0 for track in outcome.truth.positions.values())


def test_a_meeting_that_needs_more_than_half_speed_is_planned_at_that():
    drones = [{"start": (0, 0, 5), "goal": (62, 10, 5)}, {"start": (140, 0, 5), "goal": (78, 10, 5)}]
    completed(mission(drones, meetings=[{"drones": (1, 2), "within": 20, "at": 28}]))


SLOTS = {"slots": [(0, 30, 5), (8, 30, 5)], "strategy": "dcapt"}


def test_a_formation_is_filled_by_the_survivors_of_a_strike():
    completed(mission(LINE, events=[{"time": 1, "kill": 1}, {"time": 2, "strike": 1}], **SLOTS))


def test_a_task_that_is_added_to_a_leaderless_formation_gives_it_a_leader():
    completed(mission(LINE[:2], events=[{"time": 6, "add_task": {"id": "late", "at": (4, 50, 5)}}], **SLOTS))


def test_a_take_off_that_the_autopilot_never_makes_is_given_up(monkeypatch):
    advance = PointMass.advance

    def never_lift(body, seconds, demand):
        advance(body, seconds, None if isinstance(demand, TakeOff) else demand)

    monkeypatch.setattr(PointMass, "advance", never_lift)
    change_state(monkeypatch, lambda body, vehicle: replace(vehicle, phase=Phase.WAITING))
    outcome = flown(mission(LINE[:1], FIELD[:1]))
    assert said(outcome, "did not take off")[0] == pytest.approx(45, abs=2)


def test_a_radio_range_too_short_for_a_claim_is_refused():
    assert said(flown(mission(LINE[:1], FIELD[:1], radio_range=5)), "radio_range must be")


def test_a_struck_drone_refuses_to_resume(order):
    order(1, "strike", drone=2)
    order(2, "resume")
    order(2, "strike", drone=9)
    outcome = flown(mission([(0, 0, 5), (30, 0, 5)], FIELD[:1], finish="hold"))
    assert said(outcome, "this drone was struck")
    assert said(outcome, "not in the fleet")


def test_a_goal_outside_the_fence_is_refused(monkeypatch):
    change_state(monkeypatch, lambda body, vehicle: replace(vehicle, fence=Fence((0, 0), radius=40)))
    assert said(flown(mission([{"start": LINE[0], "goal": (0, 50, 5)}])), "its goal is not")


def test_a_home_that_the_autopilot_gives_late_is_taken(monkeypatch):
    def late(body, vehicle):
        return replace(vehicle, home=(20.0, 0.0, 0.0) if body.position[1] > 5 else (1e6, 0.0, 0.0))

    change_state(monkeypatch, late)
    events = [{"time": 8, "order": {"command": "return"}}]
    assert end_of(flown(mission(ALONE, [(0, 90, 5)], events)), 1) == pytest.approx((20, 0, 0), abs=0.1)


def test_a_drone_whose_estimate_is_stale_brakes_and_later_goes_on(monkeypatch):
    step = Agent.step

    def late(agent, now, inputs):
        if 12 < now < 19:
            motion = replace(inputs.vehicle.motion, age=0.6)
            inputs = replace(inputs, vehicle=replace(inputs.vehicle, motion=motion))
        return step(agent, now, inputs)

    monkeypatch.setattr(Agent, "step", late)
    outcome = completed(mission(ALONE, [(0, 60, 5)], finish="hold"), fast=False)
    assert np.ptp(outcome.truth.positions[1][130:148, 1]) < 0.3
