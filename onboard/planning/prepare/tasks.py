"""Tasks as the planner flies them, and why some cannot be flown by anyone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from onboard.mission.model import STILL, Point, Task
from onboard.planning.geometry import ahead, chase_seconds, length_of
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.free_space import FreeSpace
from onboard.planning.reach import TIGHTEST_PASS, arrival, passable, passing_reach
from onboard.planning.timing.itinerary import Stop
from onboard.world.blockage import Blockage, Relation

CHASE_DELAYS = (0.0, 1.0, 2.0, 4.0, 8.0, 15.0, 30.0, 60.0, 120.0, 240.0)
"""Seconds after it could first be met at which a moving task is looked for in free space."""
LINE_SAMPLES = 200
"""Points tried along a blocked line, only to name what blocks it."""


class PreparedTask(NamedTuple):
    """A task that lies in free space, in the direction in which it is flown."""

    id: str
    stop: Stop
    places: tuple[Point, ...]
    """The points of the stop; for a moving one, about where they will be when it is met."""
    pinned: int | None

    def reversed(self) -> "PreparedTask":
        stop = replace(self.stop, points=self.stop.points[::-1], leeway=self.stop.leeway[::-1])
        return self._replace(stop=stop, places=self.places[::-1])

    def speed_for(self, drone: PreparedDrone) -> float:
        return min(drone.speed, self.stop.speed or math.inf)

    @property
    def length(self) -> float:
        return length_of(self.places) if len(self.places) > 1 else 0.0


def prepare_task(task: Task, space: FreeSpace, drones: Sequence[PreparedDrone]) -> PreparedTask | str:
    """The task made ready for planning, or the reason why no drone can do it."""
    if task.drone is not None:
        drones = [drone for drone in drones if drone.id == task.drone]
        if not drones:
            return f"only drone {task.drone} may do it, and that drone is not flying"
    still = task.velocity == STILL
    places = _usable(task, task.points, space) if still else _intercept_places(task, space, drones)
    if isinstance(places, str):
        return places
    stop = Stop(places if still else task.points, task.id, task.hold, task.velocity, task.speed)
    reach, moved = passing_reach(space.mission, task), list(map(math.dist, task.points, stop.points))
    leeway = tuple(max(passable(reach, space.error) - metres, 0.0) for metres in moved)
    is_tight = arrival(reach, space.error) - max(moved[0], moved[-1]) < TIGHTEST_PASS
    stop = replace(
        stop, rests=(task.rests_at_entry or is_tight, task.rests_at_exit or is_tight), leeway=leeway
    )
    return PreparedTask(task.id, stop, places, task.drone)


def _usable(task: Task, points: Sequence[Point], space: FreeSpace) -> tuple[Point, ...] | str:
    """The place or line, moved a little where it is too near something; or why that does not help."""
    usable = []
    for point in points:
        found = space.usable(point, space.mission.reach_of(task))
        if isinstance(found, str):
            return found
        usable.append(found)
    for a, b in pairwise(usable):
        if not space.world.unobstructed(a, b):
            return _why_line_blocked(a, b, space)
    return tuple(usable)


def _why_line_blocked(a: Point, b: Point, space: FreeSpace) -> str:
    along = (b[0] - a[0], b[1] - a[1], b[2] - a[2])
    samples = (ahead(a, along, step / LINE_SAMPLES) for step in range(LINE_SAMPLES))
    blockages = filter(None, map(space.world.blockage, samples))
    gravest = min(blockages, default=Blockage(Relation.TOO_CLOSE, "an obstacle or zone"))
    return space.with_margin(f"its line passes {gravest}")


def _intercept_places(
    task: Task, space: FreeSpace, drones: Sequence[PreparedDrone]
) -> tuple[Point, ...] | str:
    """Where a moving task is when it can first be met in free space."""
    soonest = min(chase_seconds(drone.start, drone.speed, task.points[0], task.velocity) for drone in drones)
    if soonest == math.inf:
        return "it moves away faster than any drone can follow"
    options = (
        _usable(task, [ahead(point, task.velocity, soonest + delay) for point in task.points], space)
        for delay in CHASE_DELAYS
    )
    first = next(options)
    if not isinstance(first, str):
        return first
    free = (option for option in options if not isinstance(option, str))
    return next(free, f"{first} by the time a drone can reach it")
