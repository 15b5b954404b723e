"""Autopilots, a `covey run` beside each, and a ground station on each, as separate processes."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

import tomli_w

from onboard.ground.station import Station
from onboard.ground.status import status_of
from onboard.link.folder import create_fleet
from onboard.service.log import Log
from onboard.sim import sitl
from tests.live.field import ORIGIN, SIMULATED_SPACING, SITL_SPACING, home
from tests.live.ground_station import GroundStation
from tests.ports import free_port

COVEY = (sys.executable, "-m", "onboard.cli")
ROOT = Path(__file__).parents[2]


class Rig(ExitStack):
    """Everything that it starts ends with the `with` block. Drones are numbered from 1."""

    def __init__(self, folder, count, addresses=None, radio=None):
        super().__init__()
        self.folder = Path(folder).resolve()
        self.drones = range(1, count + 1)
        addresses = addresses or [f"127.0.0.1:{free_port()}" for _ in self.drones]
        roster = [f"{drone}={address}" for drone, address in enumerate(addresses, 1)]
        self.fleet = create_fleet(self.folder / "fleet", roster, radio)
        self.homes, self.links, self.stations, self.companions = {}, {}, {}, {}
        self._watch, self._processes = None, []

    def simulated(self, drone, kind, links=None, radio=None):
        """Start `covey autopilot`. `links` are its end and the companion's; by default, a UDP pair."""
        port, ground = free_port(), free_port()
        own, self.links[drone] = links or (f"udpout:127.0.0.1:{port}", f"udpin:127.0.0.1:{port}")
        self.homes[drone] = home(drone, SIMULATED_SPACING)
        words = ["--kind", kind, "--id", drone, "--home", ",".join(map(str, self.homes[drone]))]
        for link in filter(None, (own, f"udpin:127.0.0.1:{ground}", radio)):
            words += ["--link", link]
        self.spawn(f"autopilot-{drone}", *COVEY, "autopilot", *words)
        self._connect(drone, f"udpout:127.0.0.1:{ground}")

    def real(self, drone, kind, parameters=None):
        """Start the user's SITL build."""
        folder = self.folder / f"sitl-{drone}"
        self.homes[drone] = home(drone, SITL_SPACING)
        vehicle = self.enter_context(sitl.start(kind, drone, self.homes[drone], folder, parameters))
        self.links[drone] = vehicle.companion_link
        self._connect(drone, vehicle.ground_link, knows_truth=True)

    def companion(self, drone, program=(*COVEY, "run")):
        words = "--autopilot", self.links[drone], "--fleet", self.fleet.folder, "--state", self.state(drone)
        self.companions[drone] = self.spawn(f"companion-{drone}", *program, *words)

    def mission_file(self, *tasks, **keys):
        """A task is its place, or a dictionary of its keys."""
        tables = [task if isinstance(task, dict) else {"at": task} for task in tasks]
        mission = {"version": 1, "origin": ORIGIN, "tasks": tables, **keys}
        (self.folder / "mission.toml").write_text(tomli_w.dumps(mission))
        return self.folder / "mission.toml"

    def state(self, drone):
        return self.folder / f"drone-{drone}"

    def spawn(self, name, *command):
        with (self.folder / f"{name}.txt").open("ab") as output:
            environment = os.environ | {"PYTHONPATH": str(ROOT)}
            process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output, env=environment)
        self.callback(stop, process)
        self._processes.append(process)
        return process

    def covey(self, *words):
        """Run an operator's command, which must succeed."""
        command = [*COVEY, *map(str, words), "--fleet", self.fleet.folder]
        result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
        assert result.returncode == 0, result.stderr + self.transcript()
        return result.stdout

    def wait(self, what, until, patience):
        """Until `until(status)` holds, where `status` is that of `covey status`."""
        self._watch = self._watch or self.enter_context(closing(Station(self.fleet, with_tasks=True)))
        if not self._watch.watch(lambda: self._is_sound() and until(status_of(self._watch)), patience):
            raise TimeoutError(
                f"{what} took over {patience} s: {status_of(self._watch)}\n{self.transcript()}"
            )
        return status_of(self._watch)

    def wait_until_ready(self, patience):
        def ready(_):
            conditions = self._watch.conditions.values()
            listening = all(station.fixes and station.heartbeat for station in self.stations.values())
            waiting = any(condition.not_ready or condition.reading_plan for condition in conditions)
            return listening and len(conditions) == len(self.drones) and not waiting

        self.wait("getting ready", ready, patience)

    def logs(self, drone):
        return [Log(path) for path in sorted(self.state(drone).glob("logs/*.mcap"))]

    def transcript(self):
        return "".join(f"--- {path.name}\n{path.read_text()}" for path in sorted(self.folder.glob("*.txt")))

    def _is_sound(self):
        assert not any((process.poll() or 0) > 0 for process in self._processes), self.transcript()
        return True

    def _connect(self, drone, link, knows_truth=False):
        self.stations[drone] = self.enter_context(closing(GroundStation(link, drone, knows_truth)))


def stop(process):
    process.terminate()
    try:
        process.wait(15)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def pause_until(what, until, patience):
    deadline = time.monotonic() + patience
    while not until():
        if time.monotonic() > deadline:
            raise TimeoutError(f"{what} took over {patience} s")
        time.sleep(0.01)
