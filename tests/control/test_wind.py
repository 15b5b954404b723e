"""The wind's limits, judged by the lean of a point mass with linear drag."""

import math

import pytest

from onboard.control.model import GRAVITY
from onboard.control.motion import PERIOD, Motion
from onboard.control.reference import ACCELERATION
from onboard.control.wind import DRAG, LEAST_SPEED, WIND_LIMIT, Wind

NORTH, UP = (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


def push(air, speed=0.0, acceleration=0.0):
    """East and north, to fly north in air that moves so."""
    return -DRAG * air[0], acceleration + DRAG * (speed - air[1])


def lean(*flight):
    return math.degrees(math.atan2(math.hypot(*push(*flight)), GRAVITY))


def hovered(air, seconds):
    wind, (east, north) = Wind(), push(air)
    attitude = math.atan2(east, math.hypot(north, GRAVITY)), math.atan2(-north, GRAVITY), 0.0
    for step in range(round(seconds / PERIOD) + 1):
        wind.observe(step * PERIOD, Motion((0.0, 0.0, 10.0), (0.0, 0.0, 0.0), attitude))
    return wind


@pytest.mark.parametrize("air", [(0, 0), (10, 0), (0, -10), (0, 10), (-7, -7)])
def test_half_a_second_in_a_wind_gives_a_speed_and_an_acceleration_that_leave_lean_to_steer_with(air):
    wind = hovered(air, 0.5)
    top = wind.top_speed(NORTH)
    assert lean(air, top) == pytest.approx(23, abs=0.1)
    for speed in (0.0, top / 2, top):
        assert lean(air, speed, wind.speed_up(NORTH, speed)) == pytest.approx(26, abs=0.1)


def test_a_usual_start_in_a_calm_and_a_climb_in_a_gale_are_not_limited():
    assert hovered((0, 0), 1).speed_up(NORTH, 5.0) > ACCELERATION
    gale = hovered((0, -15), 1)
    assert gale.top_speed(NORTH) == LEAST_SPEED
    assert gale.top_speed(UP) == gale.speed_up(UP, 2.0) == math.inf


@pytest.mark.parametrize(("share", "seconds", "strong"), [(1.0, 60, False), (1.3, 60, True), (1.5, 3, False)])
def test_only_a_lasting_wind_beyond_the_limit_is_strong(share, seconds, strong):
    assert hovered((share * WIND_LIMIT, 0), seconds).is_strong == strong
