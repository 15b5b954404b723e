"""A mission's meetings as they are planned: which are worth trying, and whether timed routes keep them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from onboard.mission.model import Meeting
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.result import Route, Undone, meeting_name

SLACK_SHARE = 0.75
"""The flight margin may take this much of the room between the separation and `within`."""
TIMETABLE_PACE = 0.95
"""The share of its speeds at which a real drone is sent to a meeting. With the rest it makes up lag."""
START_SECONDS = 2.0
"""What a plan made beforehand allows for the fleet to plan for itself, and to get its first claims."""
BERTH = 2.0
"""Metres beyond the separation that real drones keep when they meet, for their claims to have room in."""
ROUNDING = 5e-7
"""Metres by which a meeting may seem missed only because sums are inexact."""


class PreparedMeeting(NamedTuple):
    """A meeting as it is planned."""

    name: str
    drones: tuple[int, int]
    within: float
    """What is aimed for: the meeting's limit, less the slack for the flight."""
    start: float
    end: float

    def gap(self, routes: Sequence[Route]) -> float:
        """The furthest that the two are apart at any instant of its span."""
        pair = [np.array(route.trajectory).T for route in routes if route.drone in self.drones]
        turns = np.concatenate([[self.start, self.end], pair[0][0], pair[1][0]])
        times = np.clip(turns, self.start, self.end)
        one, other = (np.array([np.interp(times, points[0], axis) for axis in points[1:]]) for points in pair)
        return float(np.linalg.norm(one - other, axis=0).max())

    def missed_by(self, routes: Sequence[Route]) -> Undone | None:
        """Its row, if that is too far."""
        gap = self.gap(routes)
        if gap <= self.within + ROUNDING:
            return None
        return Undone(
            self.name, f"other traffic or an obstacle is in the way, and the drones stay {gap:.3g} m apart"
        )


def span_of(meeting: Meeting) -> tuple[float, float]:
    return meeting.during or (meeting.at or 0.0, meeting.at or 0.0)


def prepare_meetings(prepared: PreparedMission) -> tuple[list[PreparedMeeting], list[Undone]]:
    """The meetings that are worth planning, and why the others are not."""
    planned, undone = [], []
    for number, meeting in enumerate(prepared.mission.meetings, 1):
        name, (start, end) = meeting_name(number), span_of(meeting)
        if reason := _why_hopeless(prepared, meeting):
            undone.append(Undone(name, reason))
        else:
            slack = min(2 * prepared.space.margin, SLACK_SHARE * (meeting.within - prepared.space.separation))
            planned.append(PreparedMeeting(name, meeting.drones, meeting.within - slack, start, end))
    return planned, undone


def climb_seconds(
    prepared: PreparedMission, drone: PreparedDrone, wanted: Sequence[PreparedMeeting]
) -> float:
    """How long its take-off lasts. Drones whose meeting begins before both are up keep to the slowest."""
    seconds = {each.id: each.climb / each.speed + each.take_off_loss for each in prepared.drones}
    early = [each.drones for each in wanted if each.start < max(seconds[id] for id in each.drones)]
    together = {id for pair in early for id in pair}
    return max(seconds[id] for id in together) if drone.climb and drone.id in together else seconds[drone.id]


def spacing_of(prepared: PreparedMission, wanted: Sequence[PreparedMeeting]) -> float:
    """How far apart the drones of these meetings are kept. The berth takes at most half of their room."""
    separation = prepared.space.separation
    room = min((each.within for each in wanted), default=math.inf) - separation
    return separation if prepared.space.motion is None else separation + min(BERTH, room / 2)


def pace_of(prepared: PreparedMission) -> float:
    """The share of their speeds that drones with meetings count on."""
    return 1.0 if prepared.space.motion is None else TIMETABLE_PACE


def start_seconds(prepared: PreparedMission) -> float:
    """When the drones can be counted on to set out. Only a plan that is made in flight has a margin."""
    return 0.0 if prepared.space.motion is None or prepared.space.margin else START_SECONDS


def endurance_of(prepared: PreparedMission, drone: int) -> float:
    """As the mission gives it. The pipeline may have cut it since, only so that it gets fewer tasks."""
    return next(each.endurance or math.inf for each in prepared.mission.drones if each.id == drone)


def _why_hopeless(prepared: PreparedMission, meeting: Meeting) -> str | None:
    drones = {drone.id: drone for drone in prepared.drones}
    for drone_id in meeting.drones:
        if drone_id not in drones:
            return f"drone {drone_id} is not flying"
        if drones[drone_id].stuck:
            return drones[drone_id].stuck
    if meeting.within <= prepared.space.separation:
        return prepared.space.with_margin(f"the drones must keep {prepared.space.separation:.3g} m apart")
    return None
