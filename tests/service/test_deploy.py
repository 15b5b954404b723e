import select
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


@pytest.fixture
def systemd(tmp_path, monkeypatch):
    """Returns what has been sent to it since the last call."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NOTIFY_SOCKET", "notify")
    monkeypatch.setenv("WATCHDOG_USEC", "10000000")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("notify")

        def heard():
            while select.select([manager], [], [], 0)[0]:
                yield manager.recv(99).decode().split()

        yield lambda: list(heard())


def test_the_watchdog_speaks_systemds_protocol(systemd):
    watchdog = Watchdog()
    watchdog.ready()
    for now in (0.0, FEED_PERIOD / 2, FEED_PERIOD):
        watchdog.feed(now, flying=True)
    assert systemd() == [["READY=1"], *[["WATCHDOG=1", "WATCHDOG_USEC=10000000"]] * 2]


def test_the_watchdog_leaves_time_to_read_a_map_but_not_in_flight(systemd):
    watchdog = Watchdog()
    for flying in (False, True, False):
        watchdog.feed(0.0, flying)
    assert [words[1] for words in systemd()] == [f"WATCHDOG_USEC={s}000000" for s in (120, 10, 120)]


def test_a_unit_without_a_watchdog_is_not_given_one(systemd, monkeypatch):
    monkeypatch.delenv("WATCHDOG_USEC")
    watchdog = Watchdog()
    watchdog.ready()
    watchdog.feed(0.0, flying=False)
    assert systemd() == [["READY=1"]]
