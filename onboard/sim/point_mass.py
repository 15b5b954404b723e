"""The vehicle of `--fast` flights: it goes where its setpoints say, and runs on when they stop."""

import math
import random

from mavlink_bridge.state import Land, Phase, TakeOff
from onboard.agent.io import Demand, VehicleState
from onboard.control.model import GRAVITY
from onboard.control.motion import Motion, Setpoint, displaced
from onboard.mission.model import STILL, Drone, Mission, Point
from onboard.sim import autopilot
from onboard.sim.autopilot.arducopter import ArduCopter
from onboard.sim.autopilot.px4 import Px4
from onboard.sim.ground import Ground
from onboard.sim.receiver import Receiver, height_error
from onboard.sim.senses import sensor_range

SPOOL_UP = 2.0
"""Seconds from asking for a take-off until the vehicle lifts; and from touching down until it disarms."""
VERTICAL_SPEED = 0.7
"""m/s, while it takes off or lands by itself, unless its speed limit is lower."""
AIRBORNE_SHARE = 0.8
"""Of a take-off's height: from there on it follows setpoints."""
STANDING = 0.1
"""m/s of level speed below which it moves straight up or down."""
CORRECTION = 1.0
"""m/s at which it makes up a gap to its setpoint."""
DRAG = {"px4": Px4.BUILD.drag, "ardupilot": ArduCopter.BUILD.drag}
GUST_PUSH = 0.03
"""Metres off its path for each m/s of gust."""
GUST_TIME = 2.0
"""Seconds over which a gust changes."""


class Wander:
    """A vector that drifts at random, and is never longer than `limit`."""

    def __init__(self, limit: float, seconds: float, chance: random.Random) -> None:
        self._limit = limit
        self._rates = [chance.uniform(0.5, 1.5) * math.pi / seconds for _ in range(3)]
        self._phases = [chance.uniform(0, math.tau) for _ in range(3)]

    def at(self, time: float) -> Point:
        if not self._limit:
            return STILL
        size = self._limit / math.sqrt(3)
        e, n, u = (
            size * math.sin(rate * time + phase)
            for rate, phase in zip(self._rates, self._phases, strict=True)
        )
        return e, n, u


class PointMass:
    def __init__(self, mission: Mission, drone: Drone, seed: int) -> None:
        chance, weather = random.Random(seed), mission.simulation
        self.position = drone.start
        """The true one."""
        self.charge = None if weather.battery is None else 1.0
        self._sensor_range = sensor_range(weather)
        self._velocity = STILL
        self._ground = Ground.of(mission, drone)
        self._home = self._ground.pad
        self._vertical_speed = min(VERTICAL_SPEED, mission.speed_of(drone))
        self._acceleration, self._wind, self._drag = STILL, weather.wind, DRAG[weather.autopilot]
        behaviour = autopilot.behaviour(weather.autopilot)
        self._run_on, self._top_speeds = behaviour.run_on, behaviour.top_speeds
        self._gust = Wander(3 * GUST_PUSH * weather.gusts, GUST_TIME, chance)
        self.receiver = Receiver(weather.gps_error, height_error(mission, drone), chance)
        self.receiver.advance(0.0, 0.0, self.position[2], self._is_down)
        self._phase = Phase.READY if self._is_down else Phase.OVERRIDDEN
        self._consent = False
        self._time = self._phase_began = 0.0

    @property
    def is_landing(self) -> bool:
        return self._phase in (Phase.LANDING, Phase.READY)

    def state(self, gps_time: float) -> VehicleState:
        return VehicleState(
            self._phase,
            self._consent,
            self._is_down and self._phase is not Phase.FLYING,
            Motion(displaced(self.position, self.receiver.offset, 1.0), self._velocity, self._attitude()),
            self.receiver.error,
            self.charge,
            self._run_on,
            gps_time,
            self._top_speeds,
            self._home,
            sensor_range=self._sensor_range,
        )

    def consent(self) -> None:
        self._consent = True
        if self._phase is Phase.OVERRIDDEN:
            self._enter(Phase.READY if self._is_down else Phase.FLYING)

    def withdraw_consent(self) -> None:
        self._consent = False
        if self._phase not in (Phase.READY, Phase.LANDING, Phase.OVERRIDDEN):
            self._enter(Phase.OVERRIDDEN)

    def advance(self, seconds: float, demand: Demand | None) -> None:
        if self._phase is Phase.READY and isinstance(demand, TakeOff) and self._consent:
            self._home = displaced(self.position, self.receiver.offset, 1.0)
            self._enter(Phase.LAUNCHING)
        elif self._phase is Phase.LAUNCHING and demand is None and self._is_down:
            self._enter(Phase.READY)
        elif self._phase is Phase.FLYING and isinstance(demand, Land):
            self._enter(Phase.LANDING)
        self._time += seconds
        self._drift(seconds, following=self._phase is Phase.FLYING and isinstance(demand, Setpoint))
        if self._phase is Phase.LAUNCHING and isinstance(demand, TakeOff):
            self._rise(seconds, demand.height)
        elif self._phase is Phase.LANDING:
            self._sink(seconds)
        elif self._phase is Phase.FLYING and isinstance(demand, Setpoint):
            self._follow(seconds, demand)
        else:
            self._coast(seconds)

    def _drift(self, seconds: float, following: bool) -> None:
        """Left to itself an autopilot holds its estimate, so the vehicle moves as the error does."""
        before = self.receiver.offset
        self.receiver.advance(self._time, seconds, self.position[2], self._is_down)
        if not (following or self._is_down):
            self.position = displaced(self.position, displaced(self.receiver.offset, before, -1.0), -1.0)

    @property
    def _is_down(self) -> bool:
        return self.position[2] <= self._ground.under(self.position)

    def _attitude(self) -> tuple[float, float, float]:
        """The lean that its motion through the air would take, facing north. It moves nothing."""
        airspeed = displaced(self._velocity, self._wind, -1.0)
        east, north, _ = STILL if self._is_down else displaced(self._acceleration, airspeed, self._drag)
        return math.atan2(east, math.hypot(north, GRAVITY)), math.atan2(-north, GRAVITY), 0.0

    def _enter(self, phase: Phase) -> None:
        self._phase, self._phase_began = phase, self._time

    def _rise(self, seconds: float, height: float) -> None:
        if self._time - self._phase_began > SPOOL_UP:
            self._move(seconds, (0.0, 0.0, self._vertical_speed))
        if self.position[2] >= self._ground.under(self.position) + AIRBORNE_SHARE * height:
            self._enter(Phase.FLYING)

    def _sink(self, seconds: float) -> None:
        if not self._is_down:
            self._move(seconds, (0.0, 0.0, -self._vertical_speed))
            self._phase_began = self._time
        elif self._time - self._phase_began > SPOOL_UP:
            self._velocity = STILL
            self._enter(Phase.READY)

    def _follow(self, seconds: float, setpoint: Setpoint) -> None:
        aim = displaced(
            displaced(setpoint.position, self.receiver.offset, -1.0), self._gust.at(self._time), 1.0
        )
        gap = displaced(aim, self.position, -1.0)
        rate = min(1 / seconds, CORRECTION / max(math.hypot(*gap), 1e-9))
        self._move(
            seconds, displaced(displaced(setpoint.velocity, setpoint.acceleration, seconds / 2), gap, rate)
        )

    def _coast(self, seconds: float) -> None:
        """The whole of the run-on that it declares. On a slope it levels off as early as it may."""
        east, north, up = self._velocity
        speed, since = math.hypot(east, north, up), self._time - self._phase_began
        if math.hypot(east, north) > STANDING and since > self._run_on.vertical:
            self._velocity = east, north, 0.0
        if speed and since > self._run_on.delay:
            self._velocity = displaced(
                STILL, self._velocity, max(speed - self._run_on.braking * seconds, 0.0) / speed
            )
        self._move(seconds, self._velocity)

    def _move(self, seconds: float, velocity: Point) -> None:
        east, north, up = displaced(self.position, velocity, seconds)
        self._acceleration = displaced(STILL, displaced(velocity, self._velocity, -1.0), 1 / seconds)
        self.position, self._velocity = (east, north, max(up, self._ground.under(self.position))), velocity
