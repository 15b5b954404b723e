"""`covey check` beside a `covey autopilot` process."""

import json
import subprocess

import pytest
from pymavlink import mavutil
from typer.testing import CliRunner

from onboard.cli.app import app
from tests.live.rig import COVEY
from tests.ports import free_port

pytestmark = pytest.mark.realtime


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
