"""A route cut into legs, one for each thing to be done."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise

from onboard.control.polyline import SAME_PLACE, Polyline, without_repeats
from onboard.mission.model import STILL, Point, Task
from onboard.planning.result import Route

ON_PATH = 0.02
"""Metres within which a drone can take up a planned path from where it is."""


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
    passes: bool = False
    """The drone flies on through its end, and does not come to rest there."""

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

    def next_wait(self, arc: float) -> float:
        """The first arc from there on at which its timetable waits; infinite if at none."""
        arcs = self.path.arcs if self.epoch is not None and self.times is not None else ()
        return next(
            (one for one, other in pairwise(arcs) if one >= arc and other - one < SAME_PLACE), math.inf
        )

    def due_at(self, clock: float) -> float | None:
        """The arc at which the timetable, or the task that it follows, wants the drone. None if at any."""
        if self.epoch is None:
            return None
        time = clock - self.epoch
        if self.purpose is Purpose.FOLLOW and self.task is not None:
            return time * math.hypot(*self.task.velocity)
        # Until its timetable begins, the drone makes for the place at which it does.
        return None if self.times is None or time >= self.times[-1] else self.arc_at(time)

    def rerouted(self, way: Route) -> "Leg":
        """This leg, from where `way` begins and by that."""
        path = Polyline(without_repeats(point[1:] for point in way.trajectory))
        purpose = Purpose.PARK if self.purpose is Purpose.LAND and not way.lands else self.purpose
        return replace(self, purpose=purpose, path=path, goal=path.points[-1], times=None, unsought=False)

    def approach(self) -> "Leg":
        """The leg that leads back to the start of this line."""
        return Leg.towards(Purpose.APPROACH, self.path.points[0], self.speed, self.task)

    def before_the_plan(self) -> "Leg":
        """This leg, flown ahead of a new plan. A line takes too long for the others to wait their turn."""
        is_brief = self.task is not None and self.task.line is None
        return replace(self, times=(0.0,) * len(self.path.points) if is_brief else None, epoch=None)


def _interpolate(keys: tuple[float, ...], values: tuple[float, ...], after: int, key: float) -> float:
    if after == 0 or after == len(keys):
        return values[-1 if after else 0]
    share = (key - keys[after - 1]) / (keys[after] - keys[after - 1])
    return values[after - 1] + share * (values[after] - values[after - 1])


def legs_of(route: Route, tasks: Mapping[str, Task], speed: float, epoch: float | None) -> list[Leg]:
    """With an `epoch`, they are flown by the clock."""

    def stretch(purpose: Purpose, first: int, last: int, task: Task | None, rests: bool = True) -> Leg:
        part = route.trajectory[first : last + 1]
        path, times = Polyline((e, n, u) for _, e, n, u in part), tuple(point[0] for point in part)
        limit = min(speed, task.speed or speed) if task else speed
        return Leg(purpose, path, path.points[-1], limit, task, times, epoch, passes=not rests)

    legs, start = [], 0
    # A drone out of radio range keeps its route, which may name tasks that were cancelled since.
    for visit in (visit for visit in route.visits if visit.task in tasks):
        task = tasks[visit.task]
        if task.velocity != STILL:
            legs.append(Leg.towards(Purpose.CHASE, task.points[0], speed, task))
        elif task.line:
            legs.append(stretch(Purpose.APPROACH, start, visit.first, task, task.rests_at_entry))
            legs.append(stretch(Purpose.LINE, visit.first, visit.last, task, task.rests_at_exit))
        else:
            legs.append(stretch(Purpose.VISIT, start, visit.last, task, task.rests_at_exit))
        start = visit.last
    ending = Purpose.LAND if route.lands else Purpose.PARK
    return [*legs, stretch(ending, start, len(route.trajectory) - 1, None)]
