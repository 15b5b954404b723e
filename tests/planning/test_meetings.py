"""`dpct` through `onboard.plan`, against the referee and an exhaustive search."""

import math
import random
import re

import pytest

import onboard
from benchmarks.tiny_grids import tiny_case
from onboard.planning.pipeline import solve
from onboard.sim.referee import judge_plan
from tests.timing.cases import mission


def kept(mission, **options):
    plan = onboard.plan(mission, **options)
    assert plan.undone == []
    assert judge_plan(mission, plan).violations == []
    return plan


def pair(meeting, **keys):
    drones = [{"id": 1, "start": (0, 0, 5)}, {"id": 2, "start": (108, 0, 5), "speed": 3}]
    return mission(drones=drones, meetings=[{"drones": (1, 2), "within": 8, **meeting}], **keys)


def outdoors(seed, meetings, count=2, tasks=6, **keys):
    draw = random.Random(seed)
    return mission(
        drones=[
            {"id": n, "start": (6 * n, -10, 0), "speed": draw.uniform(3, 6)} for n in range(1, count + 1)
        ],
        tasks=[
            {"id": str(n), "at": (draw.uniform(0, 150), 20 * (n % 8), draw.uniform(6, 15))}
            for n in range(tasks)
        ],
        obstacles=[
            {"box": [(e, 20 * n + 5, 0), (e + 25, 20 * n + 15, 25)]} for n, e in enumerate((20, 90, 50))
        ],
        meetings=meetings,
        **keys,
    )


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 300), marks=pytest.mark.slow)])
def test_feasible_whenever_the_joint_search_is(seeds):
    for tiny, least in map(tiny_case, seeds):
        if least < math.inf:
            assert kept(tiny).distance <= 1.25 * least
        else:
            assert judge_plan(tiny, onboard.plan(tiny)).violations == []


@pytest.mark.parametrize("seed", [224, 232])
def test_after_a_meeting_a_drone_lets_the_other_by_before_it_parks_in_the_way(seed):
    tiny, least = tiny_case(seed)
    assert kept(tiny).distance <= least


@pytest.mark.parametrize("seed", [446, 911])
def test_two_that_meet_head_on_in_a_corridor_give_way_afterwards(seed):
    tiny, least = tiny_case(seed)
    assert kept(tiny).distance <= 1.25 * least


def test_a_drone_changes_its_task_order_to_make_the_meeting():
    keys = {
        "motion": "ideal",
        "objective": "distance",
        "bounds": [(0, 0, 5), (50, 50, 5)],
        "limits": {"speed": 1, "separation": 1, "clearance": 0.5},
        "obstacles": [{"box": [(18, 15, 0), (32, 35, 9)]}],
        "drones": [
            {"id": 1, "start": (5, 5, 5), "goal": (5, 47, 5)},
            {"id": 2, "start": (45, 25, 5), "goal": (45, 47, 5)},
        ],
        "tasks": [
            {"id": "a", "at": (30, 8, 5), "drone": 1},
            {"id": "b", "at": (12, 30, 5), "drone": 1},
            {"id": "east", "at": (48, 18, 5), "drone": 2},
            {"id": "south", "at": (36, 8, 5), "drone": 2},
        ],
    }
    assert kept(mission(**keys)).routes[1].tasks == ["east", "south"]
    meeting = {"drones": (1, 2), "within": 8, "at": 22}
    assert kept(mission(**keys, meetings=[meeting])).routes[1].tasks == ["south", "east"]


# Real drones take 2 s to set out, keep 5% of their speed in reserve, and lose about 2.2 s from rest to rest.
@pytest.mark.parametrize(
    ("motion", "expected", "rounding"), [("ideal", 100 / 8, 0.11), ("real", 2 + 100 / 8 / 0.95 + 2.2, 0.5)]
)
def test_an_impossible_meeting_names_the_earliest_time_which_then_does(motion, expected, rounding):
    (refusal,) = onboard.plan(pair({"at": 5}, motion=motion)).undone
    assert refusal.task == "meeting 1"
    earliest = float(re.search(r"earliest time that would do is ([\d.]+) s", refusal.reason)[1])
    assert earliest == pytest.approx(expected, abs=rounding)
    kept(pair({"at": earliest}, motion=motion))


def test_a_meeting_that_only_an_ideal_climb_would_keep_is_refused():
    drones = [{"id": 1, "start": (0, 0, 5)}, {"id": 2, "start": (0, 0, 113)}]
    keys = {"drones": drones, "meetings": [{"drones": (1, 2), "within": 8, "at": 20}]}
    kept(mission(**keys, motion="ideal"))
    (refusal,) = onboard.plan(mission(**keys)).undone
    assert float(re.search(r"would do is ([\d.]+) s", refusal.reason)[1]) > 100 / (2.5 + 1.5)


def test_a_real_convoy_that_starts_in_file_turns_to_fly_abreast():
    drones = [{"id": n, "start": (6 * n, 0, 5)} for n in (1, 2)]
    tasks = [{"id": "far", "at": (300, 0, 5), "drone": 2}]
    plan = kept(
        mission(drones=drones, tasks=tasks, meetings=[{"drones": (1, 2), "within": 8, "during": (0, 900)}])
    )
    one, other = (route.trajectory[-1] for route in plan.routes)
    assert plan.makespan < 90
    assert abs(one[2] - other[2]) > 3


def test_drones_that_a_wall_parts_meet_only_through_it():
    def parted(thickness):
        wall = {"box": [(20, -20, -9), (20 + thickness, 20, 30)]}
        return pair({"at": 60}, obstacles=[wall], bounds=[(0, -10, 5), (110, 10, 5)])

    kept(parted(1))
    (refusal,) = onboard.plan(parted(20)).undone
    assert "there is no way" in refusal.reason


@pytest.mark.parametrize("finish", ["return", "land", "hold"])
@pytest.mark.parametrize("when", [{"at": 40}, {"during": (30, 45)}, {"during": (0, 120)}])
def test_outdoors_from_the_ground(when, finish):
    kept(outdoors(1, [{"drones": (1, 2), "within": 8, **when}], finish=finish), budget_ms=10)


@pytest.mark.parametrize("seed", range(3))
def test_several_pairs_at_once_and_in_turn(seed):
    times = {(1, 2): {"at": 30}, (2, 3): {"at": 30}, (3, 4): {"during": (50, 55)}, (1, 4): {"at": 70}}
    meetings = [{"drones": drones, "within": 6, **when} for drones, when in times.items()]
    kept(outdoors(seed, meetings, count=5, tasks=12), budget_ms=10)


# Real drones that must fly in file, close together, go at a walk.
@pytest.mark.parametrize(
    ("motion", "within", "seconds"),
    [("ideal", 8, 300), ("ideal", 30, 300), ("real", 8, 450), ("real", 30, 300)],
)
def test_a_long_tether_lets_the_work_go_on(motion, within, seconds):
    meetings = [{"drones": (1, 2), "within": within, "during": (0, 600)}]
    assert kept(outdoors(2, meetings, finish="return", motion=motion), budget_ms=10).makespan < seconds


def test_no_meeting_is_put_over_a_drone_that_stays_on_the_ground():
    kept(outdoors(7, [{"drones": (3, 1), "within": 4.5, "at": 40}], count=3, tasks=0))


def test_too_many_tasks_give_way_to_a_heuristic_and_say_so():
    plan = kept(outdoors(0, [{"drones": (1, 2), "within": 8, "at": 60}], tasks=60), budget_ms=10)
    assert any("heuristic" in note for note in plan.notes)


def test_in_flight_there_is_slack_and_a_late_meeting_is_still_flown():
    plan = solve(pair({"at": 30}), budget_ms=10, seed=0, margin=0.5)
    assert plan.undone == []
    assert math.dist(*(route.trajectory[-1][1:] for route in plan.routes)) <= 7.0 + 1e-6
    late = solve(pair({"at": 5}), budget_ms=10, seed=0, margin=0.5)
    assert [row.task for row in late.undone] == ["meeting 1"]
    assert math.dist(*(route.trajectory[-1][1:] for route in late.routes)) <= 7.0 + 1e-6


def test_a_meeting_beyond_the_endurance_is_refused():
    tired = pair({"at": 500})
    tired = tired.model_copy(
        update={"drones": (tired.drones[0].model_copy(update={"endurance": 90.0}), tired.drones[1])}
    )
    (refusal,) = onboard.plan(tired).undone
    assert "endurance of drone 1" in refusal.reason


@pytest.mark.parametrize(
    ("motion", "endurance", "is_kept"),
    [("ideal", 33.0, True), ("ideal", 31.0, False), ("real", 35.5, True), ("real", 34.0, False)],
)
def test_a_drone_meets_only_where_it_can_get_home_from(motion, endurance, is_kept):
    # Each must fly 10 m out and back, so the meeting at 30 s ends their flights at 32 s, or truly at 34.6 s.
    drones = [{"id": n, "start": (28 * n, 0, 5), "endurance": endurance} for n in (1, 2)]
    meetings = [{"drones": (1, 2), "within": 8, "at": 30}]
    plan = onboard.plan(
        mission(
            drones=drones, meetings=meetings, finish="return", bounds=[(0, -9, 5), (99, 9, 5)], motion=motion
        )
    )
    assert plan.makespan <= endurance
    assert ["endurance" in row.reason for row in plan.undone] == ([] if is_kept else [True])


def test_a_span_that_outlasts_the_drones_is_kept_on_the_ground():
    drones = [{"id": n, "start": (6 * n, 0, 0), "endurance": 100} for n in (1, 2)]
    meetings = [{"drones": (1, 2), "within": 8, "during": (0, 600)}]
    tasks = [{"id": "a", "at": (0, 60, 6)}]
    assert (
        kept(mission(drones=drones, tasks=tasks, meetings=meetings, finish="return"), budget_ms=10).makespan
        < 100
    )


def test_four_meet_at_once_in_a_plane_with_little_room():
    starts = [(136, 73, 5), (10, 137, 5), (85, 11, 5), (125, 116, 5)]
    drones = [{"id": n, "start": start} for n, start in enumerate(starts, 1)]
    meetings = [{"drones": two, "within": 3.5, "at": 60} for two in ((1, 3), (4, 3), (4, 2))]
    kept(mission(drones=drones, meetings=meetings, bounds=[(0, 0, 5), (150, 150, 5)]), budget_ms=10)


@pytest.mark.parametrize(("count", "door"), [(2, 3), (3, 6)])
@pytest.mark.parametrize(("motion", "seconds"), [("ideal", 100), ("real", 250)])
def test_a_tethered_chain_turns_to_get_through_a_door(count, door, motion, seconds):
    keys = {
        "motion": motion,
        "drones": [{"id": n, "start": (10, 4 * n, 5)} for n in range(1, count + 1)],
        "tasks": [{"id": str(n), "at": (45, 5 * n, 5), "drone": n} for n in range(1, count + 1)],
        "obstacles": [
            {"box": [(24, south, 0), (26, north, 9)]} for south, north in ((-30, 7), (7 + door, 50))
        ],
        "meetings": [{"drones": (n, n + 1), "within": 4.5, "during": (0, 600)} for n in range(1, count)],
    }
    assert (
        kept(mission(**keys, bounds=[(0, -20, 5), (60, 40, 5)], finish="return"), budget_ms=10).makespan
        < seconds
    )


def test_tethered_drones_of_different_speeds_climb_together():
    drones = [{"id": 1, "start": (0, 0, 0), "speed": 2}, {"id": 2, "start": (6, 0, 0)}]
    tasks = [{"id": str(n), "at": (10 * n, 20, 30), "drone": n} for n in (1, 2)]
    meetings = [{"drones": (1, 2), "within": 8, "during": (0, 12)}]
    kept(mission(drones=drones, tasks=tasks, meetings=meetings, limits={"floor": 25}), budget_ms=10)
