"""Which drones may fill which slots of a formation, and the cheapest way to give those out."""

import numpy as np

from onboard import _core
from onboard.mission.model import Point
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission


def candidates(prepared: PreparedMission) -> list[PreparedDrone]:
    """The drones that may fill a slot, by rank: those that can fly and have no goal of their own."""
    free = (drone for drone in prepared.drones if not drone.ending.exact and not drone.stuck)
    return sorted(free, key=lambda drone: drone.id)


def usable_slots(prepared: PreparedMission) -> dict[int, Point]:
    """The slots that lie in free space, by index."""
    usable = map(prepared.space.usable, prepared.mission.slots)
    return {index: point for index, point in enumerate(usable) if not isinstance(point, str)}


def fill_slots(prepared: PreparedMission) -> PreparedMission:
    """Give the slots to the drones that have no goal, for the least total cost of getting there."""
    free, slots = candidates(prepared), usable_slots(prepared)
    if not free or not slots:
        return prepared
    costs = prepared.table([*(drone.launch for drone in free), *slots.values()], with_risk=True)
    pairs = _core.assign(np.ascontiguousarray(costs[: len(free), len(free) :]))
    indices = list(slots)
    return prepared.filling({free[row].id: indices[column] for row, column in pairs})
