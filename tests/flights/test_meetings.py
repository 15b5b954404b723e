import numpy as np
import pytest

from benchmarks.sites import meeting_site
from onboard.agent.course.course import Course
from onboard.agent.course.joint import joined
from onboard.agent.course.leg import Leg, Purpose
from onboard.control.polyline import Polyline
from onboard.sim.flight import fly
from tests.agent.solo import START, Solo
from tests.flights.missions import completed, mission, said

APART = [(0, 0, 0), (80, 0, 0)]
EACH_ITS_OWN = [{"at": [0, 40, 6], "drone": 1}, {"at": [80, 40, 6], "drone": 2}]


def as_it_is(leg, *_):
    return leg


def gaps(outcome):
    one, two = outcome.truth.positions.values()
    return np.linalg.norm(one - two, axis=1)


@pytest.mark.parametrize("fast", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_an_appointment_is_kept_in_wind(fast):
    meeting = {"drones": [1, 2], "within": 6, "at": 30}
    outcome = completed(
        mission(APART, EACH_ITS_OWN, simulation={"wind": [3, 0, 0]}, meetings=[meeting]), fast
    )
    assert gaps(outcome)[300] <= 6


@pytest.mark.parametrize("at", [26, *(pytest.param(at, marks=pytest.mark.slow) for at in (25, 27, 28, 30))])
def test_an_appointment_round_a_corner_is_kept_though_it_cannot_be_kept_early(at):
    drones = [{"start": [east, 0, 8], "goal": [east, 0, 8]} for east in (0, 88)]
    keys = {
        "bounds": [[-5, -5, 8], [95, 90, 8]],
        "obstacles": [{"box": [[24, -5, 0], [64, 61, 20]]}],
        "meetings": [{"drones": [1, 2], "within": 10, "at": at}],
    }
    tasks = [{"at": [4, 34, 8], "drone": 1}, {"at": [84, 34, 8], "drone": 2}]
    outcome = completed(mission(drones, tasks, **keys), fast=False)
    assert gaps(outcome)[10 * at] <= 10
    assert not said(outcome, "cannot be done")


def test_two_drones_stay_within_reach_over_a_span():
    tasks = [{"at": [-10, 40, 6], "drone": 1}, {"at": [20, 40, 6], "drone": 2}]
    meeting = {"drones": [1, 2], "within": 15, "during": [0, 120]}
    assert gaps(completed(mission([(0, 0, 0), (5, 0, 0)], tasks, meetings=[meeting]))).max() <= 15


def test_a_drone_made_late_is_replanned_and_keeps_the_appointment():
    meeting = {"drones": [1, 2], "within": 6, "at": 50}
    delay = [{"time": 10, "kill": 2}, {"time": 22, "restart": 2}]
    outcome = completed(mission(APART, EACH_ITS_OWN, delay, meetings=[meeting]))
    assert said(outcome, "drone 2 is available")
    assert gaps(outcome)[500] <= 6


def test_an_impossible_meeting_is_named_and_the_tasks_are_flown():
    meeting = {"drones": [1, 2], "within": 6, "at": 3}
    outcome = fly(mission(APART, EACH_ITS_OWN, meetings=[meeting]), fast=True)
    assert len(outcome.flight.done) == 2
    assert [row.task for row in outcome.flight.undone] == ["meeting 1"]


def test_a_drone_with_no_task_takes_off_to_keep_a_meeting():
    meeting = {"drones": [1, 2], "within": 10, "at": 30}
    outcome = completed(mission([(0, 0, 0), (6, 0, 0)], [(6, 30, 5)], finish="land", meetings=[meeting]))
    assert gaps(outcome)[-1] <= 10


def test_a_drone_does_not_stop_short_of_where_a_new_timetable_begins():
    planned = Leg(Purpose.PARK, Polyline([(10, 0, 5), (30, 0, 5)]), (30, 0, 5), 5.0, times=(0, 8), epoch=20.0)
    course = Course((0, 0, 5), ramp=0.6)
    course.fork(0.0, 0, [Leg(Purpose.PARK, Polyline([(0, 0, 5), (10, 0, 5)]), (10, 0, 5), 5.0)], as_it_is)
    course.fork(10.0, 0, [planned], as_it_is)
    assert [course.pace(clock).arc for clock in (18.5, 20, 22)] == [10, 10, 15]


def test_a_drone_that_has_flown_past_its_meeting_goes_back_to_it():
    points = [(x, 0, START[2]) for x in (0, -4, -4, 40)]
    planned = Leg(Purpose.PARK, Polyline(points), points[-1], 5.0, times=(0, 3, 9, 20), epoch=0.0)
    leg = joined(Solo(points[:2]).snapshot(), planned, (4, 0, START[2]), (1, 0, 0), 3.0)
    assert leg.path.at(leg.arc_at(6)) == pytest.approx(points[1])


@pytest.mark.parametrize("seed", [81, 245])
def test_a_meeting_is_kept_by_drones_that_hold_each_other_up_just_before_it(seed):
    flight = fly(meeting_site(seed), seed, fast=True).flight
    assert (flight.undone, flight.violations) == ([], [])


def test_after_the_last_meeting_the_drones_fly_at_full_speed():
    meeting = {"drones": [1, 2], "within": 10, "at": 5}
    outcome = completed(mission([(0, 0, 5), (6, 0, 5)], [(0, 90, 5)], finish="hold", meetings=[meeting]))
    steps = np.linalg.norm(np.diff(outcome.truth.positions[1], axis=0), axis=1)
    assert 10 * steps.max() == pytest.approx(5, abs=0.1)
