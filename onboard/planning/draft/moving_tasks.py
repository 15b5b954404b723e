"""Moving tasks in a route. Allocation takes each to stand still, but its place depends on its turn."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from onboard.mission.model import STILL, Point
from onboard.planning.geometry import ahead, chase_seconds
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.free_space import FreeSpace
from onboard.planning.prepare.tasks import PreparedTask

LEAST_GAIN = 0.05
"""The share of a route's time that another turn must save: straight lines are only a guide."""
MAX_LEGS = 20_000
"""Legs followed for one route, about 50 ms. In a longer one, fewer moving tasks are reordered."""


class Arrival(NamedTuple):
    """Where and when a drone is through with its tasks."""

    place: Point
    seconds: float


def follow(drone: PreparedDrone, tasks: Sequence[PreparedTask], space: FreeSpace) -> Arrival | None:
    """Where and when the tasks end, flown straight with no waits; None if a moving one gets away."""
    place, now = drone.launch, drone.climb / drone.speed + drone.take_off_loss
    for task in tasks:
        stop, speed = task.stop, task.speed_for(drone)
        if stop.velocity != STILL and drone.motion is not None:
            now += drone.motion.stop_seconds(speed)
        now += chase_seconds(place, speed, ahead(stop.points[0], stop.velocity, now), stop.velocity)
        now += task.length / speed + stop.hold
        if now == math.inf:
            return None
        place = ahead(stop.points[-1], stop.velocity, now)
        if stop.velocity != STILL and space.world.blockage(place) is not None:
            return None
    return Arrival(place, now)


def reorder(drone: PreparedDrone, tasks: list[PreparedTask], space: FreeSpace) -> list[PreparedTask]:
    """Give each moving task the turn that ends the route soonest, of those at which it can be met."""

    def seconds(order: list[PreparedTask]) -> float:
        end = follow(drone, order, space)
        if end is None:
            return math.inf
        return end.seconds + math.dist(end.place, drone.ending.point or end.place) / drone.speed

    moving = [task for task in tasks if task.stop.velocity != STILL]
    for task in moving[: MAX_LEGS // max(len(tasks), 1) ** 2]:
        rest = [other for other in tasks if other is not task]
        best = min(([*rest[:turn], task, *rest[turn:]] for turn in range(len(tasks))), key=seconds)
        if seconds(best) < (1 - LEAST_GAIN) * seconds(tasks):
            tasks = best
    return tasks
