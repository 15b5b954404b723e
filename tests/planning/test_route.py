"""`onboard.route` against published answers and brute force."""

import math
import signal
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import onboard
from benchmarks import routing_data
from benchmarks.routing_data import table_of


def value_of(costs, routes, objective, returns):
    paths = ([drone, *tasks, *[drone][: returns and bool(tasks)]] for drone, tasks in enumerate(routes))
    lengths = [sum(costs[a][b] for a, b in pairwise(path)) for path in paths]
    return sum(lengths) if objective == "distance" else max(lengths)


def all_routes(drones, tasks):
    """Every way to deal the tasks out in order; None separates two drones."""
    for order in set(permutations([*tasks, *[None] * (drones - 1)])):
        routes = [[]]
        for task in order:
            routes.append([]) if task is None else routes[-1].append(task)
        yield routes


def gap(case, budget_ms):
    found = onboard.route(
        case.costs, case.drones, objective=case.objective, returns=case.returns, budget_ms=budget_ms
    )
    assert sorted(task for tasks in found.routes for task in tasks) == list(
        range(case.drones, len(case.costs))
    )
    assert found.value == pytest.approx(value_of(case.costs, found.routes, case.objective, case.returns))
    return found.value / case.best - 1


def test_open_routes_come_near_their_proved_optima(shared):
    gaps = {}
    for case in routing_data.open_routes(shared / "benchmarks"):
        gaps.setdefault(case.name, []).append(gap(case, 10))
    assert max(map(abs, gaps["2 x 4"] + gaps["3 x 6"] + gaps["6 x 10"])) < 1e-5
    assert np.mean(gaps["8 x 40"] + gaps["20 x 60"] + gaps["3 x 60"]) <= 0.003
    assert max(gaps["6 x 20"]) <= 0.005


@pytest.mark.slow
def test_tsplib_tours_come_near_their_optima(shared):
    assert max(gap(case, 100) for case in routing_data.tsplib(shared / "benchmarks")) <= 0.005


@pytest.mark.slow
def test_tours_from_one_depot_are_balanced(shared):
    assert np.mean([gap(case, 50) for case in routing_data.mtsp(shared / "benchmarks")]) <= 0.03


@given(
    entries=st.lists(st.sampled_from([0, 1, 2, 3, 5, 8, 13, math.inf]), min_size=36, max_size=36),
    drones=st.integers(1, 3),
    objective=st.sampled_from(["distance", "makespan"]),
    returns=st.booleans(),
)
def test_asymmetric_and_infinite_costs_match_brute_force(entries, drones, objective, returns):
    costs = np.reshape(entries, (6, 6)).tolist()
    found = onboard.route(costs, drones, objective=objective, returns=returns)
    best = min(value_of(costs, routes, objective, returns) for routes in all_routes(drones, range(drones, 6)))
    assert found.value == value_of(costs, found.routes, objective, returns) < math.inf
    assert found.value == best if best < math.inf else found.undone


def test_equal_makespans_go_to_the_least_distance():
    places = [(0, 0), (0, 50), (20, 50), (-100, 0), *((east, 50) for east in range(1, 20))]
    costs = table_of(np.array(places, float))
    found = onboard.route(costs, 3, objective="makespan", budget_ms=10)
    assert (found.value, value_of(costs, found.routes, "distance", False)) == (100, 119)


def test_every_drone_shares_work_that_is_far_away():
    tasks = np.random.default_rng(0).uniform(0, 40, (30, 2)) + np.array([1000, 0])
    costs = table_of(np.vstack([[(0, 0), (4, 0), (8, 0)], tasks]))
    assert all(onboard.route(costs, 3, objective="makespan", returns=True, budget_ms=2).routes)


def test_a_one_way_ring_is_followed_and_an_island_is_left():
    ring = [0, *np.random.default_rng(0).permutation(range(1, 20)).tolist(), 0]
    costs = np.full((21, 21), math.inf)
    costs[ring[:-1], ring[1:]] = 1
    found = onboard.route(costs, 1, returns=True)
    assert (found.routes, found.value, found.undone) == ([ring[1:-1]], 20, [20])


def test_a_tour_on_random_one_way_costs_comes_near_the_assignment_bound():
    """On such tables the optimum is a few percent over the cheapest set of cycles."""
    shares = []
    for seed in range(4):
        costs = np.random.default_rng(seed).uniform(1, 100, (40, 40))
        np.fill_diagonal(costs, math.inf)
        cycles = costs[linear_sum_assignment(costs)].sum()
        shares.append(onboard.route(costs, returns=True).value / cycles)
    assert np.mean(shares) <= 1.1


def test_a_signal_ends_a_long_search():
    def interrupt(*_):
        raise KeyboardInterrupt

    costs = table_of(np.random.default_rng(0).uniform(0, 50, (30, 2)))
    usual = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            onboard.route(costs, budget_ms=1e9)
    finally:
        signal.signal(signal.SIGVTALRM, usual)


def test_no_tasks_and_any_kind_of_table():
    assert onboard.route([[0, 1], [1, 0]], 2).routes == [[], []]
    costs = np.asfortranarray([[0, 1, 9], [9, 0, 1], [1, 9, 0]], dtype=np.float32)
    assert onboard.route(costs, np.int64(1), returns=True, budget_ms=0, seed=-1).routes == [[1, 2]]


@pytest.mark.parametrize(
    ("costs", "options", "cause"),
    [
        ([[0, 1, 2], [1, 0, 2]], {}, "square"),
        ([[0, 1], [1]], {}, "square"),
        ([[0, math.nan], [1, 0]], {}, "row 0, column 1"),
        ([[0, 1], [-1, 0]], {}, "row 1, column 0"),
        ([[0, 1e300], [1, 0]], {}, "row 0, column 1"),
        ([[0, 10**400], [1, 0]], {}, "too large"),
        (np.array([[0, 1j], [1, 0]]), {}, "complex"),
        ([[0]], {"drones": True}, "drones"),
        ([[0]], {"returns": "no"}, "True or False"),
        ([[0]], {"budget_ms": 10**400}, "budget"),
        ([[0]], {"drones": 2}, "drones"),
        ([[0]], {"drones": 0}, "drones"),
        ([[0]], {"objective": "time"}, "makespan"),
        ([[0]], {"budget_ms": math.nan}, "budget"),
        ([[0]], {"seed": 0.5}, "seed"),
    ],
)
def test_bad_input_is_named(costs, options, cause):
    with pytest.raises(onboard.InputError, match=cause):
        onboard.route(costs, **options)
