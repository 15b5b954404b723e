"""The simulator's loop: every drone thinks, every packet travels, every aircraft flies one period."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from onboard.agent.io import Memory, Notice, Setup, Status
from onboard.agent.plan_worker.planner import Planner
from onboard.control.motion import Setpoint
from onboard.control.polyline import Polyline
from onboard.fleet.briefing import Briefing
from onboard.fleet.claim import Claim
from onboard.mission.geodesy import Frame
from onboard.mission.model import Mission, Point
from onboard.sim.aircraft import FastAircraft, FullAircraft
from onboard.sim.member import Member
from onboard.sim.radio import SimulatedRadio
from onboard.sim.script import Script

ANYWHERE = (47.397742, 8.545594, 488.0)
"""The origin of a mission that names none."""
WARM_UP = 4.0
"""Seconds between power-on and the start command, for the links to come up; more on a slow radio."""
SAMPLE_PERIOD = 0.1
TOUCHDOWN_SAMPLES = 3
"""Kept after the last step that left a drone in the air, so that its track ends on the ground itself."""
COASTING = 0.5
"""m/s above which a drone that covey does not fly has yet to come to rest."""
QUIET_END = 3.0
"""Seconds for which every drone must have settled before the flight is over."""
AFTERMATH = 15.0
"""Seconds after the last event before that, for the fleet to notice it."""
PATIENCE = 600.0
"""Seconds, beyond thrice the longest plan, for which a fleet may fly without finishing a task."""

Progress = Callable[[float, int], None]
"""Told the flight's time and how many tasks are done."""


@dataclass
class Record:
    """What was seen of a flight, before it is judged."""

    times: list[float] = field(default_factory=list)
    positions: dict[int, list[Point]] = field(default_factory=dict)
    landing: dict[int, list[bool]] = field(default_factory=dict)
    """At each time, whether the drone's autopilot was ready to meet the ground."""
    last_claims: dict[int, list[Claim]] = field(default_factory=dict)
    """What each drone claimed in its companion's last seconds on the air."""
    tracking: list[float] = field(default_factory=list)
    notices: list[tuple[float, int, Notice]] = field(default_factory=list)
    statuses: dict[int, Status] = field(default_factory=dict)
    """The last word of each companion that was still running."""
    reasons: dict[str, str] = field(default_factory=dict)
    """The last reason given for each thing that was at any time said to be undone."""
    radio_bytes_per_s: float = 0.0
    step_durations: list[float] = field(default_factory=list)
    logs: list[Path] = field(default_factory=list)
    timed_out: bool = False


class Simulator:
    def __init__(
        self, mission: Mission, seed: int, fast: bool, budget_ms: float | None, logs: Path | None
    ) -> None:
        latitude, longitude, height = mission.origin or ANYWHERE
        frame = Frame(origin := (latitude, longitude, height or 0.0))
        mission = mission.model_copy(update={"origin": origin})
        chance, planner = random.Random(seed), Planner()
        kind = FastAircraft if fast else FullAircraft
        roster = tuple(sorted(drone.id for drone in mission.drones))
        memory = Memory(briefing=Briefing(chance.getrandbits(32), 1, mission).encode())
        self._period = kind.PERIOD
        self._members = {
            drone.id: Member(
                Setup(drone.id, roster, chance.getrandbits(31), memory, budget_ms=budget_ms, nmpc=not fast),
                kind(mission, frame, drone, chance.getrandbits(31)),
                planner,
                mission,
                logs,
            )
            for drone in mission.drones
        }
        radio = mission.simulation.radio
        self._warm_up = WARM_UP + 4 * radio.delay + 4 * radio.burst + 8 * radio.loss
        self._boot_ticks = {drone: chance.randrange(4) for drone in roster}
        self._radio = SimulatedRadio(radio, mission.radio_range, list(roster), chance.getrandbits(31))
        self._script = Script(mission, self._members, self._radio)
        self._operator = self._script.operator
        self._record = Record(positions={d: [] for d in roster}, landing={d: [] for d in roster})
        self._done: set[str] = set()
        self._last_done = 0.0

    def fly(self, progress: Progress | None = None) -> Record:
        try:
            self._run(progress)
        finally:
            self._record.statuses = {d: m.outputs.status for d, m in self._members.items() if m.outputs}
            for member in self._members.values():
                member.kill()
                self._record.last_claims[member.id] = [claim for _, claim in member.last_claims]
                self._record.step_durations += member.durations
                self._record.logs += member.log_files
        return self._record

    def _run(self, progress: Progress | None) -> None:
        record, first = self._record, -round(self._warm_up / self._period)
        last_change = self._script.last_change
        earliest_end = 0.0 if last_change is None else last_change + AFTERMATH
        tick, busy_until, flying_until = first, 0.0, 0.0
        while True:
            time = tick * self._period
            for drone, ticks in self._boot_ticks.items():
                if tick == first + ticks:
                    self._members[drone].boot(time)
            if tick >= 0 and tick % round(SAMPLE_PERIOD / self._period) == 0:
                self._sample(time)
                if progress is not None:
                    progress(time, len(self._done))
            self._step(time)
            if self._is_busy():
                busy_until = max(time, 0.0)
                flying_until = flying_until if self._all_are_down() else busy_until
            longest_plan = max(member.longest_plan for member in self._members.values())
            record.timed_out = time > max(self._last_done, earliest_end) + 3 * longest_plan + PATIENCE
            if record.timed_out or time >= max(busy_until + QUIET_END, earliest_end):
                break
            tick += 1
        record.radio_bytes_per_s = max(self._radio.sent.values(), default=0) / time
        self._cut_off_after(flying_until)

    def _step(self, time: float) -> None:
        self._script.advance(time)
        positions = {drone: member.position for drone, member in self._members.items()}
        for drone, member in self._members.items():
            packets, orders = self._radio.receive(time, drone), self._operator.orders(time, member)
            outputs = member.think(time, packets, orders)
            if outputs is not None:
                for packet in outputs.packets:
                    self._radio.send(time, drone, packet, positions)
                for notice in outputs.notices:
                    self._note(time, drone, notice)
                if outputs.notices:
                    self._record.reasons |= {row.task: row.reason for row in outputs.status.undone}
            member.fly(time, self._period)

    def _note(self, time: float, drone: int, notice: Notice) -> None:
        self._record.notices.append((time, drone, notice))
        if notice.kind == "done" and notice.task is not None and notice.task not in self._done:
            self._done.add(notice.task)
            self._last_done = time

    def _sample(self, time: float) -> None:
        self._record.times.append(round(time, 3))
        for drone, member in self._members.items():
            self._record.positions[drone].append(member.position)
            self._record.landing[drone].append(member.is_landing)
            outputs = member.outputs
            if outputs is not None and isinstance(outputs.demand, Setpoint) and outputs.status.claim:
                self._record.tracking.append(Polyline(outputs.status.claim).nearest(member.position)[1])

    def _is_busy(self) -> bool:
        """Whether any drone has more to do, or has no companion and is still on the move."""
        for drone, member in self._members.items():
            if member.outputs is not None and (
                not member.outputs.status.settled or self._operator.is_busy(drone)
            ):
                return True
            track = self._record.positions[drone]
            last_second = track[-1 - round(1 / SAMPLE_PERIOD) :]
            if not member.in_control and last_second and math.dist(last_second[0], track[-1]) > COASTING:
                return True
        return False

    def _all_are_down(self) -> bool:
        return all(member.is_down for member in self._members.values())

    def _cut_off_after(self, time: float) -> None:
        """The wait for motors to stop and the fleet to settle is no part of the flight."""
        keep = round(time / SAMPLE_PERIOD) + 1 + TOUCHDOWN_SAMPLES
        del self._record.times[keep:]
        for drone in self._members:
            del self._record.positions[drone][keep:], self._record.landing[drone][keep:]
