"""The vehicle of `--fast` flights: it goes where its setpoints say, and runs on when they stop."""

import math
import random

from mavlink_bridge.firmware import Behaviour
from mavlink_bridge.state import Land, Phase, TakeOff
from onboard.agent.io import Demand, VehicleState
from onboard.control.motion import Motion, Setpoint, displaced
from onboard.mission.model import STILL, Point, Simulation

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
GUST_PUSH = 0.03
"""Metres off its path for each m/s of gust."""
GUST_TIME, DRIFT_TIME = 2.0, 30.0
"""Seconds over which a gust, and the position error, change."""
QUIET_ERROR = 0.05
"""Metres of position error that it reports when there is none."""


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
    def __init__(
        self, start: Point, ground: float, speed: float, behaviour: Behaviour, weather: Simulation, seed: int
    ) -> None:
        chance = random.Random(seed)
        self.position = start
        """The true one."""
        self._velocity = STILL
        self._ground = min(ground, start[2])
        self._vertical_speed = min(VERTICAL_SPEED, speed)
        self._run_on, self._top_speeds = behaviour.run_on, behaviour.top_speeds
        self._gust = Wander(3 * GUST_PUSH * weather.gusts, GUST_TIME, chance)
        self._drift = Wander(weather.gps_error, DRIFT_TIME, chance)
        self._error = max(weather.gps_error, QUIET_ERROR)
        self._phase = Phase.READY if start[2] <= self._ground else Phase.OVERRIDDEN
        self._consent = False
        self._time = self._phase_began = 0.0

    def state(self, gps_time: float) -> VehicleState:
        estimate = displaced(self.position, self._drift.at(self._time), 1.0)
        on_ground = self.position[2] <= self._ground and self._phase is not Phase.FLYING
        motion = Motion(estimate, self._velocity)
        return VehicleState(
            self._phase,
            self._consent,
            on_ground,
            motion,
            self._error,
            None,
            self._run_on,
            gps_time,
            self._top_speeds,
        )

    def consent(self, given: bool) -> None:
        self._consent = given
        if given and self._phase is Phase.OVERRIDDEN:
            self._enter(Phase.FLYING if self.position[2] > self._ground else Phase.READY)
        elif not given and self._phase not in (Phase.READY, Phase.LANDING, Phase.OVERRIDDEN):
            self._enter(Phase.OVERRIDDEN)

    def advance(self, seconds: float, demand: Demand | None) -> None:
        if self._phase is Phase.READY and isinstance(demand, TakeOff) and self._consent:
            self._enter(Phase.LAUNCHING)
        elif self._phase is Phase.LAUNCHING and demand is None and self.position[2] <= self._ground:
            self._enter(Phase.READY)
        elif self._phase is Phase.FLYING and isinstance(demand, Land):
            self._enter(Phase.LANDING)
        self._time += seconds
        if self._phase is Phase.LAUNCHING and isinstance(demand, TakeOff):
            self._rise(seconds, demand.height)
        elif self._phase is Phase.LANDING:
            self._sink(seconds)
        elif self._phase is Phase.FLYING and isinstance(demand, Setpoint):
            self._follow(seconds, demand)
        else:
            self._coast(seconds)

    def _enter(self, phase: Phase) -> None:
        self._phase, self._phase_began = phase, self._time

    def _rise(self, seconds: float, height: float) -> None:
        if self._time - self._phase_began > SPOOL_UP:
            self._move(seconds, (0.0, 0.0, self._vertical_speed))
        if self.position[2] >= self._ground + AIRBORNE_SHARE * height:
            self._enter(Phase.FLYING)

    def _sink(self, seconds: float) -> None:
        if self.position[2] > self._ground:
            self._move(seconds, (0.0, 0.0, -self._vertical_speed))
            self._phase_began = self._time
        elif self._time - self._phase_began > SPOOL_UP:
            self._velocity = STILL
            self._enter(Phase.READY)

    def _follow(self, seconds: float, setpoint: Setpoint) -> None:
        aim = displaced(
            displaced(setpoint.position, self._drift.at(self._time), -1.0), self._gust.at(self._time), 1.0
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
        self.position, self._velocity = (east, north, max(up, self._ground)), velocity
