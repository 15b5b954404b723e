"""One drone on a test course: the real reference, NMPC, companion and bridge, with no planner and no fleet.

It takes off, climbs, and flies long and short legs, square and shallow corners, a U-turn, a climbing leg, a
descending one and a vertical descent, stopping at the end of each part.
"""

import math
from collections import deque
from dataclasses import dataclass, field

from mavlink_bridge.firmware import Kind
from mavlink_bridge.state import Phase, TakeOff
from mavlink_bridge.vehicle import Vehicle
from onboard import _core
from onboard.agent.io import Inputs, Outputs, Status, VehicleState
from onboard.control.motion import HORIZON, PERIOD, Setpoint, Target
from onboard.control.nmpc import Nmpc
from onboard.control.polyline import SAME_PLACE, Polyline
from onboard.control.reference import RUN_ON_SHARE, Bounds, Conditions, Waypoint, waiting_speed
from onboard.control.wind import Air
from onboard.mission.model import Limits, Mission, Point
from onboard.service.companion import Companion
from onboard.sim.autopilot import create
from onboard.sim.autopilot.base import Autopilot
from onboard.world.motion import motion_limits
from onboard.world.world import World

HOME = (47.397742, 8.545594, 489.4)
PARTS = (
    ((0, 0, 8),),
    ((30, 0, 8),),
    ((30, 15, 8), (15, 18, 12), (0, 16, 12), (10, 14, 8)),
    ((10, 14, 4),),
    ((11, 15, 4),),
)
"""The corners of each part, in metres from the take-off spot."""
TAKE_OFF = TakeOff(1.0)
REST = 1.5
"""Seconds at each stop."""
SETTLING = 2.5
"""Seconds after the hand-over that count as the take-off."""
LONGEST = 300.0
"""Seconds after which a flight is given up."""


def margin_at(speed: float) -> float:
    """The tracking error that a claim leaves room for."""
    return 0.15 + 0.045 * speed


@dataclass
class Errors:
    """Of the autopilot's estimate, which is all that a controller can answer for."""

    from_path: list[float] = field(default_factory=list)
    """At each step from the hand-over on. The first is the drift of the autopilot's own take-off."""
    overshoot: float = 0.0
    top_speed: float = 0.0
    failed_solves: int = 0

    @property
    def worst(self) -> float:
        """Once that drift has been flown out."""
        return max(self.from_path[round(SETTLING / PERIOD) :])

    @property
    def worst_at_take_off(self) -> float:
        return max(self.from_path[: round(SETTLING / PERIOD)])

    @property
    def rms(self) -> float:
        return math.sqrt(sum(error**2 for error in self.from_path) / len(self.from_path))


class _Part:
    """A path that is claimed whole but has no runoffs, and a reference that begins where the vehicle is."""

    def __init__(self, path: Polyline, speed: float, vehicle: VehicleState) -> None:
        limits, along = motion_limits(Limits(), vehicle.top_speeds), path.nearest(vehicle.motion.position)[0]
        climbing = 0.0, 0.0, max(vehicle.motion.velocity[2], 0.0) * path.directions[0][2]
        bounds = Bounds([Waypoint(point, speed) for point in path.points], 0.0, path.length, path.length)
        world, slack = World(Mission(version=1)).core, RUN_ON_SHARE * margin_at(speed)
        self.path = path
        self.reference = _core.Reference(along, path.at(along), climbing, limits.ramp, PERIOD)
        self.envelope = _core.Envelope(
            self.reference, bounds, Conditions(limits, Air(), vehicle.run_on, slack, world)
        )

    @property
    def is_over(self) -> bool:
        return self.reference.along >= self.path.length - SAME_PLACE


class Follower:
    """Stands in for the agent."""

    def __init__(self, attitude: bool, speed: float, parts: tuple[tuple[Point, ...], ...] = PARTS) -> None:
        self.errors = Errors()
        self.finished = False
        self._nmpc, self._speed, self._parts = Nmpc(attitude), speed, deque(parts)
        self._spot: Point | None = None
        self._part: _Part | None = None
        self._last = self._rested = self._yaw = 0.0

    def expects(self, point: Point) -> bool:
        return False

    def step(self, now: float, inputs: Inputs) -> Outputs:
        vehicle, status = inputs.vehicle, Status("flying")
        seconds, self._last = now - self._last, now
        if vehicle is None:
            return Outputs(status, mission=Mission(version=1, origin=HOME))
        if self._spot is None:
            if vehicle.phase is not Phase.READY:
                return Outputs(status)
            self._spot = vehicle.motion.position
            return Outputs(status, consent=True)
        if vehicle.phase is not Phase.FLYING:
            return Outputs(status, TAKE_OFF)
        return Outputs(status, self._follow(now, seconds, vehicle))

    def _follow(self, now: float, seconds: float, vehicle: VehicleState) -> Setpoint:
        motion, margin = vehicle.motion, margin_at(self._speed)
        if self._part is None:
            self._part = _Part(self._next_part(self._spot), self._speed, vehicle)
        path, reference = self._part.path, self._part.reference
        waiting = waiting_speed(reference.speed, math.dist(motion.position, path.at(reference.along)), margin)
        rows = reference.advance(self._part.envelope, min(self._speed, waiting), None, seconds, HORIZON + 1)
        targets = list(map(Target._make, rows))
        east, north, _ = path.directions[path.segment(reference.along)]
        self._yaw = math.atan2(east, north) if east or north else self._yaw
        setpoint = self._nmpc.step(now, motion, targets, margin, self._yaw)
        self._measure(vehicle, self._part, solved=setpoint is not None)
        self._rested += seconds * self._part.is_over
        if self._rested > REST:
            self.finished, self._rested = not self._parts, 0.0
            if not self.finished:
                self._part = _Part(self._next_part(path.points[-1]), self._speed, vehicle)
        return setpoint or Setpoint(*targets[0], self._yaw)

    def _next_part(self, start: Point) -> Polyline:
        east, north, up = self._spot
        return Polyline([start, *((east + e, north + n, up + u) for e, n, u in self._parts.popleft())])

    def _measure(self, vehicle: VehicleState, part: _Part, solved: bool) -> None:
        errors, path, position = self.errors, part.path, vehicle.motion.position
        errors.from_path.append(path.nearest(position)[1])
        errors.top_speed = max(errors.top_speed, math.hypot(*vehicle.motion.velocity))
        errors.failed_solves += not solved
        if part.is_over:
            ends = zip(position, path.points[-1], path.directions[-1], strict=True)
            errors.overshoot = max(errors.overshoot, sum((here - end) * way for here, end, way in ends))


def in_wind(kind: Kind) -> Autopilot:
    """A simulated autopilot in a wind of 3 m/s, with gusts of 1 m/s."""
    return create(kind, 1, HOME, seed=0, wind=(2.12, 2.12, 0.0), gusts=1.0)


def fly_simulated(autopilot: Autopilot, follower: Follower, late_steps: int = 0, every: int = 1) -> Errors:
    """`late_steps` delays every command by that many periods, unknown to the controller.

    With `every`, the companion is so busy that it steps only once in that many periods.
    """
    companion = Companion(follower, Vehicle())
    on_the_way = deque([b""] * late_steps)
    for tick in range(round(LONGEST / PERIOD)):
        companion.receive(tick * PERIOD, autopilot.advance(PERIOD))
        on_the_way.append(b"" if tick % every else companion.step(tick * PERIOD, Inputs()).to_autopilot)
        autopilot.receive(on_the_way.popleft())
        if follower.finished:
            return follower.errors
    raise TimeoutError("the course was not finished")
