"""Planning as the allocating drone does it in flight: with margins, from anywhere, from a running plan."""

import math
from itertools import combinations

import pytest

from onboard.world.shapes import Capsule
from onboard.world.world import World
from tests.planning.missions import (
    STRATEGIES,
    column_top,
    ends,
    lists,
    mission_of,
    pen,
    reasons,
    scattered,
    solved,
)

MARGIN = 0.4
BLOCK = {"box": [(20, -5, 0), (30, 5, 20)]}


def replanned(mission, **keys):
    return solved(mission, margin=MARGIN, **keys)


def test_the_margin_moves_a_task_within_reach_or_names_it():
    mission = mission_of([(0, 0, 5)], [(18.8, 0, 5), (19, 3, 5)], obstacles=[BLOCK], finish="hold")
    plan = replanned(mission)
    assert reasons(plan) == {"2": "too close to obstacle 1, with the flight margin of 0.4 m"}
    assert 18.5 <= ends(plan)[0][0] <= 18.6


def test_landing_spots_part_no_further_than_the_margin_needs():
    homes = [(0, 0, 0), (3, 0, 0), (6, 0, 0)]
    drones = [{"start": (10 * n, 30, 5), "home": home} for n, home in enumerate(homes)]
    plan = replanned(mission_of(drones))
    assert not plan.undone
    assert min(math.dist(a, b) for a, b in combinations(ends(plan), 2)) >= 3 + 2 * MARGIN
    assert max(map(math.dist, ends(plan), homes)) < 2 * MARGIN + 0.05
    assert any("from home" in note for note in plan.notes)


def test_goals_part_within_reach():
    drones = [{"start": (0, 0, 5), "goal": (20, 0, 5)}, {"start": (0, 9, 5), "goal": (20, 3.4, 5)}]
    plan = replanned(mission_of(drones))
    assert not plan.undone
    assert math.dist(*ends(plan)) >= 3 + 2 * MARGIN


@pytest.mark.parametrize("height", [0.2, 7.0])
def test_a_drone_under_the_floor_goes_on_up_or_comes_straight_down(height):
    drone = {"start": (0.1, 0, height), "home": (0, 0, 0)}
    climbing = replanned(mission_of([drone], [(30, 0, 25)], limits={"floor": 20}))
    assert column_top(climbing.routes[0].trajectory) == (0.1, 0, 20)
    descending = replanned(mission_of([drone], limits={"floor": 20}))
    (down,) = (route.trajectory for route in descending.routes)
    assert column_top(down) == down[-1][1:] == (0.1, 0, 0)
    assert max(point[3] for point in down) == height


def test_a_drone_that_has_strayed_too_close_is_let_out():
    drone = {"start": (18.9, 0, 5), "home": (0, 0, 0)}
    assert not replanned(mission_of([drone], [(40, 0, 5)], obstacles=[BLOCK])).undone


@pytest.mark.parametrize("height", [0, 0.2, 3])
@pytest.mark.parametrize("crowded_by", ["wall", "claim"])
def test_a_drone_too_near_something_rises_no_nearer_and_lands_beside_its_home(crowded_by, height):
    drone = {"start": (18.8, 0, height), "home": (18.8, 0, 0)}
    mission = mission_of(
        [drone], [(0, 0, 10)], obstacles=[BLOCK][: crowded_by == "wall"], limits={"floor": 8}
    )
    claims = [Capsule(((22, 0, 0),), 3.8)][: crowded_by == "claim"]
    plan = replanned(mission, world=World(mission, MARGIN).adding(capsules=claims))
    assert not plan.undone
    assert column_top(plan.routes[0].trajectory) == (18.8, 0, 8)
    assert 0.2 <= math.dist(ends(plan)[0], drone["home"]) < 1


def test_a_drone_under_a_roof_stays_on_the_ground():
    roof = {"box": [(-5, -5, 3), (5, 5, 4)]}
    plan = replanned(mission_of([(0, 0, 0)], [(20, 0, 10)], obstacles=[roof], limits={"floor": 8}))
    assert reasons(plan)["1"].startswith("drone 1 cannot take off: something is in the way overhead")


def test_a_task_in_a_silent_drones_claim_waits():
    mission = mission_of([(0, 0, 5)], [(20, 0, 5), (40, 0, 5)])
    world = World(mission, MARGIN).adding(capsules=[Capsule(((20, 0, 5),), 4.0, "the claim of drone 2")])
    assert reasons(replanned(mission, world=world)) == {"1": "inside the claim of drone 2"}


def test_a_task_pinned_to_a_drone_that_is_gone_is_named():
    mission = mission_of([(0, 0, 5)], [{"at": (9, 0, 5), "drone": 2}])
    assert reasons(replanned(mission)) == {"1": "only drone 2 may do it, and that drone is not flying"}


@pytest.mark.parametrize(
    ("keys", "obstacles", "cause"),
    [({"endurance": 15}, [], "endurance is 15 s"), ({}, [pen(0, 0)], "walled in")],
)
def test_a_drone_that_cannot_get_home_lands_at_the_nearest_rally_point(keys, obstacles, cause):
    drone = {"start": (200, 0, 10), "home": (0, 0, 0), **keys}
    plan = replanned(mission_of([drone], rally=[(150, 0, 0), (220, 0, 0)], obstacles=obstacles))
    assert ends(plan) == [(220, 0, 0)]
    assert cause in reasons(plan)["return of drone 1"]
    assert "rally point 2" in reasons(plan)["return of drone 1"]


def test_with_no_rally_point_it_lands_beside_what_is_under_it():
    plan = replanned(
        mission_of([{"start": (29, 0, 25), "home": (-200, 0, 0), "endurance": 30}], obstacles=[BLOCK])
    )
    ((east, north, up),) = ends(plan)
    assert up == 0
    assert 2.4 <= math.hypot(east - 29, north) < 3.5


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_tasks_change_hands_only_for_a_real_gain(strategy):
    def shares(east):
        tasks = [(-east, 30, 5), (east, -30, 5)]
        mission = mission_of([(-10, 0, 5), (10, 0, 5)], tasks, finish="hold", strategy=strategy)
        return lists(replanned(mission, running={1: ["2"], 2: ["1"]}))

    assert shares(1) == [["2"], ["1"]]
    assert shares(30) == [["1"], ["2"]]


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("objective", ["makespan", "distance"])
def test_a_last_task_is_not_handed_on_for_less_than_a_turn_costs(strategy, objective):
    mission = mission_of(
        [(0, 0, 5), (15, 0, 5)], [(10, 0, 5)], finish="hold", strategy=strategy, objective=objective
    )
    assert lists(replanned(mission, running={1: ["1"], 2: []})) == [["1"], []]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_lost_drones_tasks_and_new_ones_are_taken_up(strategy):
    mission = mission_of([(0, 0, 5), (50, 50, 5)], scattered(0, 6), strategy=strategy)
    assert not replanned(mission, running={1: ["1", "done"], 2: ["2"], 3: ["3", "4"]}).undone


def test_a_deadline_that_has_passed_still_gives_a_whole_plan():
    mission = mission_of(scattered(1, 3), scattered(2, 30))
    assert not solved(mission, budget_ms=1e9, deadline=0.0).undone
