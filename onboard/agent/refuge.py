"""Where to go to get out of the way of moving obstacles."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from onboard.agent.requests import Passing
from onboard.control.motion import displaced
from onboard.control.reference import DESCENT
from onboard.mission.model import Point, Shape
from onboard.world.moving import distance_to, moved
from onboard.world.world import World

DISTANCES = tuple(1.3**step for step in range(26))
"""Metres to try, from 1 to 700."""
BEARINGS = 16
STARTING_DELAYS = (0.5, 2.5)
"""Seconds. The flight is tried setting off both promptly and late."""
PACE = 0.7
"""The share of its speed that the drone is taken to average."""
SLANT_SPEED = 0.7
"""m/s on a slope. Beside an obstacle's lane there is seldom room for a keel, and without one it crawls."""


def find_refuge(
    world: World,
    lanes: Sequence[Shape],
    passing: Sequence[Passing],
    start: Point,
    towards: Point,
    speed: float,
    apart: float,
) -> Point | None:
    """A place outside all `lanes` that can be flown to straight, keeping `apart` from what passes meanwhile.

    Among the nearest such it prefers those on the way `towards` the drone's goal. If every way comes
    too near, it is the one that keeps furthest off.
    """
    best: tuple[float, Point] | None = None
    outside = world.adding(lanes)
    for distance in DISTANCES:
        places = [place for place in _around(start, distance) if outside.why_blocked(place) is None]
        for place in sorted(places, key=lambda place: math.dist(place, towards)):
            if world.column_clear(start, place):
                miss = _closest(passing, start, place, speed)
                if miss >= apart:
                    return place
                if best is None or miss > best[0]:
                    best = miss, place
    return None if best is None else best[1]


def _around(centre: Point, distance: float) -> Iterator[Point]:
    east, north, up = centre
    for bearing, climb in product(range(BEARINGS), (0.0, math.pi / 4)):
        angle, across = math.tau * bearing / BEARINGS, distance * math.cos(climb)
        yield (
            east + across * math.cos(angle),
            north + across * math.sin(angle),
            up + distance * math.sin(climb),
        )
    yield east, north, up + distance
    yield east, north, up - distance


def _closest(passing: Sequence[Passing], start: Point, end: Point, speed: float) -> float:
    """The nearest that the flight comes to any obstacle. In the obstacle's own frame it is straight."""
    rise = abs(end[2] - start[2])
    pace = min(PACE * speed, SLANT_SPEED) if rise and start[:2] != end[:2] else PACE * speed
    seconds = max(math.dist(start, end) / pace, rise / DESCENT)
    closest = math.inf
    for obstacle, delay in product((p.obstacle for p in passing), STARTING_DELAYS):
        relative_end = displaced(end, obstacle.velocity, -seconds)
        closest = min(closest, distance_to(moved(obstacle, delay), start, relative_end))
    return closest
