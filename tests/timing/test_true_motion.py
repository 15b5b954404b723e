"""Timing for real drones, against the referee, closed forms and the trajectories' own differences."""

import math
import random
from itertools import combinations, pairwise

import numpy as np
import pytest

import onboard
from onboard import _core
from onboard.planning.reach import passable, passing_reach
from onboard.sim.referee import judge_plan
from onboard.world.motion import TAKE_OFF_SECONDS
from tests.timing.cases import crossing, mission, random_mission

ROUNDING = 1e-6
STOP = 5 / 2.5 + 2.5 / 4
"""Seconds that a start and a stop add at the default limits."""


def judged(mission, **options):
    """A plan that keeps every limit, on climb and descent too."""
    plan = onboard.plan(mission, **{"budget_ms": 10, **options})
    assert judge_plan(mission, plan).violations == []
    for route in plan.routes:
        steps = np.diff(route.trajectory, axis=0)
        assert (steps[:, 0] > 0).all()
        assert (steps[:, 3] <= mission.limits.climb * steps[:, 0] + ROUNDING).all()
        assert (-steps[:, 3] <= mission.limits.descent * steps[:, 0] + ROUNDING).all()
    return plan


def alone(*tasks, start=(0, 0, 10), **keys):
    tasks = [{"id": str(n), **task} for n, task in enumerate(tasks)]
    return mission(drones=[{"id": 1, "start": start}], tasks=tasks, keep_order=True, **keys)


def places(route, times):
    rows = np.array(route.trajectory).T
    return np.array([np.interp(times, rows[0], axis) for axis in rows[1:]]).T


def speeds(route):
    steps = np.diff(route.trajectory, axis=0)
    return np.linalg.norm(steps[:, 1:], axis=1) / steps[:, 0]


def off_the_legs(route, legs):
    return max(_core.path_gap([point[1:]], legs) for point in route.trajectory)


def circle(count, radius=25.0):
    rim = [(radius * math.cos(turn), radius * math.sin(turn)) for turn in np.arange(count) * math.tau / count]
    return crossing(*(((east, north, 10), (-east, -north, 10)) for east, north in rim))


@pytest.mark.parametrize(("goal", "cruise"), [((100, 0, 10), 20), ((0, 0, 60), 20), ((10, 0, 40), 12)])
def test_a_straight_takes_its_s_curve(goal, cruise):
    plan = judged(crossing(((0, 0, 10), goal)))
    speed = math.dist((0, 0, 10), goal) / cruise
    assert plan.makespan == pytest.approx(cruise + speed / 2.5 + 2.5 / 4, abs=0.05)


def test_tasks_in_line_cost_nothing_and_a_stop_or_a_hold_costs_a_rest():
    def seconds(**keys):
        return judged(alone({"at": (50, 0, 10), **keys}, {"at": (100, 0, 10)})).makespan

    assert seconds() == pytest.approx(20 + STOP, abs=0.05)
    assert seconds(stop=True) == pytest.approx(20 + 2 * STOP, abs=0.05)
    assert seconds(hold=7) == pytest.approx(27 + 2 * STOP, abs=0.05)


def test_a_drone_spins_up_on_the_ground_and_rises_and_lands_upright():
    plan = judged(alone({"at": (30, 0, 12)}, start=(0, 0, 0), finish="return", limits={"floor": 12}))
    (route,) = plan.routes
    assert route.trajectory[1] == (TAKE_OFF_SECONDS, 0, 0, 0)
    assert all(east == north == 0 for _, east, north, up in route.trajectory if up < 12)
    assert speeds(route)[-1] < 0.75


@pytest.mark.parametrize("reach", [0.5, 2.0])
@pytest.mark.parametrize("seed", range(6))
def test_a_route_is_smooth_and_stays_by_its_legs(seed, reach):
    draw = random.Random(seed)
    points = [(draw.uniform(0, 90), draw.uniform(0, 90), draw.uniform(8, 16)) for _ in range(8)]
    keys = {"limits": {"reach": reach, "speed": draw.choice([5, 10])}}
    (route,) = judged(alone(*({"at": point} for point in points), **keys)).routes
    assert off_the_legs(route, [(0, 0, 10), *points]) <= max(1.0, reach) + ROUNDING
    for visit, point in zip(route.visits, points, strict=True):
        assert visit.first == visit.last
        assert math.dist(route.trajectory[visit.first][1:], point) <= passable(reach, 0.0) + ROUNDING
    # Over a second, a steady piece's 0.3 m from the true flight can add 1.2 m/s² at the most.
    track = places(route, np.arange(0, route.trajectory[-1][0] + 2))
    assert np.linalg.norm(np.diff(track, n=2, axis=0), axis=1).max() <= 2.5 + 1.2
    (stopping,) = judged(alone(*({"at": point, "stop": True} for point in points), **keys)).routes
    assert route.trajectory[-1][0] < stopping.trajectory[-1][0] - len(points) / 2


def test_a_corner_is_flown_at_the_speed_of_the_parabola_that_its_reach_allows():
    (route,) = judged(
        alone({"at": (80, 0, 10)}, {"at": (80, 80, 10)}, limits={"reach": 2, "speed": 10})
    ).routes
    depth, turn = 2 * passable(2.0, 0.0), math.sqrt(2)
    at_the_apex = math.sqrt(8 * 2.5 * depth) / turn * math.cos(math.pi / 4)
    assert speeds(route)[route.visits[0].first] == pytest.approx(at_the_apex, rel=0.1)


@pytest.mark.parametrize(("count", "jitter"), [(24, 0.0), (200, 0.0), (200, 0.04), (5000, 0.0)])
def test_an_orbit_is_flown_at_full_speed_however_it_is_drawn(count, jitter):
    draw = random.Random(0)
    turns = np.linspace(0, math.tau, count + 1)
    radii = [20 + draw.uniform(-jitter, jitter) for _ in turns]
    line = [(r * math.sin(turn), 20 - r * math.cos(turn), 10) for r, turn in zip(radii, turns, strict=True)]
    (route,) = judged(alone({"line": line}, start=(-30, 0, 10))).routes
    assert route.trajectory[-1][0] <= (30 + math.tau * 20) / 5 + STOP + 0.3
    assert len(route.trajectory) < 100


def test_a_drone_swings_wide_of_a_building_rather_than_creep_round_its_edge():
    keys = {"obstacles": [{"box": [(-60, 0, 0), (0, 60, 50)]}], "bounds": [(-60, -9, 10), (9, 60, 10)]}
    (route,) = judged(crossing(((-40, -1, 10), (1, 40, 10)), **keys)).routes
    by_the_edge = np.linalg.norm(np.array(route.trajectory)[1:, 1:3], axis=1) < 5
    assert speeds(route)[by_the_edge].min() > 1.5 * math.sqrt(2.5 * 1.0)


def test_a_drone_slows_before_a_wall_for_its_run_on():
    def seconds(*obstacles):
        return judged(crossing(((0, 0, 10), (50, 0, 10)), obstacles=obstacles)).makespan

    assert seconds({"box": [(51.01, -50, 0), (55, 50, 50)]}) > seconds() + 0.5


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 600), marks=pytest.mark.slow)])
def test_crowded_sites_keep_every_limit_and_name_their_visits(seeds):
    for crowded in map(random_mission, seeds):
        tasks = {task.id: task for task in crowded.tasks}
        for route in judged(crowded).routes:
            for task, visit in ((tasks[visit.task], visit) for visit in route.visits):
                ends = [route.trajectory[visit.first], route.trajectory[visit.last]]
                own = [np.subtract(end[1:], np.multiply(task.velocity, end[0])) for end in ends]
                ways = (task.points, task.points[::-1])
                gap = min(max(math.dist(own[0], way[0]), math.dist(own[1], way[-1])) for way in ways)
                assert gap <= passing_reach(crowded, task)
                assert ends[1][0] - ends[0][0] >= task.hold - ROUNDING


def test_two_that_meet_head_on_pass_without_slowing():
    for route in judged(circle(2)).routes:
        metres = np.linalg.norm(np.diff(route.trajectory, axis=0)[:, 1:], axis=1).sum()
        assert metres < 1.15 * 50
        assert route.trajectory[-1][0] < metres / 5 + STOP + 0.1


def test_ten_swap_across_a_circle_with_little_delay():
    assert judged(circle(10), budget_ms=100).makespan < 1.6 * (10 + STOP)


def test_drones_follow_each_other_through_a_door_by_the_length_of_their_claims():
    walls = [{"box": [(west, 30, 0), (west + 58, 32, 12)]} for west in (-60, 2)]
    ends = [((east, 10, 5), (east, 60, 5)) for east in (-14, -7, 0, 7, 14)]
    plan = judged(crossing(*ends, obstacles=walls, bounds=[(-40, 0, 5), (40, 80, 5)]))
    times = np.arange(0, plan.makespan, 0.01)
    through = sorted(times[np.argmax(places(route, times)[:, 1] > 31)] for route in plan.routes)
    assert plan.undone == []
    assert all(2.5 < later - earlier < 6 for earlier, later in pairwise(through))


def test_a_queue_from_both_sides_of_a_door_goes_through_in_platoons():
    walls = [{"box": [(west, 30, 0), (west + 58, 32, 12)]} for west in (-60, 2)]
    ends = [
        ((7 * n, start, 5), (7 * n, goal, 5)) for n in range(-4, 4) for start, goal in ((52, 2), (10, 60))
    ]
    plan = judged(crossing(*ends, obstacles=walls, bounds=[(-40, -20, 5), (40, 80, 5)]))
    assert plan.undone == []
    times = np.arange(0, plan.makespan, 0.01)
    through = sorted(
        (times[np.argmin(abs(places(route, times)[:, 1] - 31))], route.trajectory[0][2] > 31)
        for route in plan.routes
    )
    gaps = [later - earlier for (earlier, side), (later, same) in pairwise(through) if side == same]
    assert len(gaps) >= 12, "the traffic turns round three times at the most"
    assert max(gaps) < 6


def test_no_drone_passes_under_another_below_the_floor():
    plan = judged(circle(6).model_copy(update={"limits": mission(limits={"floor": 10}).limits}))
    assert min(point[3] for route in plan.routes for point in route.trajectory) >= 10 - ROUNDING


def test_what_leaves_no_room_for_a_headway_is_still_solved():
    walls = [{"box": [(-9, -9, 0), (39, -1.1, 9)]}, {"box": [(-9, 1.1, 0), (13, 9, 9)]}]
    walls += [{"box": [(17, 1.1, 0), (39, 9, 9)]}]
    ends = ((0, 0, 5), (30, 0, 5)), ((30, 0, 5), (0, 0, 5))
    assert judged(crossing(*ends, obstacles=walls, bounds=[(0, 0, 5), (30, 4, 5)])).undone == []


def test_drones_that_start_too_close_only_widen_the_gap():
    drones = [{"id": n, "start": (n, 0, 0), "goal": (8 * n, 20, 9)} for n in range(1, 5)]
    plan = onboard.plan(mission(drones=drones))
    times = np.arange(0, plan.makespan, 0.01)
    assert plan.undone == []
    for one, other in combinations(plan.routes, 2):
        gaps = np.minimum(np.linalg.norm(places(one, times) - places(other, times), axis=1), 3.0)
        assert np.diff(gaps).min() > -ROUNDING


@pytest.mark.parametrize(
    ("speed", "hold", "size"), [(0.001, 0, 40), (5, 1e6, 40), (30, 0, 1e5), (5, 0, 0.01)]
)
def test_absurd_missions_give_short_trajectories(speed, hold, size):
    drones = [{"id": 1, "start": (-size - 3, 0, 10)}, {"id": 2, "start": (-size - 9, 0, 10)}]
    lines = {1: [(0, 0, 10), (size, 0, 10), (size, size + 4, 10)], 2: [(0, 0, 10), (size, 0, 10)]}
    tasks = [{"id": str(n), "line": line, "drone": n} for n, line in lines.items()]
    tasks.insert(0, {"id": "held", "at": (0, 0, 10), "hold": hold, "drone": 1})
    plan = judged(mission(drones=drones, tasks=tasks, limits={"speed": speed}, keep_order=True))
    assert plan.undone == []
    assert all(len(route.trajectory) < 200 for route in plan.routes)
