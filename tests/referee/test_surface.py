"""The ground, the battery, and how a flight ends."""

from dataclasses import replace

import pytest

from onboard.sim.referee import judge
from tests.referee.flights import fly, mission_for, rules, truth_of

UP, DOWN = [(0, 0, 0, 0), (5, 0, 0, 5)], [(40, 0, 0, 5), (45, 0, 0, 0)]


def dip(height, seconds=0):
    return [*UP, (10, 20, 0, 5), (15, 20, 0, height), (15.1 + seconds, 20, 0, height), (30, 20, 0, 5), *DOWN]


@pytest.mark.parametrize(
    ("path", "broken"),
    [
        (dip(0.3), []),
        (dip(0), ["ground"]),
        (dip(0, seconds=5), []),
        ([*UP, (10, 0, 0, 0.3), (20, 10, 0, 0.3), (25, 10, 0, 5), *DOWN], ["ground"]),
        ([*UP, (10, 0, 0, 0.6), (20, 10, 0, 0.6), (25, 10, 0, 5), *DOWN], []),
        ([(0, 0, 0, 0), (10, 40, 0, 2), (20, 0, 0, 5), *DOWN], ["ground"]),
    ],
    ids=["a low stop", "a bounce", "a landing", "skimming", "low flight", "a shallow take-off"],
)
def test_the_ground_is_touched_only_at_a_landing_and_never_skimmed(path, broken):
    assert rules(fly(path)) == broken


@pytest.mark.parametrize(("lands_from", "broken"), [(12, []), (16, ["ground"])])
def test_a_stay_on_the_ground_is_a_landing_only_if_the_autopilot_was_landing(lands_from, broken):
    path = dip(0, seconds=5)
    truth = truth_of([path])
    landing = {1: ((truth.times > lands_from) & (truth.times < 20)) | (truth.times > 44)}
    assert rules(judge(mission_for([path]), replace(truth, landing=landing))) == broken


@pytest.mark.parametrize(("height", "error", "broken"), [(0.4, 0, []), (2, 0, ["ground"]), (2, 1, [])])
def test_a_take_off_that_is_broken_off_may_settle_back_as_far_as_the_gps_drifts(height, error, broken):
    path = [(0, 0, 0, 0), (2, 0, 0, height), (9, 0, 0, 0), (9.5, 0, 0, 0), (15, 0, 0, 9)]
    assert rules(fly(path, simulation={"gps_error": error})) == broken


def test_a_planar_mission_may_be_flown_low():
    assert fly([(0, 0, 0, 0.3), (10, 9, 0, 0.3)], bounds=[(-1, -1, 0.3), (10, 1, 0.3)]).violations == []


def test_the_ground_falls_away_beside_a_raised_pad():
    valley = [*UP, (15, 40, 0, 5), (25, 40, 0, -20), (30, 40, 0, 5), *DOWN]
    assert fly(valley, drone={"home": (0, 0, 0)}, bounds=[(-50, -50, -30), (50, 50, 50)]).violations == []


@pytest.mark.parametrize(
    ("simulation", "broken"),
    [
        ({"battery": 46}, []),
        ({"battery": 44}, ["battery"]),
        ({"battery": 46, "wind": (15, 0, 0)}, ["battery"]),
    ],
)
def test_a_battery_is_counted_in_seconds_of_hover_and_wind_costs_more(simulation, broken):
    assert rules(fly([*UP, *DOWN, (200, 0, 0, 0)], simulation=simulation)) == broken


@pytest.mark.parametrize(("error", "broken"), [(0, ["floor"]), (2, [])])
def test_a_take_off_may_drift_as_far_as_the_gps_error_does(error, broken):
    drifting = [(0, 0, 0, 0), (2, 0, 0, 1), (10, 3, 0, 9)]
    assert rules(fly(drifting, limits={"floor": 9}, simulation={"gps_error": error})) == broken


AWAY = [*UP, (15, 40, 0, 5), (20, 40, 0, 0)]


@pytest.mark.parametrize(
    ("path", "keys", "unfinished"),
    [
        ([*UP, *DOWN], {}, []),
        (AWAY, {}, ["return of drone 1"]),
        (UP, {}, ["return of drone 1"]),
        (AWAY, {"finish": "land"}, []),
        (UP, {"finish": "land"}, ["landing of drone 1"]),
        (UP, {"finish": "hold"}, []),
        (AWAY, {"simulation": {"events": [{"time": 9, "order": {"command": "land"}}]}}, []),
        (UP, {"simulation": {"events": [{"time": 4, "kill": 1}]}}, []),
        (
            UP,
            {"simulation": {"events": [{"time": 3, "kill": 1}, {"time": 4, "restart": 1}]}},
            ["return of drone 1"],
        ),
    ],
)
def test_a_flight_must_end_as_its_finish_asks(path, keys, unfinished):
    assert [row.task for row in fly(path, **keys).unfinished] == unfinished
