"""One drone's route without a clock, as an autopilot would fly it from a list of waypoints."""

import math
from dataclasses import dataclass
from itertools import pairwise

from onboard.mission.model import Drone, Mission, Point, Task
from onboard.planning.prepare.free_space import FreeSpace
from onboard.planning.result import Route
from onboard.world.motion import LANDING_SECONDS, TAKE_OFF_SECONDS, motion_limits

LEAST_HOLD = 1.0
"""Seconds. An autopilot stops at a waypoint only to hold there, and ArduCopter counts whole seconds."""
LEAST_RADIUS = 0.5
"""Metres, to which an accept radius may be narrowed. An autopilot is slow to meet a smaller one."""


@dataclass(frozen=True)
class Waypoint:
    at: Point
    task: Task | None = None
    """None at a mere bend."""
    step: int = 0
    """How many of the task's points come before it, in the direction flown."""
    backwards: bool = False
    """Whether the task's line is flown from its last point."""
    radius: float = LEAST_RADIUS
    """The autopilot takes it as reached from this close."""

    @property
    def hold(self) -> float:
        """The seconds that the autopilot is to stay here; none where it flies through."""
        if self.task is None:
            return 0.0
        if self.step == len(self.task.points) - 1 and self.task.rests_at_exit:
            return max(self.task.hold, LEAST_HOLD)
        return LEAST_HOLD if self.step == 0 and self.task.rests_at_entry else 0.0


@dataclass(frozen=True)
class UntimedRoute:
    """Straight up from `pad` to the first waypoint, and straight down from the last to any `landing`.

    A drone with nothing to do has no waypoints, and stays on its pad.
    """

    drone: Drone
    pad: Point
    waypoints: tuple[Waypoint, ...] = ()
    landing: Point | None = None
    planned_seconds: float = 0.0
    """What the plan that it is made from takes, with no detours and with its corners rounded."""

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

    def speeds(self, mission: Mission) -> list[float]:
        """On the way to each waypoint. A task's speed holds for the bends that lead to it."""
        top, speeds = mission.speed_of(self.drone), []
        speed = top
        for waypoint in reversed(self.waypoints):
            if waypoint.task:
                speed = min(top, waypoint.task.speed or top)
            speeds.append(speed)
        return speeds[::-1]

    def seconds(self, mission: Mission) -> float:
        """By the mission's limits, cutting no corner, and at rest for each hold and each change of speed."""
        if not self.waypoints:
            return 0.0
        motion, path, top = motion_limits(mission.limits), self.path, mission.speed_of(self.drone)
        speeds = [top, *self.speeds(mission)[1:], top]
        rests = [0]
        for index, waypoint in enumerate(self.waypoints, 1):
            if waypoint.hold or speeds[index] != speeds[index - 1]:
                rests.append(index)
        flying = sum(motion.seconds(path[a : b + 1], speeds[a]) for a, b in pairwise([*rests, len(path)]))
        holding = sum(waypoint.hold for waypoint in self.waypoints)
        return TAKE_OFF_SECONDS + flying + holding + (LANDING_SECONDS if self.landing else 0.0)


def skeleton(space: FreeSpace, planned: Route) -> UntimedRoute:
    """What a planned route must keep: its climb, its tasks in order and its end, with nothing in between.

    The tops of its columns are not read from the trajectory, which rounds them off.
    """
    mission, (seconds, east, north, up) = space.mission, planned.trajectory[-1]
    drone = next(drone for drone in mission.drones if drone.id == planned.drone)
    grounded, end = mission.is_grounded(drone), (east, north, up)
    pad = drone.start if grounded else (*drone.start[:2], mission.home_of(drone)[2])
    if grounded and all(timed[1:] == pad for timed in planned.trajectory):
        return UntimedRoute(drone, pad)
    waypoints = [Waypoint((grounded and space.take_off_top(pad)) or drone.start)]
    tasks = {task.id: task for task in mission.tasks}
    for visit in planned.visits:
        task = tasks[visit.task]
        flown = [planned.trajectory[index][1:] for index in (visit.first, visit.last)]
        ends = task.points[0], task.points[-1]
        backwards = sum(map(math.dist, flown, ends[::-1])) < sum(map(math.dist, flown, ends))
        places = task.points[::-1] if backwards else task.points
        waypoints += [Waypoint(place, task, step, backwards) for step, place in enumerate(places)]
    last = _top_of_landing(space, waypoints[-1].at, end) if planned.lands else end
    if last != waypoints[-1].at:
        waypoints.append(Waypoint(last))
    return UntimedRoute(drone, pad, tuple(waypoints), end if planned.lands else None, seconds)


def _top_of_landing(space: FreeSpace, before: Point, foot: Point) -> Point:
    above = (foot[0], foot[1], before[2])
    if above == before and space.world.column_clear(before, foot):
        return before
    return space.column_top(foot) or above
