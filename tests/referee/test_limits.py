import numpy as np
import pytest
import shapely

from onboard.sim.referee import Truth, judge
from tests.referee.flights import EAST, fly, mission_for, plan, rules

WALL = {"box": [[19, -5, 0], [20, 5, 10]]}
UP_ACROSS_DOWN = [(0, 0, 0, 0), (10, 0, 0, 20), (20, 30, 0, 20), (30, 30, 0, 0)]


def test_a_lone_drone_in_open_air_has_nothing_to_measure():
    verdict = fly(EAST)
    assert (verdict.min_separation, verdict.min_clearance, verdict.violations) == (None, None, [])


def test_drones_that_pass_between_two_samples_are_caught():
    verdict = fly(EAST, [(0, 40, 2, 5), (10, 0, 2, 5)], period=10)
    assert verdict.min_separation == pytest.approx(2)
    assert list(map(str, verdict.violations)) == [
        "separation: drones 1 and 2 were 2 m apart at 5.0 s (limit 3 m)"
    ]


def test_each_spell_is_one_violation():
    assert rules(fly([*EAST, (20, 0, 0, 5)], [(0, 20, 1, 5)])) == ["separation"] * 2


@pytest.mark.parametrize(("event", "broken"), [("strike", []), ("kill", ["separation", "speed"])])
def test_only_a_struck_drone_is_out_of_the_flight(event, broken):
    drops = [(0, 20, 0, 6), (1.9, 20, 0, 6), (2, 20, 0, 3)]
    assert rules(fly(EAST, drops, simulation={"events": [{"time": 2, event: 2}]})) == broken


def test_exactly_the_limit_is_allowed():
    verdict = plan(EAST, [(0, 20, 3, 5)], obstacles=[{"box": [[5, -3, 0], [30, -1, 9]]}])
    assert (verdict.min_separation, verdict.min_clearance, verdict.violations) == (3, 1, [])


def test_a_drone_stays_at_the_end_of_its_plan():
    assert rules(plan(EAST, [(0, 35, 4, 5), (1, 35, 0, 5)])) == ["separation"]


@pytest.mark.parametrize(
    ("shape", "distance"),
    [
        ({"box": [[10, 0.3, 0], [11, 4, 4.6]]}, 0.5),
        ({"cylinder": {"centre": [17.3, 2.9], "radius": 2}}, 0.9),
        ({"cylinder": {"centre": [17, 0], "radius": 2, "bottom": 5.7}}, 0.7),
        ({"polygon": {"points": [[13.37, 0.99], [20, 9], [5, 9]]}}, 0.99),
        (WALL, 0),
    ],
)
@pytest.mark.parametrize("kind", ["obstacles", "keep_out"])
def test_clearance_is_measured_along_the_whole_leg(kind, shape, distance):
    verdict = plan(EAST, **{kind: [shape]})
    assert verdict.min_clearance == pytest.approx(distance, abs=1e-4)
    assert rules(verdict) == ["clearance"]


def test_a_hole_is_free():
    square = [[-9, -9], [49, -9], [49, 9], [-9, 9]]
    ring = {"polygon": {"points": square, "holes": [[[-5, -2], [45, -2], [45, 2], [-5, 2]]]}}
    assert fly(EAST, keep_out=[ring]).min_clearance == pytest.approx(2)


def test_without_clearance_a_wall_may_be_touched_but_not_entered():
    limits = {"clearance": 0}
    assert rules(plan(EAST, limits=limits, obstacles=[{"box": [[5, 0, 0], [9, 5, 9]]}])) == []
    assert rules(plan(EAST, limits=limits, obstacles=[{"box": [[7.1, -5, 0], [7.2, 5, 9]]}])) == ["clearance"]


@pytest.mark.parametrize("seed", range(20))
def test_clearance_equals_shapelys_for_level_flight(seed):
    random = np.random.default_rng(seed)
    path, corners = random.uniform(0, 30, (3, 2)), random.uniform(15, 40, (3, 2))
    trajectory = [(20 * i, *point, 5) for i, point in enumerate(path)]
    verdict = plan(trajectory, obstacles=[{"polygon": {"points": corners.tolist()}}])
    expected = shapely.LineString(path).distance(shapely.Polygon(corners))
    assert verdict.min_clearance == pytest.approx(expected, abs=2e-4)


def test_a_moving_obstacle_is_where_it_has_got_to():
    assert rules(fly(EAST, obstacles=[{**WALL, "velocity": [0, 3, 0]}])) == []
    comes = {"box": [[19, -16, 0], [20, -14, 10]], "velocity": [0, 3, 0]}
    assert rules(fly(EAST, obstacles=[comes])) == ["clearance"]


@pytest.mark.parametrize(("time", "broken"), [(2, ["clearance"]), (6, []), (60, [])])
def test_an_added_obstacle_counts_from_its_time(time, broken):
    assert rules(fly(EAST, simulation={"events": [{"time": time, "add_obstacle": WALL}]})) == broken


@pytest.mark.parametrize("kind", ["hidden_obstacles", "traffic"])
def test_surprises_count_in_flight_but_not_against_a_plan(kind):
    assert rules(fly(EAST, simulation={kind: [WALL]})) == ["clearance"]
    assert rules(plan(EAST, simulation={kind: [WALL]})) == []


def test_a_drone_stays_inside_every_keep_in_zone():
    wide = {"cylinder": {"centre": [20, 0], "radius": 20.5}}
    notched = {"polygon": {"points": [[-1, -5], [41, -5], [41, 5], [13, 5], [12, -1], [11, 5], [-1, 5]]}}
    assert rules(plan(EAST, keep_in=[wide])) == []
    (line,) = map(str, plan(EAST, keep_in=[wide, notched]).violations)
    assert "outside keep-in zone 2" in line


@pytest.mark.parametrize(
    ("keys", "in_flight", "in_plan"),
    [
        ({"limits": {"speed": 4}}, [], []),
        ({"limits": {"speed": 3.4}}, [], ["speed"]),
        ({"drone": {"speed": 3.3}}, ["speed"], ["speed"]),
        ({"limits": {"ceiling": 4.1}}, [], ["ceiling"]),
        ({"limits": {"ceiling": 3.9}}, ["ceiling"], ["ceiling"]),
        ({"limits": {"floor": 5.9}}, [], ["floor"]),
        ({"limits": {"floor": 6.1}}, ["floor"], ["floor"]),
        ({"bounds": [[0, 0, 5], [40, 9, 5]]}, [], []),
        ({"bounds": [[0, 0, 0], [39.6, 9, 9]]}, [], ["bounds"]),
        ({"bounds": [[0, 0.6, 0], [40, 9, 9]]}, ["bounds"], ["bounds"]),
        ({"bounds": [[0, 0, 6], [40, 9, 9]]}, ["bounds"], ["bounds"]),
        ({"drone": {"endurance": 10}}, [], []),
        ({"drone": {"endurance": 9}}, ["endurance"], ["endurance"]),
    ],
)
def test_a_flight_has_tolerances_and_a_plan_has_none(keys, in_flight, in_plan):
    assert (rules(fly(EAST, **keys)), rules(plan(EAST, **keys))) == (in_flight, in_plan)


@pytest.mark.parametrize("judged", [fly, plan])
def test_under_the_floor_only_take_off_and_landing_are_allowed(judged):
    keys = {"limits": {"floor": 20}}
    assert rules(judged(UP_ACROSS_DOWN, **keys, bounds=[[0, 0, 10], [30, 9, 30]])) == []
    assert rules(judged([(0, 0, 0, 0), (10, 5, 0, 20)], **keys)) == ["floor"]
    assert rules(judged([(0, 0, 0, 20), (5, 0, 0, 10), (10, 0, 0, 20)], **keys)) == ["floor"]


def test_time_on_the_ground_costs_no_endurance():
    waits = [(0, 0, 0, 0), *((time + 50, *point) for time, *point in UP_ACROSS_DOWN), (200, 30, 0, 0)]
    assert rules(fly(waits, drone={"endurance": 30})) == []


def test_positions_that_are_not_numbers_are_refused():
    with pytest.raises(ValueError, match="finite"):
        judge(mission_for([EAST]), Truth(np.array([0.0]), {1: np.full((1, 3), np.nan)}))
