"""One agent and one vehicle, with the mission's frame between them. No I/O, no clock.

`covey run` and the simulator both drive this, each period: `receive`, then `step`.
"""

import hashlib
import math
from dataclasses import dataclass, replace
from typing import Protocol

from mavlink_bridge.events import RangeScan, Report, Severity, StoredPlan, Traffic, TunnelPayload
from mavlink_bridge.state import AttitudeTarget, Demand, Land, Place, PositionTarget, TakeOff, Telemetry
from mavlink_bridge.vehicle import Vehicle
from onboard.agent.fence import Fence
from onboard.agent.io import FRESH, Inputs, Notice, Order, Outputs, VehicleState
from onboard.control.motion import Motion, Setpoint
from onboard.errors import InputError
from onboard.fleet.messages import Sighting
from onboard.mission.geodesy import Frame
from onboard.mission.items import from_autopilot
from onboard.mission.model import Mission
from onboard.service.sensing import Knowledge, Sensing, swap_axes

LISTEN_FIRST = 2.0
"""Seconds after a start in which to hear of the fleet's mission, before offering the autopilot's."""
GROUND_MISMATCH = 5.0
"""Metres by which the ground here may differ from a mission's: a slope, and the error of a GPS height."""

_SEVERITIES = {"trouble": Severity.WARNING, "refusal": Severity.ERROR, "done": Severity.NOTICE}


class Mind(Knowledge, Protocol):
    """What a companion needs of `onboard.agent.agent.Agent`."""

    def step(self, now: float, inputs: Inputs) -> Outputs: ...


@dataclass(frozen=True)
class Turn:
    """One step's work. `inputs` and `outputs` are the agent's own, to be logged as they are."""

    inputs: Inputs
    outputs: Outputs
    to_autopilot: bytes
    notices: tuple[Notice, ...]
    """The agent's, the bridge's and the companion's own. All have been sent as STATUSTEXT."""


class Companion:
    def __init__(self, agent: Mind, vehicle: Vehicle, stored_plan: str | None = None) -> None:
        self.vehicle = vehicle
        self.stored_plan = stored_plan
        """The fingerprint of the plan last seen in the autopilot. Journal it, and pass it in on a restart."""
        self.refused_plan: str | None = None
        """Why the plan in the autopilot was not taken up, until another plan or mission comes."""
        self._agent = agent
        self._origin: Place | None = None
        self._frame: Frame | None = None
        self._ground: Place | None = None
        """Where the vehicle last stood."""
        self._started: float | None = None
        self._download: StoredPlan | None = None
        self._sensing: Sensing | None = None
        self._readings: list[RangeScan | Traffic] = []
        self._notices: list[Notice] = []

    def receive(self, now: float, data: bytes) -> list[TunnelPayload]:
        """Take bytes from the autopilot. Returns the payloads that came through its radio's TUNNEL."""
        self.vehicle.receive(now, data)
        payloads = []
        for event in self.vehicle.drain():
            if isinstance(event, TunnelPayload):
                payloads.append(event)
            elif isinstance(event, StoredPlan):
                self._download = event
            elif isinstance(event, Report):
                grave = event.severity <= Severity.WARNING
                self.tell(Notice("trouble" if grave else "progress", event.text))
            else:
                self._readings.append(event)
        return payloads

    @property
    def reading_plan(self) -> bool:
        """Whether the autopilot may hold a plan that the agent has not been given."""
        return self._download is not None or not self.vehicle.plan_is_current

    def is_in_flight(self, now: float) -> bool:
        """By the autopilot's recent word. One that is armed, and has given no position, may well be."""
        telemetry = self.vehicle.telemetry(now)
        if telemetry is None:
            return self.vehicle.armed
        return not telemetry.on_ground and telemetry.age < FRESH

    def tell(self, notice: Notice) -> None:
        """Pass a line to the operator with the next step."""
        self._notices.append(notice)

    def step(self, now: float, given: Inputs) -> Turn:
        """Run the agent on `given`, to which is added all that the vehicle has reported."""
        telemetry = self.vehicle.telemetry(now)
        inputs = self._inputs(now, given, telemetry)
        outputs = self._agent.step(now, inputs)
        if outputs.mission is not None:
            self._adopt(outputs.mission)
        if outputs.consent:
            self.vehicle.consent()
        elif outputs.consent is False:
            self.vehicle.withdraw_consent()
        for action in outputs.actions:
            self.vehicle.command(action.command, tuple(math.nan if p is None else p for p in action.params))
        notices, self._notices = (*self._notices, *outputs.notices), []
        for notice in notices:
            self.vehicle.say(notice.text, _SEVERITIES.get(notice.kind, Severity.INFO))
        return Turn(inputs, outputs, self.vehicle.step(now, self._demand(outputs.demand)), notices)

    def _inputs(self, now: float, given: Inputs, telemetry: Telemetry | None) -> Inputs:
        if telemetry is not None and telemetry.on_ground:
            self._ground = telemetry.place
        airborne = telemetry is not None and not telemetry.on_ground
        orders = list(self._downloaded(now, airborne))
        for order in given.orders:
            try:
                mission = order.mission and self._placed(order.mission, airborne)
                orders.append(replace(order, mission=mission))
            except InputError as error:
                self.tell(Notice("refusal", str(error)))
        state = _in_frame(telemetry, self.vehicle.home, self._frame) if telemetry and self._frame else None
        sightings = (*given.sightings, *self._sensed(now, state))
        return Inputs(state, given.packets, tuple(orders), given.answers, sightings)

    def _sensed(self, now: float, state: VehicleState | None) -> list[Sighting]:
        """Ranges do not count on the ground, where a sensor sees grass and the crew."""
        readings, self._readings = self._readings, []
        if not readings or state is None or self._sensing is None:
            return []
        if state.on_ground:
            readings = [reading for reading in readings if isinstance(reading, Traffic)]
        return self._sensing.sightings(now, readings, state.motion.position)

    def _downloaded(self, now: float, airborne: bool) -> tuple[Order, ...]:
        """The upload order for a plan that a ground station has put in the autopilot, once."""
        if self._started is None:
            self._started = now
        kind = self.vehicle.kind
        if self._download is None or kind is None or now < self._started + LISTEN_FIRST:
            return ()
        plan, self._download = self._download, None
        rows = plan.mission[1:] if kind == "ardupilot" else plan.mission
        known, self.stored_plan = self.stored_plan, _fingerprint((rows, plan.fence, plan.rally))
        if known != self.stored_plan:
            self.refused_plan = None
        if not rows or known == self.stored_plan:
            return ()
        if known is None and self._origin is not None:
            self.tell(
                Notice("progress", "The fleet has a mission; the plan left in this autopilot is not used")
            )
            return ()
        home = self._origin if airborne and self._origin else plan.home
        try:
            mission = self._placed(from_autopilot(plan.mission, plan.fence, plan.rally, home, kind), airborne)
        except InputError as error:
            self.refused_plan = str(error)
            self.tell(Notice("refusal", self.refused_plan))
            return ()
        for warning in mission.warnings:
            self.tell(Notice("progress", warning))
        return (Order("upload", mission=mission),)

    def _placed(self, mission: Mission, airborne: bool) -> Mission:
        """Fill in what the origin lacks: from the running mission in flight, else from the ground here."""
        if mission.origin is not None and mission.origin[2] is not None:
            if self._ground and not airborne:
                _check_ground(mission, mission.origin[2], self._ground[2])
            return mission
        same_site = mission.origin and self._origin and mission.origin[:2] == self._origin[:2]
        here = self._origin if self._origin and (airborne or same_site) else self._ground
        if here is None:
            raise InputError(
                "The mission has no full origin, and this drone has no position on the ground to give it. "
                "Wait for a position fix, or give the mission an origin."
            )
        latitude, longitude, _ = mission.origin or here
        return mission.model_copy(update={"origin": (latitude, longitude, here[2])})

    def _adopt(self, mission: Mission) -> None:
        self.refused_plan = None
        if mission.origin is not None and mission.origin[2] is not None:
            self._origin = (mission.origin[0], mission.origin[1], mission.origin[2])
            self._frame = Frame(self._origin)
            self._sensing = Sensing(mission, self._frame, self._agent)

    def _demand(self, demand: TakeOff | Setpoint | Land | None) -> Demand | None:
        if not isinstance(demand, Setpoint):
            return demand
        if demand.tilt is not None:
            roll, pitch, thrust = demand.tilt
            return AttitudeTarget((roll, pitch, demand.yaw), thrust)
        if self._frame is None:
            return None
        place = self._frame.to_global(demand.position)
        return PositionTarget(place, swap_axes(demand.velocity), swap_axes(demand.acceleration), demand.yaw)


def _check_ground(mission: Mission, origin_altitude: float, ground_altitude: float) -> None:
    """An origin at the wrong height moves every task by as much, perhaps into the ground."""
    expected = (0.0, mission.ground, *(drone.start[2] for drone in mission.drones))
    up = ground_altitude - origin_altitude
    if mission.map is None and all(abs(up - height) > GROUND_MISMATCH for height in expected):
        raise InputError(
            f"The mission's origin is {origin_altitude:.0f} m above sea level, but this drone stands at "
            f"{ground_altitude:.0f} m. Correct that height or leave it out, or give the drone's start."
        )


def _in_frame(telemetry: Telemetry, home: Place | None, frame: Frame) -> VehicleState:
    position = frame.to_local(*telemetry.place)
    return VehicleState(
        phase=telemetry.phase,
        consent=telemetry.consent,
        on_ground=telemetry.on_ground,
        motion=Motion(position, swap_axes(telemetry.velocity), telemetry.attitude, telemetry.age),
        position_error=telemetry.position_error,
        battery=telemetry.battery,
        run_on=telemetry.run_on,
        gps_time=telemetry.gps_time,
        top_speeds=telemetry.top_speeds,
        home=frame.to_local(*home) if home else None,
        fence=_fence_in_frame(telemetry, frame),
        sensor_range=telemetry.sensor_range,
    )


def _fence_in_frame(telemetry: Telemetry, frame: Frame) -> Fence | None:
    if (fence := telemetry.fence) is None:
        return None
    east, north, up = frame.to_local(*fence.centre)
    sea_level = up - fence.centre[2]
    return Fence((east, north), fence.radius, sea_level + fence.floor, sea_level + fence.ceiling)


def _fingerprint(rows: object) -> str:
    return hashlib.blake2s(repr(rows).encode(), digest_size=8).hexdigest()
