"""`covey run` beside the real PX4 and ArduCopter, where the user has built them. See docs/sitl.md."""

import time

import numpy as np
import pytest

from mavlink_bridge import ardupilot, px4
from onboard.sim import sitl
from tests.live.field import MEADOW, ORIGIN
from tests.live.flights import fly, fly_tasks
from tests.live.rig import Rig, pause_until

pytestmark = pytest.mark.slow
PX4, COPTER = ("px4",) * 3, ("ardupilot",) * 3


def require(*kinds):
    for kind in kinds:
        if sitl.find(kind) is None:
            pytest.skip(f"no {kind} SITL build; set {sitl.VARIABLES[kind]}")


def flown(folder, kinds, mishap=None):
    require(*kinds)
    with Rig(folder, len(kinds)) as rig:
        for drone, kind in zip(rig.drones, kinds, strict=True):
            rig.real(drone, kind)
            rig.companion(drone)
        return fly(rig, MEADOW, mishap)


@pytest.mark.parametrize("kinds", [PX4, COPTER, ("px4", "ardupilot", "px4")], ids=["px4", "copter", "mixed"])
def test_three_vehicles_fly_a_ground_stations_plan(tmp_path, kinds):
    figures = flown(tmp_path, kinds)
    assert (figures.missed, figures.violations, figures.landed) == ([], [], [1, 2, 3])
    assert figures.tracking_rms < 0.5


@pytest.mark.parametrize("mishap", ["kill", "pilot"])
@pytest.mark.parametrize("kinds", [PX4, COPTER], ids=["px4", "copter"])
def test_a_vehicle_stops_inside_its_claim_and_the_others_finish(tmp_path, kinds, mishap):
    figures = flown(tmp_path, kinds, mishap)
    assert (figures.violations, figures.landed) == ([], [2, 3])
    assert set(figures.missed) <= set(figures.mishap.blocked)
    assert figures.mishap.off_path < figures.mishap.room


@pytest.mark.parametrize(
    ("kind", "for_all", "at_boot", "later", "low", "gap"),
    [
        ("px4", {"EKF2_HGT_REF": 0, "EKF2_GPS_CTRL": 5}, {}, {"SIM_BARO_OFF_P": -45}, 10.0, 14.5),
        ("ardupilot", {"SIM_GPS_ACC": 0.02}, {"SIM_GPS_ALT_OFS": 4}, {"SIM_GPS_ALT_OFS": 0}, 8.0, 5.5),
    ],
    ids=["px4", "copter"],
)
def test_two_vehicles_whose_altitudes_differ_by_4_m_keep_apart(
    tmp_path, kind, for_all, at_boot, later, low, gap
):
    """They hold one above the other, as near as their margins allow, and the upper one thinks itself higher.

    ArduCopter's first fix is 4 m too high. PX4 would follow its GPS, so it flies by a barometer that is out.
    """
    require(kind)
    with Rig(tmp_path, 2) as rig:
        for drone in rig.drones:
            rig.real(drone, kind, for_all | (at_boot if drone == 2 else {}))
            rig.companion(drone)
        rig.wait_until_ready(300)
        for name, value in later.items():
            rig.stations[2].set_parameter(name, value)
        pause_until("the error", lambda: rig.stations[2].estimate[2] > ORIGIN[2] + 3.3, 60)
        time.sleep(20)  # For the autopilot's own filter to settle.
        rig.wait_until_ready(60)
        upper = rig.stations[2]
        error = upper.estimate[2] - upper.fixes[-1].place[2]
        tasks = [{"at": (8, 25, up), "hold": 20, "drone": n} for n, up in enumerate((low, low + gap), 1)]
        status, truth = fly_tasks(rig, *tasks)
    apart = truth.positions[2] - truth.positions[1]
    least, stacked = np.linalg.norm(apart, axis=1).min(), apart[np.hypot(*apart.T[:2]) < 1.5, 2]
    print(f"{kind}: {error:.2f} m out; held {np.median(stacked):.2f} m apart; least separation {least:.2f} m")
    assert error == pytest.approx(4, abs=1)
    assert len(status.done) == 2
    assert least >= 3
    assert np.median(stacked) == pytest.approx(gap, abs=1)


@pytest.mark.parametrize(
    ("kind", "fence", "on_breach"),
    [
        ("px4", {"GF_MAX_HOR_DIST": 40, "GF_MAX_VER_DIST": 25, "GF_ACTION": 3}, px4.RETURN),
        ("ardupilot", {"FENCE_AUTOENABLE": 1, "FENCE_RADIUS": 40, "FENCE_ALT_MAX": 25}, ardupilot.RTL),
    ],
    ids=["px4", "copter"],
)
def test_a_mission_across_a_parameter_fence_is_refused_and_one_inside_is_flown(
    tmp_path, kind, fence, on_breach
):
    require(kind)
    with Rig(tmp_path, 1) as rig:
        rig.real(1, kind, fence)
        rig.companion(1)
        rig.wait_until_ready(300)
        station, inside = rig.stations[1], (0, 30, 12)
        for outside in (0, 60, 12), (10, 10, 35):
            rig.covey("upload", rig.mission_file(inside, {"id": "beyond", "at": outside}))
            with pytest.raises(AssertionError, match=r"task beyond is not .* inside its autopilot's fence"):
                rig.covey("start", "--timeout", 3)
            assert not station.armed
        status, truth = fly_tasks(rig, inside)
    east, north, up = truth.positions[1].T
    print(f"{kind}: at most {np.hypot(east, north).max():.1f} m out and {up.max():.1f} m up")
    assert len(status.done) == 1
    assert 28 < np.hypot(east, north).max() < 40
    assert up.max() < 25
    assert on_breach not in station.modes
    assert kind == "px4" or any("auto-enabled" in text for text in station.texts)
