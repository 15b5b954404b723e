"""`covey autopilot` and `covey check` as processes."""

import json
import subprocess
import sys

import pytest
from pymavlink import mavutil
from typer.testing import CliRunner

from onboard.cli.app import app
from onboard.errors import InputError
from onboard.sim import sitl
from tests.ports import free_port


def test_check_and_a_ground_station_share_a_simulated_autopilot():
    companion, ground = f"127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"
    station = mavutil.mavlink_connection(f"udpin:{ground}")
    options = ["--kind", "ardupilot", "--id", "4", "--home", "-33.9,151.2,12", "--param", "GUID_TIMEOUT=3"]
    links = ["--link", f"udpin:{companion}", "--link", f"udpout:{ground}"]
    with subprocess.Popen([sys.executable, "-m", "onboard.cli", "autopilot", *options, *links]) as autopilot:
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


@pytest.mark.parametrize(
    "option",
    [("--home", "47,8"), ("--home", "nan,8,0"), ("--param", "NO_SUCH=1"), ("--param", "MPC_ACC_HOR=fast")],
)
def test_a_bad_option_is_named(option):
    result = CliRunner().invoke(app, ["autopilot", "--link", "udpin:127.0.0.1:14540", *option])
    assert isinstance(result.exception, InputError)
    assert option[0] in str(result.exception)


def test_a_sitl_build_is_found_by_any_folder_above_it(tmp_path, monkeypatch):
    binary = tmp_path / "build/sitl/bin/arducopter"
    binary.parent.mkdir(parents=True)
    monkeypatch.setenv("COVEY_ARDUCOPTER", str(tmp_path))
    with pytest.raises(InputError, match="COVEY_ARDUCOPTER: there is no SITL build"):
        sitl.find("ardupilot")
    binary.touch(0o755)
    for path in (binary, binary.parents[1], tmp_path):
        monkeypatch.setenv("COVEY_ARDUCOPTER", str(path))
        assert sitl.find("ardupilot") == binary
