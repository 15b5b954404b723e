"""A simulated aircraft: something that flies, and the agent aboard it for as long as its companion runs."""

import math
from typing import Protocol

from mavlink_bridge.events import RangeScan, Traffic
from mavlink_bridge.framing import mav
from mavlink_bridge.vehicle import Vehicle
from onboard.agent.agent import Agent
from onboard.agent.io import Demand, Inputs, Outputs
from onboard.control.motion import PERIOD, displaced
from onboard.mission.geodesy import Frame
from onboard.mission.model import Drone, Mission, Point
from onboard.service.companion import Companion
from onboard.service.frames import swap_axes
from onboard.service.host import AgentHost
from onboard.service.sensing import SensorReading
from onboard.sim import autopilot
from onboard.sim.ground import Ground
from onboard.sim.point_mass import PointMass
from onboard.sim.receiver import height_error
from onboard.sim.senses import HEADINGS, Senses

GPS_EPOCH = 1_800_000_000.0
"""The GPS time, as Unix seconds, of a simulated start command."""


class Aircraft(Protocol):
    @property
    def position(self) -> Point:
        """The true one."""

    @property
    def is_landing(self) -> bool:
        """Whether its autopilot is landing it, or has it on the ground."""

    def boot(self, agent: Agent) -> None: ...

    def set_gps_error(self, metres: float) -> None: ...

    def set_charge(self, share: float) -> None: ...

    def kill(self) -> None:
        """The companion stops dead."""

    def take_over(self) -> None:
        """A pilot takes the controls and hovers."""

    def think(self, now: float, inputs: Inputs) -> tuple[Inputs, Outputs]:
        """One step of the companion, by its own clock: all that the agent was given, and what it gave."""

    def fly(self, time: float) -> None:
        """One period of flight, from that time."""


class FastAircraft:
    """The agent alone, on a point mass with the run-on and top speeds of the mission's autopilot."""

    PERIOD = 2 * PERIOD

    def __init__(self, mission: Mission, frame: Frame, drone: Drone, seed: int) -> None:
        self._body = PointMass(mission, drone, seed)
        self._mission = mission
        self._frame = frame
        self._senses = Senses(mission.simulation)
        self._host: AgentHost | None = None
        self._demand: Demand | None = None
        self._time = 0.0

    @property
    def position(self) -> Point:
        return self._body.position

    @property
    def is_landing(self) -> bool:
        return self._body.is_landing

    def set_gps_error(self, metres: float) -> None:
        self._body.receiver.gps.set_bound(metres)

    def set_charge(self, share: float) -> None:
        self._body.charge = share

    def boot(self, agent: Agent) -> None:
        self._host = AgentHost(agent, self._body)
        self._host.sense_for(self._mission, self._frame)

    def kill(self) -> None:
        self._host = self._demand = None
        self._body.withdraw_consent()

    def take_over(self) -> None:
        self._body.withdraw_consent()

    def think(self, now: float, inputs: Inputs) -> tuple[Inputs, Outputs]:
        assert self._host is not None, "only a companion that runs is asked to think"
        state = self._body.state(GPS_EPOCH + self._time)
        inputs, outputs = self._host.step(now, inputs, state, self._readings(state.motion.position))
        self._demand = outputs.demand
        return inputs, outputs

    def fly(self, time: float) -> None:
        self._body.advance(self.PERIOD, self._demand)
        self._time = time + self.PERIOD

    def _readings(self, estimate: Point) -> list[SensorReading]:
        """What the bridge would make of the sensors' messages."""
        readings: list[SensorReading] = [
            Traffic(icao, "", *self._frame.to_global(position), swap_axes(velocity), 0.0)
            for icao, position, velocity in self._senses.traffic(self._time)
        ]
        if ranges := self._senses.scan(self._time, self.position):
            beams = zip(ranges, HEADINGS.tolist(), strict=True)
            hits = tuple((far * north, far * east, 0.0) for far, (east, north) in beams if math.isfinite(far))
            readings.append(RangeScan(self._frame.to_global(estimate), hits, 0.0))
        return readings


class FullAircraft:
    """The product's companion and bridge, speaking MAVLink to a simulated autopilot on its airframe."""

    PERIOD = PERIOD

    def __init__(self, mission: Mission, frame: Frame, drone: Drone, seed: int) -> None:
        weather, self._id = mission.simulation, drone.id
        self._frame = frame
        self._senses = Senses(weather)
        ground = Ground.of(mission, drone)
        home = (*drone.start[:2], ground.pad[2])
        self._autopilot = autopilot.create(
            weather.autopilot,
            drone.id,
            self._frame.to_global(home),
            seed=seed,
            height=drone.start[2] - home[2],
            ground=lambda offset: ground.under(displaced(home, swap_axes(offset), 1.0)) - home[2],
            wind=weather.wind,
            gusts=weather.gusts,
            gps_error=weather.gps_error,
            height_error=height_error(mission, drone),
        )
        self._companion: Companion | None = None
        self._unread = b""
        self.position = drone.start

    @property
    def is_landing(self) -> bool:
        return self._autopilot.landed_state() in (
            mav.MAV_LANDED_STATE_LANDING,
            mav.MAV_LANDED_STATE_ON_GROUND,
        )

    def set_gps_error(self, metres: float) -> None:
        self._autopilot.set_gps_error(metres)

    def set_charge(self, share: float) -> None:
        self._autopilot.set_charge(share)

    def boot(self, agent: Agent) -> None:
        self._companion, self._unread = Companion(agent, Vehicle(self._id)), b""

    def kill(self) -> None:
        self._companion = None

    def take_over(self) -> None:
        self._autopilot.pilot_takes_over()

    def think(self, now: float, inputs: Inputs) -> tuple[Inputs, Outputs]:
        assert self._companion is not None, "only a companion that runs is asked to think"
        self._companion.receive(now, self._unread)
        result = self._companion.step(now, inputs)
        self._autopilot.receive(result.to_autopilot)
        return result.inputs, result.outputs

    def fly(self, time: float) -> None:
        for icao, position, velocity in self._senses.traffic(time):
            self._autopilot.emit_traffic(icao, self._frame.to_global(position), swap_axes(velocity))
        if self._senses.range and (ranges := self._senses.scan(time, self.position)):
            self._autopilot.emit_ranges(ranges, self._senses.range)
        self._unread = self._autopilot.advance(self.PERIOD)
        self.position = self._frame.to_local(*self._autopilot.true_place)
