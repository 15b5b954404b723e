"""One drone of a simulated fleet: its aircraft, and what the service would put round its agent."""

import random
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from time import thread_time

from onboard.agent.agent import Agent
from onboard.agent.io import Inputs, Order, Outputs, Setup
from onboard.agent.planner import Planner
from onboard.agent.requests import Answer
from onboard.mission.model import Point
from onboard.service.log import LogWriter, Step
from onboard.sim.aircraft import GPS_EPOCH, Aircraft

PLANNING_OVERHEAD = 0.02
"""Seconds, beyond its budget, that an answer takes to come back."""
SKEW_SPAN = 600.0
"""Seconds over which a clock gains or loses its whole error."""


class Member:
    def __init__(
        self, setup: Setup, aircraft: Aircraft, planner: Planner, clock_error: float, logs: Path | None
    ) -> None:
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
        self._setup = setup
        self._aircraft = aircraft
        self._planner = planner
        self._random = random.Random(setup.seed)
        self._rate = 1 + self._random.uniform(-1, 1) * clock_error / SKEW_SPAN
        self._logs = logs
        self._log: LogWriter | None = None
        self._files = ExitStack()
        self._answers: list[tuple[float, Answer]] = []
        self._booted: float | None = None
        self._fall: Point | None = None
        """Where it is falling to."""
        self._fall_speed = 0.0

    @property
    def running(self) -> bool:
        return self._booted is not None

    def boot(self, time: float) -> None:
        """Start from the journal. Like a board with no clock battery, its clock starts at 0."""
        self.kill()
        if self._fall is not None:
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

    def bring_down(self, ground: float, speed: float) -> None:
        """A strike is the operator's word that the drone is down, so the simulator makes it true."""
        self.kill()
        self._fall = self.position[0], self.position[1], min(ground, self.position[2])
        self._fall_speed = speed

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
        if self._log is not None:
            self._log.write(Step(now, inputs, outputs, self.durations[-1]))
        self.outputs, self.in_control = outputs, inputs.vehicle is not None and inputs.vehicle.consent
        return outputs

    def fly(self, time: float, seconds: float) -> None:
        if self._fall is None:
            self._aircraft.fly(time)
            self.position = self._aircraft.position
        else:
            east, north, ground = self._fall
            self.position = east, north, max(self.position[2] - self._fall_speed * seconds, ground)
