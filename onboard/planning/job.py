"""What a strategy is given, and what it gives back."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from onboard.mission.model import STILL, Mission, Obstacle, Point
from onboard.planning.crew import Flyer, aim
from onboard.planning.errands import Errand, chase_seconds
from onboard.planning.itinerary import Itinerary, Schedule
from onboard.planning.result import TrackedBound, Undone, slot_name
from onboard.planning.routing import Problem, Table
from onboard.planning.site import Site
from onboard.planning.tables import Tables

Allocation = list[list[Errand]]
"""For each member of the crew, in its order, the errands in the order and direction flown."""


@dataclass(frozen=True)
class Job:
    """A mission made ready for allocation: its drones, and the tasks that lie in free space."""

    mission: Mission
    site: Site
    tables: Tables
    """Shared by every copy of the job, so that nothing is measured twice."""
    crew: tuple[Flyer, ...]
    errands: tuple[Errand, ...]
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

    def may_do(self, flyer: Flyer, errand: Errand) -> bool:
        """Whether anything but distance and endurance keeps this drone from this errand."""
        if flyer.stuck or errand.pinned not in (None, flyer.id) or (flyer.id, errand.id) in self.barred:
            return False
        stop = errand.stop
        return stop.velocity == STILL or (
            chase_seconds(flyer.start, flyer.speed, stop.points[0], stop.velocity) < math.inf
        )

    def table(self, points: Sequence[Point], with_risk: bool = False) -> Table:
        """The lengths of the ways between all the points; or their costs, which count risk too."""
        return self.tables.between(points, with_risk)

    def filling(self, slots: Mapping[int, int]) -> "Job":
        """The job in which each of these drones, by id, ends at the slot with that index."""
        crew = (
            aim(flyer, self.site, self.mission.slots[slots[flyer.id]], slot_name(slots[flyer.id]))
            if flyer.id in slots
            else flyer
            for flyer in self.crew
        )
        return replace(self, crew=tuple(crew))


@dataclass(frozen=True)
class Draft:
    """A strategy's answer. The pipeline times it, and accounts for every task and slot that it leaves out."""

    job: Job
    """The job as the strategy left it, with its slots given out."""
    itineraries: list[Itinerary]
    """One for each member of the crew, in its order."""
    undone: tuple[Undone, ...] = ()
    notes: tuple[str, ...] = ()
    schedule: Schedule | None = None
    """The timing step's answer for these itineraries, if the strategy has already asked for it."""
    tracked: TrackedBound | None = None
    proved: tuple[Problem, float] | None = None
    """A routing problem, and a value that the strategy has proved no solution of it to beat."""
