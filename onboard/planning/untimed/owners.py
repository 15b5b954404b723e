"""Tasks that lie too near each other to be flown by two drones with no clock, and who gets them."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from onboard.mission.model import Mission, Point, Task
from onboard.planning.untimed.route import UntimedRoute
from onboard.world.shapes import Capsule
from onboard.world.world import World


def present_owners(routes: Sequence[UntimedRoute]) -> dict[str, int]:
    return {task.id: route.drone.id for route in routes for task in route.tasks}


def owners_apart(routes: Sequence[UntimedRoute], gap: float, world: World) -> dict[str, int]:
    """The drone for each task, once each task too near what a drone must fly has gone to that drone."""
    owners = present_owners(routes)
    loose = {task.id: airspace_of(task, world) for route in routes for task in route.tasks}
    open_air = World(Mission(version=1))

    def draw_in(drone: int, parts: list[tuple[Point, ...]]) -> None:
        """Give it the tasks too near these parts, then those too near them, and so on."""
        while parts:
            near = open_air.adding(capsules=[Capsule(part, gap) for part in parts])
            drawn = [id for id, part in loose.items() if not is_clear(near, part)]
            owners.update(dict.fromkeys(drawn, drone))
            parts = [loose.pop(id) for id in drawn]

    for route in routes:
        draw_in(route.drone.id, route.columns)
    for route in routes:
        draw_in(route.drone.id, [loose[task.id] for task in route.tasks if task.id in loose])
    return owners


def airspace_of(task: Task, world: World) -> tuple[Point, ...]:
    """Its points; and if it lies low, the ways down to it and up again."""
    points = world.lifted(task.points[0]), *task.points, world.lifted(task.points[-1])
    return tuple(point for point, _ in groupby(points))


def is_clear(world: World, points: Sequence[Point]) -> bool:
    return all(world.column_clear(a, b) for a, b in pairwise((points[0], *points)))


def pinned_to(mission: Mission, owners: dict[str, int]) -> Mission:
    tasks = (task.model_copy(update={"drone": task.drone or owners.get(task.id)}) for task in mission.tasks)
    return mission.model_copy(update={"tasks": tuple(tasks)})
