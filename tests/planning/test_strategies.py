"""What every strategy must manage, judged by the referee."""

import math

import pytest

import onboard
from tests.planning.missions import STRATEGIES, ends, ideal, mission_of, pen, planned, reasons, scattered

pytestmark = pytest.mark.parametrize("strategy", STRATEGIES)

ROW = [(0, 0, 0), (5, 0, 0), (10, 0, 0)]
HOVERING = [(0, 0, 5), (10, 0, 5)]


def test_tasks_are_shared_and_everyone_lands_at_home(strategy):
    obstacles = [{"box": [(20, 20, 0), (24, 24, 30)]}]
    tasks = [(30, 30, 8), (10, 40, 5), (-20, 20, 5), (40, 5, 6), (-15, -20, 9)]
    plan = planned(mission_of(ROW, tasks, obstacles=obstacles), strategy)
    assert not plan.undone
    assert ends(plan) == ROW
    assert all(route.tasks and route.lands for route in plan.routes)


def test_impossible_tasks_are_named_and_the_rest_is_planned(strategy):
    mission = mission_of(
        ROW[:2],
        [
            (22, 22, 5),
            (90, 0, 5),
            (40, -20, 5),
            (10, 20, 5),
            (0, 20, 50),
            {"line": [(22, 10, 5), (22, 30, 5)]},
        ],
        obstacles=[{"box": [(20, 20, 0), (24, 24, 30)]}, pen(40, -20)],
        keep_in=[{"cylinder": {"centre": (0, 0), "radius": 70}}],
        limits={"ceiling": 40},
    )
    assert reasons(planned(mission, strategy)) == {
        "1": "inside obstacle 1",
        "2": "outside keep-in zone 1",
        "3": "walled in: no drone has a way to it",
        "5": "above the ceiling",
        "6": "its line passes inside obstacle 1",
    }


def test_a_task_goes_to_the_drone_on_its_side_of_the_wall(strategy):
    starts = [(0, 0, 5), (20, 0, 5)]
    mission = mission_of(starts, [(2, 0, 5), (7, 0, 5), (21, 1, 5)], obstacles=[pen(0, 0)], finish="hold")
    assert [sorted(route.tasks) for route in planned(mission, strategy).routes] == [["1"], ["2", "3"]]


def test_with_no_tasks_nobody_leaves_the_ground(strategy):
    plan = planned(mission_of(ROW), strategy)
    assert (plan.makespan, plan.distance, plan.undone) == (0, 0, [])


def test_spare_drones_stay_put(strategy):
    plan = planned(mission_of(ROW, [(-10, 10, 5)]), strategy)
    assert [len(route.trajectory) > 1 for route in plan.routes] == [True, False, False]


@pytest.mark.parametrize("finish", ["return", "land", "hold"])
def test_two_pinned_tasks_in_one_place(strategy, finish):
    tasks = [{"at": (5, 20, 5), "drone": 1, "hold": 3}, {"at": (5, 20, 5), "drone": 2}, (5, 20, 5)]
    plan = planned(mission_of(HOVERING, tasks, finish=finish), strategy)
    assert not plan.undone
    assert [end[2] for end in ends(plan)] == [5 if finish == "hold" else 0] * 2
    if finish != "return":
        assert sum(math.dist(end[:2], (5, 20)) for end in ends(plan)) < 3.5


def test_a_moving_task_is_met_and_a_runaway_is_named(strategy):
    tasks = [
        {"at": (20, 20, 5), "velocity": (1, 0, 0), "hold": 2},
        {"at": (20, 0, 9), "velocity": (9, 0, 0)},
        (0, 30, 5),
    ]
    plan = planned(mission_of(HOVERING, tasks, finish="land"), strategy)
    assert reasons(plan) == {"2": "it moves away faster than any drone can follow"}


def test_lines_are_flown_from_their_nearer_ends(strategy):
    lines = [{"line": [(east, 10, 5), (east, 60, 5)]} for east in (0, 4, 8, 12)]
    mission = mission_of(HOVERING[:1], lines, finish="hold")
    assert planned(ideal(mission), strategy).distance == pytest.approx(10 + 4 * 50 + 3 * 4)
    assert planned(mission, strategy).distance == pytest.approx(10 + 4 * 50 + 3 * 4, rel=0.02)


def test_goals_override_the_finish(strategy):
    drones = [{"start": (0, 0, 0), "goal": (30, 30, 5)}, {"start": (5, 0, 0), "goal": (42, 0, 5)}]
    plan = planned(mission_of(drones, [(10, 15, 5)], obstacles=[pen(42, 0)]), strategy)
    assert ends(plan) == [(30, 30, 5), (5, 0, 0)]
    assert reasons(plan) == {"goal of drone 2": "walled in: there is no way to it"}


def test_keep_order_has_one_drone_fly_the_tasks_as_drawn(strategy):
    plan = planned(mission_of(ROW, scattered(1, 6), keep_order=True), strategy)
    assert [route.tasks for route in plan.routes] == [list("123456"), [], []]


def test_a_planar_mission_stays_on_its_plane(strategy):
    mission = mission_of(
        HOVERING, scattered(2, 5), bounds=[(-5, -5, 5), (55, 55, 5)], obstacles=[pen(60, 60)]
    )
    plan = planned(mission, strategy)
    assert not plan.undone
    assert {point[3] for route in plan.routes for point in route.trajectory} == {5}
    assert ends(plan) == HOVERING


def test_travel_stays_above_the_floor(strategy):
    plan = planned(mission_of(ROW, scattered(3, 5, height=30), limits={"floor": 20}), strategy)
    assert not plan.undone
    for route, start in zip(plan.routes, ROW, strict=True):
        assert all(point[3] >= 20 or point[1:3] == start[:2] for point in route.trajectory)


@pytest.mark.parametrize(("motion", "endurance"), [("ideal", 20), ("real", 28)])
def test_work_beyond_the_endurance_is_left(strategy, motion, endurance):
    drones = [{"start": start, "endurance": endurance} for start in HOVERING]
    plan = planned(mission_of(drones, [(0, 40, 5), (10, -40, 5), (200, 0, 5)], motion=motion), strategy)
    assert reasons(plan) == {"3": "beyond the endurance of the fleet"}
    assert plan.makespan <= endurance


@pytest.mark.parametrize(("motion", "endurance"), [("ideal", 55), ("real", 68)])
def test_a_drone_that_cannot_last_its_chase_lands_from_the_task_before(strategy, motion, endurance):
    """Allocation counts a moving task where it could first be met, so this route is longer than it seems."""
    tasks = [{"at": (10, 0, 12), "hold": 20}, {"at": (20, 0, 12), "velocity": (2, 0, 0)}, (60, 60, 12)]
    drone = {"start": (0, 0, 12), "endurance": endurance}
    keys = {"finish": "land", "keep_order": True, "limits": {"floor": 10}, "motion": motion}
    plan = planned(mission_of([drone], tasks, **keys), strategy)
    assert reasons(plan) == {"3": "beyond the endurance of drone 1"}
    assert plan.makespan <= endurance
    assert plan.routes[0].lands


def test_keep_order_names_the_drone_that_has_no_way(strategy):
    mission = mission_of(HOVERING, [(20, 0, 5)], obstacles=[pen(0, 0)], finish="hold", keep_order=True)
    assert reasons(planned(mission, strategy)) == {"1": "walled in: drone 1 has no way to it"}


def test_a_task_under_a_parked_drone_is_handed_to_it(strategy):
    drones = [{"start": (0, 0, 0), "speed": 0.1}, {"start": (6, 0, 2)}]
    assert not planned(mission_of(drones, [(0, 0, 2)], finish="hold"), strategy).undone


def test_the_same_seed_gives_the_same_plan(strategy):
    mission = mission_of(ROW, scattered(4, 6))
    assert onboard.plan(mission, strategy=strategy, seed=3) == onboard.plan(
        mission, strategy=strategy, seed=3
    )
