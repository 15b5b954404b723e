"""How fast a simulated battery runs down. The drones learn of it only through their autopilots."""

import math

from onboard.mission.model import Point

CLIMB_COST = 0.12
"""The share of the power in a hover that each m/s of climb adds. A descent gives nothing back."""
DOUBLING_AIRSPEED = 20.0
"""m/s at which drag, whose power grows with the cube of the airspeed, takes as much as hovering does."""


def power(velocity: Point, wind: Point) -> float:
    """In multiples of the power that hovers in still air."""
    airspeed = math.hypot(velocity[0] - wind[0], velocity[1] - wind[1])
    return 1 + CLIMB_COST * max(velocity[2] - wind[2], 0.0) + (airspeed / DOUBLING_AIRSPEED) ** 3
