"""`covey run` and `covey check` beside `covey autopilot`, over real sockets and serial devices.

They mostly wait, so three run side by side. The fourth follows the first, which is therefore the shortest.
"""

import json
import math
import random
import resource
import signal
import socket
import subprocess
import sys
import time

import pytest
from pymavlink import mavutil
from typer.testing import CliRunner

from onboard.cli.app import app
from onboard.control.motion import PERIOD, Setpoint
from onboard.link.alone import find_fleet
from onboard.link.seal import MessageKind, Seal
from onboard.service.replay import replay
from tests.live.field import FRAME, MEADOW, YARD
from tests.live.flights import fly
from tests.live.planners import SLOW_PLAN
from tests.live.rig import COVEY, ROOT, Rig, pause_until, stop
from tests.live.wires import radio_channel, serial_cable
from tests.ports import free_port

pytestmark = pytest.mark.realtime
PATIENCE = 120


def wait_for_speed(rig, drone, holds):
    pause_until("the speed", lambda: holds(rig.stations[drone].fixes[-1].speed), PATIENCE)


def wait_for_state(rig, state):
    return rig.wait(state, lambda status: all(row.state == state for row in status.drones), PATIENCE)


def test_a_fleet_with_only_a_lossy_radio_flies_though_one_disk_is_full(tmp_path, monkeypatch):
    monkeypatch.setenv(
        "PYTHONDONTWRITEBYTECODE", "1"
    )  # Or the limit would leave cut files in Python's cache.
    with radio_channel(loss=0.1) as radio, Rig(tmp_path, 2, ["tunnel"] * 2, radio) as rig:
        for drone, kind in zip(rig.drones, ("px4", "ardupilot"), strict=True):
            rig.simulated(drone, kind, radio=radio)
            rig.companion(drone, (*COVEY, "run", "--id", drone))
        resource.prlimit(rig.companions[1].pid, resource.RLIMIT_FSIZE, (4000, 4000))
        rig.wait_until_ready(PATIENCE)
        rig.covey("upload", rig.mission_file((0, 3, 3), (12, 3, 3)), "--timeout", 60)
        rig.covey("start", "--timeout", 60)
        rig.wait("the tasks", lambda status: len(status.done) == 2, PATIENCE)
    assert "The log has stopped" in rig.transcript()
    assert all(max(fix.speed for fix in station.fixes) > 1 for station in rig.stations.values())


def test_a_mixed_fleet_flies_a_ground_stations_plan_over_udp_and_a_noisy_serial_line(tmp_path):
    with Rig(tmp_path, 3) as rig:
        rig.simulated(1, "px4")
        rig.simulated(2, "px4", rig.enter_context(serial_cable()))
        rig.simulated(3, "ardupilot", rig.enter_context(serial_cable(noise=0.1)))
        for drone in rig.drones:
            rig.companion(drone)
        figures = fly(rig, YARD, patience=PATIENCE)
    assert (figures.missed, figures.violations, figures.landed) == ([], [], [1, 2, 3])
    assert figures.tracking_rms < 0.5
    assert [process.returncode for process in rig.companions.values()] == [0, 0, 0]
    assert any("3 tasks" in text for text in rig.stations[3].texts)
    again = replay(rig.logs(1)[0])
    assert (again.first, again.cut_short) == ([], False)


def test_control_goes_on_through_a_slow_plan_and_sigterm_leaves_the_drone_hovering(tmp_path):
    with Rig(tmp_path, 1) as rig:
        rig.simulated(1, "ardupilot")
        rig.companion(1, (sys.executable, "-m", "tests.live.planners", "run"))
        rig.wait_until_ready(PATIENCE)
        rig.covey("upload", rig.mission_file((0, 0, 3), (0, 300, 3)), "--keep-order")
        rig.covey("start")
        rig.wait("the first task", lambda status: status.done, PATIENCE)
        rig.covey("upload", rig.mission_file((0, 0, 3), (0, 300, 3), (0, 200, 3)), "--keep-order")
        time.sleep(SLOW_PLAN + 1)
        wait_for_speed(rig, 1, lambda speed: speed > 3)
        stop(rig.companions[1])
        wait_for_speed(rig, 1, lambda speed: speed < 0.1)
        assert (rig.companions[1].returncode, rig.stations[1].armed) == (0, True)
        assert FRAME.to_local(*rig.stations[1].fixes[-1].place)[2] == pytest.approx(3, abs=0.5)

        rig.companion(1)
        status = wait_for_state(rig, "pilot")
        assert (status.done, rig.stations[1].fixes[-1].speed < 1) == (["1"], True)
        rig.covey("resume")
        wait_for_speed(rig, 1, lambda speed: speed > 2)
    steps = list(rig.logs(1)[0].steps())
    asked = next(s for s in steps if s.outputs.requests and isinstance(s.outputs.demand, Setpoint))
    meanwhile = [s for s in steps if asked.now < s.now < asked.now + SLOW_PLAN]
    assert not any(
        answer.number == asked.outputs.requests[0].number for s in meanwhile for answer in s.inputs.answers
    )
    assert sum(isinstance(s.outputs.demand, Setpoint) for s in meanwhile) > 0.75 * SLOW_PLAN / PERIOD


def test_check_and_a_ground_station_share_a_simulated_autopilot():
    companion, ground = f"127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"
    station = mavutil.mavlink_connection(f"udpin:{ground}")
    options = ["--kind", "ardupilot", "--id", "4", "--home", "-33.9,151.2,12", "--param", "GUID_TIMEOUT=3"]
    links = ["--link", f"udpin:{companion}", "--link", f"udpout:{ground}"]
    with subprocess.Popen([*COVEY, "autopilot", *options, *links]) as autopilot:
        try:
            assert station.wait_heartbeat(timeout=30).get_srcSystem() == 4
            result = CliRunner().invoke(app, ["check", "--autopilot", f"udpout:{companion}", "--json"])
            assert station.recv_match(type="HEARTBEAT", condition="HEARTBEAT.type==18")
        finally:
            autopilot.terminate()
            station.close()
    assert (result.exit_code, autopilot.returncode) == (1, 0)
    checks = {check["name"]: check for check in json.loads(result.stdout)["checks"]}
    assert [name for name in checks if not checks[name]["ok"] and name != "timing"] == ["parameters"]
    assert "set GUID_TIMEOUT" in checks["parameters"]["detail"]
    assert checks["position"]["detail"].startswith(("-33.9000", "-33.8999"))


@pytest.mark.slow
def test_alone_it_takes_commands_ignores_forgeries_and_lets_go_after_a_stall(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))

    def covey(*words):
        return subprocess.run([*COVEY, *words], capture_output=True, text=True, cwd=ROOT)

    with Rig(tmp_path, 1) as rig:
        rig.simulated(1, "px4")
        service = rig.spawn("alone", *COVEY, "run", "--autopilot", rig.links[1])
        pause_until("the service", lambda: "runs alone" in rig.transcript(), PATIENCE)
        rig.fleet = find_fleet(None)
        rig.wait_until_ready(PATIENCE)
        assert covey("upload", rig.mission_file((0, 300, 3))).returncode == 0
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as noise:
            stranger, chance = Seal(bytes(32), (1,), 0), random.Random(0)
            for size in range(200):
                for packet in (
                    chance.randbytes(size),
                    stranger.close(MessageKind.PART, chance.randbytes(size)),
                ):
                    noise.sendto(packet, rig.fleet.members[1].endpoint)
        assert wait_for_state(rig, "ready").open == ["1"]
        assert covey("start").returncode == 0
        wait_for_speed(rig, 1, lambda speed: speed > 3.5)
        service.send_signal(signal.SIGSTOP)
        time.sleep(2)
        service.send_signal(signal.SIGCONT)
        wait_for_state(rig, "pilot")
        wait_for_speed(rig, 1, lambda speed: speed < 0.1)
        rest = FRAME.to_local(*rig.stations[1].fixes[-1].place)
        time.sleep(2)
        assert math.dist(FRAME.to_local(*rig.stations[1].fixes[-1].place), rest) < 1


@pytest.mark.slow
@pytest.mark.parametrize("mishap", ["kill", "pilot"])
def test_the_others_finish_after_a_mishap(tmp_path, mishap):
    with Rig(tmp_path, 3) as rig:
        for drone, kind in zip(rig.drones, ("px4", "ardupilot", "px4"), strict=True):
            rig.simulated(drone, kind)
            rig.companion(drone)
        figures = fly(rig, MEADOW, mishap)
    assert (figures.missed, figures.violations, figures.landed) == ([], [], [2, 3])
    assert figures.mishap.off_path < figures.mishap.room


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["px4", "ardupilot"])
def test_a_pilot_starts_it_and_the_operator_pauses_resumes_and_recalls_it(tmp_path, kind):
    with Rig(tmp_path, 1) as rig:
        rig.simulated(1, kind)
        rig.companion(1)
        rig.wait_until_ready(PATIENCE)
        rig.covey("upload", rig.mission_file((0, 300, 3)))
        time.sleep(2)
        assert not rig.stations[1].armed
        rig.stations[1].hand_over()
        wait_for_speed(rig, 1, lambda speed: speed > 4)
        rig.covey("pause")
        wait_for_state(rig, "paused")
        wait_for_speed(rig, 1, lambda speed: speed < 0.1)
        rig.covey("resume")
        wait_for_speed(rig, 1, lambda speed: speed > 2)
        rig.covey("return")
        assert wait_for_state(rig, "landed").open == ["1"]
        assert math.hypot(*FRAME.to_local(*rig.stations[1].fixes[-1].place)) < 0.5
