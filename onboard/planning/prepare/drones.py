"""Each drone as the planner sees it: how it gets into the air, and how its route is to end."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from onboard.mission.model import Drone, Mission, Point
from onboard.planning.prepare.free_space import FreeSpace
from onboard.planning.prepare.parking import Parking
from onboard.planning.result import Undone, goal_name, return_name

LIFT_OFF = 0.5
"""Metres. A drone that is lower than this over its home is still taking off, or about to land."""


class Ending(NamedTuple):
    """How a route ends."""

    name: str
    """What `Undone` calls it if it cannot be had, such as "goal of drone 2"."""
    point: Point | None = None
    """Where the drone hovers, or its descent begins; None for wherever its last task is."""
    ground: float | None = None
    """The height to which it then descends; None if it stays in the air."""
    exact: bool = False
    """A goal or a slot: it is flown to even with no task, and may be missed only by `reach`."""

    def descent(self, height: float) -> float:
        return 0.0 if self.ground is None else max(height - self.ground, 0.0)


@dataclass(frozen=True)
class PreparedDrone:
    """A drone made ready for planning."""

    id: int
    start: Point
    speed: float
    endurance: float
    grounded: bool
    launch: Point
    """Where its free flight begins: straight above `start` if it must climb first, else `start`."""
    ending: Ending
    idle: float = 0.0
    """The metres that it flies if it has no task."""
    stuck: str | None = None
    """Why it must stay on the ground, if it must."""
    undone: tuple[Undone, ...] = ()
    """The endings that it was meant to have, and cannot."""

    @property
    def climb(self) -> float:
        return self.launch[2] - self.start[2]


def prepare_drone(mission: Mission, space: FreeSpace, given: Drone) -> PreparedDrone:
    """A drone's take-off, and the first ending that it can have of its goal, `finish` and their fallbacks."""
    # Not `mission.home_of`, which would look at the whole fleet again for each drone.
    home = given.home or (given.start[0], given.start[1], space.ground)
    grounded = given.stands(home)
    launch = space.take_off_top(given.start) if grounded else _launch_in_the_air(space, given)
    drone = PreparedDrone(
        id=given.id,
        start=given.start,
        speed=mission.speed_of(given),
        endurance=given.endurance or math.inf,
        grounded=grounded,
        launch=launch or given.start,
        ending=Ending(f"hover of drone {given.id}"),
        stuck=None if launch else f"drone {given.id} cannot take off: {space.why_no_column(given.start)}",
    )
    if given.goal is not None:
        drone = aim(drone, space, given.goal, goal_name(given.id))
    if drone.ending.exact:
        return drone
    if mission.finish == "hold":
        return drone if grounded else replace(drone, idle=drone.climb)
    # A drone that was put on the plane of a planar mission has no ground to come down to.
    ground = None if mission.planar and given.home is None and not drone.grounded else home[2]
    if mission.finish == "return":
        return _go_home(drone, mission, space, home, ground)
    return _land_anywhere(drone, ground)


def aim(drone: PreparedDrone, space: FreeSpace, goal: Point, name: str) -> PreparedDrone:
    """The drone ending at a goal or slot; or as it was, with a row in `undone`, if it cannot get there."""
    point = drone.stuck or space.usable(goal)
    if isinstance(point, str):
        return _missing(drone, name, point)
    length = drone.climb + space.distance(drone.launch, point)
    if reason := _why_too_far(drone, length):
        return _missing(drone, name, reason)
    return replace(drone, ending=Ending(name, point, exact=True), idle=length)


def is_over(drone: PreparedDrone, space: FreeSpace, top: Point) -> bool:
    """Whether the drone is already in the column that begins at `top`, and need only come down."""
    return drone.start[2] <= top[2] and math.dist(drone.start[:2], top[:2]) <= space.margin


def _launch_in_the_air(space: FreeSpace, drone: Drone) -> Point:
    east, north, up = drone.start
    lifting = drone.home is not None and abs(up - drone.home[2]) < LIFT_OFF
    if lifting and (top := space.take_off_top(drone.start)):
        return top
    if up >= space.lowest - space.margin:
        return drone.start
    top = (east, north, space.lowest)
    # In the air and with no way straight up, it is let out by the path search.
    return top if space.world.column_leaves(drone.start, top) else drone.start


def _go_home(
    drone: PreparedDrone, mission: Mission, space: FreeSpace, home: Point, ground: float | None
) -> PreparedDrone:
    """Home; failing that the nearest rally point; failing that, down where its work ends."""
    name = return_name(drone.id)
    if drone.stuck:
        return drone
    if ground is None:
        return replace(drone, ending=Ending(name, drone.start))
    homing = _land_at(drone, space, name, home)
    if isinstance(homing, PreparedDrone):
        return homing
    if drone.grounded:
        return replace(drone, stuck=f"drone {drone.id} stays down, as it could not get home: {homing}")
    rallying = [
        (option.idle, number, option)
        for number, (east, north, _) in enumerate(mission.rally, 1)
        if isinstance(option := _land_at(drone, space, name, (east, north, ground)), PreparedDrone)
    ]
    if rallying:
        _, number, nearest = min(rallying)
        return _missing(nearest, name, f"{homing}; it lands at rally point {number}")
    return _missing(_land_anywhere(drone, ground), name, f"{homing}; it lands where its route ends")


def _land_at(drone: PreparedDrone, space: FreeSpace, name: str, foot: Point) -> PreparedDrone | str:
    """The drone ending on the ground at `foot`, or why it cannot."""
    top = space.column_top(foot) or _column_nearby(space, foot)
    if top is None:
        return f"it cannot land there: {space.why_no_column(foot)}"
    ending = Ending(name, top, foot[2])
    if is_over(drone, space, top):
        return replace(drone, ending=ending, idle=0.0 if drone.grounded else ending.descent(drone.start[2]))
    length = drone.climb + space.distance(drone.launch, top) + ending.descent(top[2])
    return _why_too_far(drone, length) or replace(drone, ending=ending, idle=0 if drone.grounded else length)


def _column_nearby(space: FreeSpace, foot: Point) -> Point | None:
    """In flight, a column beside one that the margin or another drone's airspace rules out."""
    if not space.margin:
        return None
    spot = Parking(2 * space.margin).nearest_spot(foot, lambda spot: space.column_top(spot) is not None)
    return spot and space.column_top(spot)


def _land_anywhere(drone: PreparedDrone, ground: float | None) -> PreparedDrone:
    ending = Ending(f"landing of drone {drone.id}", None, ground)
    return replace(drone, ending=ending, idle=0.0 if drone.grounded else ending.descent(drone.start[2]))


def _why_too_far(drone: PreparedDrone, length: float) -> str | None:
    if length == math.inf:
        return "walled in: there is no way to it"
    seconds = length / drone.speed
    if seconds > drone.endurance:
        return f"it takes {seconds:.0f} s, and the drone's endurance is {drone.endurance:.0f} s"
    return None


def _missing(drone: PreparedDrone, name: str, reason: str) -> PreparedDrone:
    return replace(drone, undone=(*drone.undone, Undone(name, reason)))
