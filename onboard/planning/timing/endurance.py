"""Whether timed routes outlast their drones. Allocation keeps to endurance, but cannot foresee waits."""

from collections.abc import Sequence

from onboard.mission.model import Mission
from onboard.planning.result import Route

OVERRUN_ROUNDING = 1e-6
"""Seconds by which a route may seem to outlast its drone only because sums are inexact."""


def overruns(mission: Mission, routes: Sequence[Route]) -> dict[int, float]:
    """By drone, the seconds by which its route outlasts its endurance, if it does."""
    return {
        drone.id: excess
        for drone, route in zip(mission.drones, routes, strict=True)
        if drone.endurance is not None and route.trajectory[-1][0] > drone.endurance
        if (excess := _airborne(route, mission.is_grounded(drone)) - drone.endurance) > OVERRUN_ROUNDING
    }


def _airborne(route: Route, grounded: bool) -> float:
    """Seconds from leaving the ground to the end."""
    start, lift_off = route.trajectory[0][1:], 0.0
    for point in route.trajectory if grounded else ():
        if point[1:] != start:
            break
        lift_off = point[0]
    return route.trajectory[-1][0] - lift_off
