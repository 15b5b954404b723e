"""A fleet plans to be early for its meetings, so that a drone that is held up still keeps them."""

from collections.abc import Callable
from dataclasses import replace

from onboard.mission.model import Meeting, Mission
from onboard.planning.meetings.prepare import PreparedMeeting, span_of
from onboard.planning.result import Plan, meeting_name

EARLY = 4.0
"""Seconds."""


def early_for_meetings(mission: Mission, solve: Callable[[Mission], Plan]) -> Plan:
    """As early as the drones can be, up to `EARLY`; or just in time, if that keeps more meetings."""
    meetings = [
        PreparedMeeting(meeting_name(number), meeting.drones, meeting.within, *span_of(meeting))
        for number, meeting in enumerate(mission.meetings, 1)
    ]
    sooner = tuple(
        Meeting(drones=each.drones, within=each.within, during=(max(each.start - EARLY, 0.0), each.end))
        for each in meetings
    )
    early = solve(mission.model_copy(update={"meetings": sooner}))
    missed = {each.name for each in meetings if each.missed_by(early.routes)}
    kept = {each.name for each in meetings} - missed
    early = replace(early, undone=[row for row in early.undone if row.task not in kept])
    if not missed:
        return early
    in_time = solve(mission)
    return in_time if sum(bool(each.missed_by(in_time.routes)) for each in meetings) < len(missed) else early
