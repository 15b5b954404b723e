"""Plans and exports keep to the heights that their files give."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import onboard
from mavlink_bridge.items import MissionItem
from onboard.export.apart import keep_apart
from onboard.fleet.briefing import Briefing, amend
from onboard.mission.formats.native import dump_toml
from onboard.mission.items import from_autopilot
from onboard.mission.model import Drone, Task
from onboard.planning.pipeline import solve
from tests.heights import HOME, degrees, low_flight, random_path, waypoints_file
from tests.mission import samples
from tests.planning.missions import column_top, ideal, mission_of, planned, reasons

CASES = Path(__file__).parents[1] / "cases"
UPRIGHT = 1.01
"""Metres that a move may go sideways and count as straight up or down."""
RIDGE = [(0, 0, 30), (100, 20, 30), (200, 20, 90), (300, 20, 30), (400, 20, 30), (400, 200, 30)]


@pytest.fixture
def loaded(tmp_path):
    def load(*texts, **options):
        files = [tmp_path / f"file{number}" for number in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_text(text)
        return onboard.load(*files, **options)

    return load


def paths(plan):
    return [[point[1:] for point in route.trajectory] for route in plan.routes]


def corners(plan):
    return list(dict.fromkeys(tuple(round(value) for value in point) for point in paths(plan)[0]))


def assert_no_lower_than_drawn(tracks, drawn):
    for track in tracks:
        width, where = low_flight(track, drawn)
        assert width <= UPRIGHT, where


def test_the_check_itself_sees_a_low_crossing_and_a_cut_through_a_ridge():
    dip = [(0, 0, 40), (0, 300, 40), (0, 300, 3)]
    assert low_flight([(0, 0, 0), *dip], dip)[0] == 0
    assert low_flight([(0, 0, 3), (0, 300, 3)], dip)[0] > 290
    assert low_flight(RIDGE, RIDGE)[0] == 0
    assert low_flight([(0, 0, 30), (400, 0, 30)], RIDGE)[0] > 200


def test_a_low_stop_is_reached_from_straight_above():
    mission = onboard.load(CASES / "low_stop.waypoints")
    assert_no_lower_than_drawn(paths(planned(mission)), [(0, 0, 40), (0, 300, 40), (0, 300, 3)])
    plan = planned(ideal(mission))
    assert corners(plan) == [(0, 0, 0), (0, 0, 40), (0, 300, 40), (0, 300, 3)]
    assert plan.distance == pytest.approx(2 * (40 + 300 + 37), abs=0.5)


@pytest.mark.parametrize("seed", range(24))
def test_random_plans_are_shared_out_and_exported_no_lower_than_drawn(loaded, seed):
    drawn = random_path(seed)
    strategy = ["auto", "drmamp", "hungarian"][seed % 3]
    mission = loaded(waypoints_file(drawn), drones=1 + seed % 4, strategy=strategy)
    plan = planned(mission)
    assert plan.undone == []
    assert_no_lower_than_drawn(paths(plan), drawn)
    export = keep_apart(mission, budget_ms=2, seed=0)
    assert export.undone == []
    assert_no_lower_than_drawn([route.path for route in export.routes], drawn)


@pytest.mark.parametrize("seed", range(8))
def test_in_order_a_plan_is_flown_just_as_drawn(loaded, seed):
    drawn = random_path(seed)
    mission = loaded(waypoints_file(drawn), keep_order=True)
    assert_no_lower_than_drawn(paths(planned(mission)), drawn)
    (path,) = paths(planned(ideal(mission)))
    first = next(index for index, point in enumerate(path) if math.dist(point, drawn[1]) < 0.1)
    assert np.allclose(path[first : first + len(drawn) - 1], drawn[1:], atol=0.1)


def test_the_ways_to_a_survey_over_a_ridge_clear_it():
    plan = planned(onboard.load(CASES / "terrain_survey.plan", drones=2))
    assert [len(route.tasks) for route in plan.routes] == [1, 1]
    out = [(20, 20, 30), (100, 20, 30), (200, 20, 90), (300, 20, 30), (380, 20, 30)]
    assert_no_lower_than_drawn(paths(plan), [(0, 0, 30), *out, *((e, 50, u) for e, _, u in out[::-1])])


def test_a_field_drawn_low_is_worked_low_whichever_way_its_lines_are_flown(loaded):
    items = [samples.item(22, up=30), samples.waypoint(0, 200, 30), samples.waypoint(0, 200, 4)]
    for index in range(12):
        first, last = [(8 * index, 200), (8 * index, 400)][:: -1 if index % 2 else 1]
        items += [samples.waypoint(*first, 4), samples.item(206, 5), samples.waypoint(*last, 4)]
        items.append(samples.item(206, 0))
    plan = planned(loaded(samples.plan(items), drones=2))
    assert plan.undone == []
    assert all(route.tasks for route in plan.routes)
    points = [point for path in paths(plan) for point in path]
    assert {round(up) for _, north, up in points if north > 390} == {4}
    assert all(30 <= round(up) < 33 for _, north, up in points if 0 < north < 10), (
        "one may pass over the other"
    )


@pytest.mark.parametrize("source", ["plan", "litchi", "px4", "ardupilot"])
def test_every_kind_of_plan_gives_its_heights(loaded, source):
    places = [(*degrees(point), point[2]) for point in RIDGE]
    if source == "plan":
        items = [samples.item(22, up=30), *(samples.waypoint(*point) for point in RIDGE[1:])]
        mission = loaded(samples.plan(items), drones=3)
    elif source == "litchi":
        rows = ("{},{},{},0.2".format(*place) for place in places)
        mission = loaded("\n".join(["latitude,longitude,altitude(m),curvesize(m)", *rows]), drones=3)
    else:
        items = [MissionItem(n, 3, 16 if n > 1 else 22, (0,) * 4, *at) for n, at in enumerate(places, 1)]
        drones = tuple(Drone(id=id, start=(7 * id, -4, 0)) for id in (1, 2, 3))
        mission = from_autopilot(items, [], [], HOME, source).model_copy(update={"drones": drones})
    plan = planned(mission)
    assert plan.undone == []
    assert_no_lower_than_drawn(paths(plan), RIDGE)


def test_real_operators_plans_are_flown_no_lower_than_drawn(shared):
    names = ["first_flight.plan", "qgc_old_format.mission", "qgc_vtol.plan", "wpl_spline_survey.txt"]
    for name in [*names, "qgc_keep_out.plan", "wpl_field_crlf.waypoints", "wpl_zero_coords.txt"]:
        mission = onboard.load(shared / "missions" / name, drones=3)
        plan = planned(mission)
        assert plan.undone == []
        assert_no_lower_than_drawn(paths(plan), [point for path in mission.drawn for point in path])


def test_a_climb_on_the_spot_is_not_taken_for_a_slope(loaded):
    items = [samples.item(22, up=10), samples.waypoint(0, 100, 10), samples.item(16, up=60)]
    mission = loaded(samples.plan([*items, samples.waypoint(0, 400, 60)]), keep_order=True)
    assert (0, 100, 60) in corners(planned(ideal(mission)))
    assert all(up > 59 for _, north, up in paths(planned(mission))[0] if 102 < north < 398)


@pytest.mark.parametrize("bottom", [0, 33], ids=["on the ground", "overhead"])
def test_a_way_round_an_obstacle_keeps_the_heights(loaded, bottom):
    wall = f"version = 1\n[[obstacles]]\nbox = [[120, -150, {bottom}], [130, 150, 140]]"
    plan = planned(loaded(waypoints_file(RIDGE), wall, drones=2))
    assert plan.undone == []
    assert_no_lower_than_drawn(paths(plan), RIDGE)


def test_what_is_drawn_above_the_ceiling_is_not_crossed_under_it(loaded):
    plan = planned(loaded(waypoints_file(RIDGE), "version = 1\nlimits.ceiling = 60", drones=2))
    assert [task for route in plan.routes for task in route.tasks] == ["1"]
    assert reasons(plan)["2"] == "above the ceiling"
    assert "drawn higher than the limits allow" in reasons(plan)["4"]
    assert_no_lower_than_drawn(paths(plan), RIDGE)


def test_a_task_of_ones_own_under_a_plan_is_a_low_stop_too(loaded):
    own = "version = 1\n[[tasks]]\nline = [[50, 80, 2], [90, 80, 2]]"
    plan = planned(loaded(waypoints_file([(0, 0, 40), (0, 200, 40)]), own))
    assert {(50, 80, 40), (50, 80, 2), (90, 80, 2), (90, 80, 40)} < set(corners(plan))


def test_the_heights_survive_the_briefing_a_mission_file_and_an_amendment(loaded):
    running = loaded(waypoints_file(RIDGE))
    assert Briefing.decode(Briefing(1, 1, running).encode()).mission.drawn == running.drawn
    assert loaded(dump_toml(running)).drawn == running.drawn
    lower = loaded(waypoints_file([(0, 0, 12), (50, 50, 12)]))
    assert amend(running, lower).drawn == lower.drawn
    own = loaded(f"version = 1\norigin = {list(HOME)}\n[[tasks]]\nat = [400, 0, 5]")
    assert_no_lower_than_drawn(paths(planned(amend(running, own))), RIDGE)


def test_waypoints_may_lie_below_a_home_on_a_hill():
    files = CASES / "valley.waypoints", CASES / "valley_bounds.toml"
    mission = onboard.load(*files, drones=2)
    assert [drone.start for drone in mission.drones] == [(0, 0, 0), (6, 0, 0)]
    plan = planned(mission)
    assert plan.undone == []
    assert [path[-1][2] for path in paths(plan)] == [0, 0]
    assert_no_lower_than_drawn(paths(plan), [(0, 0, 20), (0, 100, 20), (0, 300, -30)])
    with pytest.raises(onboard.InputError, match=r"underground.*bounds"):
        onboard.load(files[0])


def test_a_drone_in_the_valley_is_in_the_air_and_flies_home():
    mission = onboard.load(CASES / "valley.waypoints", CASES / "valley_bounds.toml")
    aloft = {"drones": (Drone(id=1, start=(0, 290, -20), home=(0, 0, 0)),), "tasks": ()}
    mission = mission.model_copy(update=aloft)
    (real,) = paths(solve(mission, budget_ms=2, seed=0, margin=0.5))
    assert {round(up) for _, north, up in real if 1 < north < 289} == {20}
    assert real[-1] == (0, 0, 0)
    plan = solve(ideal(mission), budget_ms=2, seed=0, margin=0.5)
    assert corners(plan) == [(0, 290, -20), (0, 290, 20), (0, 0, 20), (0, 0, 0)]


def test_a_named_drone_at_the_origin_stands_there_whatever_the_bounds(loaded):
    keys = {"origin": HOME, "bounds": [[-500, -500, -60], [500, 500, 100]], "version": 1}
    work = {"drones": [{"id": 1, "start": [0, 0, 0]}], "tasks": [{"at": [0, 300, -30]}]}
    plan = planned(ideal(loaded(json.dumps(keys | work))))
    assert corners(plan) == [(0, 0, 0), (0, 0, 10), (0, 300, 10), (0, 300, -30)]


FAR_TASK, NEAR_TASK = "[[tasks]]\nat = [0, 800, 40]", "[[tasks]]\nat = [0, 80, 40]"


@pytest.mark.parametrize(
    ("keys", "climb"),
    [
        (f"origin = [46, 9, 400]\n{NEAR_TASK}", 40),
        (FAR_TASK, 40),
        (NEAR_TASK, 2),
        (f"limits.floor = 7\n{FAR_TASK}", 7),
        (f"transit_height = 55\n{FAR_TASK}", 55),
    ],
)
def test_outdoors_a_drone_climbs_before_it_sets_off(loaded, keys, climb):
    (route,) = planned(loaded(f"version = 1\n{keys}")).routes
    assert column_top(route.trajectory[::-1]) == (0, 0, climb)
    assert column_top(route.trajectory) == pytest.approx((0, 0, climb), abs=1)


def test_a_line_may_lie_under_the_transit_height():
    line = Task(id="spray", line=((0, 50, 2), (40, 50, 2)))
    mission = mission_of([(0, 0, 0)], transit_height=20).model_copy(update={"tasks": (line,)})
    plan = planned(mission)
    assert plan.distance == pytest.approx(2 * 20 + 50 + 2 * 18 + 40 + math.hypot(40, 50))


def test_a_flights_margin_is_kept_from_the_floor_the_ceiling_and_the_ground():
    def flown(tasks, margin=4.0, motion="real", **limits):
        mission = mission_of([(0, 0, 0)], tasks, motion=motion, limits={"reach": 6, **limits})
        return solve(mission, budget_ms=2, seed=0, margin=margin)

    def heights(motion):
        (path,) = paths(flown([(0, 30, 11), (0, 60, 29)], motion=motion, floor=10, ceiling=30))
        return sorted(up for east, north, up in path if east or north)

    assert (heights("ideal")[0], heights("ideal")[-1]) == (13, 27)
    assert 13 <= heights("real")[0] < heights("real")[-1] <= 27
    assert column_top(flown([(0, 30, 20)]).routes[0].trajectory)[2] >= 4
    assert reasons(flown([(0, 30, 2), (0, 60, 9)], reach=1)) == {
        "1": "too close to the ground, with the flight margin of 4 m"
    }
    assert "too close to the floor" in reasons(flown([(0, 30, 10)], floor=10, reach=1))["1"]
    assert "too close to the floor" in reasons(flown([(0, 30, 12)], floor=10, ceiling=14))["1"]
    assert flown([(0, 30, 10), (0, 60, 30)], 0.9, floor=10, ceiling=30, reach=0.5).undone == []


def test_a_plan_drawn_at_the_ceiling_is_lowered_by_the_margin(loaded):
    limits = "version = 1\n[limits]\nceiling = 50\nreach = 6"
    mission = loaded(waypoints_file([(0, 0, 50), (0, 100, 50), (80, 100, 50)]), limits)
    plan = solve(mission, budget_ms=2, seed=0, margin=4.0)
    assert plan.undone == []
    assert {up for east, north, up in paths(plan)[0] if math.hypot(east, north) > UPRIGHT} == {47}
