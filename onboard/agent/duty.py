"""Doing the tasks along a course: arriving, holding, payload commands, and catching those that move."""

import math
from dataclasses import replace

from onboard.agent.context import Context
from onboard.agent.course import Course
from onboard.agent.leg import Leg, Purpose
from onboard.agent.margins import arrival
from onboard.agent.situation import carried
from onboard.control.reference import slope_speed
from onboard.mission.model import Point, Task

HOLD_SLACK = 0.3
"""Seconds added to every hold, for clocks that differ and estimates that lag."""
AMBUSH_PACE = 0.75
"""The share of its speed that a drone is expected to average on the way to a moving task."""
AMBUSH_LEAD = 4.0
"""Seconds early that it means to be there; as much again for each attempt that failed."""
FOLLOW_TIME = 8.0
"""Seconds, beyond the hold, for which it goes along with the task before trying anew."""
LONGEST_CHASE, CHASE_STEP = 600.0, 0.5
"""Seconds: how far ahead, and in what steps, a place to meet a moving task is looked for."""
MOST_ATTEMPTS = 6
"""At catching a task, or at holding within its reach."""


class Duty:
    def __init__(self, context: Context, course: Course) -> None:
        self._context = context
        self._course = course
        self._near_since: float | None = None
        self._payload_on: Task | None = None
        """The task whose `on_entry` has been sent, and its `on_exit` not yet."""
        self._attempts = 0

    @property
    def in_hand(self) -> Task | None:
        """The task begun, which a new plan does not interrupt."""
        leg = self._course.leg
        begun = leg.purpose in (Purpose.LINE, Purpose.FOLLOW) or self._near_since is not None
        return leg.task if begun and not self._course.changing else None

    @property
    def waiting(self) -> bool:
        """Whether standing still is part of the work just now."""
        return self._near_since is not None or self._course.leg.purpose is Purpose.FOLLOW

    @property
    def defeat(self) -> str | None:
        """Why it should stop trying, if it should."""
        return "it cannot catch a task, or stay within its reach" if self._attempts >= MOST_ATTEMPTS else None

    def forget_attempts(self) -> None:
        self._attempts = 0

    def break_off(self) -> None:
        self._near_since = None
        if self._payload_on is not None:
            self._context.outbox.act(self._payload_on.on_exit)
            self._payload_on = None

    def step(self, position: Point) -> list[Leg] | None:
        """Returns the legs to fly instead of the course's, when a moving task calls for that."""
        course, leg = self._course, self._course.leg
        if course.halting:
            return None
        if leg.task is None:
            if course.arrived and len(course.legs) > 1:
                course.next_leg()
        elif leg.purpose is Purpose.CHASE:
            return [*self._ambush(leg, leg.task, position), *course.legs[1:]]
        elif leg.purpose is Purpose.FOLLOW:
            return self._follow(leg, leg.task, position)
        elif leg.purpose is Purpose.APPROACH:
            if course.arrived and self._within_reach(position, leg.goal):
                course.next_leg()
        else:
            self._work(leg, leg.task, position)
        return None

    def _work(self, leg: Leg, task: Task, position: Point) -> None:
        if leg.purpose is Purpose.LINE:
            self._run_payload(leg, task)
        place = task.at if task.at is not None else leg.goal
        if self._course.arrived and self._has_held(task, position, place):
            self._finish(task)
            self._course.next_leg()

    def _run_payload(self, leg: Leg, task: Task) -> None:
        """On between the ends of the task's `payload_span`, or all along a line that has none."""
        ends = [leg.path.nearest(task.points[index])[0] for index in task.payload_span or ()]
        if min(ends, default=0.0) <= self._course.reference.along < max(ends, default=math.inf):
            self._switch_on(task)
        elif self._payload_on is not None:
            self.break_off()

    def _switch_on(self, task: Task) -> None:
        if self._payload_on is None:
            self._context.outbox.act(task.on_entry)
            self._payload_on = task

    def _has_held(self, task: Task, position: Point, place: Point) -> bool:
        if not self._within_reach(position, place):
            if self._near_since is not None:
                self._attempts += 1
                self._near_since = None
            return False
        if self._near_since is None:
            self._near_since = self._context.now
            if task.line is None:
                self._switch_on(task)
        return self._context.now - self._near_since >= (task.hold + HOLD_SLACK if task.hold else 0.0)

    def _within_reach(self, position: Point, place: Point) -> bool:
        return math.dist(position, place) <= arrival(
            self._context.mission.limits.reach, self._context.margins.error
        )

    def _finish(self, task: Task) -> None:
        self.break_off()
        self.forget_attempts()
        if self._context.is_due(task):
            self._context.ledger.record(task.id)
            self._context.outbox.tell("done", f"task {task.id} done", task.id)

    def _ambush(self, leg: Leg, task: Task, position: Point) -> list[Leg]:
        """Get to a place on the task's way before it does, and go along with it from there."""
        clock, lead = self._context.clock, AMBUSH_LEAD * (1 + self._attempts)
        wait = lead
        while (
            wait < LONGEST_CHASE
            and _travel_time(position, _place(task, clock + wait), leg.speed) > wait - lead
        ):
            wait += CHASE_STEP
        meet = clock + wait
        follow = Leg.towards(Purpose.FOLLOW, _place(task, meet + task.hold + FOLLOW_TIME), leg.speed, task)
        return [
            Leg.towards(Purpose.APPROACH, _place(task, meet), leg.speed, task),
            replace(follow, epoch=meet),
        ]

    def _follow(self, leg: Leg, task: Task, position: Point) -> list[Leg] | None:
        clock, rest = self._context.clock, self._course.legs[1:]
        if self._has_held(task, position, _place(task, clock)):
            self._finish(task)
            return rest
        if leg.epoch is not None and clock > leg.epoch + task.hold + FOLLOW_TIME:
            self.break_off()
            self._attempts += 1
            self._context.outbox.tell("trouble", f"missed task {task.id}; trying again")
            return [Leg.towards(Purpose.CHASE, leg.goal, leg.speed, task), *rest]
        return None


def _place(task: Task, clock: float) -> Point:
    return carried(task, clock).points[0]


def _travel_time(start: Point, end: Point, speed: float) -> float:
    """About, with the limits on climb and descent."""
    distance = math.dist(start, end)
    rise = (end[2] - start[2]) / distance if distance else 0.0
    return distance / (AMBUSH_PACE * min(speed, slope_speed(rise)))
