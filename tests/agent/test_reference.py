"""The reference on a course, judged by the shape of the claim and by the differences of its own positions."""

import math
import random

import numpy as np
import pytest

from mavlink_bridge.state import TopSpeeds
from onboard.agent.airspace.runoffs import RunoffFinder
from onboard.control.motion import HORIZON, PERIOD
from onboard.control.reference import stopping_room
from onboard.mission.model import Obstacle
from tests.agent.solo import ARDUCOPTER, PX4, START, Solo, winding
from tests.claims import off_claim

ACCELERATION, JERK, CLIMB, DESCENT = 2.5, 4.0, 2.5, 1.5
RAMP = ACCELERATION / JERK
CUT = 0.11
"""Metres by which the reference may pass inside a corner: the rounding's and the mean's."""


def east(metres):
    return [START, (metres, *START[1:])]


def run_ons(target, run_on):
    """Places on the ways that the vehicle may take: straight on, pulled by a turn, and levelling off."""
    at, velocity, acceleration = map(np.array, target)
    direction = velocity / max(np.linalg.norm(velocity), 1e-9)
    along = acceleration @ direction
    straight = velocity + run_on.surge * max(along, 0) * direction
    seconds = run_on.delay + np.linalg.norm(straight) / (2 * run_on.braking)
    for way in (straight, straight + run_on.surge * (acceleration - along * direction)):
        for rising in (seconds, (seconds + run_on.vertical) / 2, run_on.vertical):
            for time in np.linspace(0, seconds, 5)[1:]:
                yield at + way * (time, time, min(time, rising))


def derivatives(targets):
    """Velocities, accelerations and jerks, from the velocities alone. A jerk is the mean of four periods."""
    velocities = np.array([(0, 0, 0), *(target.velocity for target in targets)])
    accelerations = np.diff(velocities, axis=0) / PERIOD
    return velocities, accelerations, (accelerations[4:] - accelerations[:-4]) / (4 * PERIOD)


def greatest(vectors):
    return np.linalg.norm(vectors, axis=1).max()


@pytest.mark.parametrize("speed", [5.0, 10.0, 15.0])
@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 100))]
)
def test_the_run_on_lies_inside_the_claim_at_every_step(monkeypatch, seed, speed):
    """Runoffs are denied at random, grants come late, and the drone is stopped or sent elsewhere."""
    chance, is_free = random.Random(f"{seed} {speed}"), RunoffFinder._is_free
    denied = chance.choice((0, 0, 0.5, 1))
    monkeypatch.setattr(
        RunoffFinder, "_is_free", lambda *asked: chance.random() >= denied and is_free(*asked)
    )
    run_on, points = chance.choice((PX4, ARDUCOPTER)), winding(chance, speed)
    solo = Solo(points, speed, run_on)
    for _ in range(12):
        for target in solo.flown(chance.uniform(0.5, 4), extends=chance.random() < 0.8):
            worst = off_claim(solo.keeper.claim, list(run_ons(target, run_on))).max()
            assert worst < solo.margins.room + CUT
        if chance.random() < 0.15:
            solo.navigator.halt(solo.snapshot())
        elif chance.random() < 0.15:
            offset = np.subtract(solo.course.here, START)
            solo.give([tuple(map(float, offset + point)) for point in winding(chance, speed)])


@pytest.mark.parametrize("seed", range(12))
def test_any_path_is_flown_within_the_limits(seed):
    chance = random.Random(seed)
    speed = chance.choice((2.0, 5.0, 10.0))
    solo = Solo(points := winding(chance, speed), speed, chance.choice((PX4, ARDUCOPTER)))
    targets = list(solo.flown())
    velocities, accelerations, jerks = derivatives(targets)
    assert greatest(velocities) < speed + 0.01
    assert -DESCENT - 0.01 < velocities[:, 2].min() <= velocities[:, 2].max() < CLIMB + 0.01
    # A stop that no longer fits is met with harder braking, for no longer than a ramp.
    assert greatest(accelerations) < 1.2 * ACCELERATION
    assert (np.linalg.norm(accelerations, axis=1) > 1.05 * ACCELERATION).sum() * PERIOD < RAMP
    # Where a turn follows straight on another the other way, the acceleration reverses within one ramp.
    assert greatest(jerks) < 2.4 * JERK
    assert targets[-1].position == pytest.approx(points[-1], abs=1e-3)


@pytest.mark.parametrize("run_on", [PX4, ARDUCOPTER])
@pytest.mark.parametrize("length", [0.3, 1.5, 8, 150])
def test_a_straight_is_flown_within_the_limits_on_acceleration_and_jerk(run_on, length):
    _, accelerations, jerks = derivatives(Solo(east(length), 12.0, run_on).flown())
    assert greatest(accelerations) < 1.05 * ACCELERATION
    assert greatest(jerks) < 1.1 * JERK


@pytest.mark.parametrize("limits", [{}, {"acceleration": 1.0}, {"acceleration": 3.0, "jerk": 12.0}])
def test_a_long_straight_takes_the_time_of_the_quickest_s_curve(limits):
    acceleration, jerk = limits.get("acceleration", ACCELERATION), limits.get("jerk", JERK)
    quickest = 100 / 5 + 5 / acceleration + acceleration / jerk
    assert len(list(Solo(east(100.0), limits=limits).flown())) * PERIOD == pytest.approx(quickest, abs=0.2)


@pytest.mark.parametrize(("radius", "speed", "fastest"), [(20, 5, 5), (20, 10, math.sqrt(50)), (80, 10, 10)])
@pytest.mark.parametrize("chords", [48, 100])
def test_a_circle_is_flown_at_the_speed_that_the_acceleration_allows(radius, speed, fastest, chords):
    angles = np.linspace(0, math.tau, round(chords * math.sqrt(radius / 20)) + 1)
    points = [(radius * math.sin(angle), radius * (1 - math.cos(angle)), 200.0) for angle in angles]
    speeds = [math.hypot(*target.velocity) for target in Solo(points, speed).flown()]
    middle = speeds[len(speeds) // 3 : -len(speeds) // 3]
    assert (min(middle), max(middle)) == pytest.approx((fastest, fastest), rel=0.06)


def test_a_wall_past_a_corner_keeps_the_run_on_out_of_it_and_so_slows_the_drone():
    corner, wall = [*east(60.0), (60.0, 40.0, 200.0)], Obstacle(box=((61.5, -50, 0), (70, 90, 300)))
    targets = list(Solo(corner, obstacles=(wall,)).flown())
    assert max(place[0] for target in targets for place in run_ons(target, PX4)) < 61.5 - 1
    assert len(targets) > len(list(Solo(corner).flown())) + 1 / PERIOD


@pytest.mark.parametrize("seconds", [0.3, 1.0, 1.8, 2.3, 6.0])
def test_a_halt_keeps_the_limits_and_leaves_a_claim_of_one_point(seconds):
    solo = Solo(east(200.0))
    targets = list(solo.flown(seconds))
    solo.navigator.halt(solo.snapshot())
    stop = solo.course.halt_at
    _, accelerations, jerks = derivatives([*targets, *solo.flown(6, extends=False)])
    assert greatest(accelerations) < 1.05 * ACCELERATION
    assert greatest(jerks) < 1.1 * JERK
    assert solo.course.along == pytest.approx(stop)
    assert solo.keeper.claim.standing


def test_a_change_at_rest_is_made_though_rounding_has_left_the_reference_a_hair_beyond_the_fork():
    solo = Solo(east(2.0))
    list(solo.flown())
    solo.course.place_reference(math.nextafter(2.0, 3.0), 0.0)
    solo.keeper._extent = solo.keeper.extent.grown(math.nextafter(2.0, 3.0), ())
    solo.give([east(2.0)[1], (2.0, 9.0, 200.0)])
    assert list(solo.flown(10))[-1].position == pytest.approx((2, 9, 200), abs=1e-3)


@pytest.mark.parametrize("run_on", [PX4, ARDUCOPTER])
@pytest.mark.parametrize("speed", [2.0, 5.0, 15.0])
def test_the_stopping_room_is_the_furthest_run_on_of_a_stop(run_on, speed):
    reaches = [
        (speed**2 - v**2) / (2 * ACCELERATION) + run_on.distance(v) for v in np.linspace(0, speed, 999)
    ]
    assert stopping_room(run_on, Solo(east(1.0)).snapshot().limits, speed) == pytest.approx(
        max(reaches), 1e-4
    )


def test_its_targets_are_what_it_then_does():
    solo = Solo([*east(4.0), (4.0, 3.0, 201.0)])
    list(solo.flown(0.5))
    foreseen = solo.step(extends=False, count=HORIZON + 1)[1:]
    flown = list(solo.flown(HORIZON * PERIOD, extends=False))
    assert np.array(flown)[:, 0] == pytest.approx(np.array(foreseen)[:, 0], abs=0.01)


@pytest.mark.parametrize(
    ("move", "axis", "fastest"), [((90, 0, 0), 0, 3.4), ((0, 0, 40), 2, 1), ((0, 0, -40), 2, 0.7)]
)
def test_it_keeps_to_the_autopilots_top_speeds(move, axis, fastest):
    solo = Solo([START, tuple(map(float, np.add(START, move)))], vehicle={"top_speeds": TopSpeeds(4, 1, 0.7)})
    assert max(abs(target.velocity[axis]) for target in solo.flown()) == pytest.approx(fastest, abs=0.01)


def test_it_catches_up_with_a_timetable():
    solo = Solo(east(200.0), times=(0.0, 100.0), epoch=-2.0)
    list(solo.flown(15))
    assert (solo.course.along, solo.course.reference.speed) == pytest.approx((34, 2), abs=0.05)


@pytest.mark.parametrize("arc", [2.0, 10.0, 40.0])
def test_it_does_not_overrun_a_timetable_that_waits(arc):
    points = [*east(arc), *east(arc)[1:], *east(200.0)[1:]]
    solo = Solo(points, times=(0.0, arc / 4, 60.0, 100.0), epoch=0.0)
    list(solo.flown(25))
    assert solo.course.along == pytest.approx(arc, abs=0.1)


def test_it_waits_for_a_drone_that_is_left_behind():
    solo = Solo(east(200.0))
    list(solo.flown(10, place=START))
    assert solo.course.reference.speed == 0
    assert solo.course.along < 6


@pytest.mark.parametrize(("degrees", "slowest"), [(0, 4.99), (20, 4.5), (45, 3.75)])
def test_a_new_way_that_needs_no_braking_is_taken_up_at_speed(degrees, slowest):
    solo, angle = Solo(east(300.0)), math.radians(degrees)
    list(solo.flown(6))
    anchor = solo.navigator.headway(solo.snapshot()).anchor
    list(solo.flown(0.6))
    solo.give([anchor, (anchor[0] + 150 * math.cos(angle), 150 * math.sin(angle), 200.0)])
    assert min(math.hypot(*target.velocity) for target in solo.flown(12)) > slowest
    assert solo.course.leg.routed
