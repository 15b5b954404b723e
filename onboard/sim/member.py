"""One drone of a simulated fleet: its aircraft, and what the service would put round its agent."""

import random
from collections import deque
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from time import thread_time

from onboard.agent.agent import Agent
from onboard.agent.io import Inputs, Order, Outputs, Setup
from onboard.agent.plan_worker.planner import Planner
from onboard.agent.requests import Answer
from onboard.control.motion import displaced
from onboard.fleet import codec
from onboard.fleet.claim import Claim
from onboard.fleet.membership import SILENCE
from onboard.fleet.messages import Broadcast
from onboard.mission.model import STILL, Mission
from onboard.service.log import LogWriter, Step
from onboard.sim import battery
from onboard.sim.aircraft import GPS_EPOCH, Aircraft
from onboard.sim.ground import Ground

PLANNING_OVERHEAD = 0.02
"""Seconds, beyond its budget, that an answer takes to come back."""
SKEW_SPAN = 600.0
"""Seconds over which a clock gains or loses its whole error."""


class Member:
    def __init__(
        self, setup: Setup, aircraft: Aircraft, planner: Planner, mission: Mission, logs: Path | None
    ) -> None:
        drone = next(drone for drone in mission.drones if drone.id == setup.drone)
        self.id = setup.drone
        self.outputs: Outputs | None = None
        """The last step's; None while the companion is dead."""
        self.in_control = False
        self.position = aircraft.position
        self.durations: list[float] = []
        """The processor time of each step."""
        self.log_files: list[Path] = []
        """One for each start of the companion."""
        self.longest_plan = 0.0
        """Seconds, of any that it has made."""
        self.last_claims: deque[tuple[float, Claim]] = deque()
        """What it claimed in its companion's last seconds on the air, each with the time."""
        self._setup = setup
        self._weather = mission.simulation
        self._ground = Ground.of(mission, drone)
        self._charge = 1.0
        self._aircraft = aircraft
        self._planner = planner
        self._random = random.Random(setup.seed)
        self._rate = 1 + self._random.uniform(-1, 1) * self._weather.clock_error / SKEW_SPAN
        self._logs = logs
        self._log: LogWriter | None = None
        self._files = ExitStack()
        self._answers: list[tuple[float, Answer]] = []
        self._booted: float | None = None
        self._is_falling = False
        self._fall_speed = mission.speed_of(drone)

    @property
    def running(self) -> bool:
        return self._booted is not None

    @property
    def is_down(self) -> bool:
        return self._ground.is_touched(self.position)

    @property
    def is_landing(self) -> bool:
        """Whether its autopilot is ready to meet the ground."""
        return not self._is_falling and self._aircraft.is_landing

    def boot(self, time: float) -> None:
        """Start from the journal. Like a board with no clock battery, its clock starts at 0."""
        self.kill()
        if self._is_falling:
            return
        self._booted = time
        self._setup = replace(self._setup, seed=self._random.getrandbits(31))
        self._aircraft.boot(Agent(self._setup))
        if self._logs is not None:
            restart = f".{len(self.log_files) + 1}" if self.log_files else ""
            self.log_files.append(self._logs / f"drone-{self.id}{restart}.mcap")
            file = self._files.enter_context(self.log_files[-1].open("wb"))
            self._log = LogWriter(file, self._setup, GPS_EPOCH + time)
            self._files.callback(self._log.finish)

    def kill(self) -> None:
        if self.running:
            self._aircraft.kill()
        self._files.close()
        self._booted = self._log = self.outputs = None
        self._answers, self.in_control = [], False

    def take_over(self) -> None:
        self._aircraft.take_over()

    def set_gps_error(self, metres: float) -> None:
        self._aircraft.set_gps_error(metres)

    def bring_down(self) -> None:
        """It falls straight to the ground: its battery is empty, or a strike has said that it is down."""
        self.kill()
        self._is_falling = True

    def think(self, time: float, packets: tuple[bytes, ...], orders: tuple[Order, ...]) -> Outputs | None:
        if self._booted is None:
            return None
        now = (time - self._booted) * self._rate
        answers = tuple(answer for due, answer in self._answers if due <= time)
        if answers:
            self._answers = [waiting for waiting in self._answers if waiting[0] > time]
        began = thread_time()
        inputs, outputs = self._aircraft.think(now, Inputs(packets=packets, orders=orders, answers=answers))
        self.durations.append(thread_time() - began)
        for request in outputs.requests:
            answer = self._planner.answer(request)
            self._answers.append((time + request.budget_ms / 1000 + PLANNING_OVERHEAD, answer))
            self.longest_plan = max(
                [self.longest_plan, *(route.trajectory[-1][0] for route in answer.routes)]
            )
        if outputs.memory is not None:
            self._setup = replace(self._setup, memory=outputs.memory)
        self._note_claim(time, outputs.packets)
        if self._log is not None:
            self._log.write(Step(now, inputs, outputs, self.durations[-1]))
        self.outputs = outputs
        self.in_control = (
            inputs.vehicle is not None and inputs.vehicle.consent and outputs.consent is not False
        )
        return outputs

    def fly(self, time: float, seconds: float) -> None:
        before = self.position
        if self._is_falling:
            east, north, up = before
            self.position = east, north, max(up - self._fall_speed * seconds, self._ground.under(before))
            return
        self._aircraft.fly(time)
        self.position = self._aircraft.position
        if self._weather.battery is not None and time >= 0 and not self.is_down:
            velocity = displaced(STILL, displaced(self.position, before, -1.0), 1 / seconds)
            self._charge -= battery.power(velocity, self._weather.wind) * seconds / self._weather.battery
            self._aircraft.set_charge(max(self._charge, 0.0))
            if self._charge <= 0:
                self.bring_down()

    def _note_claim(self, time: float, packets: tuple[bytes, ...]) -> None:
        for message in map(codec.decode, packets):
            if isinstance(message, Broadcast) and message.bulletin.claim is not None:
                self.last_claims.append((time, message.bulletin.claim))
                while self.last_claims[0][0] < time - SILENCE:
                    self.last_claims.popleft()
