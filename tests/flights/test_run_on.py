"""A drone whose companion dies stays inside the last claim that it announced, in the full simulator."""

import numpy as np
import pytest

from onboard.agent.knowledge.margins import Margins
from onboard.sim.autopilot.px4 import Px4
from tests.claims import off_claim
from tests.flights.missions import LINE, flown, mission

SLOW = pytest.mark.slow
AUTOPILOTS = ["px4", "ardupilot"]
CLIMB_TURN_AND_DESCEND = [(0, 25, 12), (20, 25, 4)]


def assert_inside_its_claim(outcome, killed):
    claim = outcome.record.last_claims[1][-1]
    track = outcome.truth.positions[1][round(10 * killed) :]
    assert off_claim(claim, track).max() < claim.radius - 1.5
    return claim, track


@pytest.mark.parametrize("autopilot", AUTOPILOTS)
@pytest.mark.parametrize("time", [8.2, 13.8, 16.4, *(pytest.param(t / 2, marks=SLOW) for t in range(8, 42))])
def test_in_a_climb_a_turn_and_a_descent(autopilot, time):
    events = [{"time": time, "kill": 1}]
    flight = mission(LINE[:1], CLIMB_TURN_AND_DESCEND, events, {"autopilot": autopilot}, keep_order=True)
    assert_inside_its_claim(flown(flight, fast=False), time)


def bend(speed, autopilot, events=()):
    """A run-up, and a quarter of the tightest circle that can be flown at that speed."""
    radius, angles = speed**2 / 2.5, np.linspace(0, np.pi / 2, 25)
    arc = np.column_stack([radius * (1 - np.cos(angles)), radius * np.sin(angles), np.full(25, 30.0)])
    start, end = arc[0] - (0, radius + 2 * speed, 0), arc[-1] + (radius + 2 * speed, 0, 0)
    task, limits = {"line": [start.tolist(), *arc.tolist(), end.tolist()]}, {"speed": speed}
    return mission([start.tolist()], [task], events, {"autopilot": autopilot}, limits=limits, finish="hold")


@pytest.mark.parametrize("autopilot", AUTOPILOTS)
@pytest.mark.parametrize("speed", [5.0, 10.0, 15.0])
@pytest.mark.parametrize(
    "share", [0.5, *(pytest.param(n / 8, marks=SLOW) for n in (-2, -1, 0, 1, 2, 3, 5, 6, 7, 8, 9))]
)
def test_at_that_share_of_a_curve(monkeypatch, autopilot, speed, share):
    monkeypatch.setitem(Px4.STOCK_PARAMETERS, "MPC_XY_VEL_MAX", 20.0)
    whole = flown(bend(speed, autopilot)).truth
    inside = whole.times[(whole.positions[1][:, 1] > 0) & (whole.positions[1][:, 0] < speed**2 / 2.5)]
    time = float(inside[0] + share * (inside[-1] - inside[0]))
    outcome = flown(bend(speed, autopilot, [{"time": time, "kill": 1}]), fast=False)
    claim, track = assert_inside_its_claim(outcome, time)
    assert 10 * np.linalg.norm(track[1] - track[0]) > 0.75 * speed
    if share == 0.5 and speed > 5 and autopilot == "px4":  # ArduCopter stops too soon to need them.
        bare = off_claim(type(claim)(claim.held, claim.radius), track).max()
        assert bare > Margins.for_speed(speed).total, "without its runoffs the claim would not hold it"
