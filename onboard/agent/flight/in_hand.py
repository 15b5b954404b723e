"""The work that a drone finishes before it takes up other legs."""

from onboard.agent.course.course import Course
from onboard.agent.course.leg import Purpose
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.polyline import SAME_PLACE
from onboard.mission.model import STILL

MOST_IN_HAND = 16
"""Legs. This bounds the size of a packet."""


def legs_in_hand(snapshot: Snapshot, course: Course, fork: float) -> int:
    """How many: those that end by the arc `fork`, and a line that it has begun or will have by then."""
    count = 0
    for index, (leg, start) in enumerate(course.joined() if not course.is_superseded else ()):
        is_begun = leg.purpose is Purpose.LINE and (index == 0 or start < fork - SAME_PLACE)
        is_reached = leg.ends_at(fork - start)
        is_work = leg.task is not None and leg.task.velocity == STILL and snapshot.is_due(leg.task)
        if not (is_work and (is_begun or is_reached) and index < MOST_IN_HAND):
            break
        # An approach is of no use without its line.
        count = count if leg.purpose is Purpose.APPROACH else index + 1
    return count
