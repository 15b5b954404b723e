"""The NMPC flies the simulated autopilots over MAVLink. Their airframes are not its model."""

import math

import pytest

from benchmarks.course import Follower, fly_simulated, in_wind, margin_at
from onboard.control.motion import HORIZON, Target

SHORT = (((0, 0, 5), (20, 0, 5), (20, 5, 3)),)
STOCK_ARDUCOPTER = {"PSC_JERK_XY": 5.0, "PSC_JERK_Z": 5.0, "WPNAV_ACCEL": 250.0, "WPNAV_ACCEL_Z": 100.0}
slow = pytest.mark.slow


class Jumper(Follower):
    """Its target jumps 5 m away at the hand-over, and stays there."""

    def _follow(self, now, seconds, vehicle):
        target = Target(tuple(here + far for here, far in zip(self._spot, (3, 3, 3.5), strict=True)))
        self.errors.from_path.append(math.dist(vehicle.motion.position, target.position))
        self.errors.top_speed = max(self.errors.top_speed, math.hypot(*vehicle.motion.velocity))
        self.finished = len(self.errors.from_path) > 300
        return self._nmpc.step(now, vehicle.motion, [target] * (HORIZON + 1), 0.4, 0.0)


@pytest.mark.parametrize("attitude", [False, True])
@pytest.mark.parametrize("kind", ["px4", "ardupilot"])
def test_it_keeps_to_half_its_margin_in_gusts(kind, attitude):
    errors = fly_simulated(in_wind(kind), Follower(attitude, 5.0, SHORT))
    assert errors.worst < margin_at(5.0) / 2
    assert errors.worst_at_take_off < margin_at(5.0)
    assert errors.overshoot < 0.1
    assert 4.5 < errors.top_speed < 5.4
    assert errors.failed_solves == 0


def test_it_does_not_overshoot_on_a_px4_that_is_limited_to_less_than_the_missions_speed():
    autopilot = in_wind("px4")
    autopilot.parameters.update({"MPC_XY_VEL_MAX": 3.0, "MPC_Z_VEL_MAX_UP": 1.0, "MPC_Z_VEL_MAX_DN": 0.7})
    errors = fly_simulated(autopilot, Follower(False, 5.0, SHORT))
    assert errors.worst < margin_at(5.0) / 2
    assert errors.overshoot < 0.1


@pytest.mark.parametrize("attitude", [False, pytest.param(True, marks=slow)])
def test_it_bears_a_stock_arducopter_behind_a_slow_link(attitude):
    autopilot = in_wind("ardupilot")
    autopilot.parameters.update(STOCK_ARDUCOPTER)
    assert fly_simulated(autopilot, Follower(attitude, 5.0, SHORT), late_steps=3).worst < margin_at(5.0)


@slow
@pytest.mark.parametrize("attitude", [False, True])
@pytest.mark.parametrize("kind", ["px4", "ardupilot"])
def test_it_comes_back_from_afar_without_a_dash_or_a_swing(kind, attitude):
    autopilot = in_wind(kind)
    if kind == "ardupilot":
        autopilot.parameters.update(STOCK_ARDUCOPTER)
    errors = fly_simulated(autopilot, Jumper(attitude, 5.0), late_steps=2)
    assert max(errors.from_path[-100:]) < 0.2
    assert errors.top_speed < 2.5


@pytest.mark.parametrize(("late_steps", "every"), [(1, 3), pytest.param(6, 1, marks=slow)])
def test_position_setpoints_never_feed_a_swing_however_late(late_steps, every):
    autopilot = in_wind("ardupilot")
    autopilot.parameters.update(STOCK_ARDUCOPTER)
    assert fly_simulated(autopilot, Follower(False, 5.0, SHORT), late_steps, every).worst < 1.0


@slow
@pytest.mark.parametrize("hover", [0.42, 0.58])
def test_the_wind_estimate_takes_up_a_wrong_hover_thrust(hover):
    autopilot = in_wind("px4")
    autopilot.parameters["MPC_THR_HOVER"] = hover
    assert fly_simulated(autopilot, Follower(True, 5.0, SHORT)).worst < margin_at(5.0) / 2
