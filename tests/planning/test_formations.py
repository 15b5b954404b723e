"""`capt` and `dcapt` through `onboard.plan`, against SciPy and the referee."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import onboard
from onboard.planning.formations.swap_simulation import SwapSimulation
from onboard.sim.referee import judge_plan
from tests.timing.cases import mission

SEPARATION = 2.0
WIDE = math.sqrt(2) * SEPARATION


def formation(starts, slots, **keys):
    drones = [{"id": n, "start": tuple(start)} for n, start in enumerate(starts, 1)]
    return mission(drones=drones, slots=[*map(tuple, slots)], limits={"separation": SEPARATION}, **keys)


def spaced(random, count, gap, size, height=(5.0, 5.0)):
    points = []
    while len(points) < count:
        point = (*random.uniform(0, size, 2), random.uniform(*height))
        if all(math.dist(point, other) > gap for other in points):
            points.append(point)
    return np.array(points)


def planned(mission, strategy="capt"):
    plan = onboard.plan(mission, strategy=strategy, budget_ms=10)
    assert plan.undone == []
    assert judge_plan(mission, plan).violations == []
    return plan


def check_least_squares(starts, slots, plan):
    ends = np.array([route.trajectory[-1][1:] for route in plan.routes])
    costs = cdist(starts, slots, "sqeuclidean")
    holders = cdist(ends, slots).argmin(axis=0)
    assert ends[holders] == pytest.approx(slots)
    assert costs[holders, range(len(slots))].sum() == pytest.approx(costs[linear_sum_assignment(costs)].sum())


def check_random_case(seed):
    random = np.random.default_rng(seed)
    count, gap = [(5, WIDE), (3, WIDE), (5, SEPARATION), (3, SEPARATION)][seed % 4]
    height = (5.0, 5.0) if seed % 3 else (5.0, 9.0)
    starts, slots = spaced(random, 5, gap, 10, height), spaced(random, count, gap, 10, height)
    plan = planned(formation(starts, slots))
    check_least_squares(starts, slots, plan)
    if (count, gap) == (5, WIDE):
        assert [[point[0] for point in route.trajectory] for route in plan.routes] == [
            pytest.approx([0, plan.makespan])
        ] * 5


def test_capt_is_optimal_and_apart_and_the_papers_plan_where_that_holds():
    for seed in range(120):
        check_random_case(seed)


@pytest.mark.slow
def test_capt_on_four_thousand_cases():
    for seed in range(4000):
        check_random_case(seed)


@pytest.mark.parametrize("bounds", [None, [(-5, -5, 5), (15, 15, 5)]])
def test_a_spare_drone_that_the_paper_would_hit(bounds):
    starts = np.array([(9.49, 7.12, 5), (8.2, 1.57, 5), (0.57, 3.44, 5), (4.39, 9.99, 5), (2.26, 1.11, 5)])
    slots = np.array([(6.05, 4.01, 5), (6.88, 7.23, 5), (1.39, 2.35, 5)])
    check_least_squares(starts, slots, planned(formation(starts, slots, bounds=bounds)))


@pytest.mark.parametrize("strategy", ["auto", "capt", "dcapt"])
def test_twelve_take_off_from_a_line_and_reach_a_ring_together(strategy):
    ring = [(15 * math.cos(math.tau * n / 12), 30 + 15 * math.sin(math.tau * n / 12), 10) for n in range(12)]
    plan = planned(formation([(4 * n - 22, 0, 0) for n in range(12)], ring), strategy)
    assert [route.trajectory[-1][0] for route in plan.routes] == pytest.approx([plan.makespan] * 12)


@pytest.mark.parametrize("strategy", ["capt", "dcapt"])
def test_a_slot_too_many_is_reported(strategy):
    plan = onboard.plan(formation([(0, 0, 5)], [(5, 0, 5), (50, 0, 5)]), strategy=strategy)
    assert [(row.task, row.reason) for row in plan.undone] == [("slot 2", "there is no drone left for it")]


def test_capt_gives_no_drone_a_slot_beyond_a_wall():
    wall = {"box": [(9, -9, -9), (11, 49, 30)]}
    keys = {"obstacles": [wall], "bounds": [(0, 0, 5), (20, 40, 5)]}
    planned(formation([(7, 0, 5), (13, 40, 5)], [(13, 0, 5), (7, 40, 5)], **keys))


def test_capt_sends_no_drone_the_long_way_round_a_wall():
    keys = {"obstacles": [{"box": [(9, -9, -9), (11, 90, 30)]}], "bounds": [(0, 0, 5), (20, 100, 5)]}
    plan = planned(formation([(7, 0, 5), (13, 20, 5)], [(13, 0, 5), (7, 20, 5)], **keys))
    assert plan.distance == pytest.approx(40)


@pytest.mark.parametrize(("drones", "slots"), [(100, 100), (100, 50), (7, 5)])
def test_swaps_never_raise_the_cost_to_go_and_fill_every_slot(drones, slots):
    random = np.random.default_rng(drones + slots)
    starts, goals = (spaced(random, count, WIDE, 20, (0, 20)) for count in (drones, slots))
    fleet = SwapSimulation(starts, goals, 1.5 * WIDE).fly()
    assert all(after <= before for before, after in pairwise(fleet.costs))
    assert cdist(fleet.positions, goals).min(axis=0).max() < 1e-9


@pytest.mark.parametrize("far", [20.0, 20_000.0])
def test_rounding_is_no_gain_where_every_swap_is_a_tie(far):
    # The two rows are at right angles, so every assignment has the same summed squared distance.
    starts = np.array([(3.7 * n, 0.0, 5.0) for n in range(12)])
    goals = np.array([(far, far + 3.7 * n, 5.0) for n in range(12)])
    simulation = SwapSimulation(starts, goals, math.inf).fly()
    assert (simulation.swaps, simulation.held) == (0, list(range(12)))


@pytest.mark.parametrize("radio_range", [None, 2.1, 5.0])
def test_two_groups_that_meet_head_on_keep_apart(radio_range):
    west, east = ([(x + 3 * (n % 2), 3 * (n // 2), 5) for n in range(4)] for x in (0, 40))
    slots = [(e, n, 5.5) for e, n, _ in east + west]
    planned(formation(west + east, slots, radio_range=radio_range), "dcapt")
