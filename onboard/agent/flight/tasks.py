"""Doing the tasks along a course: arriving, holding, payload commands, and catching those that move."""

import math
from dataclasses import replace
from typing import NamedTuple

from onboard.agent.course.course import Course
from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.events import TaskDone, TaskMissed
from onboard.agent.flight.passes import Pass, Passes, nearness, place_of
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.agent.sharing.remaining import carried
from onboard.control.reference import USUAL_LAG
from onboard.mission.model import STILL, Point, Task

HOLD_SLACK = 0.3
"""Seconds added to every hold, for clocks that differ and estimates that lag."""
AMBUSH_LEAD = 4.0
"""Seconds early that it means to be there; as much again for each attempt that failed."""
FOLLOW_TIME = 8.0
"""Seconds, beyond the hold, for which it goes along with the task before trying anew."""
LONGEST_CHASE, CHASE_STEP = 600.0, 0.5
"""Seconds: how far ahead, and in what steps, a place to meet a moving task is looked for."""
MOST_ATTEMPTS = 6
"""At catching a task, or at holding within its reach."""


class WorkStep(NamedTuple):
    """What a step of work calls for."""

    done: str | None = None
    """A task for the ledger."""
    moves_on: bool = False
    """The first leg is over."""
    legs: list[Leg] | None = None
    """To fly instead of the course's, for a task that moves or was missed."""


class TaskRunner:
    def __init__(self, outbox: Outbox) -> None:
        self.passes = Passes()
        self._outbox = outbox
        self._near_since: float | None = None
        self._payload_on: Task | None = None
        """The task whose `on_entry` has been sent, and its `on_exit` not yet."""
        self._attempts = 0

    @property
    def is_eluded(self) -> bool:
        return self._attempts >= MOST_ATTEMPTS

    def in_hand(self, course: Course) -> Task | None:
        """The task begun, which a new plan does not interrupt."""
        begun = course.leg.purpose is Purpose.LINE or self.is_waiting(course)
        return course.leg.task if begun and not course.is_superseded else None

    def is_waiting(self, course: Course) -> bool:
        """Whether standing still is part of the work just now."""
        return self._near_since is not None or course.leg.purpose is Purpose.FOLLOW

    def forget_attempts(self) -> None:
        self._attempts = 0

    def break_off(self) -> None:
        self._near_since = None
        self._switch_off()

    def step(self, snapshot: Snapshot, course: Course) -> WorkStep:
        leg, task = course.leg, course.leg.task
        self.passes.note(snapshot)
        if course.is_superseded or (course.halting and not leg.passes):
            return WorkStep()
        if task is None:
            return WorkStep(moves_on=course.arrived and len(course.legs) > 1)
        if leg.purpose is Purpose.CHASE:
            return WorkStep(legs=[*self._ambush(snapshot, leg, task), *course.legs[1:]])
        if leg.purpose is Purpose.FOLLOW:
            return self._follow(snapshot, leg, task, course.legs[1:])
        if leg.purpose is Purpose.LINE:
            self._run_payload(snapshot, course, task)
        if not course.arrived:
            return WorkStep()
        if leg.passes:
            return self._pass(snapshot, course, task)
        place = place_of(leg, task) if task.velocity == STILL else leg.goal
        if leg.purpose is Purpose.APPROACH:
            return WorkStep(moves_on=_is_within_reach(snapshot, task, place))
        return (
            WorkStep(self._finish(snapshot, task), True) if self._hold(snapshot, task, place) else WorkStep()
        )

    def _pass(self, snapshot: Snapshot, course: Course, task: Task) -> WorkStep:
        """The end of a leg that is flown through. After a miss the drone comes back, and this time stops."""
        leg, verdict = course.leg, self.passes.judge(snapshot, course, task)
        if verdict is Pass.PENDING:
            return WorkStep()
        if verdict is Pass.MADE:
            return WorkStep(None if leg.purpose is Purpose.APPROACH else self._finish(snapshot, task), True)
        self._attempts += 1
        self._outbox.tell("trouble", TaskMissed(task.id))
        again = [Leg.towards(leg.purpose, leg.goal, leg.speed, task)]
        if leg.purpose is Purpose.LINE:
            again = [leg.approach(), replace(leg, passes=False, times=None)]
        return WorkStep(legs=[*again, *course.coming[1:]])

    def _run_payload(self, snapshot: Snapshot, course: Course, task: Task) -> None:
        """On between the ends of the task's `payload_span`, or all along a line that has none."""
        ends = [course.leg.path.nearest(task.points[index])[0] for index in task.payload_span or ()]
        along, off = max(course.along_leg, 0.0), USUAL_LAG * course.reference.speed
        arc, _ = course.leg.path.nearest(snapshot.vehicle.motion.position, along - off, along + off)
        if min(ends, default=0.0) <= arc < max(ends, default=math.inf):
            self._switch_on(task)
        elif self._payload_on is not None:
            self.break_off()

    def _switch_on(self, task: Task) -> None:
        if self._payload_on is None:
            self._outbox.act(task.on_entry)
            self._payload_on = task

    def _switch_off(self) -> None:
        if self._payload_on is not None:
            self._outbox.act(self._payload_on.on_exit)
            self._payload_on = None

    def _hold(self, snapshot: Snapshot, task: Task, place: Point) -> bool:
        """Time the drone's stay within reach of `place`. True once that has lasted for the task's hold."""
        if not _is_within_reach(snapshot, task, place):
            if self._near_since is not None:
                self._attempts += 1
                self._near_since = None
            return False
        if self._near_since is None:
            self._near_since = snapshot.now
            if task.line is None:
                self._switch_on(task)
        return snapshot.now - self._near_since >= (task.hold + HOLD_SLACK if task.hold else 0.0)

    def _finish(self, snapshot: Snapshot, task: Task) -> str | None:
        """The task's id, unless it has been done, cancelled or moved meanwhile."""
        self.break_off()
        self.forget_attempts()
        if not snapshot.is_due(task):
            return None
        self._outbox.tell("done", TaskDone(task.id), task.id)
        return task.id

    def _ambush(self, snapshot: Snapshot, leg: Leg, task: Task) -> list[Leg]:
        """Get to a place on the task's way before it does, and go along with it from there."""
        clock, position = snapshot.clock, snapshot.vehicle.motion.position
        wait = lead = AMBUSH_LEAD * (1 + self._attempts)
        while (
            wait < LONGEST_CHASE
            and snapshot.limits.seconds((position, _place(task, clock + wait)), leg.speed) > wait - lead
        ):
            wait += CHASE_STEP
        meet = clock + wait
        follow = Leg.towards(Purpose.FOLLOW, _place(task, meet + task.hold + FOLLOW_TIME), leg.speed, task)
        return [
            Leg.towards(Purpose.APPROACH, _place(task, meet), leg.speed, task),
            replace(follow, epoch=meet),
        ]

    def _follow(self, snapshot: Snapshot, leg: Leg, task: Task, rest: list[Leg]) -> WorkStep:
        if self._hold(snapshot, task, _place(task, snapshot.clock)):
            return WorkStep(self._finish(snapshot, task), legs=rest)
        if leg.epoch is None or snapshot.clock <= leg.epoch + task.hold + FOLLOW_TIME:
            return WorkStep()
        self._attempts += 1
        self._outbox.tell("trouble", TaskMissed(task.id))
        return WorkStep(legs=[Leg.towards(Purpose.CHASE, leg.goal, leg.speed, task), *rest])


def _is_within_reach(snapshot: Snapshot, task: Task, place: Point) -> bool:
    return math.dist(snapshot.vehicle.motion.position, place) <= nearness(snapshot, task)


def _place(task: Task, clock: float) -> Point:
    return carried(task, clock).points[0]
