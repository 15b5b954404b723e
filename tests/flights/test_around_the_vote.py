"""Claims that change without a vote, and the other ways in which a drone is left to look after itself."""

from dataclasses import replace

import numpy as np
import pytest

from onboard.agent.io import Memory
from onboard.control.nmpc import Nmpc
from onboard.control.solver import Solver
from onboard.sim.flight import fly
from onboard.sim.member import Member
from onboard.sim.point_mass import PointMass
from tests.flights.missions import FIELD, LINE, completed, end_of, flown, mission, said


def gaps(outcome):
    one, two, *_ = outcome.truth.positions.values()
    return np.linalg.norm(one - two, axis=1)


@pytest.mark.parametrize("deaf_for", [1, 8.5], ids=["just cut", "long deaf"])
def test_a_drone_brakes_for_a_pilots_drone_that_does_not_hear_it(monkeypatch, deaf_for):
    """The pilot steps into the granted path. In a fleet of two the first drone is a majority by itself."""
    advance = PointMass.advance

    def step_into_the_way(body, seconds, demand):
        advance(body, seconds, demand)
        if body.position[0] > 7 and body._time > 4 + 9:
            body.position = 0.5, 52, 5

    monkeypatch.setattr(PointMass, "advance", step_into_the_way)
    drones = [{"start": (0, 0, 5), "goal": (0, 100, 5)}, (8, 52, 5)]
    cut = {"drones": [1], "seconds": 40, "one_way": True}
    events = [{"time": 0.5, "pilot": 2}, {"time": 9 - deaf_for, "cut": cut}]
    outcome = fly(mission(drones, events=events, finish="hold"), fast=True)
    assert said(outcome, "braking for drone 2")
    assert gaps(outcome).min() >= 3


SIDE_BY_SIDE = [(0, 0, 10), (4.2, 0, 10)]
HOLDS = [{"at": start, "hold": 40, "drone": drone} for drone, start in enumerate(SIDE_BY_SIDE, 1)]
WORSE = {"time": 5, "gps": {"error": 1.5}}


@pytest.mark.parametrize(
    ("tasks", "events"),
    [
        (HOLDS, [WORSE]),
        (HOLDS, [WORSE | {"gps": {"error": 2.5, "drone": 1}}]),
        (HOLDS, [{"time": 3, "pilot": 2}, WORSE | {"gps": {"error": 2.5, "drone": 2}}]),
        (
            HOLDS,
            [{"time": 3, "order": {"command": "pause"}}, WORSE, {"time": 40, "order": {"command": "resume"}}],
        ),
    ],
    ids=["in their holds", "one error grows", "beside a pilot", "paused"],
)
@pytest.mark.parametrize("seed", range(2))
def test_standing_drones_whose_claims_grow_into_each_other_say_so_and_part(tasks, events, seed):
    outcome = flown(mission(SIDE_BY_SIDE, tasks, events, finish="hold", limits={"reach": 3.5}), seed=seed)
    assert said(outcome, "too close to drone")[0] < 5 + 2
    assert gaps(outcome)[:120][-1] > 3 + 2.5


@pytest.mark.parametrize("seed", range(3))
def test_a_drone_whose_error_grows_beside_a_wall_steps_back(seed):
    wall = {"box": [(-20, 1.6, 0), (20, 5, 30)]}
    events = [{"time": 3, "order": {"command": "pause"}}, {"time": 5, "gps": {"error": 3}}]
    events.append({"time": 50, "order": {"command": "resume"}})
    outcome = flown(mission(SIDE_BY_SIDE[:1], HOLDS[:1], events, obstacles=[wall], finish="hold"), seed=seed)
    assert said(outcome, "making room")


@pytest.fixture
def no_journal(monkeypatch):
    boot = Member.boot

    def boot_with_a_new_card(member, time):
        if time > 0:
            member._setup = replace(member._setup, memory=Memory())
        boot(member, time)

    monkeypatch.setattr(Member, "boot", boot_with_a_new_card)


@pytest.mark.usefixtures("no_journal")
@pytest.mark.parametrize("fast", [True, False])
def test_a_drone_that_has_lost_its_journal_takes_its_home_from_the_autopilot(fast):
    tasks = [{"at": (0, 30, 6), "drone": 1}, {"at": (8, 30, 6), "drone": 2, "hold": 5}]
    outcome = completed(mission(LINE[:2], tasks, [{"time": 16, "restart": 2}]), fast)
    assert outcome.truth.positions[2][160, 1] > 20
    assert end_of(outcome, 2) == pytest.approx(LINE[1], abs=0.3)


@pytest.mark.usefixtures("no_journal")
def test_a_drone_with_no_home_to_be_had_says_so(monkeypatch):
    state = PointMass.state
    monkeypatch.setattr(PointMass, "state", lambda body, time: replace(state(body, time), home=None))
    outcome = flown(mission(LINE, FIELD, [{"time": 14, "restart": 2}]))
    assert len(said(outcome, "it has no home")) == 1
    assert [row.task for row in outcome.flight.undone] == ["return of drone 2"]


@pytest.mark.parametrize(("part", "method"), [(Nmpc, "step"), (Solver, "solve"), (Solver, "aim")])
def test_an_exception_from_the_solver_brakes_the_drone_and_later_it_goes_on(monkeypatch, part, method):
    sound, calls = getattr(part, method), []

    def faulty(*arguments):
        calls.append(None)
        if 160 < len(calls) < 320:
            raise FloatingPointError("overflow")
        return sound(*arguments)

    monkeypatch.setattr(part, method, faulty)
    outcome = completed(mission([(0, 0, 5)], [(0, 60, 5)], finish="hold"), fast=False)
    (failed,) = said(outcome, "FloatingPointError: overflow); braking")
    north = outcome.truth.positions[1][:, 1]
    assert north[round(10 * failed)] - north[round(10 * failed) - 10] > 4
    assert abs(north[round(10 * failed) + 70] - north[round(10 * failed) + 50]) < 0.3
