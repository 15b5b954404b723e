"""The allocation for `keep_order`: one drone flies the tasks in the order and direction given."""

import math
from collections.abc import Sequence
from dataclasses import replace

from onboard.mission.model import Point
from onboard.planning.allocate.problem import Allocation
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import PreparedTask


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
        seconds += task.pause
        if drone.endurance < math.inf and seconds + _finish_seconds(prepared, drone, place) > drone.endurance:
            break
        flown.append(task)
    return flown


def _finish_seconds(prepared: PreparedMission, drone: PreparedDrone, place: Point) -> float:
    end = drone.ending.point or place
    return (prepared.space.distance(place, end) + drone.ending.descent(end[2])) / drone.speed
