"""Routes that are apart in space, so that they are safe however fast or late each drone flies.

The planner says who does what. Tasks too near each other then go to one drone, and each drone's legs are
found in turn, round, over or under the whole of the routes before it and the fixed parts of those after.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from onboard.errors import InputError
from onboard.export.untimed import UntimedRoute, Waypoint, skeleton
from onboard.mission.model import STILL, Mission, Point
from onboard.planning.plan import plan
from onboard.planning.result import Plan, Undone
from onboard.world.shapes import Capsule
from onboard.world.world import World

MARGINS = (1.0, 0.0)
"""Metres that an autopilot may stray from its line. The first that fits is kept."""


class _ConflictError(Exception):
    """Why the routes cannot be kept apart."""


@dataclass(frozen=True)
class Export:
    routes: list[UntimedRoute]
    undone: list[Undone]
    margin: float
    """Each route keeps this beyond the clearance, and twice this beyond the separation."""


def keep_apart(mission: Mission, *, budget_ms: float, seed: int) -> Export:
    """Raises `InputError` if the mission needs a clock or an origin, or if no such routes are found."""
    _check_exportable(mission)
    planner = partial(plan, budget_ms=budget_ms, seed=seed)
    planned = planner(mission)
    for margin in MARGINS:
        try:
            return _with_margin(mission, planned, margin, planner)
        except _ConflictError as conflict:
            cause = f"the routes cannot be kept apart in space or by height: {conflict}"
    raise InputError.at("export", "", cause, "Use fewer drones, allow more height, or fly with covey aboard")


def _with_margin(mission: Mission, planned: Plan, margin: float, planner: Callable[..., Plan]) -> Export:
    gap = mission.limits.separation + 2 * margin
    routes = [skeleton(mission, timed) for timed in planned.routes]
    undone = planned.undone
    if (owners := _owners(routes, gap)) != _present_owners(routes):
        again = planner(_pinned(mission, owners), strategy="auto")
        if len(again.undone) > len(undone):
            raise _ConflictError("some tasks lie too close to another drone's, and cannot go to that drone")
        routes, undone = [skeleton(mission, timed) for timed in again.routes], again.undone
    return Export(_routed(mission, routes, margin, gap), undone, margin)


def _check_exportable(mission: Mission) -> None:
    if mission.origin is None:
        fix = "Add origin = [latitude, longitude, altitude] to the mission file"
        raise InputError.at("export", "", "the mission has no origin, so it has no place on Earth", fix)
    timed = {
        "moving tasks": any(task.velocity != STILL for task in mission.tasks),
        "moving obstacles": any(obstacle.velocity != STILL for obstacle in mission.obstacles),
        "meetings": bool(mission.meetings),
    }
    if names := " and ".join(name for name, present in timed.items() if present):
        cause = f"a ground-station plan keeps no time, which {names} need"
        raise InputError.at("export", "", cause, "Remove them, or fly the mission with covey aboard")


def _present_owners(routes: Sequence[UntimedRoute]) -> dict[str, int]:
    return {task.id: route.drone.id for route in routes for task in route.tasks}


def _owners(routes: Sequence[UntimedRoute], gap: float) -> dict[str, int]:
    """The drone for each task, once each task too near what a drone must fly has gone to that drone."""
    owners = _present_owners(routes)
    loose = {task.id: task for route in routes for task in route.tasks}
    open_air = World(Mission(version=1))

    def draw_in(drone: int, parts: list[tuple[Point, ...]]) -> None:
        """Give it the tasks too near these parts, then those too near them, and so on."""
        while parts:
            near = open_air.adding(capsules=[Capsule(part, gap) for part in parts])
            drawn = [id for id, task in loose.items() if not _is_clear(near, task.points)]
            owners.update(dict.fromkeys(drawn, drone))
            parts = [loose.pop(id).points for id in drawn]

    for route in routes:
        draw_in(route.drone.id, route.columns)
    for route in routes:
        draw_in(route.drone.id, [task.points for task in route.tasks if task.id in loose])
    return owners


def _is_clear(world: World, points: Sequence[Point]) -> bool:
    return all(world.column_clear(a, b) for a, b in pairwise((points[0], *points)))


def _pinned(mission: Mission, owners: dict[str, int]) -> Mission:
    tasks = (task.model_copy(update={"drone": task.drone or owners.get(task.id)}) for task in mission.tasks)
    return mission.model_copy(update={"tasks": tuple(tasks)})


def _routed(
    mission: Mission, routes: Sequence[UntimedRoute], margin: float, gap: float
) -> list[UntimedRoute]:
    """The longest route goes first, so that the detours fall on drones with time to spare."""
    world = World(mission, margin)
    taken = {route.drone.id: [*route.columns, *(task.points for task in route.tasks)] for route in routes}
    routed = {}
    for route in sorted(routes, key=lambda route: -route.length):
        own = route.drone.id
        others = [
            Capsule(p, gap, f"drone {id}'s route") for id, parts in taken.items() if id != own for p in parts
        ]
        routed[own] = _filled(route, world.adding(capsules=others))
        taken[own] = [routed[own].path]
        if route.drone.endurance is not None and routed[own].seconds(mission) > route.drone.endurance:
            raise _ConflictError(f"the detours outlast drone {own}'s endurance")
    return [routed[route.drone.id] for route in routes]


def _filled(route: UntimedRoute, world: World) -> UntimedRoute:
    """The route with its legs found. Every segment of the result is clear in the world."""
    name = f"drone {route.drone.id}"
    if route.waypoints and not all(_is_clear(world, column) for column in route.columns):
        raise _ConflictError(f"{name}'s way up or down is too close to another drone or an obstacle")
    waypoints = list(route.waypoints[:1])
    for start, end in pairwise(route.waypoints):
        path = [start.at, end.at] if end.step else world.path(start.at, end.at)
        if path is None or not all(world.clear(a, b) for a, b in pairwise(path)):
            goal = f"task {end.task.id!r}" if end.task else "the end of its route"
            reason = world.why_blocked(end.at) or "cut off by the other routes"
            raise _ConflictError(f"{name} cannot reach {goal}, which is {reason}")
        waypoints += [*(Waypoint(point) for point in path[1:-1]), end]
    return replace(route, waypoints=tuple(waypoints))
