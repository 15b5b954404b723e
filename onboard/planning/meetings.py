"""DPCT's search, which is in the core: from an allocation to errands and waypoints that keep the meetings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from onboard import _core
from onboard.mission.model import Point
from onboard.planning.appointments import Appointment, climb_seconds, endurance_of
from onboard.planning.crew import Flyer
from onboard.planning.errands import Errand
from onboard.planning.itinerary import Stop
from onboard.planning.job import Allocation, Job

HASTE = {"makespan": 1.0, "distance": 0.001}
"""What a second of flight costs, as a share of the metres that the drone could fly in it."""

Step = tuple[tuple[int, bool] | None, Point | None, float]
"""From the core: a task and whether it is flown backwards, or else a waypoint; and when it ends."""


class Arrangement(NamedTuple):
    allocation: Allocation
    """The errands in their new order, with waypoints between them and the times at which they are due."""
    refused: dict[str, float | None]
    """The earliest time that would do for each meeting that cannot be kept; None if no time would."""
    exact: bool
    """False if the search was cut short, so that a better arrangement may exist."""
    moves_tried: int


class _Drone(NamedTuple):
    """`Drone` of the core's `meeting`, which explains the fields. A task is its points, hold and speed."""

    start: Point
    launch: Point
    airborne: float
    speed: float
    endurance: float
    tasks: list[tuple[tuple[Point, ...], float, float]]
    ordered: bool
    end: Point | None
    ground: float | None


class _Problem(NamedTuple):
    """`Problem` of the core's `meeting`. A meeting is two indices of drones, its range, start and end."""

    drones: list[_Drone]
    meetings: list[tuple[list[int], float, float, float]]
    parked: list[Point]
    separation: float
    haste: float
    better_late: bool


def arrange(
    job: Job, allocation: Allocation, wanted: Sequence[Appointment], pace: float, most_moves: int
) -> Arrangement:
    """Run DPCT for the drones that have meetings, with their speeds scaled by `pace`."""
    members = [row for row, flyer in enumerate(job.crew) if any(flyer.id in each.drones for each in wanted)]
    index = {job.crew[row].id: number for number, row in enumerate(members)}
    problem = _Problem(
        drones=[_drone(job, job.crew[row], allocation[row], wanted, pace) for row in members],
        meetings=[([index[d] for d in each.drones], each.within, each.start, each.end) for each in wanted],
        parked=[
            _resting_place(flyer, errands)
            for flyer, errands in zip(job.crew, allocation, strict=True)
            if flyer.id not in index or (flyer.grounded and not errands)
        ],
        separation=job.site.separation,
        haste=HASTE[job.mission.objective],
        # Only a plan that is to be flown has a margin.
        better_late=job.site.margin > 0,
    )
    plans, refusals, exact, moves_tried = _core.plan_meetings(problem, job.site.world.core, most_moves)

    arranged = list(allocation)
    for row, plan in zip(members, plans, strict=True):
        last = max(each.end for each in wanted if job.crew[row].id in each.drones)
        arranged[row] = list(_errands(plan, allocation[row], last))
    refused = {wanted[number].name: earliest for number, earliest in refusals}
    return Arrangement(arranged, refused, exact, moves_tried)


def waypoint(place: Point, due: float, hold: float = 0.0) -> Errand:
    """An errand that is no task: to be at a place at a time."""
    return Errand("", Stop((place,), hold=hold, due=due), (place,), None, 0.0)


def _errands(plan: Sequence[Step], errands: Sequence[Errand], last_meeting: float) -> Iterator[Errand]:
    now = 0.0
    for (task, place), steps in groupby(plan, key=lambda step: step[:2]):
        first, *later = (end for _, _, end in steps)
        if task is not None:
            errand = errands[task[0]].reversed() if task[1] else errands[task[0]]
            # Once its meetings are over, a drone need keep to no clock.
            yield errand._replace(stop=replace(errand.stop, due=first if now < last_meeting else 0.0))
        now = max([first, *later])
        if place is not None:
            # A wait is a hold, or the timing step would feel free to send the drone aside during it.
            yield waypoint(place, now, hold=now - first)


def _resting_place(flyer: Flyer, errands: Sequence[Errand]) -> Point:
    """About where a drone that keeps no meeting ends."""
    if flyer.grounded and not errands and not flyer.ending.exact:
        return flyer.start
    east, north, up = flyer.ending.point or (errands[-1].places[-1] if errands else flyer.launch)
    return east, north, up if flyer.ending.ground is None else flyer.ending.ground


def _drone(
    job: Job, flyer: Flyer, errands: Sequence[Errand], wanted: Sequence[Appointment], pace: float
) -> _Drone:
    return _Drone(
        start=flyer.start,
        launch=flyer.launch,
        airborne=climb_seconds(job, flyer, wanted) / pace,
        speed=pace * flyer.speed,
        endurance=endurance_of(job, flyer.id),
        tasks=[(each.places, each.stop.hold, pace * (each.stop.speed or math.inf)) for each in errands],
        ordered=job.mission.keep_order,
        end=flyer.ending.point,
        ground=flyer.ending.ground,
    )
