"""Under real motion, allocation counts the seconds that routes take, and prefers those that fly fast."""

import math

import pytest

import onboard
from benchmarks import turns
from mavlink_bridge import px4
from onboard.planning import notes
from onboard.planning.allocate.optimise import optimise
from onboard.planning.allocate.problem import lists_of, routing_problem
from onboard.planning.strategies import auto
from tests.planning.missions import (
    STRATEGIES,
    following,
    ideal,
    lists,
    mission_of,
    planned,
    reasons,
    scattered,
    solved,
)

FAST = {"speed": 10, "reach": 2}


@pytest.mark.parametrize("kind", turns.KINDS)
def test_the_optimiser_foresees_the_time_of_a_route(kind, monkeypatch):
    foreseen = []

    def watched(prepared):
        allocation = optimise(prepared)
        problem = routing_problem(prepared, prepared.drones, prepared.tasks)
        foreseen.append(problem.value(problem.mend(lists_of(prepared, allocation))))
        return allocation

    monkeypatch.setattr(auto, "optimise", watched)
    mission = turns.KINDS[kind](0)
    plan = planned(mission.model_copy(update={"drones": mission.drones[:1]}), budget_ms=5)
    assert foreseen == [pytest.approx(plan.makespan, rel=0.08)]


@pytest.mark.parametrize("kind", list(turns.KINDS)[:5])
def test_routes_fly_faster_than_the_shortest(kind):
    mission = turns.KINDS[kind](0)
    assert planned(mission, budget_ms=100).makespan < planned(turns.routed_by_length(mission)).makespan


def test_two_rings_are_flown_one_after_the_other_though_a_zigzag_is_shorter():
    turn = math.tau / 16
    rings = [
        (radius * math.cos(n * turn), radius * math.sin(n * turn), 10)
        for radius in (45, 52)
        for n in range(16)
    ]
    mission = mission_of([(60, 0, 10)], rings, finish="hold", limits=FAST)

    def changes_of_ring(plan):
        inner = [int(task) <= 16 for task in plan.routes[0].tasks]
        return sum(map(bool.__ne__, inner, inner[1:]))

    assert changes_of_ring(planned(ideal(mission), budget_ms=50)) >= 15
    assert changes_of_ring(planned(mission, budget_ms=50)) <= 2


@pytest.mark.parametrize("strategy", ["auto", "drmamp", "tsotan"])
def test_each_level_is_done_before_the_next_unless_only_metres_count(strategy):
    tasks = [(30 * n, 0, up) for up in (10, 30) for n in (1, 2, 3)]
    quick = planned(mission_of([(0, 0, 10)], tasks, finish="hold"), strategy)
    short = planned(mission_of([(0, 0, 10)], tasks, finish="hold", objective="distance"))
    assert lists(quick) == [list("123654")]
    assert short.distance < 0.9 * quick.distance
    assert quick.makespan < short.makespan


def test_a_task_goes_to_the_drone_that_climbs_rather_than_descends():
    mission = mission_of([(0, 0, 55), (0, 0, 5)], [(5, 0, 32)], finish="hold")
    assert lists(planned(ideal(mission))) == [["1"], []]
    assert lists(planned(mission)) == [[], ["1"]]


def test_a_task_goes_to_the_drone_that_need_not_take_off():
    mission = mission_of([(0, 0, 0), (45, 0, 2)], [(15, 0, 2)], finish="hold")
    assert lists(planned(ideal(mission))) == [["1"], []]
    assert lists(planned(mission)) == [[], ["1"]]


def test_a_sloping_line_is_flown_upwards():
    mission = mission_of([(0, 0, 30)], [{"line": [(20, 0, 55), (20, 10, 25)]}], finish="hold")
    assert planned(mission).routes[0].trajectory[-1][3] == pytest.approx(55)


@pytest.mark.parametrize("keep_order", [False, True])
@pytest.mark.parametrize("endurance", [60, 100, 140])
def test_a_drone_does_as_many_tasks_as_it_truly_lasts(keep_order, endurance):
    tasks = [{"at": (12 * n, 12 * (n % 2), 8), "stop": n % 3 == 0} for n in range(1, 30)]

    def lasts(count):
        return planned(mission_of([(0, 0, 0)], tasks[:count], keep_order=True)).makespan <= endurance

    plan = planned(mission_of([{"start": (0, 0, 0), "endurance": endurance}], tasks, keep_order=keep_order))
    assert plan.undone
    assert not lasts(len(plan.routes[0].tasks) + 1)


def test_a_goal_is_refused_for_the_time_that_its_climb_takes():
    mission = mission_of([{"start": (0, 0, 5), "goal": (0, 0, 65), "endurance": 20}])
    assert not planned(ideal(mission)).undone
    assert reasons(planned(mission)) == {
        "goal of drone 1": "it takes 26 s, and the drone's endurance is 20 s"
    }


@pytest.mark.parametrize("stop", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_tsotan_is_as_quick_as_auto_and_its_bound_holds_as_tasks_come_and_go(seed, stop):
    tasks = [{"id": str(n), "at": at, "stop": stop} for n, at in enumerate(scattered(seed, 7, size=100))]
    before = {}
    for open_tasks in (tasks[:5], tasks[2:6], tasks[3:]):
        mission = mission_of([(0, 0, 0), (100, 0, 0)], open_tasks, strategy="tsotan")
        plan, best = solved(mission, **before), planned(mission, "auto").makespan
        # It bounds the seconds as allocation counts them, and the timing step may find a little to save.
        assert plan.tracked.seconds <= 1.01 * best
        if not before:
            assert plan.makespan <= 1.03 * best
            assert plan.tracked.seconds >= (0.95 if stop else 0.8) * best
        before = following(plan)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_tasks_and_points_of_a_line_may_coincide(strategy):
    here, there = (0, 0, 5), (20, 0, 5)
    tasks = [here, there, there, {"line": [there, there]}, {"line": [here, here, there, here]}]
    assert not planned(mission_of([here], tasks), strategy).undone


def test_a_speed_that_stock_px4_is_not_flown_at_is_noted():
    assert px4._TOP_SPEEDS["MPC_XY_VEL_MAX"] == notes.STOCK_XY_VEL_MAX
    fast, slow = (mission_of([{"start": (0, 0, 0), "speed": speed}], [(90, 0, 9)]) for speed in (15, 10.2))
    (note,) = onboard.plan(fast).notes
    assert "MPC_XY_VEL_MAX is flown at 10.2 m/s" in note
    assert note.endswith("raised to 18")
    assert onboard.plan(slow).notes == onboard.plan(ideal(fast)).notes == []


def test_an_acceleration_that_the_jerk_cannot_use_is_noted():
    mission = mission_of([(0, 0, 0)], [(90, 0, 9)], limits={"jerk": 1})
    assert onboard.plan(mission).notes == [
        "the acceleration is 1.06 m/s², not 2.5: a jerk of 1 m/s³ is too little for more"
    ]
    assert onboard.plan(ideal(mission)).notes == []
