"""Whether a drone that flies through a task without stopping has come near enough to it."""

import math
from collections import deque
from dataclasses import replace
from enum import Enum, auto

from onboard import _core
from onboard.agent.course.course import Course
from onboard.agent.course.leg import Leg
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.polyline import SAME_PLACE
from onboard.mission.model import Point, Task
from onboard.planning.reach import TIGHTEST_PASS, arrival, passing_reach

TRAIL = 40
"""Estimates kept, which is two seconds of them."""
LATEST = 0.5
"""Seconds by which the vehicle may pass a place after its reference."""


class Pass(Enum):
    PENDING = auto()
    MADE = auto()
    MISSED = auto()


class Passes:
    def __init__(self) -> None:
        self._trail: deque[Point] = deque(maxlen=TRAIL)
        self._stray = TIGHTEST_PASS
        """Metres by which it may be off its path at a task: the most that it was in a miss, if more."""

    def note(self, snapshot: Snapshot) -> None:
        """Each step."""
        self._trail.append(snapshot.vehicle.motion.position)

    def judge(self, snapshot: Snapshot, course: Course, task: Task) -> Pass:
        """The pass at the end of the first leg, to which the reference has come."""
        leg, near = course.leg, nearness(snapshot, task)
        gap = _core.path_gap((place_of(leg, task),), tuple(self._trail))
        if gap <= near:
            return Pass.MADE
        speed, beyond = course.reference.speed, course.along_leg - leg.path.length
        if beyond <= (near + snapshot.margins.tracking + LATEST * speed if speed else SAME_PLACE):
            return Pass.PENDING
        self._stray = max(self._stray, gap - math.dist(leg.goal, place_of(leg, task)))
        return Pass.MISSED

    def with_care(self, snapshot: Snapshot, legs: list[Leg]) -> list[Leg]:
        """Going back costs more than stopping, so it stops where it would miss by straying that far."""

        def is_risky(leg: Leg) -> bool:
            return leg.passes and leg.task is not None and _room(snapshot, leg, leg.task) <= self._stray

        return [replace(leg, passes=False) if is_risky(leg) else leg for leg in legs]


def nearness(snapshot: Snapshot, task: Task) -> float:
    """How near the drone's estimate must come to the task's place, or to each end of its line."""
    return arrival(passing_reach(snapshot.mission, task), snapshot.margins.error)


def place_of(leg: Leg, task: Task) -> Point:
    """The task's place, or the end of its line, to which the leg leads."""
    return min(task.points[0], task.points[-1], key=lambda point: math.dist(point, leg.goal))


def _room(snapshot: Snapshot, leg: Leg, task: Task) -> float:
    """Metres by which the drone may be off its path there."""
    return nearness(snapshot, task) - math.dist(leg.goal, place_of(leg, task))
