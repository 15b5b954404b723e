"""The papers' own examples, and what sets each strategy apart."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from onboard import _core
from tests.planning.missions import ends, following, lists, mission_of, planned, solved

TABLE_I = [
    [66.0915, 46.5344, 56.5262, 50.3840],
    [67.7483, 50.5344, 54.8693, 50.3840],
    [70.2337, 56.5344, 51.1127, 42.7272],
    [71.8905, 60.5344, 49.4558, 41.0703],
]


def test_table_i_of_bai_and_others():
    assert sum(TABLE_I[row][column] for row, column in _core.assign(np.array(TABLE_I))) == pytest.approx(
        206.4657
    )


@given(rows=st.integers(1, 40), columns=st.integers(1, 40), seed=st.integers(0, 1000))
def test_assignments_equal_scipys_optimum(rows, columns, seed):
    draw = np.random.default_rng(seed)
    costs = draw.uniform(-5, 100, (rows, columns))
    costs[(draw.random(costs.shape) < 0.3) & ~np.eye(rows, columns, dtype=bool)] = math.inf
    assert sum(costs[pair] for pair in _core.assign(costs)) == pytest.approx(
        costs[linear_sum_assignment(costs)].sum()
    )


def test_hungarian_gives_one_task_a_round_for_the_least_total():
    tasks = [(6, 0, 5), (20, 0, 5), (20, 30, 5)]
    mission = mission_of([(0, 0, 5), (10, 0, 5)], tasks, finish="hold")
    assert lists(planned(mission, "hungarian")) == [["1"], ["2", "3"]]


@pytest.mark.parametrize("strategy", ["drmamp", "hungarian", "tsotan"])
def test_slots_are_filled_by_least_cost(strategy):
    mission = mission_of([(0, 0, 5), (10, 0, 5)], slots=[(10, 20, 5), (0, 20, 5), (90, 90, 5)])
    plan = planned(mission, strategy)
    assert ends(plan) == [(0, 20, 5), (10, 20, 5)]
    assert [(row.task, row.reason) for row in plan.undone] == [("slot 3", "there is no drone left for it")]


def test_drmamp_sends_a_drone_to_each_cluster_where_auto_would_send_one():
    tasks = [(0, 10, 5), (0, 12, 5), (0, 20, 5), (0, 22, 5)]
    mission = mission_of([(0, 0, 5), (40, 40, 5)], tasks, finish="hold", objective="distance")
    assert lists(planned(mission, "drmamp")) == [["1", "2"], ["4", "3"]]
    assert lists(planned(mission, "auto")) == [["1", "2", "3", "4"], []]


def test_auto_counts_the_way_round_a_wall():
    wall = {"polygon": {"points": [(5, -40), (6, -40), (6, 40), (5, 40)]}}
    mission = mission_of([(0, 0, 5), (30, 0, 5)], [(8, 0, 5)], obstacles=[wall], finish="hold")
    assert lists(planned(mission, "auto")) == [[], ["1"]]


def test_auto_gives_the_faster_drone_more_and_counts_holds():
    drones = [{"start": (0, 0, 5), "speed": 1}, {"start": (0, 10, 5), "speed": 10}]
    tasks = [(20, 0, 5), {"at": (0, -5, 5), "hold": 5}, {"at": (20, 10, 5), "hold": 7}]
    plan = planned(mission_of(drones, tasks, finish="hold", motion="ideal"), "auto")
    assert (lists(plan), plan.makespan) == ([["2"], ["3", "1"]], pytest.approx(10))


class TestFigure3OfThorneAndLopez:
    """The figure's numbers: a bound of 3, gamma 1.5, and a new task at [1, 3] or [2, 0].

    The text does not give the other places, so these are chosen to lead to its makespans.
    """

    def replan(self, new_task):
        def mission(tasks):
            limits = {"speed": 1, "separation": 0.1}
            starts = [(0, 3, 5), (2, 5, 5), (-3, 0, 5)]
            return mission_of(starts, tasks, finish="hold", strategy="tsotan", limits=limits, motion="ideal")

        tasks = [(3, 3, 5), (2, 8, 5), (-2, 0, 5)]
        first = solved(mission(tasks))
        assert (lists(first), first.makespan) == ([["1"], ["2"], ["3"]], pytest.approx(3))
        previous = replace(first, tracked=replace(first.tracked, seconds=3.0))
        return solved(mission([*tasks, (*new_task, 5)]), **following(previous))

    def test_a_task_on_the_way_is_resequenced_and_the_bound_is_kept(self):
        plan = self.replan((1, 3))
        assert lists(plan) == [["4", "1"], ["2"], ["3"]]
        assert (plan.makespan, plan.tracked.seconds) == pytest.approx((3, 3))

    def test_a_makespan_past_gamma_reassigns_all_and_resets_the_bound(self):
        plan = self.replan((2, 0))
        assert plan.makespan == pytest.approx(5)
        assert 5 / 1.01 <= plan.tracked.seconds <= 5


@pytest.mark.parametrize("motion", ["ideal", "real"])
def test_gamma_decides_between_partial_and_complete_reassignment(motion):
    def second_plan(gamma):
        def mission(tasks):
            keys = {"finish": "hold", "strategy": "tsotan", "gamma": gamma, "motion": motion}
            return mission_of([(0, 0, 5), (-220, 0, 5)], tasks, **keys)

        first = solved(mission([(-100, 0, 5)]))
        return lists(solved(mission([(-100, 0, 5), (120, 0, 5)]), **following(first)))

    assert second_plan(1.5) == [["2"], ["1"]]
    assert second_plan(5.0) == [["1", "2"], []]


def test_tsotan_hands_on_the_task_of_a_deadlocked_drone():
    """The second drone is parked on the only way that the first has to the task."""
    corridor = {"bounds": [(0, 0, 5), (30, 1, 5)], "finish": "hold", "strategy": "tsotan"}
    mission = mission_of([(0, 0.5, 5), (10, 0.5, 5)], [(30, 0.5, 5)], **corridor)
    plan = solved(mission, running={1: ["1"], 2: []})
    assert lists(plan) == [[], ["1"]]
