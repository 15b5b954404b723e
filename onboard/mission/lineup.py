"""Where drones stand: in a row at home if the files name none, and on a map's floor or roof if they do."""

import math
from itertools import islice

import numpy as np
import shapely
from numpy.typing import NDArray

from onboard.mission import zones
from onboard.mission.errors import ContentError
from onboard.mission.maps import OccupancyMap, read_map
from onboard.mission.model import Drone, FlatPoint, Mission, Point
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
    height = mission.bounds[0][2] if mission.bounds and mission.planar else mission.ground
    for spacing, room in ((roomy, zones.ROOM_TO_STRAY), (2 * separation, 0.0)):
        for centre in centres:
            spots = _free_spots(mission, _within_bounds(mission, centre), count, spacing, room)
            if len(spots) == count:
                return tuple(Drone(id=id, start=(*spot, height)) for id, spot in enumerate(spots, 1))
    cause = (
        f"there is no room for {counted(count, 'drone')} at home: "
        "it is outside the bounds or a keep-in zone, or inside a keep-out zone or an obstacle"
    )
    raise ContentError("", cause, "Move home or the zone, or give each drone's start in a mission file")


def stood_on_the_map(mission: Mission) -> Mission:
    """A drone that starts over a raised surface of the map lands on that surface."""
    if mission.map is None or mission.planar:
        return mission
    occupancy, ground, drones = read_map(mission.map), mission.ground, []
    for drone in mission.drones:
        surface = None if drone.home else occupancy.surface_under(drone.start)
        raised = surface is not None and surface > ground
        drones.append(drone.model_copy(update={"home": (*drone.start[:2], surface)}) if raised else drone)
    return mission.model_copy(update={"drones": tuple(drones)})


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
    climb = mission.ground, max(mission.ground, mission.limits.floor or 0.0) + STANDING_HEIGHTS[1]
    spots = spots[shapely.intersects_xy(zones.flyable_part(around, mission, climb, room), *spots.T)]
    free = ((east, north) for east, north in spots.tolist())
    if mission.map:
        occupancy, berth = read_map(mission.map), mission.limits.clearance + room
        free = (spot for spot in free if _is_empty(occupancy, (*spot, mission.ground), berth))
    return list(islice(free, count))


def _is_empty(occupancy: OccupancyMap, ground: Point, berth: float) -> bool:
    """Whether the map leaves a drone room to stand at `ground`, for `berth` metres all round."""
    spot: NDArray[np.float64] = np.subtract(occupancy.unplace(ground), occupancy.corner)
    low = (spot + np.array((-berth, -berth, STANDING_HEIGHTS[0]))) / occupancy.resolution
    high = (spot + np.array((berth, berth, STANDING_HEIGHTS[1]))) / occupancy.resolution
    if occupancy.walled and ((low[:2] < 0).any() or (high[:2] > occupancy.shape[:2]).any()):
        return False
    axes = 2 if occupancy.flat else 3
    boxes = occupancy.occupied
    return not ((boxes[:, :axes] < high[:axes]) & (boxes[:, 3 : 3 + axes] > low[:axes])).all(axis=1).any()
