import shutil
import socket
import subprocess
from pathlib import Path

import pytest

from onboard.service.watchdog import FEED_PERIOD, Watchdog

DEPLOY = Path(__file__).parents[2] / "deploy"


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd-analyze is not installed")
def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    unit = tmp_path / "covey.service"
    unit.write_text((DEPLOY / unit.name).read_text().replace("/opt/covey/bin/covey", shutil.which("true")))
    result = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert result.returncode == 0
    assert "covey.service" not in result.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--wheels", "none"], "no covey wheel"),
        (["--wheels", ".", "--fleet", "."], "not a fleet folder"),
        (["--autopilot", "udpin:$(host):5"], "not a link"),
        (["--id", "255"], "not a system id"),
        (["--id", "0"], "not a system id"),
        (["--fleet"], "needs a value"),
        (["--fleat", "x"], "not an option"),
    ],
)
def test_the_install_script_refuses_before_it_changes_anything(tmp_path, words, cause):
    (tmp_path / "covey-0.whl").touch()
    command = [DEPLOY / "install.sh", "--python", "false", *words]
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert result.returncode == 2
    assert cause in result.stderr


def test_the_watchdog_speaks_systemds_protocol(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NOTIFY_SOCKET", "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        systemd.setblocking(False)
        watchdog = Watchdog()
        watchdog.ready()
        for now in (0.0, FEED_PERIOD / 2, FEED_PERIOD):
            watchdog.feed(now)
        assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        with pytest.raises(BlockingIOError):
            systemd.recv(99)
