"""The wind's limits, judged by the lean of a point mass with linear drag."""

import math

import pytest

from onboard.control.model import GRAVITY
from onboard.control.motion import PERIOD, Motion
from onboard.control.wind import DRAG, WIND_LIMIT, Wind
from tests.agent.solo import START, Solo

NORTH, UP = [START, (0.0, 400.0, START[2])], [START, (0.0, 0.0, 230.0)]


def push(air, velocity=(0, 0), acceleration=(0, 0)):
    """East and north, to fly so in air that moves so."""
    return tuple(acceleration[axis] + DRAG * (velocity[axis] - air[axis]) for axis in range(2))


def lean(*flight):
    return math.degrees(math.atan2(math.hypot(*push(*flight)), GRAVITY))


def flown(points, air, speed=20.0):
    solo = Solo(points, speed)
    vars(solo.wind).update(vars(hovered(air, 0.5)))
    return list(solo.flown())


def hovered(air, seconds):
    wind, (east, north) = Wind(), push(air)
    attitude = math.atan2(east, math.hypot(north, GRAVITY)), math.atan2(-north, GRAVITY), 0.0
    for step in range(round(seconds / PERIOD) + 1):
        wind.observe(step * PERIOD, Motion((0.0, 0.0, 10.0), (0.0, 0.0, 0.0), attitude))
    return wind


@pytest.mark.parametrize("air", [(0, 0), (10, 0), (0, -10), (-7, -7)])
def test_half_a_second_in_a_wind_gives_a_speed_and_an_acceleration_that_leave_lean_to_steer_with(air):
    targets = flown(NORTH, air)
    fastest = max(targets, key=lambda target: target.velocity[1])
    assert lean(air, fastest.velocity) == pytest.approx(23, abs=0.1)
    speeding_up = [lean(air, *target[1:]) for target in targets if target.acceleration[1] > 0]
    assert max(speeding_up) == pytest.approx(26, abs=0.3)


@pytest.mark.parametrize("air", [(0, 0), (10, 0)])
def test_a_turn_leaves_lean_to_steer_with_too(air):
    angles = [math.tau * step / 80 for step in range(81)]
    circle = [(30 * math.sin(angle), 30 * (1 - math.cos(angle)), START[2]) for angle in angles]
    targets = flown(circle, air)
    assert max(lean(air, *target[1:]) for target in targets[:-100]) < 28


def test_a_usual_start_in_a_calm_and_a_climb_in_a_gale_are_not_limited():
    assert max(target.acceleration[1] for target in flown(NORTH, (0, 0), 5.0)) == pytest.approx(2.5)
    assert max(
        target.velocity[1] for target in flown([START, (0.0, 20.0, START[2])], (0, -15))
    ) == pytest.approx(2, abs=0.01)
    assert max(target.velocity[2] for target in flown(UP, (0, -15))) == pytest.approx(2.5)


@pytest.mark.parametrize(("share", "seconds", "strong"), [(1.0, 60, False), (1.3, 60, True), (1.5, 3, False)])
def test_only_a_lasting_wind_beyond_the_limit_is_strong(share, seconds, strong):
    assert hovered((share * WIND_LIMIT, 0), seconds).is_strong == strong
