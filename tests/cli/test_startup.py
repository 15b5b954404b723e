"""A command imports only what it uses, for a companion computer takes seconds over the rest."""

import socket
import subprocess
import sys
from pathlib import Path

import pytest

from onboard.link.folder import create_fleet

DEMO = Path(__file__).parents[2] / "examples/demo.plan"
SOLVERS = {"acados", "casadi", "ortools", "onboard._core"}
EXTRAS = {"joblib", "mcap", "plotly", "pymavlink", "rich", "PIL", "yaml"}
"""For campaigns, logs, pages, autopilots, terminals and maps."""


def imports_of(*words):
    command = [sys.executable, "-X", "importtime", "-m", "onboard.cli", *map(str, words)]
    lines = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip() for line in lines if line.startswith("import time:")}


@pytest.mark.parametrize(
    ("words", "used", "unused"),
    [
        (["--help"], "onboard.cli.app", {*SOLVERS, "numpy", "onboard.mission", "mavlink_bridge"}),
        (["inspect", DEMO], "onboard.mission.summary", SOLVERS),
        (["plan", DEMO, "--budget-ms", 1], "onboard._core", SOLVERS - {"onboard._core"}),
    ],
    ids=["help", "inspect", "plan"],
)
def test_a_command_imports_only_what_it_uses(words, used, unused):
    imports = imports_of(*words)
    assert used in imports
    assert not imports & (unused | EXTRAS)


def test_status_imports_no_solver(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as silent_drone:
        silent_drone.bind(("127.0.0.1", 0))
        create_fleet(tmp_path, ["1={}:{}".format(*silent_drone.getsockname())])
        imports = imports_of("status", "--timeout", 0, "--fleet", tmp_path)
    assert "onboard.ground.status" in imports
    assert not imports & {*SOLVERS, *EXTRAS, "numpy"}
