"""The operator's orders, and what a drone does of its own accord when something is wrong with it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from onboard.agent.agent import Agent
from onboard.agent.io import Inputs, Memory, Order, Setup
from onboard.control.nmpc import Nmpc
from onboard.sim.flight import fly
from onboard.sim.point_mass import PointMass
from tests.flights.missions import FIELD, LINE, completed, end_of, flown, mission, said


def travel(outcome, drone, start, end):
    track = outcome.truth.positions[drone][round(10 * start) : round(10 * end)]
    return np.linalg.norm(np.diff(track, axis=0), axis=1).sum()


def test_a_pause_holds_every_drone_until_the_resume(order):
    order(10, "pause")
    order(70, "resume")
    outcome = completed(mission(LINE, FIELD))
    assert [travel(outcome, drone, 13.5, 70) for drone in (1, 2, 3)] == pytest.approx([0, 0, 0], abs=0.01)
    assert not said(outcome, "cannot be done")


@pytest.mark.parametrize("height", [0, 6], ids=["on the ground", "in the air"])
def test_a_pause_before_the_first_plan_only_puts_the_mission_off(order, height):
    order(0.1, "pause")
    order(20, "resume")
    outcome = completed(mission([(east, north, height) for east, north, _ in LINE], FIELD))
    assert [travel(outcome, drone, 5, 20) for drone in (1, 2, 3)] == pytest.approx([0, 0, 0], abs=0.01)


def test_return_brings_every_drone_home_with_the_work_undone(order):
    order(11, "return")
    outcome = flown(mission(LINE, FIELD))
    assert outcome.flight.undone
    assert [end_of(outcome, drone) for drone in (1, 2, 3)] == [pytest.approx(home, abs=0.1) for home in LINE]


@pytest.mark.parametrize("events", [[], [{"time": 12, "cut": {"drones": [2], "seconds": 60}}]])
def test_land_brings_every_drone_down_where_it_is_even_with_no_grant(order, events):
    order(14, "land")
    outcome = flown(mission(LINE, FIELD, events))
    assert all(end_of(outcome, drone)[2] == 0 and end_of(outcome, drone)[1] > 3 for drone in (1, 2, 3))
    assert bool(said(outcome, "landing without a grant")) == bool(events)


def test_an_upload_in_flight_cannot_change_the_limits(order):
    order(10, "upload", mission=mission(LINE, FIELD[:1], limits={"separation": 1}))
    assert said(completed(mission(LINE, FIELD)), "land the fleet first")


def talk(agents, seconds, orders):
    """Steps agents that have no vehicle, on a perfect radio. The orders go to the first."""
    packets = ()
    for tick in range(round(seconds / 0.05)):
        given = [orders if tick == 0 else (), *[()] * (len(agents) - 1)]
        outputs = [
            a.step(tick * 0.05, Inputs(packets=packets, orders=o)) for a, o in zip(agents, given, strict=True)
        ]
        packets = tuple(packet for output in outputs for packet in output.packets)
        yield outputs


def test_a_mission_given_to_one_drone_is_confirmed_by_all():
    agents = [Agent(Setup(drone, (1, 2, 3), seed=drone, nmpc=False)) for drone in (2, 1, 3)]
    long = mission(LINE, [(math.sin(i) * 99, math.cos(3 * i) * 99, 9) for i in range(200)])
    *_, last = talk(agents, 8, (Order("upload", mission=long),))
    assert {(output.status.confirmed, len(output.status.open)) for output in last} == {((1, 2, 3), 200)}
    assert len({output.status.mission for output in last}) == 1


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ([Order("start")], "no mission"),
        ([Order("upload", mission=mission(LINE)), Order("start")], "no position"),
        ([Order("upload", mission=mission(LINE)), Order("strike", drone=9)], "not in the fleet"),
        ([Order("upload", mission=mission(LINE, map={"file": "absent.bt"}))], "absent.bt"),
    ],
)
def test_a_refusal_says_why_and_gives_no_consent(orders, words):
    outputs = Agent(Setup(1, (1, 2), seed=0, nmpc=False)).step(0.0, Inputs(orders=tuple(orders)))
    assert [words in notice.text for notice in outputs.notices if notice.kind == "refusal"] == [True]
    assert (outputs.consent, outputs.demand) == (None, None)


def test_nothing_starts_until_every_drone_has_confirmed_the_mission():
    outcome = flown(mission(LINE, FIELD, simulation={"radio": {"loss": 1}}))
    assert all("has not confirmed the mission" in row.reason for row in outcome.flight.undone)
    assert [travel(outcome, drone, 0, 999) for drone in (1, 2, 3)] == [0, 0, 0]


def test_a_drone_with_a_low_battery_goes_home_and_the_others_do_its_tasks(monkeypatch):
    state = PointMass.state

    def battery_of_the_third(body, gps_time):
        body.home = getattr(body, "home", body.position)
        body.low = getattr(body, "low", False) or (body.home == LINE[2] and body.position[1] > 8)
        return replace(state(body, gps_time), battery=0.2 if body.low else 0.9)

    monkeypatch.setattr(PointMass, "state", battery_of_the_third)
    outcome = completed(mission(LINE, FIELD))
    assert said(outcome, "battery is down to 20%")
    assert {done.drone for done in outcome.verdict.done} == {1, 2}
    assert end_of(outcome, 3) == pytest.approx(LINE[2], abs=0.1)


def test_a_drone_pushed_at_another_widens_its_claim_and_the_gap_shrinks_no_further(monkeypatch):
    advance = PointMass.advance

    def shove(body, seconds, demand):
        advance(body, seconds, demand)
        east, north, up = body.position
        if 10 < north < 10.5 and east < 1:
            body.position = east + 2.5, north, up

    monkeypatch.setattr(PointMass, "advance", shove)
    abreast = [{"start": [east, 0, 5], "goal": [east, 40, 5]} for east in (0, 4.5)]
    outcome = fly(mission(abreast), fast=True)
    one, two = outcome.truth.positions.values()
    assert said(outcome, "pushed out of its claim")
    assert said(outcome, "too close")
    assert np.linalg.norm(one - two, axis=1).min() >= 1.99
    assert outcome.flight.undone == []


def test_when_the_solver_fails_the_drone_brakes_and_later_goes_on(monkeypatch):
    step = Nmpc.step
    monkeypatch.setattr(
        Nmpc, "step", lambda nmpc, now, *rest: None if 14 < now < 21 else step(nmpc, now, *rest)
    )
    outcome = completed(mission(LINE[:1], [(0, 40, 2)], finish="hold"), fast=False)
    (failed,) = said(outcome, "braking")
    assert travel(outcome, 1, failed - 1, failed) > 3
    assert travel(outcome, 1, failed + 4, failed + 6) < 0.3


def test_a_hold_that_gusts_keep_breaking_is_given_up():
    task = mission(LINE[:1], [{"at": [0, 9, 4], "hold": 20}], simulation={"gusts": 1}, limits={"reach": 0.08})
    outcome = flown(task)
    assert said(outcome, "cannot catch a task, or stay within its reach")
    assert end_of(outcome, 1)[2] == 0


def test_the_count_of_starts_wraps_instead_of_overflowing_the_wire():
    agent = Agent(Setup(1, (1,), seed=0, memory=Memory(boot=2**32 - 1), nmpc=False))
    assert agent.step(0.0, Inputs(orders=(Order("upload", mission=mission(LINE)),))).packets
