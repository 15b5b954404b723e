"""The claims protocol over every order and loss of messages. See explorer.py."""

import pytest

from onboard.fleet.airspace import Airspace
from onboard.fleet.claim import Claim
from onboard.fleet.quorum import Majority
from tests.fleet.explorer import ROSTER, Explorer, Scenario


def both_survivors_ask(struck):
    return tuple(int(drone != struck) for drone in ROSTER)


def assert_safe_and_live(scenario):
    explorer = Explorer(scenario)
    assert explorer.collision() is None
    asking = {drone for drone, count in zip(ROSTER, scenario.requests, strict=True) if count}
    assert explorer.visitors == asking - {scenario.struck}


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario((1, 1, 1)),
        Scenario((1, 1, 0), restarts=3),
        Scenario((1, 1, 0), struck=3),
        Scenario((1, 1, 1), by_runoff=(1, 3)),
    ],
    ids=["cold start", "restart", "strike", "runoffs"],
)
def test_no_two_drones_are_granted_one_cell(scenario):
    assert_safe_and_live(scenario)


@pytest.mark.slow
@pytest.mark.parametrize("struck", ROSTER)
@pytest.mark.parametrize("restarts", ROSTER)
def test_nor_with_a_restart_and_a_strike_together(restarts, struck):
    assert_safe_and_live(Scenario(both_survivors_ask(struck), restarts, struck))


@pytest.mark.slow
def test_nor_when_a_drone_leaves_the_cell_again():
    assert_safe_and_live(Scenario((2, 1, 0), restarts=3))


@pytest.mark.slow
@pytest.mark.parametrize("fault", [{"restarts": 1}, {"restarts": 3}, {"struck": 3}])
@pytest.mark.parametrize("by_runoff", [(1,), (2,), (1, 2)])
def test_nor_by_runoffs_with_a_restart_or_a_strike(by_runoff, fault):
    assert_safe_and_live(Scenario((1, 1, 0), by_runoff=by_runoff, **fault))


def test_the_search_finds_the_collision_if_voters_pass_over_runoffs(monkeypatch):
    monkeypatch.setattr(Claim, "meets", lambda claim, tube: False)
    assert Explorer(Scenario((1, 1, 0), by_runoff=(1, 2))).collision() == [1, 2]


def test_the_search_finds_the_collision_if_a_restarted_drone_votes_at_once(monkeypatch):
    monkeypatch.setattr(Majority, "may_vote", True)
    assert Explorer(Scenario((1, 1, 0), restarts=3)).collision() == [1, 2]


def test_the_search_finds_the_collision_if_a_strike_shrinks_the_roster_at_once(monkeypatch):
    def strike(quorum, struck):
        quorum._in_force = quorum._whole - struck

    monkeypatch.setattr(Majority, "strike", strike)
    assert Explorer(Scenario((1, 1, 0), struck=3)).collision() == [1, 2]


def test_the_search_finds_the_collision_if_voters_look_only_at_their_own_claim(monkeypatch):
    monkeypatch.setattr(Airspace, "_is_clear", lambda self, drone, claim: True)
    assert Explorer(Scenario((1, 1, 0))).collision() == [1, 2]
