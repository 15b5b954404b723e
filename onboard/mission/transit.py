"""What a mission's files say of the heights between its tasks, and of tasks that lie on the ground."""

import math
from collections.abc import Iterator, Sequence

from onboard.mission.errors import ContentError
from onboard.mission.model import GROUND_TOLERANCE, SKIMMING, Mission, Point
from onboard.mission.wording import listed, quoted

LARGEST_HALL = 200.0
"""Metres. A mission that leads further than this from a drone's start is outdoors."""
LEAST_TAKE_OFF = 10.0
"""Metres above home at which drones set off for work that lies lower than home, if no file says."""


def led_in(path: Sequence[Point], home: Point) -> tuple[Point, ...]:
    """A path that was drawn with no take-off, given one if it goes below home. Home is on a hill then."""
    if min(up for _, _, up in path) > home[2]:
        return tuple(path)
    return (home[0], home[1], home[2] + LEAST_TAKE_OFF), *path


def with_transit_height(mission: Mission) -> Mission:
    """Outdoors, where nothing else says how low is safe, drones cross no lower than their lowest place."""
    stated = mission.drawn or mission.transit_height is not None or mission.limits.floor is not None
    if stated or not _is_outdoors(mission):
        return mission
    hovering = [drone.start for drone in mission.drones if not mission.is_grounded(drone)]
    heights = [up for _, _, up in (*(point for _, point in _places(mission)), *hovering)]
    home = min((mission.home_of(drone)[2] for drone in mission.drones), default=0.0)
    if above_home := [up for up in heights if up > home]:
        return mission.model_copy(update={"transit_height": min(above_home)})
    in_a_valley = any(mission.ground < up < home for up in heights)
    return mission.model_copy(update={"transit_height": home + LEAST_TAKE_OFF}) if in_a_valley else mission


def on_the_ground(mission: Mission) -> list[ContentError]:
    """An error that names the tasks, goals and slots which a drone could reach only by touching down."""
    if mission.planar:
        return []
    ground = mission.ground
    names = {name: None for name, (_, _, up) in _places(mission) if abs(up - ground) <= GROUND_TOLERANCE}
    if not names:
        return []
    cause = "it is on the ground, and covey does not land there and take off again"
    fix = f'Raise it by {2 * SKIMMING:g} m or more. To land under the last task, also set finish = "land"'
    return [ContentError(listed(names), cause, fix)]


def _is_outdoors(mission: Mission) -> bool:
    """Whether it has a place on Earth or is wider than a building, and no map shows what is there."""
    if mission.map is not None or mission.planar:
        return False
    start = mission.drones[0].start[:2] if mission.drones else (0.0, 0.0)
    far = (math.dist(point[:2], start) > LARGEST_HALL for _, point in _places(mission))
    return mission.origin is not None or any(far)


def _places(mission: Mission) -> Iterator[tuple[str, Point]]:
    """Every point at which a drone is asked to be in the air, and what it is called."""
    for task in mission.all_tasks:
        name = f"task {quoted(task.id)}"
        yield from ((name, point) for point in task.points)
    yield from ((f"slots #{index}", slot) for index, slot in enumerate(mission.slots, 1))
    yield from ((f"the goal of drone {drone.id}", drone.goal) for drone in mission.drones if drone.goal)
