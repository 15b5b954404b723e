"""What lies between an agent and any vehicle: its inputs are gathered, and its consent is passed on.

The companion uses this with a real autopilot, and the fast simulator with a point mass.
"""

from collections.abc import Sequence
from typing import Protocol

from mavlink_bridge.events import Traffic
from onboard.agent.io import Inputs, Outputs, VehicleState
from onboard.mission.geodesy import Frame
from onboard.mission.model import Mission
from onboard.service.sensing import KnownObstacles, Sensing, SensorReading


class HostedAgent(KnownObstacles, Protocol):
    """What is needed of `onboard.agent.agent.Agent`."""

    def step(self, now: float, inputs: Inputs) -> Outputs: ...


class Controllable(Protocol):
    """A vehicle that follows the agent only while it has consent."""

    def consent(self) -> None: ...

    def withdraw_consent(self) -> None: ...


class AgentHost:
    def __init__(self, agent: HostedAgent, vehicle: Controllable) -> None:
        self._agent = agent
        self._vehicle = vehicle
        self._sensing: Sensing | None = None

    def sense_for(self, mission: Mission, frame: Frame) -> None:
        """Start to place readings in this frame, afresh. Until then they are dropped."""
        self._sensing = Sensing(mission, frame, self._agent)

    def step(
        self, now: float, given: Inputs, state: VehicleState | None, readings: Sequence[SensorReading]
    ) -> tuple[Inputs, Outputs]:
        """Run the agent on `given` and the vehicle's news. Returns all that it got, and what it gave."""
        sightings = given.sightings
        if readings and state is not None and self._sensing is not None:
            # Ranges do not count on the ground, where a sensor sees grass and the crew.
            counted = [reading for reading in readings if not state.on_ground or isinstance(reading, Traffic)]
            sightings += tuple(self._sensing.sightings(now, counted, state.motion.position))
        inputs = Inputs(state, given.packets, given.orders, given.answers, sightings)
        outputs = self._agent.step(now, inputs)
        if outputs.consent:
            self._vehicle.consent()
        elif outputs.consent is False:
            self._vehicle.withdraw_consent()
        return inputs, outputs
