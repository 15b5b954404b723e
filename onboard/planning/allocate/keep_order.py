"""The allocation for `keep_order`: one drone flies the tasks in the order and direction given."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from onboard.mission.model import Point
from onboard.planning.allocate.problem import Allocation
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import PreparedTask
from onboard.planning.timing.itinerary import Itinerary, Stop
from onboard.planning.timing.schedule import schedule


def pin_to_one_drone(prepared: PreparedMission) -> PreparedMission:
    """Gives the tasks that are not pinned to the drone that is flying them, or else the first that can."""
    shared = {task.id for task in prepared.tasks if task.pinned is None}

    def unfitness(drone: PreparedDrone) -> tuple[bool, bool]:
        return drone.stuck is not None, shared.isdisjoint(prepared.running.get(drone.id, ()))

    chosen = min(prepared.drones, key=unfitness).id
    pinned = tuple(task._replace(pinned=task.pinned or chosen) for task in prepared.tasks)
    return replace(prepared, tasks=pinned)


def as_drawn(prepared: PreparedMission) -> Allocation:
    """Each drone flies its pinned tasks. It skips what it cannot reach, and stops when it must."""
    return [
        _fly(prepared, drone, [task for task in prepared.tasks if task.pinned == drone.id])
        for drone in prepared.drones
    ]


def _fly(
    prepared: PreparedMission, drone: PreparedDrone, tasks: Sequence[PreparedTask]
) -> list[PreparedTask]:
    flown: list[PreparedTask] = []
    place, seconds = drone.launch, drone.climb / drone.speed
    for task in tasks:
        approach = prepared.space.distance(place, task.places[0])
        if approach == math.inf or not prepared.may_do(drone, task):
            continue
        place = task.places[-1]
        seconds += (approach + task.length) / task.speed_for(drone)
        seconds += task.stop.hold
        if drone.endurance < math.inf and seconds + _finish_seconds(prepared, drone, place) > drone.endurance:
            break
        flown.append(task)
    if drone.motion is None or drone.endurance == math.inf:
        return flown

    def outlasts(count: int) -> bool:
        return _true_seconds(prepared, drone, flown[:count]) > drone.endurance

    # Real motion takes longer than has been counted, so the route may have to end sooner.
    if flown and outlasts(len(flown)):
        del flown[bisect_left(range(1, len(flown)), True, key=outlasts) :]
    return flown


def _true_seconds(prepared: PreparedMission, drone: PreparedDrone, tasks: Sequence[PreparedTask]) -> float:
    """Of a drone that has the air to itself."""
    space, end = prepared.space, drone.ending.point or tasks[-1].places[-1]
    stops = [*(task.stop for task in tasks), *([Stop((end,))] if drone.ending.point else [])]
    alone = Itinerary(drone.id, drone.launch, drone.speed, tuple(stops))
    (route,) = schedule([alone], space.world, (), space.separation, 0.0, 0, space.motion).routes
    columns = (drone.climb + drone.ending.descent(end[2])) / drone.speed
    return route.trajectory[-1][0] + columns + drone.take_off_loss + drone.landing_loss(end[2])


def _finish_seconds(prepared: PreparedMission, drone: PreparedDrone, place: Point) -> float:
    end = drone.ending.point or place
    return (prepared.space.distance(place, end) + drone.ending.descent(end[2])) / drone.speed
