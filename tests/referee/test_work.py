import pytest

from onboard.planning.result import Plan, Undone
from onboard.sim.referee import judge_plan
from tests.referee.flights import EAST, fly, mission_for, plan, rules

BESIDE = [(0, 0, 10, 5), (10, 40, 10, 5)]
TASK = {"id": "a", "at": [20, 0, 5]}


def missed(verdict):
    return [row.task for row in verdict.missed]


def test_a_task_is_done_on_coming_within_reach_even_between_samples():
    verdict = fly(BESIDE, EAST, period=10, tasks=[TASK, {"id": "b", "at": [20, 0.51, 5]}])
    assert verdict.done == [("a", 2, pytest.approx(19.5 / 4))]
    assert (missed(verdict), verdict.violations) == (["b"], [])


def test_a_hold_must_be_unbroken():
    tasks = [{"id": "a", "at": [0, 0, 5], "hold": 3}]
    assert missed(fly([(0, 0, 0, 5), (2, 0, 0, 5), (3, 4, 0, 5), (4, 0, 0, 5), (6, 0, 0, 5)], tasks=tasks))
    assert fly([(0, 0, 0, 5), (4, 0, 0, 5)], tasks=tasks).done == [("a", 1, 3)]


def test_a_pinned_task_counts_only_for_its_drone():
    assert missed(fly(EAST, BESIDE, tasks=[{**TASK, "drone": 2}])) == ["a"]


def test_a_moving_task_must_be_met_where_it_is():
    tasks = [{**TASK, "velocity": [0, 1, 0]}, {"id": "b", "at": [20, -5, 5], "velocity": [0, 1, 0]}]
    assert missed(fly(EAST, tasks=tasks)) == ["a"]


@pytest.mark.parametrize(
    ("trajectories", "flown"),
    [
        ([[(0, 0, 0.9, 5), (5, 20, 0, 5), (10, 20, 20, 5)]], True),
        ([[(0, 20, 20, 5), (5, 20, 0, 5), (10, 0, 0, 5)]], True),
        ([[(0, 0, 0, 5), (3, 0, 9, 5), (6, 0, 0, 5), (11, 20, 0, 5), (16, 20, 20, 5)]], True),
        ([[(0, 0, 0, 5), (10, 20, 20, 5)]], False),
        ([[(0, 0, 0, 5), (3, 10, 1.1, 5), (6, 20, 0, 5), (11, 20, 20, 5)]], False),
        ([[(0, 0, 0, 5), (5, 20, 0, 5), (10, 20, 18, 5)]], False),
        ([[(0, 0, 0, 5), (5, 20, 0, 5)], [(0, 20, 0, 5), (5, 20, 20, 5)]], False),
    ],
)
def test_a_line_is_flown_whole_by_one_drone_in_either_direction(trajectories, flown):
    verdict = fly(*trajectories, tasks=[{"id": "a", "line": [[0, 0, 5], [20, 0, 5], [20, 20, 5]]}])
    assert bool(verdict.done) == flown


def test_a_short_line_is_flown_though_the_drone_came_by_its_middle():
    track = [(0, 1.5, 0.5, 5), (2, -0.5, 0, 5), (3, 0, 0, 5), (5, 1.5, 0, 5), (7, 1.5, -3, 5)]
    assert fly(track, tasks=[{"id": "a", "line": [[0, 0, 5], [1.5, 0, 5], [1.5, -3, 5]]}]).done


@pytest.mark.parametrize(("time", "done"), [(4, True), (6, False), (60, False)])
def test_an_added_task_counts_from_its_time(time, done):
    verdict = fly(EAST, simulation={"events": [{"time": time, "add_task": TASK}]})
    assert (bool(verdict.done), bool(verdict.missed)) == (done, not done)


@pytest.mark.parametrize(("time", "done"), [(4, False), (6, True)])
def test_a_cancelled_task_is_never_missed(time, done):
    verdict = fly(EAST, tasks=[TASK], simulation={"events": [{"time": time, "cancel_task": "a"}]})
    assert (bool(verdict.done), verdict.missed) == (done, [])


def test_goals_and_slots_are_judged_at_the_end():
    verdict = fly(EAST, BESIDE, drone={"goal": [40, 0, 5.4]}, slots=[[40, 10, 5], [20, 0, 5]])
    assert missed(verdict) == ["goal of drone 2", "slot 2"]


@pytest.mark.parametrize(
    ("when", "kept"),
    [
        ({"at": 2.1}, True),
        ({"at": 2.2}, False),
        ({"during": [0, 2]}, True),
        ({"during": [0, 3]}, False),
        ({"at": 60}, False),
    ],
)
def test_meetings(when, kept):
    verdict = fly(EAST, [(0, -4, 0, 5)], meetings=[{"drones": [1, 2], "within": 12, **when}])
    assert rules(verdict) == missed(verdict) == ([] if kept else ["meeting 1"])


def test_a_plan_must_keep_its_word():
    far = [{"id": "a", "at": [20, 9, 5]}]
    assert rules(plan(EAST, tasks=[TASK], listed=["a"])) == []
    assert rules(plan(EAST, tasks=far, undone=[Undone("a", "too far")])) == []
    assert rules(plan(EAST, tasks=far, listed=["a"])) == ["plan"]
    assert rules(plan(EAST, tasks=far)) == ["plan"]
    assert rules(plan(EAST, drone={"start": [1, 0, 5]})) == ["plan"]
    assert rules(judge_plan(mission_for([EAST]), Plan("auto", 0, 0, None, [], []))) == ["plan"]


def test_a_plan_may_not_jump():
    assert rules(plan([(0, 0, 0, 5), (0, 1, 0, 5)])) == ["speed"]
