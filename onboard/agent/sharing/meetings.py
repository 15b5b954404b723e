"""Keeping meetings in flight, where no drone is quite where the plan has it."""

import math

from mavlink_bridge.state import RunOn
from onboard.agent.course.course import Course
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.plan_worker.punctuality import EARLY
from onboard.control.motion import displaced
from onboard.fleet.messages import Mode
from onboard.mission.model import Meeting, Mission, Point
from onboard.planning.meetings.prepare import span_of

LATE = 2.0
"""Seconds for which drones stay together after a meeting at an instant, in case one is ahead of its pace."""
SLACK = 3.0
"""Metres by which a plan aims inside `within`, where the separation leaves room for that."""
TETHER_DELAY = 0.8
"""Seconds. A drone opens the gap to its partner no faster than lets it stop in time after this delay."""
CREEP = 0.3
"""m/s that the one further behind the plan keeps, so that two drones cannot hold each other still."""
BEHIND = 3.0
"""Seconds behind the timetable at which a drone asks for a new one, if a meeting is still to come."""
MADE_UP = 0.5
"""Seconds of lag that a drone can make up in each second left, from the timetable's reserve of speed."""


def span(meeting: Meeting) -> tuple[float, float]:
    at = meeting.at or 0.0
    return meeting.during or (at - EARLY, at + LATE)


def by_the_clock(mission: Mission, clock: float) -> bool:
    """Whether a plan made for that time is a timetable: it is while any meeting is still to be kept."""
    return any(clock < span(meeting)[1] for meeting in mission.meetings)


def to_plan(meeting: Meeting, clock: float, closest: float) -> Meeting | None:
    """The meeting with `clock` as time 0, for drones that keep `closest` apart. None once it is past.

    It begins when it must: the planner brings that forward by as much of `EARLY` as it can.
    """
    (begins, _), (_, ends) = span_of(meeting), span(meeting)
    if ends <= clock:
        return None
    within = meeting.within - min(SLACK, max(meeting.within - closest, 0.0) / 2)
    return Meeting(drones=meeting.drones, within=within, during=(max(begins - clock, 0.0), ends - clock))


def tether_speed(snapshot: Snapshot, course: Course, progress: float | None) -> float:
    """The fastest that keeps the drone near enough to those that it is meeting, or is about to."""
    tether = RunOn(TETHER_DELAY, snapshot.limits.acceleration)
    limit, stopping_time = math.inf, tether.delay + snapshot.speed / tether.braking
    for meeting in _own(snapshot.mission, snapshot.me):
        begins, ends = span(meeting)
        (other,) = set(meeting.drones) - {snapshot.me}
        partner = snapshot.peers.in_touch.get(other)
        if partner is None or partner.bulletin.claim is None or partner.report.mode != Mode.WORKING:
            continue
        if begins - stopping_time <= snapshot.clock <= ends:
            theirs = partner.report.progress
            lagging = progress is not None and theirs is not None and progress < theirs
            room = _room(course, partner.bulletin.claim.held[0], meeting.within - snapshot.margins.total)
            limit = min(limit, max(tether.speed(room), CREEP if lagging else 0.0))
    return limit


def _room(course: Course, partner: Point, within: float) -> float:
    """Metres that the reference can fly straight on before it is too far from the partner, and leaving.

    One that is too far already is not held if its course turns back: going on is then the quickest way there.
    """
    gap = math.dist(course.here, partner)
    if gap > within and math.dist(course.path.at(course.along + within), partner) < gap:
        return math.inf
    towards = displaced(partner, course.here, -1.0)
    closest = sum(t * d for t, d in zip(towards, course.direction, strict=True))
    aside_squared = math.hypot(*towards) ** 2 - closest**2
    return closest + math.sqrt(max(within**2 - aside_squared, 0.0))


def is_late(snapshot: Snapshot, course: Course, progress: float | None) -> bool:
    """Whether the drone is off the timetable, or well behind it, with a meeting still to come."""
    epoch = course.leg.epoch
    waits = (span(meeting)[0] - snapshot.clock for meeting in _own(snapshot.mission, snapshot.me))
    wait = min((wait for wait in waits if wait > BEHIND), default=None)
    if wait is None or epoch is None or course.halting or course.arrived:
        return False
    planned = course.leg.time_at(course.along_leg, leaving=True)
    lag = 0.0 if planned is None else snapshot.clock - epoch - planned
    return progress is None or lag > max(BEHIND, MADE_UP * wait)


def _own(mission: Mission, me: int) -> list[Meeting]:
    return [meeting for meeting in mission.meetings if me in meeting.drones]
