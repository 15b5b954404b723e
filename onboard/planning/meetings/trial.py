"""One way of keeping the meetings, put to the test: drafted, timed among all the drones, and judged."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from onboard.planning.allocate.problem import Allocation
from onboard.planning.draft.draft_plan import DraftPlan, draft_plan, timed
from onboard.planning.draft.undone import account
from onboard.planning.geometry import route_length
from onboard.planning.meetings.prepare import PreparedMeeting, climb_seconds, endurance_of
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.result import Route, Undone
from onboard.planning.timing.endurance import OVERRUN_ROUNDING
from onboard.planning.timing.itinerary import Itinerary


class Shortfall(NamedTuple):
    """What is wrong with a trial, the gravest first, so that the least is the best."""

    stranded: int
    """Drones that their meetings alone take beyond their endurance."""
    missed: int
    """Meetings that were to be kept, and are not."""
    lost: int
    """All that is left undone, and a task for each other drone that its route outlasts."""
    apart: float
    """Metres by which meetings are missed, if the plan is to be flown: late is better than never."""
    value: float
    """Of the mission's objective."""


class MeetingTrial(NamedTuple):
    draft: DraftPlan
    """Timed, with the meetings that it does not keep as undone."""
    shortfall: Shortfall


def try_out(
    prepared: PreparedMission,
    allocation: Allocation,
    wanted: Sequence[PreparedMeeting],
    refused: Sequence[Undone] = (),
) -> MeetingTrial:
    """Fly an allocation in just this order, to keep those of the meetings that are not refused."""
    wanted = [each for each in wanted if all(row.task != each.name for row in refused)]
    in_order = prepared.mission.model_copy(update={"keep_order": True})
    untimed = draft_plan(replace(prepared, mission=in_order), allocation)
    itineraries = [
        _with_meetings(prepared, *each, wanted)
        for each in zip(prepared.drones, untimed.itineraries, strict=True)
    ]
    schedule = timed(prepared, itineraries)
    missed = {each: row for each in wanted if (row := each.missed_by(schedule.routes))}
    undone = (*untimed.undone, *missed.values(), *refused)
    drafted = replace(untimed, prepared=prepared, itineraries=itineraries, schedule=schedule, undone=undone)

    members = (route for route, own in zip(schedule.routes, itineraries, strict=True) if own.meetings)
    spent = [
        route
        for route in members
        if route.trajectory[-1][0] > endurance_of(prepared, route.drone) + OVERRUN_ROUNDING
    ]
    stranded = sum(not route.tasks for route in spent)
    lost = len(account(drafted, schedule)) + len(spent)
    apart = sum(each.gap(schedule.routes) - each.within for each in missed) if prepared.space.margin else 0.0
    shortfall = Shortfall(stranded, len(missed), lost, apart, _value(prepared, schedule.routes))
    return MeetingTrial(drafted, shortfall)


def _with_meetings(
    prepared: PreparedMission, drone: PreparedDrone, itinerary: Itinerary, wanted: Sequence[PreparedMeeting]
) -> Itinerary:
    """The itinerary with the times of the drone's meetings, and its take-off paced for them."""
    spans = tuple((each.start, each.end) for each in wanted if drone.id in each.drones)
    stops = list(itinerary.stops)
    if spans and stops and stops[0].column and stops[0].points == (drone.launch,):
        stops[0] = replace(stops[0], due=climb_seconds(prepared, drone, wanted))
    return replace(itinerary, stops=tuple(stops), meetings=spans)


def _value(prepared: PreparedMission, routes: Sequence[Route]) -> float:
    if prepared.mission.objective == "makespan":
        return max(route.trajectory[-1][0] for route in routes)
    return sum(map(route_length, routes))
