"""Tasks as the planner flies them, and why some cannot be flown by anyone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from onboard.mission.model import STILL, Point, Task
from onboard.planning.crew import Flyer
from onboard.planning.itinerary import Stop
from onboard.planning.site import Site, length_of

CHASE_DELAYS = (0.0, 1.0, 2.0, 4.0, 8.0, 15.0, 30.0, 60.0, 120.0, 240.0)
"""Seconds after it could first be met at which a moving task is looked for in free space."""
LINE_SAMPLES = 200
"""Points tried along a blocked line, only to name what blocks it."""


class Errand(NamedTuple):
    """A task that lies in free space, in the direction in which it is flown."""

    id: str
    stop: Stop
    places: tuple[Point, ...]
    """The points of the stop; for a moving one, about where they will be when it is met."""
    pinned: int | None
    pause: float
    """The seconds that allocation counts for standing there."""

    def reversed(self) -> "Errand":
        return self._replace(stop=replace(self.stop, points=self.stop.points[::-1]), places=self.places[::-1])

    def speed_for(self, flyer: Flyer) -> float:
        return min(flyer.speed, self.stop.speed or math.inf)

    @property
    def length(self) -> float:
        return length_of(self.places) if len(self.places) > 1 else 0.0


def prepare(task: Task, site: Site, crew: Sequence[Flyer]) -> Errand | str:
    """The task as an errand, or the reason why no drone can do it."""
    if task.drone is not None:
        crew = [flyer for flyer in crew if flyer.id == task.drone]
        if not crew:
            return f"only drone {task.drone} may do it, and that drone is not flying"
    still = task.velocity == STILL
    places = _usable(task.points, site) if still else _meeting_places(task, site, crew)
    if isinstance(places, str):
        return places
    stop = Stop(places if still else task.points, task.id, task.hold, task.velocity, task.speed)
    return Errand(task.id, stop, places, task.drone, task.hold + site.stopping)


def chase_seconds(start: Point, speed: float, target: Point, velocity: Point) -> float:
    """The least time in which a straight flight meets a moving target; inf if none does."""
    offset = [there - here for here, there in zip(start, target, strict=True)]
    squared = sum(x * x for x in offset)
    receding = sum(x * v for x, v in zip(offset, velocity, strict=True))
    discriminant = receding**2 + squared * (speed**2 - sum(v * v for v in velocity))
    if discriminant < 0 or math.sqrt(discriminant) <= receding:
        return math.inf if squared else 0.0
    return squared / (math.sqrt(discriminant) - receding)


def ahead(point: Point, velocity: Point, seconds: float) -> Point:
    """Where a moving point is after that time."""
    east, north, up = (x + v * seconds for x, v in zip(point, velocity, strict=True))
    return east, north, up


def _usable(points: Sequence[Point], site: Site) -> tuple[Point, ...] | str:
    """The place or line, moved a little where it is too near something; or why that does not help."""
    usable = []
    for point in points:
        found = site.usable(point)
        if isinstance(found, str):
            return found
        usable.append(found)
    for a, b in pairwise(usable):
        if not site.world.unobstructed(a, b):
            return _why_line_blocked(a, b, site)
    return tuple(usable)


def _why_line_blocked(a: Point, b: Point, site: Site) -> str:
    along = (b[0] - a[0], b[1] - a[1], b[2] - a[2])
    samples = (ahead(a, along, step / LINE_SAMPLES) for step in range(LINE_SAMPLES))
    reasons = filter(None, map(site.world.why_blocked, samples))
    # "inside" and "outside" sort before "too close", and say more.
    return site.with_margin(f"its line passes {min(reasons, default='too close to an obstacle or zone')}")


def _meeting_places(task: Task, site: Site, crew: Sequence[Flyer]) -> tuple[Point, ...] | str:
    """Where a moving task is when it can first be met in free space."""
    soonest = min(chase_seconds(flyer.start, flyer.speed, task.points[0], task.velocity) for flyer in crew)
    if soonest == math.inf:
        return "it moves away faster than any drone can follow"
    options = (
        _usable([ahead(point, task.velocity, soonest + delay) for point in task.points], site)
        for delay in CHASE_DELAYS
    )
    first = next(options)
    if not isinstance(first, str):
        return first
    free = (option for option in options if not isinstance(option, str))
    return next(free, f"{first} by the time a drone can reach it")
