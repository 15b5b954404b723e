"""The reference alone, judged by the shape of the claim and by the differences of its own speeds."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from mavlink_bridge.state import UNLIMITED, RunOn, TopSpeeds
from onboard.agent.airspace.leeway import LeewayFinder
from onboard.control.leeway import claimed
from onboard.control.motion import HORIZON, PERIOD, displaced
from onboard.control.polyline import Polyline
from onboard.control.reference import ACCELERATION, BRAKING, JERK, USUAL_LAG, Bounds, Pace, Reference

PX4 = RunOn(delay=1.35, braking=8.2, surge=0.55, vertical=0.8)
ARDUCOPTER = RunOn(delay=0.68, braking=5.0, surge=0.48, vertical=0.3)
MARGIN = 0.4
EAST = Polyline([(0, 0, 10), (200, 0, 10)])


def whole(path, speed=5.0, run_on=PX4):
    return Bounds(path.length, path.length, speed, MARGIN, run_on, UNLIMITED)


def steps(reference, bounds, seconds=math.inf):
    """The first target of each period, for a drone that follows exactly, until it rests at the stop."""
    flown = []
    while reference.along < bounds.stop and len(flown) * PERIOD < seconds:
        assert len(flown) < 20_000, "it never arrives"
        target = reference.advance(PERIOD, reference.path.at(reference.along), bounds, 1)[0]
        flown.append((reference.along, reference.speed, reference.acceleration, target))
    return flown


def winding(chance, climb):
    points = [(0.0, 0.0, 50.0)]
    for _ in range(4):
        size = chance.choice((1, 5, 30))
        move = chance.uniform(-size, size), chance.uniform(-size, size), chance.uniform(-climb, climb) * size
        points.append(displaced(points[-1], move, 1.0))
    return Polyline(points)


def anywhere(line):
    return True


@pytest.mark.parametrize("seed", range(24))
def test_the_run_on_ends_inside_the_claim_at_every_step(seed):
    chance = random.Random(seed)
    path, run_on = winding(chance, climb=seed % 2 * 0.6), chance.choice((PX4, ARDUCOPTER))
    bounds = whole(path, chance.choice((2.0, 5.0, 12.0)), run_on)
    radius = 2.0
    if seed % 3:
        finder = LeewayFinder(path, bounds.speed, run_on, bounds.room, radius, anywhere, anywhere)
        bounds = replace(bounds, leeways=finder.beside(0.0, path.length, 0.0)[1])
    claim = Polyline(claimed(path, 0.0, path.length, bounds.leeways))
    for along, speed, acceleration, target in steps(Reference(path), bounds):
        direction = path.directions[path.segment(along)]
        metres = run_on.distance(speed, acceleration)
        assert claim.nearest(displaced(target.position, direction, metres))[1] < bounds.room + 0.01
        # Where it levels off it may end between the path and a keel, and so is held to the nearer edge.
        sloping = min(metres, speed * run_on.vertical)
        levelled = displaced(target.position, direction, sloping)
        levelled = displaced(levelled, (*direction[:2], 0.0), metres - sloping)
        sags = [keel.sag for way in bounds.leeways.values() for keel in way.keels]
        assert claim.nearest(levelled)[1] < 2 * bounds.room + max(sags, default=0.0) / 2


@pytest.mark.parametrize("run_on", [PX4, ARDUCOPTER])
@pytest.mark.parametrize("length", [0.3, 1.5, 8, 150])
@pytest.mark.parametrize("spur", [0, 20])
def test_a_leg_is_flown_within_the_limits_on_acceleration_and_jerk(run_on, length, spur):
    bounds = replace(whole(EAST, 12.0, run_on), stop=length, granted=length + spur)
    *moving, last = steps(Reference(EAST), bounds)
    speeds = [0.0, *(speed for _, speed, _, _ in moving)]
    rates = [0.0, *((after - before) / PERIOD for before, after in pairwise(speeds))]
    assert max(map(abs, rates)) < ACCELERATION + 0.1
    assert max(abs(after - before) for before, after in pairwise(rates)) < JERK * PERIOD + 1e-9
    assert speeds[-1] < 0.2
    assert last[:2] == (length, 0.0)


def test_a_long_leg_takes_the_time_of_the_quickest_s_curve():
    bounds = replace(whole(EAST), stop=100.0)
    quickest = 100 / 5 + 5 / ACCELERATION + ACCELERATION / JERK
    assert len(steps(Reference(EAST), bounds)) * PERIOD == pytest.approx(quickest, abs=0.35)


@pytest.mark.parametrize("seconds", [0.3, 1.0, 1.8, 2.3, 6.0])
def test_it_can_stop_at_its_reach_with_the_run_on_inside_that(seconds):
    reference = Reference(EAST)
    steps(reference, whole(EAST), seconds)
    stop, furthest = reference.reach(5.0, None), reference.reach(5.0, PX4)
    *moving, _ = steps(reference, replace(whole(EAST), stop=stop, granted=furthest))
    assert moving[-1][1] < 0.2
    assert min(rate for _, _, rate, _ in moving) > -ACCELERATION - 0.1
    assert max(along + PX4.distance(speed, rate) for along, speed, rate, _ in moving) < furthest + MARGIN


def test_a_grant_in_the_middle_of_a_stop_brings_no_leap_in_acceleration():
    reference = Reference(EAST)
    braking = steps(reference, replace(whole(EAST), stop=20.0), 5.5)[-1][2]
    assert braking < -2
    assert steps(reference, whole(EAST), PERIOD)[0][2] == pytest.approx(braking + JERK * PERIOD)


def test_it_brakes_hard_when_a_planned_stop_no_longer_fits():
    flown = steps(Reference(EAST, speed=5.0), replace(whole(EAST), stop=6.2))
    assert min(rate for _, _, rate, _ in flown) == pytest.approx(-BRAKING)
    assert flown[-1][:2] == (6.2, 0.0)


def test_its_targets_are_what_it_then_does():
    path = winding(random.Random(1), climb=0.3)
    reference, bounds = Reference(path), whole(path)
    for _ in range(8):
        foreseen = reference.advance(0.0, path.at(reference.along), bounds, HORIZON + 1)[1:]
        flown = [target for *_, target in steps(reference, bounds, (HORIZON - 0.5) * PERIOD)]
        assert flown == foreseen[: len(flown)]


@pytest.mark.parametrize(
    ("end", "axis", "fastest"), [((90, 0, 50), 0, 3.4), ((0, 0, 90), 2, 1.0), ((0, 0, 10), 2, 0.7)]
)
def test_it_keeps_to_the_autopilots_top_speeds(end, axis, fastest):
    path = Polyline([(0, 0, 50), end])
    flown = steps(Reference(path), replace(whole(path), top_speeds=TopSpeeds(4.0, 1.0, 0.7)))
    assert max(abs(target.velocity[axis]) for *_, target in flown) == pytest.approx(fastest, abs=0.01)


def test_it_catches_up_with_a_timetable():
    reference = Reference(EAST)
    for step in range(300):
        steps(reference, replace(whole(EAST), pace=Pace(4 + 2 * step * PERIOD, 2.0)), PERIOD)
    assert (reference.along, reference.speed) == pytest.approx((34, 2), abs=0.05)


@pytest.mark.parametrize("arc", [2, 10, 40])
def test_it_does_not_overrun_a_timetable_that_waits(arc):
    reference = Reference(EAST)
    steps(reference, replace(whole(EAST), pace=Pace(arc, 0.0)), 20)
    assert reference.along == pytest.approx(arc, abs=0.1)


def test_it_stops_as_soon_as_it_can_for_a_drone_that_is_left_behind():
    reference = Reference(EAST)
    while reference.along < MARGIN + reference.speed * USUAL_LAG:
        reference.advance(PERIOD, EAST.at(0.0), whole(EAST), 1)
    soonest = reference.reach(5.0, None)
    for _ in range(200):
        reference.advance(PERIOD, EAST.at(0.0), whole(EAST), 1)
    assert reference.speed == 0
    assert reference.along < soonest


def test_a_wind_that_limits_speeding_up_does_not_limit_braking():
    accelerations = [step[2] for step in steps(Reference(EAST), replace(whole(EAST, 10.0), speed_up=1.0))]
    assert max(accelerations) == pytest.approx(1.0)
    assert min(accelerations) < -0.9 * ACCELERATION
