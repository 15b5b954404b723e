"""A mission made ready for planning, which is what a strategy is given."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from onboard.mission.model import STILL, Mission, Obstacle, Point
from onboard.planning.geometry import Table, chase_seconds
from onboard.planning.prepare.distances import DistanceCache
from onboard.planning.prepare.drones import PreparedDrone, aim
from onboard.planning.prepare.free_space import FreeSpace
from onboard.planning.prepare.tasks import PreparedTask
from onboard.planning.result import TrackedBound, slot_name


@dataclass(frozen=True)
class PreparedMission:
    """A mission's drones, those of its tasks that lie in free space, and the terms of this plan."""

    mission: Mission
    space: FreeSpace
    distances: DistanceCache
    """Shared by every copy of the prepared mission, so that nothing is measured twice."""
    drones: tuple[PreparedDrone, ...]
    tasks: tuple[PreparedTask, ...]
    budget_ms: float
    seed: int
    running: Mapping[int, Sequence[str]]
    """The tasks of each drone in the running plan; empty if there is none."""
    tracked: TrackedBound | None = None
    """The bound of the running plan."""
    deadline: float | None = None
    barred: Mapping[tuple[int, str], str] = field(default_factory=dict)
    """By drone and task: why the timing step could not give that drone that task."""

    @property
    def moving_obstacles(self) -> list[Obstacle]:
        return [obstacle for obstacle in self.mission.obstacles if obstacle.velocity != STILL]

    def may_do(self, drone: PreparedDrone, task: PreparedTask) -> bool:
        """Whether anything but distance and endurance keeps this drone from this task."""
        if drone.stuck or task.pinned not in (None, drone.id) or (drone.id, task.id) in self.barred:
            return False
        stop = task.stop
        return stop.velocity == STILL or (
            chase_seconds(drone.start, drone.speed, stop.points[0], stop.velocity) < math.inf
        )

    def table(self, points: Sequence[Point], with_risk: bool = False) -> Table:
        """The lengths of the ways between all the points; or their costs, which count risk too."""
        return self.distances.between(points, with_risk)

    def filling(self, slots: Mapping[int, int]) -> "PreparedMission":
        """The prepared mission in which each of these drones, by id, ends at the slot with that index."""
        drones = (
            aim(drone, self.space, self.mission.slots[slots[drone.id]], slot_name(slots[drone.id]))
            if drone.id in slots
            else drone
            for drone in self.drones
        )
        return replace(self, drones=tuple(drones))
