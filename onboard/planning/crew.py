"""Each drone as the planner sees it: how it gets into the air, and how its route is to end."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from onboard.mission.model import Drone, Mission, Point
from onboard.planning.parking import Parking
from onboard.planning.result import Undone, goal_name, return_name
from onboard.planning.site import Site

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
class Flyer:
    """A drone made ready for planning. Together they are the crew."""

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


def muster(mission: Mission, site: Site, drone: Drone) -> Flyer:
    """A drone's take-off, and the first ending that it can have of its goal, `finish` and their fallbacks."""
    # Not `mission.home_of`, which would look at the whole fleet again for each drone.
    home = drone.home or (drone.start[0], drone.start[1], site.ground)
    grounded = drone.stands(home)
    launch = site.take_off_top(drone.start) if grounded else _launch_in_the_air(site, drone)
    flyer = Flyer(
        id=drone.id,
        start=drone.start,
        speed=mission.speed_of(drone),
        endurance=drone.endurance or math.inf,
        grounded=grounded,
        launch=launch or drone.start,
        ending=Ending(f"hover of drone {drone.id}"),
        stuck=None if launch else f"drone {drone.id} cannot take off: {site.why_no_column(drone.start)}",
    )
    if drone.goal is not None:
        flyer = aim(flyer, site, drone.goal, goal_name(drone.id))
    if flyer.ending.exact:
        return flyer
    if mission.finish == "hold":
        return flyer if grounded else replace(flyer, idle=flyer.climb)
    # A drone that was put on the plane of a planar mission has no ground to come down to.
    ground = None if mission.planar and drone.home is None and not flyer.grounded else home[2]
    if mission.finish == "return":
        return _go_home(flyer, mission, site, home, ground)
    return _land_anywhere(flyer, ground)


def aim(flyer: Flyer, site: Site, goal: Point, name: str) -> Flyer:
    """The drone ending at a goal or slot; or as it was, with a row in `undone`, if it cannot get there."""
    point = flyer.stuck or site.usable(goal)
    if isinstance(point, str):
        return _missing(flyer, name, point)
    length = flyer.climb + site.distance(flyer.launch, point)
    if reason := _why_too_far(flyer, length):
        return _missing(flyer, name, reason)
    return replace(flyer, ending=Ending(name, point, exact=True), idle=length)


def is_over(flyer: Flyer, site: Site, top: Point) -> bool:
    """Whether the drone is already in the column that begins at `top`, and need only come down."""
    return flyer.start[2] <= top[2] and math.dist(flyer.start[:2], top[:2]) <= site.margin


def _launch_in_the_air(site: Site, drone: Drone) -> Point:
    east, north, up = drone.start
    lifting = drone.home is not None and abs(up - drone.home[2]) < LIFT_OFF
    if lifting and (top := site.take_off_top(drone.start)):
        return top
    if up >= site.lowest - site.margin:
        return drone.start
    top = (east, north, site.lowest)
    # In the air and with no way straight up, it is let out by the path search.
    return top if site.world.column_leaves(drone.start, top) else drone.start


def _go_home(flyer: Flyer, mission: Mission, site: Site, home: Point, ground: float | None) -> Flyer:
    """Home; failing that the nearest rally point; failing that, down where its work ends."""
    name = return_name(flyer.id)
    if flyer.stuck:
        return flyer
    if ground is None:
        return replace(flyer, ending=Ending(name, flyer.start))
    homing = _land_at(flyer, site, name, home)
    if isinstance(homing, Flyer):
        return homing
    if flyer.grounded:
        return replace(flyer, stuck=f"drone {flyer.id} stays down, as it could not get home: {homing}")
    rallying = [
        (option.idle, number, option)
        for number, (east, north, _) in enumerate(mission.rally, 1)
        if isinstance(option := _land_at(flyer, site, name, (east, north, ground)), Flyer)
    ]
    if rallying:
        _, number, nearest = min(rallying)
        return _missing(nearest, name, f"{homing}; it lands at rally point {number}")
    return _missing(_land_anywhere(flyer, ground), name, f"{homing}; it lands where its route ends")


def _land_at(flyer: Flyer, site: Site, name: str, foot: Point) -> Flyer | str:
    """The drone ending on the ground at `foot`, or why it cannot."""
    top = site.column_top(foot) or _column_nearby(site, foot)
    if top is None:
        return f"it cannot land there: {site.why_no_column(foot)}"
    ending = Ending(name, top, foot[2])
    if is_over(flyer, site, top):
        return replace(flyer, ending=ending, idle=0.0 if flyer.grounded else ending.descent(flyer.start[2]))
    length = flyer.climb + site.distance(flyer.launch, top) + ending.descent(top[2])
    return _why_too_far(flyer, length) or replace(flyer, ending=ending, idle=0 if flyer.grounded else length)


def _column_nearby(site: Site, foot: Point) -> Point | None:
    """In flight, a column beside one that the margin or another drone's airspace rules out."""
    if not site.margin:
        return None
    spot = Parking(2 * site.margin).nearest_spot(foot, lambda spot: site.column_top(spot) is not None)
    return spot and site.column_top(spot)


def _land_anywhere(flyer: Flyer, ground: float | None) -> Flyer:
    ending = Ending(f"landing of drone {flyer.id}", None, ground)
    return replace(flyer, ending=ending, idle=0.0 if flyer.grounded else ending.descent(flyer.start[2]))


def _why_too_far(flyer: Flyer, length: float) -> str | None:
    if length == math.inf:
        return "walled in: there is no way to it"
    seconds = length / flyer.speed
    if seconds > flyer.endurance:
        return f"it takes {seconds:.0f} s, and the drone's endurance is {flyer.endurance:.0f} s"
    return None


def _missing(flyer: Flyer, name: str, reason: str) -> Flyer:
    return replace(flyer, undone=(*flyer.undone, Undone(name, reason)))
