"""All that a drone knows in one step. Every part decides from the same one, and none can change it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from mavlink_bridge.state import Phase, RunOn
from onboard._core import MotionLimits
from onboard.agent.events import Cause, Obstruction
from onboard.agent.io import Setup, VehicleState
from onboard.agent.knowledge.hazards import Hazards
from onboard.agent.knowledge.margins import Margins
from onboard.agent.requests import OtherClaim
from onboard.control.reference import run_on_under
from onboard.fleet.claim import Claim, Runoff
from onboard.fleet.document import Version
from onboard.fleet.ledger import Ledger
from onboard.fleet.peers import Peers
from onboard.mission.model import Drone, Mission, Point, Task
from onboard.world.motion import motion_limits
from onboard.world.world import World


def listing(mission: Mission, drone: int) -> Drone | None:
    """The mission's entry for a drone. A real fleet's roster can name drones that the mission does not."""
    return next((listed for listed in mission.drones if listed.id == drone), None)


def speed_of(mission: Mission, drone: int) -> float:
    listed = listing(mission, drone)
    return mission.speed_of(listed) if listed else mission.limits.speed


def has_consent(vehicle: VehicleState | None) -> bool:
    return vehicle is not None and vehicle.consent and vehicle.phase is not Phase.OVERRIDDEN


@dataclass(frozen=True)
class Snapshot:
    now: float
    """The companion's own clock."""
    began: float | None
    """The start command, by that clock."""
    setup: Setup
    mission: Mission
    version: Version
    """Of the mission, as the fleet shares it."""
    telemetry: VehicleState | None
    """None while the drone has no position that this mission can use."""
    margins: Margins
    world: World
    """For quick tests of what is clear, with those margins."""
    hazards: Hazards
    ledger: Ledger
    peers: Peers

    @property
    def vehicle(self) -> VehicleState:
        """For the parts that run only while there is a position."""
        assert self.telemetry is not None
        return self.telemetry

    @property
    def me(self) -> int:
        return self.setup.drone

    @property
    def listed(self) -> Drone | None:
        return listing(self.mission, self.me)

    @property
    def goal(self) -> Point | None:
        listed = self.listed
        return listed.goal if listed else None

    @property
    def speed(self) -> float:
        return speed_of(self.mission, self.me)

    @cached_property
    def limits(self) -> MotionLimits:
        """The mission's limits on motion, lowered to what the autopilot follows."""
        return motion_limits(self.mission.limits, self.vehicle.top_speeds)

    @cached_property
    def run_on(self) -> RunOn:
        return run_on_under(self.vehicle.run_on, self.limits)

    @property
    def clock(self) -> float:
        """The mission time, which stands at 0 until the start."""
        return 0.0 if self.began is None else self.now - self.began

    @property
    def clearance(self) -> float:
        """How far this drone's path must keep from obstacles."""
        return self.mission.limits.clearance + self.margins.total

    def is_due(self, task: Task | None) -> bool:
        """Whether a leg for `task` is still of use: it is not done, cancelled or moved. True for no task."""
        if task is None:
            return True
        tasks, positions = self.mission.tasks, self.ledger.positions
        return self.ledger.is_open(task.id) and tasks[positions[task.id]].points == task.points

    def fixed_in_way(self, path: tuple[Point, ...]) -> Cause | None:
        """A fixed thing that the fleet's plan may not know of, and that `path` comes too near."""
        if (fence := self.vehicle.fence) is not None and not fence.holds(path, self.margins.total):
            return Obstruction.FENCE
        return self.hazards.fixed_in_way(path, self.clearance)

    def fixed_in_runoff(self, runoff: Runoff) -> Cause | None:
        """The same for a runoff, which is no way out of being too near."""
        fence, axis = self.vehicle.fence, (runoff.start, runoff.end)
        if fence is not None and min(map(fence.room, axis)) < self.margins.total + runoff.width:
            return Obstruction.FENCE
        return self.hazards.fixed_in_way(axis, self.clearance + runoff.width, may_leave=False)

    def moving_in_way(
        self, path: tuple[Point, ...], imminent: bool = False, wider: float = 0.0
    ) -> Cause | None:
        """A moving obstacle that will come too near `path`; see `Hazards.moving_in_way`."""
        return self.hazards.moving_in_way(path, self.clearance + wider, self.clock, imminent)

    def to_plan_round(
        self, drones: Iterable[int], claims: Mapping[int, Claim], margin: float
    ) -> tuple[OtherClaim, ...]:
        """Those drones' claims, for the planning of paths that may be strayed from by `margin`."""
        own_radius = self.mission.limits.separation / 2 + margin
        tubes = ((drone, tube) for drone in drones if drone in claims for tube in claims[drone].tubes)
        return tuple(OtherClaim(drone, path, radius + own_radius) for drone, (path, radius) in tubes)
