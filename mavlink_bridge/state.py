"""What the bridge reports and what it can be asked, in the same terms for every autopilot.

Places are latitude and longitude in degrees and metres above mean sea level. Vectors are north, east,
down. Where the autopilot flies by GPS, every altitude is levelled against that: see `Levelling`.
Angles are radians as MAVLink has them: yaw runs clockwise from north.
"""

import math
from dataclasses import dataclass
from enum import Enum

Place = tuple[float, float, float]
Ned = tuple[float, float, float]


class Phase(Enum):
    WAITING = "waiting"
    """On the ground, and the autopilot is not ready to arm."""
    READY = "ready"
    """On the ground, and a take-off may be asked for."""
    LAUNCHING = "launching"
    FLYING = "flying"
    """In the air and following our setpoints."""
    LANDING = "landing"
    OVERRIDDEN = "overridden"
    """A pilot or a failsafe has, or last had, the vehicle. Nothing is sent to it until there is consent."""


@dataclass(frozen=True)
class RunOn:
    """How far the autopilot carries the vehicle when setpoints stop: a delay, then even braking."""

    delay: float
    braking: float
    surge: float = 0.0
    """Seconds for which the last setpoint's acceleration goes on adding to the speed."""
    vertical: float = 0.0
    """Seconds, at the least, for which a climb or a descent goes on. No more than `delay`."""

    def levelled(self) -> "RunOn":
        """The part of the run-on that is flown level, after a climb or a descent has stopped."""
        return RunOn(self.delay - self.vertical, self.braking, self.surge)

    def distance(self, speed: float, acceleration: float = 0.0) -> float:
        """For a last setpoint of this speed, speeding up by `acceleration`."""
        speed += self.surge * max(acceleration, 0.0)
        return speed * self.delay + speed * speed / (2 * self.braking)

    def speed(self, distance: float) -> float:
        """The highest speed whose run-on is within `distance`. It must cover speed + surge x acceleration."""
        lag = self.braking * self.delay
        return math.sqrt(lag * lag + 2 * self.braking * distance) - lag if distance > 0 else 0.0


@dataclass(frozen=True)
class TopSpeeds:
    """m/s beyond which the autopilot does not follow a setpoint, or its run-on is not known."""

    level: float = math.inf
    up: float = math.inf
    down: float = math.inf


UNLIMITED = TopSpeeds()


@dataclass(frozen=True)
class Fence:
    """An upright cylinder to keep within, a margin inside the fence that the autopilot's parameters set."""

    centre: Place
    """Home. Arming moves that to the vehicle, so until then it is where the vehicle stands."""
    radius: float = math.inf
    ceiling: float = math.inf
    floor: float = -math.inf
    """Both above mean sea level. The floor does not count in a take-off or a landing."""


@dataclass(frozen=True)
class Telemetry:
    phase: Phase
    consent: bool
    """Whether the bridge may act: the operator or the pilot said so, and nobody has taken over since."""
    on_ground: bool
    place: Place
    velocity: Ned
    attitude: tuple[float, float, float]
    """Roll, pitch and yaw."""
    age: float
    """Seconds since the autopilot made this estimate."""
    position_error: float
    """Metres that the true position may be from `place`, by the autopilot's and its receiver's account."""
    battery: float | None
    """The share left, from 0 to 1."""
    run_on: RunOn
    gps_time: float | None = None
    """Now, in Unix seconds by the autopilot's clock; None until that has been set."""
    top_speeds: TopSpeeds = UNLIMITED
    fence: Fence | None = None
    """The parameter fence that is on, or that will come on by itself at take-off."""
    sensor_range: float | None = None
    """Metres that the shortest-sighted of the level range sensors can see; None if none is heard."""


@dataclass(frozen=True)
class TakeOff:
    """Arm and rise straight up by `height` metres. The phase becomes FLYING once setpoints may follow."""

    height: float


@dataclass(frozen=True)
class PositionTarget:
    place: Place
    velocity: Ned
    acceleration: Ned
    yaw: float


@dataclass(frozen=True)
class AttitudeTarget:
    attitude: tuple[float, float, float]
    thrust: float
    """In multiples of the thrust that hovers."""


@dataclass(frozen=True)
class Land:
    """Descend straight down and disarm."""


Demand = TakeOff | PositionTarget | AttitudeTarget | Land
