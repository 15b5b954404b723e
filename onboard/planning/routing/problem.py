"""The route optimiser of the core, on tables of numbers."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from onboard import _core
from onboard.mission.model import Objective, Point
from onboard.planning.geometry import Table

STEPS_PER_MS = 150_000
"""About what one core of a server does. A slower computer takes longer and gives the same answer."""
MAX_STEPS = 2**63


def steps_in(budget_ms: float) -> int:
    return math.ceil(min(budget_ms * STEPS_PER_MS, MAX_STEPS))


class RoutingTask(NamedTuple):
    """A task as the optimiser sees it. A line has two places, and is flown from either."""

    entry: int
    exit: int
    length: float = 0.0
    hold: float = 0.0
    speed: float = math.inf
    """An upper limit on the way to it and along it."""


class TaskShape(NamedTuple):
    """How a task lies, and how it may be flown; as in a `Stop`."""

    points: tuple[Point, ...]
    leeway: tuple[float, ...]
    rests: tuple[bool, bool]


@dataclass(frozen=True)
class RoutingMotion:
    """What the optimiser needs to count true seconds.

    A *loss* is what real motion adds to the time of flying every metre at full speed.
    """

    limits: _core.MotionLimits
    places: list[Point]
    shapes: list[TaskShape]
    """By task."""
    ends: list[int | None]
    """By drone: the place where its route must end, if there is one."""
    overheads: Table
    """As `RoutingProblem.finish`: the loss of taking off and landing; at its start, all an idle drone's."""

    def part(self, drones: Sequence[int], tasks: Sequence[int], places: Sequence[int]) -> "RoutingMotion":
        """Only these, renumbered. The places must hold the drones' ends."""
        return RoutingMotion(
            self.limits,
            [self.places[place] for place in places],
            [self.shapes[task] for task in tasks],
            [None if (end := self.ends[drone]) is None else places.index(end) for drone in drones],
            self.overheads[np.ix_(drones, places)],
        )


class Tour(NamedTuple):
    """One drone's share of a solution."""

    visits: list[tuple[int, bool]]
    """Indices of tasks, each with whether it is flown from its exit to its entry."""
    length: float
    seconds: float

    @property
    def tasks(self) -> list[int]:
        return [task for task, _ in self.visits]


@dataclass(frozen=True)
class RoutingProblem:
    """Drone i starts at place i. All arrays are C-contiguous."""

    distances: Table
    """From each place (row) to each (column); inf where there is no way."""
    finish: Table
    """By drone and place: what is still to fly if its last task ends there; at its start, if it has none."""
    allowed: NDArray[np.bool_]
    """By drone and task."""
    speeds: list[float]
    endurances: list[float]
    tasks: list[RoutingTask]
    objective: Objective
    motion: RoutingMotion | None = None
    """None where speed changes at once, and a climb is as fast as cruise."""

    def optimise(
        self, steps: int, seed: int, initial: Sequence[Sequence[int]] = (), deadline: float | None = None
    ) -> list[Tour]:
        """The most tasks, then the least value, then the least distance; exactly so if there are few tasks.

        `deadline`, on the clock of `time.monotonic`, cuts the search short.
        """
        seconds = math.inf if deadline is None else deadline - time.monotonic()
        return [Tour(*tour) for tour in _core.optimise_routes(self, initial, max(steps, 1), seed, seconds)]

    def mend(self, lists: Sequence[Sequence[int]]) -> list[Tour]:
        """Keep these lists, less what a drone may not or cannot do; put loose tasks where they cost least."""
        return [Tour(*tour) for tour in _core.optimise_routes(self, lists, 0, 0, math.inf)]

    def lower_bound(self, achieved: float, steps: int) -> float:
        """A value that no solution with every task beats, given ideal motion and no endurance."""
        return _core.bound_routes(self, achieved, steps)

    @cached_property
    def least_losses(self) -> list[Table]:
        """For each drone, what real motion adds to each leg at the least; see `_core.least_losses`."""
        return [np.array(_core.least_losses(self, drone)) for drone in range(len(self.speeds))]

    def part(self, starts: Mapping[int, int], tasks: Sequence[int]) -> "RoutingProblem":
        """Only these tasks, and only the drones in `starts`, each setting out from the place given."""
        drones, places, renumbered = list(starts), list(starts.values()), []
        for task in (self.tasks[index] for index in tasks):
            entry = len(places)
            places += dict.fromkeys((task.entry, task.exit))
            renumbered.append(task._replace(entry=entry, exit=len(places) - 1))
        if self.motion:
            places += [end for drone in drones if (end := self.motion.ends[drone]) is not None]
        return RoutingProblem(
            self.distances[np.ix_(places, places)],
            self.finish[np.ix_(drones, places)],
            self.allowed[np.ix_(drones, tasks)],
            [self.speeds[drone] for drone in drones],
            [self.endurances[drone] for drone in drones],
            renumbered,
            self.objective,
            self.motion and self.motion.part(drones, tasks, places),
        )

    def value(self, tours: Sequence[Tour]) -> float:
        """Of the objective: metres or seconds."""
        if self.objective == "distance":
            return sum(tour.length for tour in tours)
        return max(tour.seconds for tour in tours)


def ample_steps(tasks: int) -> int:
    """Enough to route this many tasks well, and for one drone to order up to 12 exactly."""
    return 2500 * tasks**2


def count_tasks(tours: Sequence[Tour]) -> int:
    return sum(len(tour.visits) for tour in tours)
