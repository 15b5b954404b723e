"""Where to go to get out of the way of moving obstacles, or away from what a drone stands too close to."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product

from onboard._core import MotionLimits
from onboard.agent.knowledge.margins import PLANNING_SLACK
from onboard.agent.requests import Passing, Request
from onboard.control.motion import displaced
from onboard.fleet.claim import Claim
from onboard.mission.model import Point, Shape
from onboard.world.motion import motion_limits
from onboard.world.moving import distance_to, moved
from onboard.world.world import World

DISTANCES = tuple(1.3**step for step in range(26))
"""Metres to try, from 1 to 700."""
BEARINGS = 16
MOST_SEARCHES = 48
"""For places with no straight way there. This bounds the time that the answer takes."""
STARTING_DELAYS = (0.5, 2.5)
"""Seconds. The flight is tried setting off both promptly and late."""


def find_refuge(request: Request, site: World, world: World, lanes: Sequence[Shape]) -> list[Point] | None:
    """A way to a place outside all `lanes` and claims, which keeps clear of what passes meanwhile.

    `world` is `site` with the other drones' claims. Among the nearest such places it prefers those on the way
    to the drone's goal. If every way comes too near, it is the one that keeps furthest off.
    """
    mission = request.mission
    (drone,) = mission.drones
    claims = [Claim(other.path, other.radius - PLANNING_SLACK / 2) for other in request.berths]
    places = _places(world.adding(lanes), drone.start, drone.goal or drone.start)
    best: tuple[float, list[Point]] | None = None
    for way in _ways(site, world, claims, drone.start, places):
        miss = _closest(request.passing, way, motion_limits(mission.limits), mission.speed_of(drone))
        if miss >= mission.limits.clearance + request.margin:
            return way
        if best is None or miss > best[0]:
            best = miss, way
    return None if best is None else best[1]


def _places(outside: World, start: Point, towards: Point) -> Iterator[Point]:
    for distance in DISTANCES:
        safe = dict.fromkeys(map(outside.lifted, _around(start, distance)))
        free = [place for place in safe if outside.why_blocked(place) is None]
        yield from sorted(free, key=lambda place: math.dist(place, towards))


def _ways(
    site: World, world: World, claims: Sequence[Claim], start: Point, places: Iterable[Point]
) -> Iterator[list[Point]]:
    """Those that the voters would grant. Straight where that is clear, as it never is beside a near wall."""

    def is_admitted(way: list[Point]) -> bool:
        return all(claim.admits(tuple(way), 0.0) for claim in claims)

    searches = 0
    for place in places:
        if (
            site.column_clear(start, place)
            and site.keeps_heights(start, place)
            and is_admitted([start, place])
        ):
            yield [start, place]
        elif searches < MOST_SEARCHES:
            searches += 1
            if (way := world.path(start, place)) and is_admitted(way):
                yield way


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


def _closest(passing: Sequence[Passing], way: list[Point], limits: MotionLimits, speed: float) -> float:
    """The nearest that the flight comes to any obstacle. In the obstacle's frame each part is straight."""
    closest, clock = math.inf, 0.0
    for start, end in pairwise(way):
        seconds = limits.seconds((start, end), speed)
        for obstacle, delay in product((p.obstacle for p in passing), STARTING_DELAYS):
            relative_end = displaced(end, obstacle.velocity, -seconds)
            closest = min(closest, distance_to(moved(obstacle, clock + delay), start, relative_end))
        clock += seconds
    return closest
