"""One drone's route without a clock, as an autopilot would fly it from a list of waypoints."""

import math
from dataclasses import dataclass
from itertools import groupby, pairwise

from onboard.mission.model import Drone, Mission, Point, Task
from onboard.planning.result import Route


@dataclass(frozen=True)
class Waypoint:
    at: Point
    task: Task | None = None
    """None at a mere bend."""
    step: int = 0
    """How many of the task's points come before it, in the direction flown."""
    backwards: bool = False
    """Whether the task's line is flown from its last point."""


@dataclass(frozen=True)
class UntimedRoute:
    """Straight up from `pad` to the first waypoint, and straight down from the last to any `landing`.

    A drone with nothing to do has no waypoints, and stays on its pad.
    """

    drone: Drone
    pad: Point
    waypoints: tuple[Waypoint, ...] = ()
    landing: Point | None = None

    @property
    def tasks(self) -> list[Task]:
        return [waypoint.task for waypoint in self.waypoints if waypoint.task and waypoint.step == 0]

    @property
    def path(self) -> tuple[Point, ...]:
        return (self.pad, *(waypoint.at for waypoint in self.waypoints), *filter(None, [self.landing]))

    @property
    def length(self) -> float:
        return sum(math.dist(a, b) for a, b in pairwise(self.path))

    @property
    def columns(self) -> list[tuple[Point, ...]]:
        """Where it takes off and where it ends, which no change of route can move."""
        path = self.path
        return [path[:2], path[-2:] if self.landing else path[-1:]]

    def seconds(self, mission: Mission) -> float:
        """All of it at its lowest speed, with no time to speed up or slow down."""
        slowest = min([mission.speed_of(self.drone), *(task.speed for task in self.tasks if task.speed)])
        return self.length / slowest + sum(task.hold for task in self.tasks)


def skeleton(mission: Mission, planned: Route) -> UntimedRoute:
    """What a planned route must keep: its climb, its tasks in order and its end, with nothing in between."""
    drone = next(drone for drone in mission.drones if drone.id == planned.drone)
    points = [point for point, _ in groupby(timed[1:] for timed in planned.trajectory)]
    grounded = mission.is_grounded(drone)
    pad = drone.start if grounded else (*drone.start[:2], mission.home_of(drone)[2])
    if grounded and len(points) == 1:
        return UntimedRoute(drone, pad)
    waypoints = [Waypoint(points[1] if grounded else drone.start)]
    tasks = {task.id: task for task in mission.tasks}
    for visit in planned.visits:
        task, entry = tasks[visit.task], planned.trajectory[visit.first][1:]
        backwards = math.dist(entry, task.points[-1]) < math.dist(entry, task.points[0])
        places = task.points[::-1] if backwards else task.points
        waypoints += [Waypoint(place, task, step, backwards) for step, place in enumerate(places)]
    end = points[-2] if planned.lands else points[-1]
    if end != waypoints[-1].at:
        waypoints.append(Waypoint(end))
    return UntimedRoute(drone, pad, tuple(waypoints), points[-1] if planned.lands else None)
