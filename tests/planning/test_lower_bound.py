"""The lower bound never exceeds the optimum, and is worth having."""

import math
import random
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import onboard
from benchmarks import routing_data
from onboard.planning.pipeline import solve
from onboard.planning.routing import cpsat
from onboard.planning.routing.problem import MAX_STEPS, RoutingProblem, RoutingTask
from tests.planning.missions import following, ideal, mission_of, planned, scattered, solved
from tests.planning.test_random_missions import random_mission
from tests.planning.test_route import all_routes


def brute_force(mission):
    """Hovering drones and straight lines, with nobody in anybody's way."""

    def flight(drone, tasks):
        path = [drone.start, *(task.at for task in tasks)]
        length = sum(map(math.dist, path, path[1:]))
        return length, length / mission.speed_of(drone) + sum(task.hold for task in tasks)

    def value(routes):
        lengths, seconds = zip(*map(flight, mission.drones, routes), strict=True)
        return sum(lengths) if mission.objective == "distance" else max(seconds)

    return min(map(value, all_routes(len(mission.drones), mission.tasks)))


@settings(max_examples=12)
@given(
    seed=st.integers(0, 1000),
    objective=st.sampled_from(["makespan", "distance"]),
    strategy=st.sampled_from(["auto", "drmamp", "tsotan"]),
)
def test_the_bound_holds_as_tasks_are_added_and_cancelled(seed, objective, strategy):
    drones = [{"start": (0, 0, 5), "speed": 2}, (50, 20, 5)]
    tasks = [{"id": str(n), "at": at, "hold": n % 2} for n, at in enumerate(scattered(seed, 6))]
    before = {}
    for open_tasks in (tasks[:3], tasks[:5], tasks[2:5], tasks[3:]):
        mission = ideal(mission_of(drones, open_tasks, finish="hold", objective=objective, strategy=strategy))
        plan = solved(mission, budget_ms=1, **before)
        before = following(plan)
        assert plan.lower_bound == pytest.approx(brute_force(mission))
        if plan.tracked:
            assert plan.tracked.seconds <= brute_force(mission.model_copy(update={"objective": "makespan"}))


def open_air(seed, tasks):
    """Two drones and any limits, with places, rests and bent lines that are near together or far apart."""
    draw = random.Random(seed)
    side, top = draw.choice([8, 40, 200]), draw.choice([6, 6, 40])

    def place():
        return draw.uniform(0, side), draw.uniform(0, side), draw.uniform(5, top)

    def sometimes(**options):
        return {key: value for key, value in options.items() if draw.random() < 0.25}

    limits = sometimes(speed=12, acceleration=1, jerk=50, climb=6, descent=0.6, reach=3, floor=4)
    drones = [
        {
            "start": (east, -5, draw.choice([0, 5])),
            **sometimes(speed=draw.uniform(0.5, 9), goal=(east, -20, 9)),
        }
        for east in (0, 10)
    ]
    work = [
        ({"line": [place() for _ in range(draw.randint(2, 4))]} if draw.random() < 0.3 else {"at": place()})
        | sometimes(stop=True, hold=2, reach=draw.uniform(0.1, 6), speed=3)
        for _ in range(tasks)
    ]
    objective, finish = (
        draw.choice(["makespan", "makespan", "distance"]),
        draw.choice(["return", "land", "hold"]),
    )
    return mission_of(drones, work, limits=limits, objective=objective, finish=finish)


def flown_every_way(mission):
    """The least value of all routes, each timed as if its drone were alone."""

    @cache
    def alone(drone, tasks):
        ways = ({task, task.model_copy(update={"line": task.line and task.line[::-1]})} for task in tasks)
        orders = ({"drones": (drone,), "tasks": order, "keep_order": True} for order in product(*ways))
        plans = [solve(mission.model_copy(update=order), budget_ms=0, seed=0) for order in orders]
        return min(getattr(plan, mission.objective) for plan in plans)

    combine = sum if mission.objective == "distance" else max
    shares = all_routes(len(mission.drones), mission.tasks)
    return min(combine(map(alone, mission.drones, map(tuple, routes))) for routes in shares)


@settings(max_examples=40)
@given(seed=st.integers(0, 10_000), tasks=st.integers(1, 3))
def test_under_real_motion_no_route_beats_the_bound(seed, tasks):
    mission = open_air(seed, tasks)
    plan = planned(mission)
    assert not plan.undone
    assert plan.lower_bound < flown_every_way(mission)


def formation(seed):
    draw = random.Random(seed)
    height, far = draw.choice([0, 5]), draw.choice([1, 20, 60])
    starts = [(8 * n, 0, height) for n in range(draw.randint(1, 4))]
    slots = [(8 * n, far, 5 + draw.uniform(0, far / 2)) for n in range(draw.randint(1, 4))]
    return mission_of(starts, slots=slots, objective=draw.choice(["makespan", "distance"]))


@pytest.mark.parametrize(
    "make", [partial(open_air, tasks=20), partial(random_mission, strategy="auto"), formation]
)
@given(seed=st.integers(0, 10_000))
def test_under_real_motion_the_bound_is_not_just_cut_to_the_plan(make, seed):
    mission = make(seed)
    plan = onboard.plan(mission, budget_ms=5)
    value = getattr(plan, mission.objective)
    assert plan.lower_bound < value or value == 0


@pytest.mark.parametrize(
    ("start", "tasks", "keys"),
    [
        pytest.param((0, 0, 5), [{"at": (30 * n, 0, 5), "stop": True} for n in (1, 2, 3)], {}, id="rests"),
        pytest.param((0, 0, 5), [(10, 0, 105)], {}, id="climb"),
        pytest.param((0, 0, 105), [(10, 0, 5)], {}, id="descent"),
        pytest.param((0, 0, 0), [(60, 0, 20)], {"finish": "land", "limits": {"floor": 20}}, id="columns"),
    ],
)
def test_the_bound_counts_what_real_motion_costs(start, tasks, keys):
    mission = mission_of([start], tasks, **{"finish": "hold", **keys})
    plan = planned(mission)
    assert planned(ideal(mission)).makespan < 0.75 * plan.makespan
    assert plan.lower_bound > 0.85 * plan.makespan


def problem_of(case):
    drones, places = case.drones, len(case.costs)
    tasks = [RoutingTask(place, place) for place in range(drones, places)]
    allowed = np.ones((drones, len(tasks)), bool)
    finish = np.zeros((drones, places))
    return RoutingProblem(
        case.costs, finish, allowed, [1.0] * drones, [math.inf] * drones, tasks, case.objective
    )


def test_the_quick_bound_is_under_every_proved_optimum_and_near_it(shared):
    for case in routing_data.open_routes(shared / "benchmarks"):
        share = problem_of(case).lower_bound(1.05 * case.best, 500_000) / case.best
        assert (0.9 if case.objective == "distance" else 0.6) <= share <= 1 + 1e-6


@pytest.mark.parametrize("objective", ["makespan", "distance"])
@pytest.mark.parametrize("seed", range(4))
def test_cp_sat_agrees_with_the_exact_method_on_real_fleets(objective, seed):
    draw, drones = np.random.default_rng(seed), 1 + seed % 3
    distances = routing_data.table_of(draw.uniform(0, 50, (drones + 6, 2)))
    line = RoutingTask(drones + 4, drones + 5, distances[-1, -2], speed=1.0)
    tasks = [*(RoutingTask(place, place, hold=place) for place in range(drones, drones + 4)), line]
    allowed = np.ones((drones, 5), bool)
    speeds, endurances = draw.uniform(1, 3, drones).tolist(), [math.inf] * drones
    open_routes = RoutingProblem(
        distances, np.zeros((drones, drones + 6)), allowed, speeds, endurances, tasks, objective
    )
    pinned = allowed.copy()
    pinned[1:, 0] = False
    for problem in (open_routes, replace(open_routes, finish=distances[:drones].copy(), allowed=pinned)):
        optimum = problem.value(problem.optimise(MAX_STEPS, 0))
        share = cpsat.prove_bound(problem, 0.0, 1.3 * optimum, 10.0) / optimum
        exact = objective == "makespan" or problem is open_routes
        assert (0.998 if exact else 0.6) <= share <= 1


@pytest.mark.slow
def test_a_large_budget_proves_more():
    mission = ideal(mission_of(scattered(0, 4), scattered(1, 24), finish="hold", objective="distance"))
    quick, proved = planned(mission), solve(mission, budget_ms=2, seed=0, bound="proved")
    assert proved.lower_bound == quick.lower_bound, "2 ms is too little to ask CP-SAT"
    proved = onboard.plan(mission, budget_ms=1000)
    assert quick.lower_bound < proved.lower_bound
    assert proved.lower_bound >= 0.999 * proved.distance
