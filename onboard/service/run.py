"""The life of the onboard service: find the autopilot, put the parts together, keep time, and stop safely."""

import gc
import os
import queue
import secrets
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TypeVar

from mavlink_bridge.events import Severity
from mavlink_bridge.links import Link
from mavlink_bridge.vehicle import Vehicle
from onboard.agent.agent import Agent
from onboard.agent.io import Setup
from onboard.agent.plan_worker.planner import Planner
from onboard.control import solver
from onboard.control.motion import PERIOD
from onboard.errors import InputError
from onboard.link.alone import default_state
from onboard.link.fleet_link import FleetLink
from onboard.link.folder import SETTINGS, FleetConfig
from onboard.service import state_folder
from onboard.service.background import Background
from onboard.service.clock import Clock
from onboard.service.companion import Companion
from onboard.service.journal import Entry, Journal
from onboard.service.loop import Loop, Outside
from onboard.service.planner import PlannerProcess
from onboard.service.recorder import JournalKeeper, Recorder
from onboard.service.watchdog import Watchdog

FAIR_WAIT = 2.5
"""Seconds in which an autopilot that is there has been found."""
HOLD_PERIODS = 5
"""For how long the last request to hover is repeated, unless it is seen to have been obeyed."""
SWITCH_INTERVAL = 0.001
"""Seconds that a disk thread may keep Python's lock from the control thread."""
STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
CONSOLE_BACKLOG = 1000

Part = TypeVar("Part", FleetLink, PlannerProcess, JournalKeeper, Recorder)


class Service:
    """`fleet` None flies alone; `state` None is the default folder. `say` may block: it gets a thread."""

    def __init__(
        self,
        autopilot: Link,
        fleet: FleetConfig | None,
        state: Path | None,
        say: Callable[[str], None],
        system_id: int | None = None,
    ) -> None:
        if fleet and len(fleet.roster) > 1 and system_id is None and fleet.uses_radio:
            cause = "drones of this fleet share a radio, through which another's autopilot could answer first"
            raise InputError.at(fleet.folder / SETTINGS, "", cause, "Name this drone's with --id")
        self._autopilot = autopilot
        self._fleet = fleet
        self._state = state and state.resolve()
        self._console = Background("console", say, CONSOLE_BACKLOG)
        self._vehicle = Vehicle(system_id)
        self._watchdog = Watchdog()
        self._stop = threading.Event()
        self._clock = Clock(time.monotonic())

    def run(self) -> None:
        """Until one of STOP_SIGNALS. However it ends, a drone that it was flying is left hovering."""
        for number in STOP_SIGNALS:
            signal.signal(number, lambda *_: self._stop.set())
        self._watchdog.ready()
        with closing(self._console), ExitStack() as stack:
            drone = self._find_autopilot()
            if drone is None or not self._build_solver():
                return
            loop = self._assemble(drone, stack)
            stack.callback(self._leave_hovering)
            sys.setswitchinterval(SWITCH_INTERVAL)
            gc.freeze()  # A full collection then walks only what the flight has made.
            for now in self._periods():
                loop.tick(now)

    def _now(self) -> float:
        return self._clock.read(time.monotonic())

    def _periods(self) -> Iterator[float]:
        """The time, once a period, until the stop. Periods lost in a stall are not made up."""
        due = self._now()
        while not self._stop.is_set():
            self._clock.follow(time.monotonic(), self._vehicle.simulated_time)
            now = self._now()
            self._watchdog.feed(now, flying=self._vehicle.has_consent)
            yield now
            due = max(due + PERIOD, self._now())
            time.sleep(max(0.0, due - self._now()) / self._clock.rate)

    def _idle(self) -> Iterator[float]:
        """Periods in which the autopilot is heard and answered, but asked for nothing."""
        for now in self._periods():
            self._vehicle.receive(now, self._autopilot.read())
            self._autopilot.write(self._vehicle.step(now, None))
            yield now

    def _idle_until(self, condition: Callable[[], bool]) -> bool:
        """False if stopped first."""
        return any(condition() for _ in self._idle())

    def _find_autopilot(self) -> int | None:
        """Says why not: at once for a fault of the link, and otherwise when a cause has lasted."""
        said = cause = None
        since = 0.0
        for now in self._idle():
            if self._vehicle.kind is not None:
                return self._vehicle.system_id
            trouble = self._autopilot.trouble
            latest = trouble or f"{self._autopilot.spec}: {self._vehicle.why_not_ready(now)}"
            if latest != cause:
                cause, since = latest, now
            if cause != said and (trouble or now - since >= FAIR_WAIT):
                said = cause
                self._console.offer(f"Waiting for the autopilot on {cause}")
        return None

    def _build_solver(self) -> bool:
        """False if stopped first."""
        if solver.is_built():
            return True
        if self._vehicle.armed:
            text = "The solver is not built, and is never built while armed. Land and disarm"
            self._console.offer(text)
            self._vehicle.say(text, Severity.ERROR)
        if not self._idle_until(lambda: not self._vehicle.armed):
            return False
        self._console.offer("Building the solver. This is done once")
        with ThreadPoolExecutor(1) as builder:
            build = builder.submit(solver.ensure_built)
            return self._idle_until(build.done) and build.result().exists()

    def _assemble(self, drone: int, stack: ExitStack) -> Loop:
        solver.Solver()  # Its libraries load now, and not in a period.
        troubles: queue.SimpleQueue[str] = queue.SimpleQueue()
        state = self._state or default_state(drone).resolve()
        stack.enter_context(state_folder.locked(state))
        fleet = self._fleet or stack.enter_context(state_folder.fleet_of_one(state, drone, troubles.put))
        _require_member(fleet, drone)
        if fleet.folder.is_dir():
            os.chdir(fleet.folder)  # Missions name their maps relative to it.
        journal = Journal(state)
        entry = _recall(journal, troubles.put)
        setup = Setup(drone, fleet.roster, secrets.randbits(32), entry.memory, fleet.settings.tracking_margin)
        epoch = (self._vehicle.gps_time(self._now()) or time.time()) - self._now()

        def opened(part: Part) -> Part:
            return stack.enter_context(closing(part))

        outside = Outside(
            autopilot=self._autopilot,
            fleet=opened(FleetLink(fleet, drone, self._vehicle.send_tunnel)),
            planner=opened(PlannerProcess(Planner, troubles)),
            journal_keeper=opened(JournalKeeper(journal, entry, troubles)),
            recorder=opened(Recorder(state / state_folder.LOGS, setup, epoch, troubles)),
            troubles=troubles,
            say=self._console.offer,
        )
        company = f"in a fleet of {len(fleet.roster)}" if self._fleet else "alone"
        self._console.offer(f"Drone {drone} ({self._vehicle.kind}) runs {company}. Its state is in {state}")
        return Loop(Companion(Agent(setup), self._vehicle, entry.stored_plan), entry, outside)

    def _leave_hovering(self) -> None:
        for _ in range(HOLD_PERIODS):
            self._vehicle.receive(self._now(), self._autopilot.read())
            self._autopilot.write(self._vehicle.hold(self._now()))
            time.sleep(PERIOD)


def _require_member(fleet: FleetConfig, drone: int) -> None:
    if drone not in fleet.roster:
        cause = f"the autopilot's system id is {drone}, and the fleet has no such drone"
        fix = "Add it, or change the id (MAV_SYS_ID on PX4, SYSID_THISMAV or MAV_SYSID on ArduPilot)"
        raise InputError.at(fleet.folder / SETTINGS, "", cause, fix)


def _recall(journal: Journal, warn: Callable[[str], None]) -> Entry:
    entry = journal.read()
    if entry is None and journal.exists:
        warn("The journal is damaged. This drone has forgotten its mission and what was done")
    return entry or Entry()
