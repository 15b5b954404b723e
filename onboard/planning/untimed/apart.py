"""Routes that are apart in space, so that they are safe however fast or late each drone flies.

The planner says who does what. Tasks too near each other then go to one drone, and each drone's legs are
found in turn, round, over or under the whole of the routes before it and the fixed parts of those after.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from onboard.mission.model import Drone, Mission, Point
from onboard.planning.plan import plan
from onboard.planning.prepare.free_space import FreeSpace
from onboard.planning.result import Plan, Undone
from onboard.planning.untimed.owners import airspace_of, is_clear, owners_apart, pinned_to, present_owners
from onboard.planning.untimed.radii import cuts_of, with_radii
from onboard.planning.untimed.route import UntimedRoute, Waypoint, skeleton
from onboard.world.shapes import Capsule
from onboard.world.world import World

MARGINS = (1.0, 0.75, 0.5, 0.25, 0.0)
"""Metres that an autopilot may stray from its line."""
MUCH_LONGER = 1.25
"""A margin is given up only if, for its sake, the longest flight would be this many times as long."""
MOST_ORDERS = 8
"""In which the drones are routed, for each margin."""
MOST_PLANS = 5
"""That are tried, each with less work for the drones that the one before would have exhausted."""

Taken = dict[int, list[tuple[Point, ...]]]
"""By drone: the polylines that the others must keep away from."""


class NotApartError(Exception):
    """Why the routes cannot be kept apart."""


class _CutOffError(NotApartError):
    def __init__(self, route: UntimedRoute, cause: str) -> None:
        super().__init__(cause)
        self.route = route


@dataclass(frozen=True)
class Imbalance:
    """Tasks went to other drones than the plan's, for lying too near, and the work takes much longer."""

    tasks: list[str]
    slowdown: float
    """The longest flight, over the longest that the plan had."""
    conflict: str | None = None
    """Why the routes could not be kept apart with a narrower margin, where that is what was found."""


@dataclass(frozen=True)
class ApartRoutes:
    routes: list[UntimedRoute]
    undone: list[Undone]
    margin: float
    """Each route keeps this beyond the clearance, and twice this beyond the separation."""
    imbalance: Imbalance | None = None


def route_apart(mission: Mission, *, budget_ms: float, seed: int) -> ApartRoutes:
    """Routes that are apart, and that their drones can last, detours and all.

    Nothing in the mission may need a clock. Raises `NotApartError` if no such routes are found.
    """
    planner = partial(plan, budget_ms=budget_ms, seed=seed)
    drones = {drone.id: drone for drone in mission.drones}
    for _ in range(MOST_PLANS):
        to_plan = mission.model_copy(update={"motion": "real", "drones": tuple(drones.values())})
        found = _with_best_margin(to_plan, planner)
        if not (shortened := _shortened(mission, found.routes)):
            return found
        drones |= shortened
    raise NotApartError(f"the detours outlast drone {min(shortened)}'s endurance")


def _shortened(mission: Mission, routes: Sequence[UntimedRoute]) -> dict[int, Drone]:
    """The drones that cannot last their routes, each with the endurance to plan for so that it might."""
    shortened = {}
    for drone, route in zip(mission.drones, routes, strict=True):
        if drone.endurance is not None and (seconds := route.seconds(mission)) > drone.endurance:
            endurance = route.planned_seconds * drone.endurance / seconds
            shortened[drone.id] = drone.model_copy(update={"endurance": endurance})
    return shortened


def _with_best_margin(mission: Mission, planner: Callable[..., Plan]) -> ApartRoutes:
    """The widest that fits, unless a narrower one shares the work much better."""
    planned = planner(mission)
    best = conflict = None
    for margin in MARGINS:
        try:
            found, conflict = _with_margin(mission, planned, margin, planner), None
        except NotApartError as error:
            conflict = str(error)
            continue
        if best is None or _longest(best.routes, mission) > MUCH_LONGER * _longest(found.routes, mission):
            best = found
        if best.imbalance is None:
            return best
    if best is None or best.imbalance is None:
        raise NotApartError(conflict)
    return replace(best, imbalance=replace(best.imbalance, conflict=conflict))


def _with_margin(mission: Mission, planned: Plan, margin: float, planner: Callable[..., Plan]) -> ApartRoutes:
    gap, space = mission.limits.separation + 2 * margin, FreeSpace(mission, World(mission), 0.0)
    routes = [skeleton(space, timed) for timed in planned.routes]
    undone, imbalance = planned.undone, None
    before, owners = present_owners(routes), owners_apart(routes, gap, World(mission, margin))
    if moved := [task for task, drone in before.items() if owners[task] != drone]:
        again = planner(pinned_to(mission, owners), strategy="auto")
        if len(again.undone) > len(undone):
            raise NotApartError("some tasks lie too close to another drone's, and cannot go to that drone")
        shared = _longest(routes, mission)
        routes, undone = [skeleton(space, timed) for timed in again.routes], again.undone
        if _longest(routes, mission) > MUCH_LONGER * shared > 0:
            imbalance = Imbalance(moved, _longest(routes, mission) / shared)
    return ApartRoutes(_routed(mission, routes, margin, gap), undone, margin, imbalance)


def _longest(routes: Sequence[UntimedRoute], mission: Mission) -> float:
    return max(route.seconds(mission) for route in routes)


def _routed(
    mission: Mission, routes: Sequence[UntimedRoute], margin: float, gap: float
) -> list[UntimedRoute]:
    """The longest route goes first, so that the detours fall on drones with time to spare.

    A drone that the routes before it cut off goes first in the next try.
    """
    worlds = [World(each, margin) for each in (_kept_low(mission, routes, gap), mission)]
    order, tried = sorted(routes, key=lambda route: -route.length), []
    while True:
        tried.append(order)
        try:
            routed = _in_turn(order, worlds, gap)
        except _CutOffError as error:
            order = [error.route, *(route for route in order if route is not error.route)]
            if order in tried or len(tried) >= MOST_ORDERS:
                raise
        else:
            return _widened(mission, [routed[route.drone.id] for route in routes], worlds[-1], gap)


def _widened(
    mission: Mission, routes: Sequence[UntimedRoute], world: World, gap: float
) -> list[UntimedRoute]:
    """With their accept radii. A corner is cut only clear of the other routes and the corners they cut."""
    taken: Taken = {route.drone.id: [route.path] for route in routes}
    widened = []
    for route in routes:
        own = route.drone.id
        widened.append(with_radii(route, mission, world.adding(capsules=_others(taken, own, gap))))
        taken[own] += cuts_of(widened[-1])
    return widened


def _others(taken: Taken, own: int, gap: float) -> list[Capsule]:
    return [Capsule(p, gap, f"drone {id}'s route") for id, parts in taken.items() if id != own for p in parts]


def _in_turn(routes: Sequence[UntimedRoute], worlds: Sequence[World], gap: float) -> dict[int, UntimedRoute]:
    taken = {
        route.drone.id: [*route.columns, *(airspace_of(task, worlds[-1]) for task in route.tasks)]
        for route in routes
    }
    routed = {}
    for route in routes:
        own = route.drone.id
        others = _others(taken, own, gap)
        routed[own] = _filled(route, [world.adding(capsules=others) for world in worlds])
        taken[own] = [routed[own].path]
    return routed


def _kept_low(mission: Mission, routes: Sequence[UntimedRoute], gap: float) -> Mission:
    """Under a ceiling that leaves each route a level of its own above the work.

    On a long leg, a climb of a hundred metres adds so little length that a search would not shun it.
    """
    heights = [point[2] for route in routes for point in route.path]
    top = max(*heights, mission.limits.floor or -math.inf) + len(routes) * gap
    if mission.limits.ceiling is not None and mission.limits.ceiling <= top:
        return mission
    return mission.model_copy(update={"limits": mission.limits.model_copy(update={"ceiling": top})})


def _leg(start: Waypoint, end: Waypoint, world: World) -> list[Point] | None:
    path = [start.at, end.at] if end.step else world.path(start.at, end.at)
    return path if path and all(world.unobstructed(a, b) for a, b in pairwise(path)) else None


def _filled(route: UntimedRoute, worlds: Sequence[World]) -> UntimedRoute:
    """The route with each leg found in the first world that has room for it. The last is the roomiest."""
    name, world = f"drone {route.drone.id}", worlds[-1]
    if route.waypoints and not all(is_clear(world, column) for column in route.columns):
        raise NotApartError(f"{name}'s way up or down is too close to another drone or an obstacle")
    waypoints = list(route.waypoints[:1])
    for start, end in pairwise(route.waypoints):
        path = next(filter(None, (_leg(start, end, each) for each in worlds)), None)
        if path is None:
            goal = f"task {end.task.id!r}" if end.task else "the end of its route"
            reason = world.why_blocked(end.at) or "cut off by the other routes"
            raise _CutOffError(route, f"{name} cannot reach {goal}, which is {reason}")
        waypoints += [*(Waypoint(point) for point in path[1:-1]), end]
    return replace(route, waypoints=tuple(waypoints))
