"""Accept radii. An autopilot turns for the next waypoint once it is within one, and so cuts the corner."""

import math
from collections.abc import Iterator
from dataclasses import replace

from onboard.mission.model import Mission, Point
from onboard.planning.untimed.route import LEAST_RADIUS, UntimedRoute
from onboard.world.world import World

STEP = 0.25
"""Metres between the ways across a corner that are tried."""


def with_radii(route: UntimedRoute, mission: Mission, world: World) -> UntimedRoute:
    """Each waypoint with its reach as its radius, or as much of that as leaves its corner clear to cut."""
    path, waypoints = route.path, []
    for index, waypoint in enumerate(route.waypoints, 1):
        reach = mission.reach_of(waypoint.task) if waypoint.task else mission.limits.reach
        corner = path[index - 1 : index + 2]
        radius = _widest(*corner, reach, world) if len(corner) == 3 else reach
        waypoints.append(replace(waypoint, radius=radius))
    return replace(route, waypoints=tuple(waypoints))


def cuts_of(route: UntimedRoute) -> Iterator[tuple[Point, Point]]:
    """The furthest way across each corner that its radius allows, where that is more than straying."""
    path = route.path
    for before, waypoint, after in zip(path, route.waypoints, path[2:], strict=False):
        if waypoint.radius > LEAST_RADIUS:
            yield _cut(before, waypoint.at, after, waypoint.radius)


def _widest(before: Point, at: Point, after: Point, reach: float, world: World) -> float:
    """A corner has half of each leg, so that no two turns run into one."""
    most = min(reach, math.dist(before, at) / 2, math.dist(at, after) / 2)
    radius = min(reach, LEAST_RADIUS)
    while radius < most and world.clear(*_cut(before, at, after, wider := min(radius + STEP, most))):
        radius = wider
    return radius


def _cut(before: Point, at: Point, after: Point, radius: float) -> tuple[Point, Point]:
    return _towards(at, before, radius), _towards(at, after, radius)


def _towards(start: Point, end: Point, metres: float) -> Point:
    share = metres / math.dist(start, end)
    east, north, up = (a + share * (b - a) for a, b in zip(start, end, strict=True))
    return east, north, up
