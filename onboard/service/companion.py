"""One agent and one vehicle, with the mission's frame between them. No I/O, no clock.

`covey run` and the simulator both drive this, each period: `receive`, then `step`.
"""

import math
from dataclasses import dataclass, replace

from mavlink_bridge.events import Report, Severity, StoredPlan, TunnelPayload
from mavlink_bridge.vehicle import Vehicle
from onboard.agent.io import FRESH, Inputs, Notice, Order, Outputs
from onboard.errors import InputError
from onboard.mission.model import Mission
from onboard.service.autopilot_plan import AutopilotPlan
from onboard.service.frames import demand_for_bridge, state_in_frame
from onboard.service.host import AgentHost, HostedAgent
from onboard.service.sensing import SensorReading
from onboard.service.site import Site

_SEVERITIES = {"trouble": Severity.WARNING, "refusal": Severity.ERROR, "done": Severity.NOTICE}


@dataclass(frozen=True)
class StepResult:
    """One step's work. `inputs` and `outputs` are the agent's own, to be logged as they are."""

    inputs: Inputs
    outputs: Outputs
    to_autopilot: bytes
    notices: tuple[Notice, ...]
    """The agent's, the bridge's and the companion's own. All have been sent as STATUSTEXT."""


class Companion:
    def __init__(self, agent: HostedAgent, vehicle: Vehicle, stored_plan: str | None = None) -> None:
        """`stored_plan` is the `plan.fingerprint` from before a restart."""
        self.vehicle = vehicle
        self._host = AgentHost(agent, vehicle)
        self._site = Site()
        self.plan = AutopilotPlan(vehicle, self._site, self.tell, stored_plan)
        self._readings: list[SensorReading] = []
        self._notices: list[Notice] = []

    def receive(self, now: float, data: bytes) -> list[TunnelPayload]:
        """Take bytes from the autopilot. Returns the payloads that came through its radio's TUNNEL."""
        self.vehicle.receive(now, data)
        payloads = []
        for event in self.vehicle.drain():
            if isinstance(event, TunnelPayload):
                payloads.append(event)
            elif isinstance(event, StoredPlan):
                self.plan.receive(event)
            elif isinstance(event, Report):
                grave = event.severity <= Severity.WARNING
                self.tell(Notice("trouble" if grave else "progress", event.text))
            else:
                self._readings.append(event)
        return payloads

    def is_in_flight(self, now: float) -> bool:
        """By the autopilot's recent word. One that is armed, and has given no position, may well be."""
        telemetry = self.vehicle.telemetry(now)
        if telemetry is None:
            return self.vehicle.armed
        return not telemetry.on_ground and telemetry.age < FRESH

    def tell(self, notice: Notice) -> None:
        """Pass a line to the operator with the next step."""
        self._notices.append(notice)

    def step(self, now: float, given: Inputs) -> StepResult:
        """Run the agent on `given`, to which is added all that the vehicle has reported."""
        telemetry, frame = self.vehicle.telemetry(now), self._site.frame
        self._site.observe(telemetry)
        given = replace(given, orders=self._orders(now, given.orders))
        state = state_in_frame(telemetry, self.vehicle.home, frame) if telemetry and frame else None
        readings, self._readings = self._readings, []
        inputs, outputs = self._host.step(now, given, state, readings)
        if outputs.mission is not None:
            self._adopt(outputs.mission)
        for action in outputs.actions:
            self.vehicle.command(action.command, tuple(math.nan if p is None else p for p in action.params))
        notices, self._notices = (*self._notices, *outputs.notices), []
        for notice in notices:
            self.vehicle.say(notice.text, _SEVERITIES.get(notice.kind, Severity.INFO))
        to_autopilot = self.vehicle.step(now, demand_for_bridge(outputs.demand, self._site.frame))
        return StepResult(inputs, outputs, to_autopilot, notices)

    def _orders(self, now: float, given: tuple[Order, ...]) -> tuple[Order, ...]:
        """The upload of a new plan from the autopilot, and then the given orders, their missions placed."""
        stored = self.plan.take_mission(now)
        orders = [] if stored is None else [Order("upload", mission=stored)]
        for order in given:
            try:
                orders.append(replace(order, mission=order.mission and self._site.place(order.mission)))
            except InputError as error:
                self.tell(Notice("refusal", str(error)))
        return tuple(orders)

    def _adopt(self, mission: Mission) -> None:
        self.plan.forget_refusal()
        if frame := self._site.adopt(mission):
            self._host.sense_for(mission, frame)
