"""The timing step, judged by the referee."""

import math
from itertools import pairwise

import numpy as np
import pytest

from onboard.planning.timing.itinerary import Itinerary, Stop
from onboard.planning.timing.schedule import schedule
from onboard.world.world import World
from tests.timing.cases import crossing, makespan, mission, random_mission, timed, violations

PLANAR = {"limits": {"speed": 1, "separation": 0.7, "clearance": 0.2}, "bounds": [(0, 0, 1), (11, 2, 1)]}


def flawless(mission):
    result = timed(mission)
    assert result.failures == []
    assert violations(mission, result) == []
    return result


def gaps(one, other):
    """The distance between two routes, every 10 ms."""
    times = np.arange(0, max(one.trajectory[-1][0], other.trajectory[-1][0]) + 1, 0.01)
    places = [
        np.array([np.interp(times, points[0], points[axis]) for axis in (1, 2, 3)])
        for points in (np.array(one.trajectory).T, np.array(other.trajectory).T)
    ]
    return np.linalg.norm(places[0] - places[1], axis=0)


def corridor(bay, width=1.0):
    """Two drones swap the ends of a corridor 11 m long, whose northern wall has a gap at `bay`."""
    walls = [(0, 11)] if bay is None else [(0, bay), (bay + width, 11)]
    obstacles = [{"box": [(west, 1, -9), (east, 2, 9)]} for west, east in walls]
    obstacles.append({"box": [(0, -1, -9), (11, 0, 9)]})
    west, east = (0.5, 0.5, 1), (10.5, 0.5, 1)
    return crossing((west, east), (east, west), obstacles=obstacles, **PLANAR)


@pytest.mark.parametrize("budget", [0.0, 10.0])
@pytest.mark.parametrize("seed", range(25))
def test_crowded_sites_keep_every_limit_at_any_budget(seed, budget):
    crowded = random_mission(seed)
    result = timed(crowded, budget)
    assert violations(crowded, result) == []
    assert not [failure for failure in result.failures if "in the way" in failure.reason]
    for route in result.routes:
        assert all(before[0] < after[0] for before, after in pairwise(route.trajectory))


@pytest.mark.slow
def test_many_crowded_sites_keep_every_limit():
    for crowded in map(random_mission, range(40, 1000)):
        assert violations(crowded, timed(crowded)) == []


def test_the_same_seed_gives_the_same_routes():
    assert timed(random_mission(0), seed=3) == timed(random_mission(0), seed=3)


def test_drones_that_never_meet_fly_straight_at_full_speed():
    result = flawless(crossing(((0, 0, 5), (50, 0, 5)), ((0, 3, 5), (50, 3, 5))))
    assert result.routes[1].trajectory == [(0, 0, 3, 5), (10, 50, 3, 5)]


@pytest.mark.parametrize("length", [20, 5000])
def test_a_head_on_pass_costs_two_bends_at_most_and_little_time(length):
    west, east = (0, 0, 10), (length, 0, 10)
    result = flawless(crossing((west, east), (east, west)))
    assert sorted(len(route.trajectory) for route in result.routes) in ([2, 3], [2, 4])
    assert makespan(result) < length / 5 + 0.5


@pytest.mark.parametrize("count", [4, 12, 24])
def test_a_ring_of_drones_changes_sides(count):
    ring = [
        (20 * math.cos(math.tau * n / count), 20 * math.sin(math.tau * n / count), 5) for n in range(count)
    ]
    ends = [(start, (-start[0], -start[1], 5)) for start in ring]
    assert makespan(flawless(crossing(*ends, bounds=[(-40, -40, 5), (40, 40, 5)]))) < 3 * 8


@pytest.mark.parametrize("bay", [1, 3, 5, 7.3, 9])
@pytest.mark.parametrize("width", [1.0, 0.55])
def test_two_drones_pass_at_the_one_bay_of_a_corridor(bay, width):
    longer_way = max(bay, 11 - bay)
    assert makespan(flawless(corridor(bay, width))) < 2 * longer_way + 4


@pytest.mark.parametrize(
    "rows",
    [
        ["####.#", "ab....", "", "####.#", "ba...."],
        ["###.###", "###.###", "abc....", "", "###.###", "###.###", "cba...."],
        ["####.####", "ab......c", "", "####.####", "c......ab"],
    ],
    ids=["two swap in a dead end", "three turn round", "two meet one"],
)
def test_drones_that_must_all_back_off_still_reach_their_goals(rows):
    before, after = rows[: rows.index("")], rows[rows.index("") + 1 :]

    def cells(picture):
        return [(x, y, mark) for y, row in enumerate(picture) for x, mark in enumerate(row)]

    starts, goals = ({mark: (x + 0.5, y + 0.5, 1) for x, y, mark in cells(each)} for each in (before, after))
    walls = [{"box": [(x, y, -9), (x + 1, y + 1, 9)]} for x, y, mark in cells(before) if mark == "#"]
    bounds = [(0.2, 0.2, 1), (len(before[0]) - 0.2, len(before) - 0.2, 1)]
    ends = [(starts[mark], goals[mark]) for mark in sorted(starts) if mark.isalpha()]
    assert makespan(flawless(crossing(*ends, obstacles=walls, limits=PLANAR["limits"], bounds=bounds))) < 20


def test_with_no_bay_both_stay_and_say_why():
    blocked = corridor(None)
    result = timed(blocked)
    assert [(failure.drone, failure.reason) for failure in result.failures] == [
        (1, "drone 2 is in the way, and there is no room to pass"),
        (2, "drone 1 is in the way, and there is no room to pass"),
    ]
    assert makespan(result) == 0


def test_four_drones_take_turns_at_one_point():
    starts = [(20, 0, 0), (0, 20, 0), (-20, 0, 0), (0, -20, 0)]
    drones = [{"id": n, "start": start} for n, start in enumerate(starts, 1)]
    tasks = [{"id": str(n), "at": (0, 0, 6), "drone": n, "hold": 2} for n in range(1, 5)]
    for finish in ("return", "hold"):
        result = flawless(mission(drones=drones, tasks=tasks, finish=finish))
        assert makespan(result) < 5.2 + 4 * 3.5 + 5.2


def test_of_four_drones_with_one_goal_the_first_gets_it():
    crowded = crossing(*[((10 * n, 0, 5), (0, 30, 5)) for n in range(4)])
    result = timed(crowded)
    assert [(failure.drone, failure.reason) for failure in result.failures] == [
        (drone, "drone 1 stays too close to it") for drone in (2, 3, 4)
    ]
    assert violations(crowded, result) == []


def test_a_launch_line_spaced_at_just_the_separation_crosses_over_and_lands():
    drones = [{"id": n, "start": (3 * n, 0, 0)} for n in range(1, 13)]
    tasks = [{"id": str(n), "at": (39 - 3 * n, 30, 6), "drone": n} for n in range(1, 13)]
    result = flawless(mission(drones=drones, tasks=tasks, finish="return"))
    assert all(route.lands and route.trajectory[-1][1:] == route.trajectory[0][1:] for route in result.routes)


@pytest.mark.parametrize("height", [0.0, 6.0])
def test_drones_that_start_too_close_only_widen_the_gap(height):
    itineraries = [
        Itinerary(
            n,
            (2.0 * n, 0, height),
            5.0,
            (Stop(((2.0 * n, 0, 6),), column=True),) * (height == 0) + (Stop(((20 - 5.0 * n, 30, 6),)),),
            grounded=height == 0,
        )
        for n in range(6)
    ]
    result = schedule(itineraries, World(mission()), [], 4.5, 10, 0)
    assert result.failures == []
    for index, route in enumerate(result.routes):
        for other in result.routes[:index]:
            capped = np.minimum(gaps(route, other), 4.5)
            assert np.all(np.diff(capped) > -1e-7)


def test_an_idle_drone_gives_way_and_comes_back_but_a_grounded_one_cannot():
    def passing(height):
        drones = [{"id": 1, "start": (0, 0, 2)}, {"id": 2, "start": (20, 0, height)}]
        return mission(drones=drones, tasks=[{"id": "a", "line": [(10, 0, 2), (30, 0, 2)], "drone": 1}])

    idle = flawless(passing(2)).routes[1].trajectory
    assert len(idle) > 2
    assert idle[-1][1:] == (20, 0, 2)
    refused = timed(passing(0))
    assert [(failure.drone, failure.stop) for failure in refused.failures] == [(1, 0)]
    assert refused.routes[1].trajectory == [(0, 20, 0, 0)]


def test_a_moving_task_is_intercepted_and_followed_through_its_hold():
    task = {"id": "a", "at": (30, 0, 5), "velocity": (2, 0, 0), "hold": 4, "drone": 1}
    (route,) = flawless(mission(drones=[{"id": 1, "start": (0, 0, 5)}], tasks=[task])).routes
    (visit,) = route.visits
    assert route.trajectory[visit.first] == pytest.approx((10, 50, 0, 5))
    assert route.trajectory[visit.last] == pytest.approx((14, 58, 0, 5))


def test_a_task_that_moves_through_a_building_is_met_beyond_it():
    task = {"id": "a", "at": (20, 0, 5), "velocity": (1, 0, 0), "drone": 1}
    building = {"box": [(18, -5, 0), (40, 5, 30)]}
    flawless(mission(drones=[{"id": 1, "start": (0, 0, 5)}], tasks=[task], obstacles=[building]))


def test_a_task_that_outruns_the_drone_is_named():
    task = {"id": "a", "at": (30, 0, 5), "velocity": (6, 0, 0), "drone": 1}
    result = timed(mission(drones=[{"id": 1, "start": (0, 0, 5)}], tasks=[task]))
    assert [failure.reason for failure in result.failures] == ["it moves too fast to be caught or followed"]


@pytest.mark.parametrize("goal", [None, (60, 0, 5)])
def test_a_moving_obstacle_is_dodged_in_flight_and_at_rest(goal):
    crane = {"box": [(20, -6, 0), (26, 6, 40)], "velocity": (-3, 0, 0)}
    assert len(flawless(crossing(((0, 0, 5), goal), obstacles=[crane])).routes[0].trajectory) > 2


def test_a_grounded_drone_in_the_way_of_an_obstacle_is_named():
    lorry = {"box": [(5, -1, 0), (9, 1, 3)], "velocity": (-3, 0, 0), "name": "the lorry"}
    (failure,) = timed(crossing(((0, 0, 0), None), obstacles=[lorry])).failures
    assert (failure.stop, failure.reason) == (None, "it cannot get out of the way of the lorry")


def test_a_stop_that_is_due_later_is_flown_to_slowly():
    itinerary = Itinerary(1, (0, 0, 5), 5.0, (Stop(((10, 0, 5),), due=8.0), Stop(((20, 0, 5),), speed=2.0)))
    (route,) = schedule([itinerary], World(mission()), [], 3.0, 10, 0).routes
    assert route.trajectory == [(0, 0, 0, 5), (8, 10, 0, 5), (13, 20, 0, 5)]


@pytest.mark.parametrize("meeting", [0, 1])
def test_of_two_that_cross_the_one_with_a_meeting_keeps_its_way(meeting):
    itineraries = [
        Itinerary(n, start, 5.0, (Stop((goal,)),), meetings=((4.0, 4.0),) * (n == meeting))
        for n, (start, goal) in enumerate([((0, 20, 5), (40, 20, 5)), ((20, 0, 5), (20, 40, 5))])
    ]
    routes = schedule(itineraries, World(mission()), [], 3.0, 10, 0).routes
    assert [len(route.trajectory) == 2 for route in routes] == [meeting == 0, meeting == 1]


def test_a_drone_that_gave_way_still_flies_no_faster_than_it_must():
    stops = (Stop(((40, 0, 5),)), Stop(((80, 0, 5),), due=100.0))
    itineraries = [Itinerary(1, (0, 0, 5), 5.0, stops), Itinerary(2, (20, 0, 5), 5.0, grounded=True)]
    route, _ = schedule(itineraries, World(mission()), [], 3.0, 10, 0).routes
    assert [point[1:] for point in route.trajectory[-2:]] == [(40, 0, 5), (80, 0, 5)]
    assert route.trajectory[-1][0] == 100


@pytest.mark.parametrize("stop", [Stop(()), Stop(((math.nan, 0, 0),)), Stop(((1, 0, 5),), speed=0.0)])
def test_a_senseless_stop_is_refused(stop):
    with pytest.raises(ValueError, match="an itinerary needs"):
        schedule([Itinerary(1, (0, 0, 5), 5.0, (stop,))], World(mission()), [], 3.0, 10, 0)
