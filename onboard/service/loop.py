"""One period of the onboard service: read, step, send. Nothing here waits for anything."""

import math
import queue
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from mavlink_bridge.links import Link
from onboard.agent.io import Inputs, Notice, Order, Status
from onboard.fleet.messages import Sighting
from onboard.link import commands
from onboard.link.fleet_link import FleetLink
from onboard.service.command_server import CommandServer, PendingCommand
from onboard.service.companion import Companion, StepResult
from onboard.service.journal import Entry
from onboard.service.log import Step
from onboard.service.planner import PlannerProcess
from onboard.service.recorder import JournalKeeper, Recorder

NOTICE_LIFE = 5.0
"""Seconds for which a notice stands as the drone's note, unless its state changes first."""
JOURNAL_PATIENCE = 3.0
"""Seconds that a new boot keeps off the air while its number is not on the disk."""


@dataclass(frozen=True)
class Outside:
    """All that touches the world outside the companion."""

    autopilot: Link
    fleet: FleetLink
    planner: PlannerProcess
    journal_keeper: JournalKeeper
    recorder: Recorder
    troubles: "queue.SimpleQueue[str]"
    """What the planner and the disk threads have to tell the operator."""
    say: Callable[[str], object]


class Loop:
    """Paths in missions are relative to the current directory, the fleet folder."""

    def __init__(self, companion: Companion, entry: Entry, outside: Outside) -> None:
        self._companion = companion
        self._entry = entry
        self._outside = outside
        self._server = CommandServer(outside.fleet)
        self._status = Status("starting")
        self._notice: str | None = None
        self._notice_lapses = -math.inf
        self._link_trouble: str | None = None
        self._on_air_by = math.inf

    def tick(self, now: float) -> None:
        began = time.perf_counter()
        given = self._read(now)
        pending = self._server.next_command()
        if pending is not None:
            given, pending = self._take_on(pending, given)
        result = self._companion.step(now, given)
        self._outside.autopilot.write(result.to_autopilot)
        self._publish(now, result)
        if pending is not None:
            pending.close(next((notice.text for notice in result.notices if notice.kind == "refusal"), None))
        if self._server.owes_reports:
            self._server.report(now, self._condition(now), _tasks(self._status))
        self._outside.recorder.record(Step(now, result.inputs, result.outputs, time.perf_counter() - began))

    def _read(self, now: float) -> Inputs:
        outside = self._outside
        received = outside.fleet.receive(now, self._companion.receive(now, outside.autopilot.read()))
        for message, source in received.from_ground:
            self._server.hear(now, message, source)
        troubles = received.warnings + [outside.troubles.get() for _ in range(outside.troubles.qsize())]
        if outside.autopilot.trouble not in (None, self._link_trouble):
            troubles.append(str(outside.autopilot.trouble))
        self._link_trouble = outside.autopilot.trouble
        for text in troubles:
            self._companion.tell(Notice("trouble", text))
        return Inputs(packets=tuple(received.packets), answers=outside.planner.answers())

    def _take_on(self, pending: PendingCommand, given: Inputs) -> tuple[Inputs, PendingCommand | None]:
        """Settle a command here, or add it to the inputs and leave it open for the agent's verdict.

        One command is taken in each step, so that a refusal is known to be of that command.
        """
        match pending.command:
            case commands.Instruction(expected=expected) if expected not in (None, self._status.mission):
                pending.close("Its mission has just changed. Look at the status, and start again")
            case commands.Instruction(verb=verb, drone=drone, mission=mission):
                return replace(given, orders=(Order(verb, drone, mission),)), pending
            case commands.Seen() if self._status.mission is None:
                pending.close("It holds no mission, and so no frame to place the obstacle in")
            case commands.Seen(key=key, obstacle=obstacle, lifetime=lifetime):
                return replace(given, sightings=(Sighting(f"user {key}", obstacle, lifetime),)), pending
            case commands.HaveMap(file=file) if not Path(file).is_file():
                pending.close(
                    f"Its fleet folder lacks {file}. Copy the folder to it again, and repeat the upload"
                )
            case commands.HaveMap():
                pending.close(None)
            case commands.LookAgain():
                self._companion.vehicle.look_again()
                pending.close(None)
        return given, None

    def _publish(self, now: float, result: StepResult) -> None:
        outside, outputs = self._outside, result.outputs
        self._entry = Entry(outputs.memory or self._entry.memory, self._companion.plan.fingerprint)
        outside.journal_keeper.keep(now, self._entry)
        self._on_air_by = min(self._on_air_by, now + JOURNAL_PATIENCE)
        if outside.journal_keeper.tried.memory.boot == self._entry.memory.boot or now > self._on_air_by:
            for packet in outputs.packets:
                outside.fleet.broadcast(packet)
        for request in outputs.requests:
            outside.planner.ask(request)
        if outputs.status.state != self._status.state or now > self._notice_lapses:
            self._notice = None
        for notice in result.notices:
            self._notice, self._notice_lapses = notice.text, now + NOTICE_LIFE
            outside.say(notice.text)
        self._status = outputs.status

    def _condition(self, now: float) -> commands.Condition:
        status, vehicle = self._status, self._companion.vehicle.telemetry(now)
        position = status.position
        return commands.Condition(
            state=status.state,
            position=position and (round(position[0], 2), round(position[1], 2), round(position[2], 2)),
            battery=vehicle.battery if vehicle else None,
            mission=status.mission,
            struck=status.struck,
            in_flight=self._companion.is_in_flight(now),
            peers_in_flight=status.peers_in_flight,
            reading_plan=self._companion.plan.is_being_read,
            not_ready=self._companion.vehicle.why_not_ready(now),
            note=status.trouble or self._companion.plan.refusal or self._notice,
            cautions=status.cautions,
        )


def _tasks(status: Status) -> commands.Tasks:
    undone = tuple((undone.task, undone.reason) for undone in status.undone)
    return commands.Tasks(done=status.done, open=status.open, undone=undone)
