"""A mission's meetings as they are planned: which are worth trying, and whether timed routes keep them."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from onboard.mission.model import Meeting
from onboard.planning.crew import Flyer
from onboard.planning.job import Job
from onboard.planning.result import Route, Undone, meeting_name

SLACK_SHARE = 0.75
"""The flight margin may take this much of the room between the separation and `within`."""
ROUNDING = 5e-7
"""Metres by which a meeting may seem missed only because sums are inexact."""


class Appointment(NamedTuple):
    """A meeting as it is planned."""

    name: str
    drones: tuple[int, int]
    within: float
    """What is aimed for: the meeting's limit, less the slack for the flight."""
    start: float
    end: float

    def missed_by(self, routes: Sequence[Route]) -> Undone | None:
        """Its row, if the two are too far apart at any instant of its span."""
        pair = [np.array(route.trajectory).T for route in routes if route.drone in self.drones]
        turns = np.concatenate([[self.start, self.end], pair[0][0], pair[1][0]])
        times = np.clip(turns, self.start, self.end)
        one, other = (np.array([np.interp(times, points[0], axis) for axis in points[1:]]) for points in pair)
        gap = np.linalg.norm(one - other, axis=0).max()
        if gap <= self.within + ROUNDING:
            return None
        return Undone(
            self.name, f"other traffic or an obstacle is in the way, and the drones stay {gap:.3g} m apart"
        )


def appointments(job: Job) -> tuple[list[Appointment], list[Undone]]:
    """The meetings that are worth planning, and why the others are not."""
    planned, undone = [], []
    for number, meeting in enumerate(job.mission.meetings, 1):
        name, (start, end) = meeting_name(number), meeting.during or (meeting.at or 0.0, meeting.at or 0.0)
        if reason := _why_hopeless(job, meeting):
            undone.append(Undone(name, reason))
        else:
            slack = min(2 * job.site.margin, SLACK_SHARE * (meeting.within - job.site.separation))
            planned.append(Appointment(name, meeting.drones, meeting.within - slack, start, end))
    return planned, undone


def climb_seconds(job: Job, flyer: Flyer, wanted: Sequence[Appointment]) -> float:
    """How long its take-off lasts. Drones whose meeting begins before both are up keep to the slowest."""
    seconds = {each.id: each.climb / each.speed for each in job.crew}
    early = [each.drones for each in wanted if each.start < max(seconds[drone] for drone in each.drones)]
    together = {drone for drones in early for drone in drones}
    return (
        max(seconds[drone] for drone in together)
        if flyer.climb and flyer.id in together
        else seconds[flyer.id]
    )


def endurance_of(job: Job, drone: int) -> float:
    """As the mission gives it. The crew's may have been cut since, only so that it is given fewer tasks."""
    return next(each.endurance or math.inf for each in job.mission.drones if each.id == drone)


def refusals(job: Job, wanted: Sequence[Appointment], earliest: Mapping[str, float | None]) -> list[Undone]:
    """A row for each meeting named in `earliest`: the first time at which it could be kept, if any."""
    refused = (each for each in wanted if each.name in earliest)
    return [Undone(each.name, _why_refused(job, each, earliest[each.name])) for each in refused]


def _why_refused(job: Job, appointment: Appointment, earliest: float | None) -> str:
    one, other = appointment.drones
    lacking = f"drones {one} and {other} cannot get within {appointment.within:.3g} m of each other"
    if earliest is None:
        endurance, drone = min((endurance_of(job, drone), drone) for drone in appointment.drones)
        limit = f"the endurance of drone {drone} is {endurance:.0f} s"
        if appointment.end > endurance:
            return f"it lasts until {appointment.end:g} s, and {limit}"
        if endurance < math.inf:
            return job.site.with_margin(f"{lacking} and still end their flights: {limit}")
        return job.site.with_margin(f"{lacking}: there is no way")
    late = job.site.with_margin(f"{lacking} by {appointment.start:g} s")
    return f"{late}; the earliest time that would do is {earliest:.1f} s"


def _why_hopeless(job: Job, meeting: Meeting) -> str | None:
    crew = {flyer.id: flyer for flyer in job.crew}
    for drone in meeting.drones:
        if drone not in crew:
            return f"drone {drone} is not flying"
        if crew[drone].stuck:
            return crew[drone].stuck
    if meeting.within <= job.site.separation:
        return job.site.with_margin(f"the drones must keep {job.site.separation:.3g} m apart")
    return None
