"""One way of keeping the meetings, put to the test: drafted, timed among all the drones, and judged."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from onboard.planning.accounting import account
from onboard.planning.appointments import Appointment, climb_seconds, endurance_of
from onboard.planning.crew import Flyer
from onboard.planning.drafting import draft
from onboard.planning.itinerary import Itinerary
from onboard.planning.job import Allocation, Draft, Job
from onboard.planning.result import Route, Undone
from onboard.planning.site import length_of
from onboard.planning.timing import schedule

ROUNDING = 1e-6
"""Seconds by which a route may seem to outlast its drone only because sums are inexact."""


class Faults(NamedTuple):
    """What is wrong with a trial, the gravest first, so that the least is the best."""

    stranded: int
    """Drones that their meetings alone take beyond their endurance."""
    missed: int
    """Meetings that were to be kept, and are not."""
    lost: int
    """All that is left undone, and a task for each other drone that its route outlasts."""
    value: float
    """Of the mission's objective."""


class Trial(NamedTuple):
    draft: Draft
    """Timed, with the meetings that it does not keep as undone."""
    faults: Faults


def try_out(
    job: Job, allocation: Allocation, wanted: Sequence[Appointment], refused: Sequence[Undone] = ()
) -> Trial:
    """Fly an allocation in just this order, to keep those of the meetings that are not refused."""
    wanted = [each for each in wanted if all(row.task != each.name for row in refused)]
    untimed = draft(replace(job, mission=job.mission.model_copy(update={"keep_order": True})), allocation)
    itineraries = [
        _with_meetings(job, *each, wanted) for each in zip(job.crew, untimed.itineraries, strict=True)
    ]
    site = job.site
    timed = schedule(itineraries, site.world, job.moving_obstacles, site.separation, job.budget_ms, job.seed)
    missed = [row for each in wanted if (row := each.missed_by(timed.routes))]
    undone = (*untimed.undone, *missed, *refused)
    drafted = replace(untimed, job=job, itineraries=itineraries, schedule=timed, undone=undone)

    members = (route for route, own in zip(timed.routes, itineraries, strict=True) if own.meetings)
    spent = [
        route for route in members if route.trajectory[-1][0] > endurance_of(job, route.drone) + ROUNDING
    ]
    stranded = sum(not route.tasks for route in spent)
    lost = len(account(drafted, timed)) + len(spent)
    return Trial(drafted, Faults(stranded, len(missed), lost, _value(job, timed.routes)))


def _with_meetings(job: Job, flyer: Flyer, itinerary: Itinerary, wanted: Sequence[Appointment]) -> Itinerary:
    """The itinerary with the times of the drone's meetings, and its take-off paced for them."""
    spans = tuple((each.start, each.end) for each in wanted if flyer.id in each.drones)
    stops = list(itinerary.stops)
    if spans and stops and stops[0].column and stops[0].points == (flyer.launch,):
        stops[0] = replace(stops[0], due=climb_seconds(job, flyer, wanted))
    return replace(itinerary, stops=tuple(stops), meetings=spans)


def _value(job: Job, routes: Sequence[Route]) -> float:
    if job.mission.objective == "makespan":
        return max(route.trajectory[-1][0] for route in routes)
    return sum(length_of([point[1:] for point in route.trajectory]) for route in routes)
