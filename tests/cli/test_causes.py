"""What a command lacks is named as the cause, before any work is done or lost."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from onboard.agent.agent import Agent
from onboard.agent.io import Inputs, Order, Setup
from onboard.mission.model import Mission
from onboard.service.log import LogWriter, Step
from tests.cli.test_failures import covey
from tests.ports import free_port
from tests.released.test_stored import running

ROOT = Path(__file__).parents[2]
MISSION = {"version": 1, "drones": [{"id": 1, "start": [1, 1, 0]}], "tasks": [{"id": "a", "at": [1, 3, 2]}]}
FLOOR = "type octile\nheight 8\nwidth 8\nmap\n" + "@.......\n" + "........\n" * 7


@pytest.fixture
def bare(tmp_path):
    """Run a command on a machine that has no compiler, and has never built the solver."""
    (tmp_path / "mission.json").write_text(json.dumps(MISSION))

    def run(*words, compiler=""):
        environment = {"PATH": "", "CC": compiler, "COVEY_CACHE": str(tmp_path), "PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-m", "onboard.cli", *words]
        ended = subprocess.run(
            command, cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True, timeout=120
        )
        return ended.returncode, ended.stdout, ended.stderr

    return run


@pytest.mark.parametrize("command", [["sim"], ["campaign", "--runs", "2"]], ids=lambda words: words[0])
def test_a_full_flight_names_the_missing_compiler_and_keeps_the_last_logs(bare, tmp_path, command):
    (log := tmp_path / "drone-1.mcap").touch()
    status, result, message = bare(*command, "mission.json", "--out", ".")
    assert (status, result, log.exists()) == (2, "", True)
    assert message.startswith("error: The NMPC solver is built once, and that needs a C compiler")


def test_a_fast_flight_needs_no_compiler(bare):
    assert bare("sim", "mission.json", "--fast")[0] == 0


def test_a_misquoted_compiler_is_named(bare):
    status, _, message = bare("sim", "mission.json", compiler="'gcc")
    assert (status, message.split(" (")[0]) == (2, "error: CC: it is not a command")


def test_the_service_names_the_missing_compiler(bare):
    link = f"127.0.0.1:{free_port()}"
    with running("autopilot", "--link", f"udpout:{link}"):
        status, _, message = bare("run", "--autopilot", f"udpin:{link}", "--state", "state")
    assert status == 2
    assert "needs a C compiler" in message.splitlines()[-1]


@pytest.mark.parametrize("absolute", [True, False], ids=["simulated", "real"])
def test_a_replay_names_the_missing_map(tmp_path, monkeypatch, capsys, absolute):
    monkeypatch.chdir(tmp_path)
    (file := Path("floor.map").absolute() if absolute else Path("floor.map")).write_text(FLOOR)
    setup = Setup(1, (1,), seed=0, nmpc=False)
    given = Inputs(orders=(Order("upload", mission=Mission(**MISSION, map={"file": file})),))
    with open("drone.mcap", "wb") as stream:
        writer = LogWriter(stream, setup)
        writer.write(Step(0.0, given, Agent(setup).step(0.0, given)))
        writer.finish()
    assert covey("replay", "drone.mcap") == 0
    file.unlink()
    assert covey("replay", "drone.mcap") == 2
    fix = "Put the map there" if absolute else "Run the replay in the fleet folder"
    assert f"needs the mission's map, and there is no {file}. {fix}." in capsys.readouterr().err
