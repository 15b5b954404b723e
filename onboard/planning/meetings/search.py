"""DPCT's search, which is in the core: from an allocation to tasks and waypoints that keep the meetings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from onboard import _core
from onboard.mission.model import Point
from onboard.planning.allocate.problem import Allocation
from onboard.planning.meetings.prepare import (
    PreparedMeeting,
    climb_seconds,
    endurance_of,
    pace_of,
    spacing_of,
    start_seconds,
)
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import PreparedTask
from onboard.planning.timing.itinerary import Stop

HASTE = {"makespan": 1.0, "distance": 0.001}
"""What a second of flight costs, as a share of the metres that the drone could fly in it."""

Step = tuple[tuple[int, bool] | None, Point | None, float]
"""From the core: a task and whether it is flown backwards, or else a waypoint; and when it ends."""


class Arrangement(NamedTuple):
    allocation: Allocation
    """The tasks in their new order, with waypoints between them and the times at which they are due."""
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
    limits: _core.MotionLimits | None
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
    prepared: PreparedMission,
    allocation: Allocation,
    wanted: Sequence[PreparedMeeting],
    pace: float,
    most_moves: int,
) -> Arrangement:
    """Run DPCT for the drones that have meetings, with their speeds scaled by `pace`."""
    members = [
        row for row, drone in enumerate(prepared.drones) if any(drone.id in each.drones for each in wanted)
    ]
    index = {prepared.drones[row].id: number for number, row in enumerate(members)}
    problem = _Problem(
        drones=[_drone(prepared, prepared.drones[row], allocation[row], wanted, pace) for row in members],
        meetings=[([index[d] for d in each.drones], each.within, each.start, each.end) for each in wanted],
        parked=[
            _resting_place(drone, tasks)
            for drone, tasks in zip(prepared.drones, allocation, strict=True)
            if drone.id not in index or (drone.grounded and not tasks)
        ],
        separation=spacing_of(prepared, wanted),
        haste=HASTE[prepared.mission.objective],
        # Only a plan that is to be flown has a margin.
        better_late=prepared.space.margin > 0,
    )
    world, bare = prepared.space.world.core, problem._replace(separation=prepared.space.separation)
    plans, refusals, exact, moves_tried = _core.plan_meetings(problem, world, most_moves)
    # A berth is not worth a meeting.
    if refusals and bare != problem:
        plans, refusals, exact, moves_tried = _core.plan_meetings(bare, world, most_moves)

    arranged = list(allocation)
    for row, plan in zip(members, plans, strict=True):
        last = max(each.end for each in wanted if prepared.drones[row].id in each.drones)
        arranged[row] = list(_tasks(plan, allocation[row], last))
    refused = {wanted[number].name: earliest for number, earliest in refusals}
    return Arrangement(arranged, refused, exact, moves_tried)


def waypoint(place: Point, due: float, hold: float = 0.0) -> PreparedTask:
    """A stop with no work, to stand among the tasks: to be at a place at a time."""
    return PreparedTask("", Stop((place,), hold=hold, due=due), (place,), None)


def _tasks(
    plan: Sequence[Step], tasks: Sequence[PreparedTask], last_meeting: float
) -> Iterator[PreparedTask]:
    now = 0.0
    for (visit, place), steps in groupby(plan, key=lambda step: step[:2]):
        first, *later = (end for _, _, end in steps)
        if visit is not None:
            task = tasks[visit[0]].reversed() if visit[1] else tasks[visit[0]]
            # Once its meetings are over, a drone need keep to no clock.
            yield task._replace(stop=replace(task.stop, due=first if now < last_meeting else 0.0))
        now = max([first, *later])
        if place is not None:
            # A wait is a hold, or the timing step would feel free to send the drone aside during it.
            yield waypoint(place, now, hold=now - first)


def _resting_place(drone: PreparedDrone, tasks: Sequence[PreparedTask]) -> Point:
    """About where a drone that keeps no meeting ends."""
    if drone.grounded and not tasks and not drone.ending.exact:
        return drone.start
    east, north, up = drone.ending.point or (tasks[-1].places[-1] if tasks else drone.launch)
    return east, north, up if drone.ending.ground is None else drone.ending.ground


def _drone(
    prepared: PreparedMission,
    drone: PreparedDrone,
    tasks: Sequence[PreparedTask],
    wanted: Sequence[PreparedMeeting],
    pace: float,
) -> _Drone:
    pace *= pace_of(prepared)
    limits = drone.motion and _core.MotionLimits(
        drone.motion.acceleration,
        drone.motion.jerk,
        pace * drone.motion.climb,
        pace * drone.motion.descent,
        math.inf,
    )

    def task(each: PreparedTask) -> tuple[tuple[Point, ...], float, float]:
        """What its line loses counts as a hold."""
        loss = drone.loss_along(each.places, each.speed_for(drone)) if len(each.places) > 1 else 0.0
        return each.places, each.stop.hold + loss, pace * (each.stop.speed or math.inf)

    return _Drone(
        start=drone.start,
        launch=drone.launch,
        airborne=start_seconds(prepared) + climb_seconds(prepared, drone, wanted) / pace,
        speed=pace * drone.speed,
        limits=limits,
        endurance=endurance_of(prepared, drone.id)
        - drone.landing_loss((drone.ending.point or drone.launch)[2]),
        tasks=list(map(task, tasks)),
        ordered=prepared.mission.keep_order,
        end=drone.ending.point,
        ground=drone.ending.ground,
    )
