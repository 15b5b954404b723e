"""What a fleet does when radios and drones fail."""

import pytest

from tests.flights.missions import FIELD, LINE, completed, end_of, flown, mission, said


@pytest.mark.parametrize(
    "events",
    [
        [{"time": 7, "kill": 2}],
        [{"time": 9, "kill": 1}],
        [{"time": 9, "pilot": 2}],
        [{"time": 9, "kill": 2}, {"time": 12, "restart": 2}],
        [{"time": 9, "cut": {"drones": [1], "seconds": 20}}],
        [{"time": 9, "cut": {"drones": [3], "seconds": 20, "one_way": True}}],
    ],
    ids=["kill", "kill the allocator", "pilot", "restart", "split", "one-way link"],
)
def test_the_others_take_over_and_all_ledgers_agree(events):
    outcome = completed(mission(LINE, FIELD, events))
    assert {len(status.done) for status in outcome.record.statuses.values()} == {len(FIELD)}


def test_a_bad_radio_only_slows_the_fleet():
    radio = {"loss": 0.5, "delay": 1, "duplicates": 0.2, "burst": 0.5}
    outcome = completed(mission(LINE, FIELD, simulation={"radio": radio, "clock_error": 2}))
    assert [status.state for status in outcome.record.statuses.values()] == ["landed"] * 3


def test_a_drone_with_no_majority_hovers_and_says_so_until_a_strike():
    killed = [{"time": 9, "kill": 1}]
    alone = flown(mission(LINE[:2], FIELD, killed))
    assert alone.flight.undone
    assert all("no majority" in row.reason for row in alone.flight.undone)
    assert said(alone, "no majority")[0] < 9 + 15
    assert end_of(alone, 2)[2] > 1
    completed(mission(LINE[:2], FIELD, [*killed, {"time": 30, "strike": 1}]))


def test_a_drone_that_loses_its_majority_while_it_waits_for_another_says_so():
    tasks = [{"at": (0, 10, 5), "hold": 30, "drone": 1}, {"at": (1, 10, 5), "drone": 2}]
    tasks.append({"at": (0, 60, 5), "drone": 1})
    killed = [{"time": 20, "kill": 1}]
    outcome = flown(mission([(0, 8, 5), (12, 10, 5)], tasks, killed, keep_order=True, finish="hold"))
    assert outcome.record.statuses[2].state == "no majority"
    assert said(outcome, "no majority")[0] < 20 + 15


def test_a_task_in_a_silent_drones_claim_waits_for_the_strike():
    drones, task = [(0, 0, 0), (10, 20, 5), (16, 0, 0)], {"at": [10, 20, 6], "hold": 60}
    killed = [{"time": 0.1, "kill": 2}]
    (undone,) = flown(mission(drones, [task], killed)).flight.undone
    assert "claim of drone 2" in undone.reason
    completed(mission(drones, [task | {"hold": 1}], [*killed, {"time": 20, "strike": 2}]))


def test_with_the_majority_lost_an_old_reason_is_not_given_as_the_whole_story():
    drones = [(0, 0, 0), (10, 20, 5), (16, 0, 0)]
    tasks = [{"at": [10, 20, 6], "hold": 60}, {"at": [0, 80, 6], "hold": 60}]
    events = [{"time": 0.1, "kill": 2}, {"time": 15, "kill": 3}, {"time": 25, "restart": 2}]
    reasons = {row.task: row.reason for row in flown(mission(drones, tasks, events)).flight.undone}
    assert "claim of drone 2, by the last plan" in reasons["1"]
    assert "no majority" in reasons["1"]


def test_tasks_are_added_and_cancelled_in_flight_and_after_landing():
    events = [
        {"time": 6, "add_task": {"id": "late", "at": [5, 15, 6]}},
        {"time": 6, "cancel_task": "4"},
        {"time": 80, "add_task": {"id": "later", "at": [5, 10, 4]}},
    ]
    outcome = completed(mission(LINE, FIELD, events))
    assert sorted(outcome.flight.done) == ["1", "2", "3", "5", "6", "late", "later"]
    assert len(said(outcome, " done")) == 7


def test_a_restarted_drone_does_no_task_twice():
    outcome = completed(mission(LINE[:1], FIELD[:3], [{"time": 22, "restart": 1}]))
    times = said(outcome, " done")
    assert len(times) == 3
    assert times[0] < 22 < times[-1]


def test_a_drone_is_down_within_its_endurance_and_the_other_does_the_rest():
    outcome = completed(mission([{"start": [0, 0, 0], "endurance": 45}, (8, 0, 0)], FIELD))
    assert sum(up > 0 for _, _, up in outcome.record.positions[1]) / 10 <= 45


def test_margins_grow_with_the_position_error():
    crossing = [{"start": [0, 0, 5], "goal": [30, 0, 5]}, {"start": [30, 0, 5], "goal": [0, 0, 5]}]
    outcome = flown(mission(crossing, simulation={"gps_error": 2}, limits={"reach": 3}))
    assert outcome.flight.undone == []
    assert outcome.flight.min_separation > 3 + 2


def test_nobody_flies_after_a_drone_lost_out_of_range_until_it_is_struck():
    tasks, killed = [(-60, 20, 6), (70, 20, 6)], [{"time": 17, "kill": 2}]
    (undone,) = flown(mission(LINE[:2], tasks, killed, radio_range=40)).flight.undone
    assert "out of radio range and overdue" in undone.reason
    completed(mission(LINE[:2], tasks, [*killed, {"time": 60, "strike": 2}], radio_range=40))


def test_a_fleet_that_was_long_without_a_majority_goes_back_to_work():
    events = [{"time": 9, "cut": {"drones": [drone], "seconds": 70}} for drone in (1, 2)]
    assert not said(completed(mission(LINE, FIELD, events)), "handing on")


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
def test_a_companion_that_dies_on_the_way_down_does_not_run_on_into_the_ground(autopilot):
    def landing(events):
        return flown(mission([(0, 0, 0)], [(0, 3, 6)], events, {"autopilot": autopilot}, limits={"speed": 5}))

    whole = landing([])
    done, track = (
        said(whole, "task 1 done")[0],
        zip(whole.record.times, whole.record.positions[1], strict=True),
    )
    low = [time for time, (_, _, height) in track if time > done and 0 < height < 2]
    ends = [end_of(landing([{"time": time, "kill": 1}]), 1)[2] for time in low[::2]]
    assert ends[0] > 0, "it hovers if it had not yet handed the landing over"
    assert ends[-1] == 0, "and lands if it had"
