"""Where drones stand: in a row at home if the files name none, and on a map's floor or roof if they do."""

import math
from itertools import islice

import numpy as np
import shapely
from numpy.typing import NDArray

from onboard.mission import zones
from onboard.mission.errors import ContentError
from onboard.mission.maps import OccupancyMap, read_map
from onboard.mission.model import GROUND_TOLERANCE, Drone, FlatPoint, Mission, Point
from onboard.mission.wording import counted

ROW_PREFERENCE = 4.5
"""A spot this many places along the row is as good as one in the next row: nine drones stand in one line."""
SPARE_PLACES = 6
"""How many places further out to look, where zones take up the nearest."""
HOMES_TRIED = 50
"""Of the tasks, and of the keep-in zones, where no file gives a home."""
STANDING_HEIGHTS = (0.5, 1.5)
"""Metres above the ground that must be empty in a map: above its floor, and below any roof."""


def line_up(mission: Mission, count: int, home: Point | None) -> tuple[Drone, ...]:
    """Drones 1 to `count`, side by side from west to east, as near home as zones and obstacles allow.

    Without a home they stand at the origin or, failing that, under a task or inside a keep-in zone.
    """
    separation = mission.limits.separation
    roomy = max(2 * separation, separation + 2 * zones.ROOM_TO_STRAY)
    centres = [home] if home else _likely_homes(mission)
    height = mission.bounds[0][2] if mission.bounds and mission.planar else _home_level(mission)
    raised = not mission.planar and height > mission.ground
    for spacing, room in ((roomy, zones.ROOM_TO_STRAY), (2 * separation, 0.0)):
        for centre in centres:
            spots = _free_spots(mission, _within_bounds(mission, centre), count, spacing, room)
            if len(spots) == count:
                pads = enumerate(((*spot, height) for spot in spots), 1)
                return tuple(Drone(id=id, start=pad, home=pad if raised else None) for id, pad in pads)
    cause = f"there is no room for {counted(count, 'drone')} at home: {_why_no_room(mission, centres[0])}"
    raise ContentError("", cause, "Move home or the zone, or give each drone's start in a mission file")


def with_homes(mission: Mission) -> Mission:
    """A drone that starts over a surface higher than the lowest ground lands on that surface."""
    if mission.planar:
        return mission
    occupancy = read_map(mission.map) if mission.map else None
    ground, level, drones = mission.ground, _home_level(mission), []
    for drone in mission.drones:
        surface = occupancy.surface_under(drone.start) if occupancy else level
        if not drone.home and surface is not None and ground < surface <= drone.start[2] + GROUND_TOLERANCE:
            drone = drone.model_copy(update={"home": (*drone.start[:2], surface)})
        drones.append(drone)
    return mission.model_copy(update={"drones": tuple(drones)})


def _home_level(mission: Mission) -> float:
    """An origin lies on the ground, so bounds that reach under it allow for a valley, and leave home be."""
    on_a_hill = mission.origin and mission.bounds and not (mission.map or mission.planar)
    return 0.0 if on_a_hill else mission.ground


def _why_no_room(mission: Mission, home: Point) -> str:
    """Names what leaves home out, if one thing does."""
    spot = shapely.Point(_within_bounds(mission, home))
    for number, zone in enumerate(mission.keep_in, 1):
        if gap := zones.footprint(zone).distance(spot):
            every = ", and a drone must be inside every fence at once" if len(mission.keep_in) > 1 else ""
            return f"it is {gap:.0f} m outside the fence, {zone.label('keep-in zone', number)}{every}"
    for kind, shapes in (("keep-out zone", mission.keep_out), ("obstacle", mission.obstacles)):
        for number, shape in enumerate(shapes, 1):
            if shape.heights[0] < _climb(mission)[1] and zones.footprint(shape).intersects(spot):
                return f"it is inside {shape.label(kind, number)}"
    return "the bounds, zones and obstacles leave too little space around it"


def _climb(mission: Mission) -> tuple[float, float]:
    """The heights between which a spot must be free for a drone to take off from it."""
    level = _home_level(mission)
    drawn = min((up for path in mission.drawn for _, _, up in path), default=None)
    asked = (height for height in (mission.limits.floor, mission.transit_height, drawn) if height is not None)
    return level, max([level, 0.0, *asked]) + STANDING_HEIGHTS[1]


def _likely_homes(mission: Mission) -> list[Point]:
    homes = [(0.0, 0.0, 0.0), *(task.points[0] for task in mission.tasks[:HOMES_TRIED])]
    for zone in mission.keep_in[:HOMES_TRIED]:
        inside = zones.footprint(zone).representative_point()
        homes += [] if inside.is_empty else [(inside.x, inside.y, 0.0)]
    return homes


def _within_bounds(mission: Mission, point: Point) -> FlatPoint:
    low, high = mission.bounds or (point, point)
    return min(max(point[0], low[0]), high[0]), min(max(point[1], low[1]), high[1])


def _free_spots(
    mission: Mission, centre: FlatPoint, count: int, spacing: float, room: float
) -> list[FlatPoint]:
    """Up to `count` spots of a grid round `centre`, the best first, with `room` beyond the clearance."""
    reach = math.ceil(math.sqrt(count)) + SPARE_PLACES
    steps = [(i, j) for j in range(reach, -reach - 1, -1) for i in range(reach, -reach - 1, -1)]
    steps.sort(key=lambda step: math.hypot(step[0], ROW_PREFERENCE * step[1]))
    spots = np.array(centre) + spacing * np.array(steps)
    around = shapely.box(*(spots.min(axis=0) - spacing), *(spots.max(axis=0) + spacing))
    spots = spots[shapely.intersects_xy(zones.flyable_part(around, mission, _climb(mission), room), *spots.T)]
    free = ((east, north) for east, north in spots.tolist())
    if mission.map:
        occupancy, gap = read_map(mission.map), mission.limits.clearance + room
        free = (spot for spot in free if _is_empty(occupancy, (*spot, mission.ground), gap))
    return list(islice(free, count))


def _is_empty(occupancy: OccupancyMap, ground: Point, gap: float) -> bool:
    """Whether the map leaves a drone room to stand at `ground`, for `gap` metres all round."""
    spot: NDArray[np.float64] = np.subtract(occupancy.unplace(ground), occupancy.corner)
    low = (spot + np.array((-gap, -gap, STANDING_HEIGHTS[0]))) / occupancy.resolution
    high = (spot + np.array((gap, gap, STANDING_HEIGHTS[1]))) / occupancy.resolution
    if occupancy.walled and ((low[:2] < 0).any() or (high[:2] > occupancy.shape[:2]).any()):
        return False
    axes = 2 if occupancy.flat else 3
    boxes = occupancy.occupied
    return not ((boxes[:, :axes] < high[:axes]) & (boxes[:, 3 : 3 + axes] > low[:axes])).all(axis=1).any()
