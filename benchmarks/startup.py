"""How long a command takes from the shell to its exit, and its peak memory.

Each runs five times, as a new process with the files in the disk cache and compiled to bytecode, as after an
install; the least wall-clock time counts. A bare interpreter is the peer. `status` asks a fleet of one silent
drone on loopback.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.data import DEMO
from benchmarks.meter import timed
from benchmarks.table import Row, main

RUNS = 5
COVEY = [sys.executable, "-m", "onboard.cli"]


def _peak_megabytes(command: list[str], expected_status: int) -> float:
    """Run it. Linux counts this process's memory as the child's least, so this module imports little."""
    env = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=env) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) != expected_status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    return usage.ru_maxrss / 1024


def _measure(command: list[str], expected_status: int = 0) -> tuple[float, float]:
    """Megabytes and seconds."""
    runs = [timed(lambda: _peak_megabytes(command, expected_status), time.perf_counter) for _ in range(RUNS)]
    return min(runs, key=lambda run: run[1])


def run(full: bool = False) -> Iterator[Row]:
    _, bare = _measure([sys.executable, "-c", "pass"])
    yield Row("start to exit, bare Python", f"{bare:.2f} s")
    with tempfile.TemporaryDirectory() as folder, socket.socket(type=socket.SOCK_DGRAM) as silent_drone:
        silent_drone.bind(("127.0.0.1", 0))
        _peak_megabytes([*COVEY, "init", folder, "--drone", "1={}:{}".format(*silent_drone.getsockname())], 0)
        for work, words, status in (
            ("`covey --help`", ["--help"], 0),
            ("`covey status`, without its wait", ["status", "--fleet", folder, "--timeout", "0"], 1),
            ("`covey inspect examples/demo.plan`", ["inspect", str(DEMO)], 0),
            ("`covey plan examples/demo.plan --drones 3`", ["plan", str(DEMO), "--drones", "3"], 0),
        ):
            megabytes, seconds = _measure([*COVEY, *words], status)
            yield Row(f"start to exit, {work}", f"{seconds:.2f} s, {megabytes:.0f} MB at peak")


if __name__ == "__main__":
    main(run)
