"""The real PX4 and ArduCopter fly courses, and have a companion killed in a curve. See docs/sitl.md."""

import time

import numpy as np
import pytest

from benchmarks.courses import REACH, course_time, courses
from onboard.link.folder import TRACKING_MARGIN
from tests.claims import off_claim
from tests.flights.test_run_on import bend
from tests.live.field import FRAME
from tests.live.flights import fly_tasks, last_claim, tracking_errors
from tests.live.rig import Rig, pause_until, stop
from tests.live.test_sitl import require

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("kind", ["px4", "ardupilot"])]
FAST = {"px4": {"MPC_XY_VEL_MAX": 20}, "ardupilot": {}}
REACHES = {"px4": REACH + 4.5, "ardupilot": REACH}
"""covey takes the 4.3 m that it allows for the GPS of PX4's SITL off the reach; a mission does not."""


def track_of(station, since=0.0):
    """The autopilot's own times, which may run slow, and the true places."""
    fixes = [fix for fix in list(station.fixes) if fix.time >= since]
    return np.array([fix.boot_time for fix in fixes]), np.array([FRAME.to_local(*fix.place) for fix in fixes])


@pytest.mark.parametrize("name", ["ring", "zigzag", "survey"])
def test_a_course_is_flown_at_10_m_s_inside_the_margin(tmp_path, kind, name):
    require(kind)
    try:
        (course,) = (course for course in courses() if (course.name, course.speed) == (name, 10))
    except FileNotFoundError:
        pytest.skip("no courses; set COVEY_DATA")
    with Rig(tmp_path, 1) as rig:
        rig.real(1, kind)
        rig.companion(1)
        rig.wait_until_ready(300)
        keys = {"keep_order": True, "finish": "land", "limits": {"speed": 10, "reach": REACHES[kind]}}
        status, _ = fly_tasks(rig, *course.points, patience=600, **keys)
        stop(rig.companions[1])
        errors, (times, track) = np.array(list(tracking_errors(rig.logs(1)))), track_of(rig.stations[1])
    print(
        f"{kind} {name}: {course_time(times, track, course.points[-1]):.1f} s at up to "
        f"{max(fix.speed for fix in rig.stations[1].fixes):.1f} m/s; "
        f"tracking {np.sqrt(np.mean(errors**2)):.2f} m RMS, {errors.max():.2f} m at worst"
    )
    assert len(status.done) == len(course.points)
    assert errors.max() < TRACKING_MARGIN


@pytest.mark.parametrize("speed", [5.0, 10.0, 15.0])
def test_a_companion_that_is_killed_in_a_curve_leaves_its_vehicle_inside_its_claim(tmp_path, kind, speed):
    """The second drone stays on the ground, and hears the claim."""
    require(kind)
    line, radius = np.array(bend(speed, kind).tasks[0].line), speed**2 / 2.5
    line += (0, 25 - line[0, 1], -15)
    with Rig(tmp_path, 2) as rig:
        for drone in rig.drones:
            rig.real(drone, kind, FAST[kind])
            rig.companion(drone)
        rig.wait_until_ready(300)
        task, station = {"line": line.tolist(), "drone": 1}, rig.stations[1]
        rig.covey("upload", rig.mission_file(task, keep_order=True, limits={"speed": speed}))
        rig.covey("start", "--timeout", 60)
        pause_until("the curve", lambda: FRAME.to_local(*station.fixes[-1].place)[0] > 0.25 * radius, 300)
        rig.companions[1].kill()
        killed, at_speed = time.monotonic(), station.fixes[-1].speed
        time.sleep(20)
        stop(rig.companions[2])
        claim, (_, track) = last_claim(rig, 1), track_of(station, killed)
    off, room = off_claim(claim, track).max(), claim.radius - 1.5
    ran_on = np.linalg.norm(track - track[0], axis=1).max()
    print(
        f"{kind}, killed at {at_speed:.1f} m/s: ran on {ran_on:.1f} m, "
        f"at most {off:.2f} m from the path or a runoff, of {room:.2f} m allowed"
    )
    assert claim.runoffs
    assert off < room
