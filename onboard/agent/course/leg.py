"""A route cut into legs. The drone comes to rest at the end of each."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

from onboard.control.polyline import SAME_PLACE, Polyline, without_repeats
from onboard.control.reference import Pace
from onboard.mission.model import STILL, Point, Task
from onboard.planning.result import Route

ON_PATH = 0.02
"""Metres within which a drone can take up a planned path from where it is."""
PACE_SPAN = 0.5
"""Seconds of the timetable over which its speed is averaged."""


class Purpose(Enum):
    APPROACH = auto()
    """To where a line begins, or to where a moving task will come by."""
    VISIT = auto()
    """To a task at a point, with its hold."""
    LINE = auto()
    CHASE = auto()
    """Stands for a moving task until its turn comes, when it becomes an approach and a follow."""
    FOLLOW = auto()
    """Along with a moving task."""
    FLEE = auto()
    """Out of the way of a moving obstacle, or away from what the drone stands too close to."""
    PARK = auto()
    """To a place where it ends hovering."""
    LAND = auto()


@dataclass(frozen=True)
class Leg:
    purpose: Purpose
    path: Polyline
    """It ends short of `goal` until a way there has been planned."""
    goal: Point
    speed: float
    task: Task | None = None
    times: tuple[float, ...] | None = None
    """The plan time at each point of the path; None once the drone has gone its own way."""
    epoch: float | None = None
    """The mission time of plan time 0, if the leg is to be flown by the clock."""
    unsought: bool = False
    """Its real end is not `goal` but a place that has yet to be looked for, preferably towards it."""

    @classmethod
    def towards(cls, purpose: Purpose, goal: Point, speed: float, task: Task | None = None) -> "Leg":
        """A leg whose way is yet to be found, unless it is joined at its goal."""
        return cls(purpose, Polyline([goal]), goal, speed, task, unsought=purpose is Purpose.FLEE)

    @property
    def routed(self) -> bool:
        """Whether the path goes all the way."""
        return not self.unsought and math.dist(self.path.points[-1], self.goal) <= ON_PATH

    def ends_at(self, arc: float) -> bool:
        return self.routed and arc >= self.path.length - SAME_PLACE

    def time_at(self, arc: float, leaving: bool = False) -> float | None:
        """The plan time of arriving at `arc`, or of leaving it."""
        if self.times is None:
            return None
        arcs = self.path.arcs
        after = bisect_right(arcs, arc) if leaving else bisect_left(arcs, arc)
        return _interpolate(arcs, self.times, after, arc)

    def arc_at(self, time: float) -> float:
        times = self.times or (math.inf,)
        return _interpolate(times, self.path.arcs, bisect_right(times, time), time)

    def pace(self, clock: float) -> Pace | None:
        """Where the timetable, or the task that it follows, wants the drone. None if it may go at will."""
        if self.epoch is None:
            return None
        time = clock - self.epoch
        if self.purpose is Purpose.FOLLOW and self.task is not None:
            speed = math.hypot(*self.task.velocity)
            return Pace(time * speed, speed)
        if self.times is None or time >= self.times[-1]:
            return None
        # Until its timetable begins, the drone makes for the place at which it does.
        arc, later = (self.arc_at(max(moment, self.times[0])) for moment in (time, time + PACE_SPAN))
        return Pace(arc, (later - arc) / PACE_SPAN)

    def joined(self, flown: tuple[Point, ...], is_clear: Callable[[Point, Point], bool]) -> "Leg":
        """This leg, for a drone that comes by way of `flown`. Off the path, the rest is yet to find."""
        here, points, arcs = flown[-1], self.path.points, self.path.arcs
        if self.purpose is Purpose.LINE or math.dist(here, points[0]) <= ON_PATH:
            first, time = 0, self.time_at(0.0)
        else:
            arc, off = self.path.nearest(here)
            first, time = bisect_right(arcs, arc), self.time_at(arc)
            if off > ON_PATH:
                # A way straight to the goal would miss the places in a timetable, so make for its next.
                first = min(first, len(points) - 1)
                if self.epoch is None or self.times is None or not is_clear(here, points[first]):
                    return replace(self, path=Polyline(flown), times=None)
        # A wait at the joint keeps its times, but adds no tiny step to the path.
        rest = list(points[first:])
        for index, point in enumerate(rest):
            if math.dist(point, here) > ON_PATH:
                break
            rest[index] = here
        times = None if self.times is None or time is None else (time,) * len(flown) + self.times[first:]
        return replace(self, path=Polyline((*flown, *rest)), times=times)

    def rerouted(self, arc: float, way: Route) -> "Leg":
        """This leg up to `arc`, and from there by `way`, which begins at that place."""
        path = Polyline((*self.up_to(arc), *without_repeats(point[1:] for point in way.trajectory)[1:]))
        purpose = Purpose.PARK if self.purpose is Purpose.LAND and not way.lands else self.purpose
        return Leg(purpose, path, path.points[-1], self.speed, self.task, None, self.epoch)

    def up_to(self, arc: float) -> tuple[Point, ...]:
        """The path's own points as far as `arc`, so that arcs along them stay what they were."""
        return (*self.path.points[: bisect_left(self.path.arcs, arc - SAME_PLACE)], self.path.at(arc))


def _interpolate(keys: tuple[float, ...], values: tuple[float, ...], after: int, key: float) -> float:
    if after == 0 or after == len(keys):
        return values[-1 if after else 0]
    share = (key - keys[after - 1]) / (keys[after] - keys[after - 1])
    return values[after - 1] + share * (values[after] - values[after - 1])


def legs_of(route: Route, tasks: Mapping[str, Task], speed: float, epoch: float | None) -> list[Leg]:
    """With an `epoch`, they are flown by the clock."""

    def stretch(purpose: Purpose, first: int, last: int, task: Task | None) -> Leg:
        part = route.trajectory[first : last + 1]
        path = Polyline((e, n, u) for _, e, n, u in part)
        limit = min(speed, task.speed or speed) if task else speed
        return Leg(purpose, path, path.points[-1], limit, task, tuple(point[0] for point in part), epoch)

    legs, start = [], 0
    # A drone out of radio range keeps its route, which may name tasks that were cancelled since.
    for visit in (visit for visit in route.visits if visit.task in tasks):
        task = tasks[visit.task]
        if task.velocity != STILL:
            legs.append(Leg.towards(Purpose.CHASE, task.points[0], speed, task))
        elif task.line:
            legs.append(stretch(Purpose.APPROACH, start, visit.first, task))
            legs.append(stretch(Purpose.LINE, visit.first, visit.last, task))
        else:
            legs.append(stretch(Purpose.VISIT, start, visit.last, task))
        start = visit.last
    ending = Purpose.LAND if route.lands else Purpose.PARK
    return [*legs, stretch(ending, start, len(route.trajectory) - 1, None)]
