"""What the parts of an agent share during one sortie."""

from dataclasses import dataclass

from onboard.agent import fence
from onboard.agent.hazards import Hazards
from onboard.agent.io import Setup
from onboard.agent.margins import Margins
from onboard.agent.outbox import Outbox
from onboard.agent.requests import Berth
from onboard.fleet.crew import Crew
from onboard.fleet.document import Version
from onboard.fleet.ledger import Ledger
from onboard.mission.model import Drone, Mission, Point, Task
from onboard.world.world import World


def listing(mission: Mission, drone: int) -> Drone | None:
    """The mission's entry for a drone. A real fleet's roster can name drones that the mission does not."""
    return next((listed for listed in mission.drones if listed.id == drone), None)


def speed_of(mission: Mission, drone: int) -> float:
    listed = listing(mission, drone)
    return mission.speed_of(listed) if listed else mission.limits.speed


@dataclass
class Context:
    setup: Setup
    mission: Mission
    version: Version
    """Of the mission, as the fleet shares it."""
    crew: Crew
    ledger: Ledger
    hazards: Hazards
    margins: Margins
    outbox: Outbox
    now: float
    """The companion's own clock."""
    began: float | None = None
    """The start command, by that clock."""

    def __post_init__(self) -> None:
        """Reads the mission's map, and can raise InputError. Nothing goes to the disk after that."""
        self._world, self._world_of = World(self.mission, self.margins.total), self.mission

    @property
    def me(self) -> int:
        return self.setup.drone

    @property
    def speed(self) -> float:
        return speed_of(self.mission, self.me)

    @property
    def clock(self) -> float:
        """The mission time, which stands at 0 until the start."""
        return 0.0 if self.began is None else self.now - self.began

    @property
    def clearance(self) -> float:
        """How far this drone's path must keep from obstacles."""
        return self.mission.limits.clearance + self.margins.total

    @property
    def least_range(self) -> float:
        """The shortest radio range that leaves a claim a metre to reach ahead."""
        return self.mission.limits.separation + 2 * (self.margins.total + 1.0)

    def is_due(self, task: Task | None) -> bool:
        """Whether a leg for `task` is still of use: it is not done, cancelled or moved. True for no task."""
        if task is None:
            return True
        index = self.ledger.index(task.id)
        unmoved = index is not None and self.mission.tasks[index].points == task.points
        return unmoved and self.ledger.is_open(task.id)

    @property
    def world(self) -> World:
        """For quick tests of what is clear, with the mission and the margins as they are now."""
        if self._world_of is not self.mission or self._world.margin != self.margins.total:
            self._world, self._world_of = self._world.remade(self.mission, self.margins.total), self.mission
        return self._world

    def fixed_in_way(self, path: tuple[Point, ...]) -> str | None:
        """The name of a fixed thing that the fleet's plan may not know of, and `path` comes too near."""
        if self.hazards.fence is not None and not self.hazards.fence.holds(path, self.margins.total):
            return fence.NAME
        return self.hazards.fixed_in_way(path, self.clearance)

    def moving_in_way(self, path: tuple[Point, ...], imminent: bool = False) -> str | None:
        """The name of a moving obstacle that will come too near `path`; see `Hazards.moving_in_way`."""
        return self.hazards.moving_in_way(path, self.clearance, self.clock, imminent)

    def berths(self, drones: list[int], margin: float) -> tuple[Berth, ...]:
        """Those drones' claims, for the planning of paths that may be strayed from by `margin`."""
        airspace = self.crew.airspace
        claims = {drone: known.claim for drone, known in airspace.others.items()}
        if airspace.claim is not None:
            claims[self.me] = airspace.claim
        own_radius = self.mission.limits.separation / 2 + margin
        return tuple(Berth(d, claims[d].path, claims[d].radius + own_radius) for d in drones if d in claims)
