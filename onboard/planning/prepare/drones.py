"""Each drone as the planner sees it: how it gets into the air, and how its route is to end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from onboard._core import MotionLimits
from onboard.mission.model import Drone, Mission, Point
from onboard.planning.geometry import length_of
from onboard.planning.prepare.free_space import FreeSpace
from onboard.planning.prepare.parking import Parking
from onboard.planning.result import Undone, goal_name, return_name
from onboard.world.motion import TAKE_OFF_SECONDS, Dynamics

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
    """A drone made ready for planning.

    A *loss* is the seconds that real motion adds to flying every metre at full speed.
    """

    id: int
    start: Point
    speed: float
    endurance: float
    grounded: bool
    launch: Point
    """Where its free flight begins: straight above `start` if it must climb first, else `start`."""
    ending: Ending
    motion: MotionLimits | None
    idle: float = 0.0
    """The metres that it flies if it has no task."""
    idle_loss: float = 0.0
    stuck: str | None = None
    """Why it must stay on the ground, if it must."""
    undone: tuple[Undone, ...] = ()
    """The endings that it was meant to have, and cannot."""

    @property
    def climb(self) -> float:
        return self.launch[2] - self.start[2]

    @property
    def idle_seconds(self) -> float:
        return self.idle / self.speed + self.idle_loss

    @property
    def take_off_loss(self) -> float:
        """Until it is at `launch`."""
        if self.motion is None:
            return 0.0
        return self._column_loss(self.motion, self.climb) + (TAKE_OFF_SECONDS if self.grounded else 0.0)

    def landing_loss(self, height: float) -> float:
        """From that height; 0 if its route ends in the air."""
        if self.motion is None or self.ending.ground is None:
            return 0.0
        descent = self.ending.descent(height)
        return self._column_loss(self.motion, -descent) + self.flare_loss(self.motion, descent)

    def flare_loss(self, motion: MotionLimits, descent: float) -> float:
        """What the autopilot's slow touchdown adds to a descent of so many metres."""
        dynamics, rate = Dynamics(motion), min(self.speed, motion.descent)
        return min(descent, dynamics.flare_height) * max(1 / dynamics.flare_speed - 1 / rate, 0.0)

    def loss_along(self, points: Sequence[Point], speed: float) -> float:
        """From rest to rest."""
        return self.motion.seconds(points, speed) - length_of(points) / speed if self.motion else 0.0

    def _column_loss(self, motion: MotionLimits, rise: float) -> float:
        rate = min(self.speed, motion.climb if rise > 0 else motion.descent)
        return motion.straight_seconds(abs(rise), rate) - abs(rise) / self.speed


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
        motion=space.motion,
        stuck=None if launch else f"drone {given.id} cannot take off: {space.why_no_column(given.start)}",
    )
    if given.goal is not None:
        drone = aim(drone, space, given.goal, goal_name(given.id))
    if drone.ending.exact:
        return drone
    if mission.finish == "hold":
        return drone if grounded else replace(drone, idle=drone.climb, idle_loss=drone.take_off_loss)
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
    aiming = _flying_to(replace(drone, ending=Ending(name, point, exact=True)), space, point)
    return _missing(drone, name, aiming) if isinstance(aiming, str) else aiming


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
        (option.idle_seconds, number, option)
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
    drone = replace(drone, ending=Ending(name, top, foot[2]))
    if is_over(drone, space, top):
        return _coming_down(drone)
    homing = _flying_to(drone, space, top)
    return drone if drone.grounded and not isinstance(homing, str) else homing


def _column_nearby(space: FreeSpace, foot: Point) -> Point | None:
    """In flight, a column beside one that the margin or another drone's airspace rules out."""
    if not space.margin:
        return None
    spot = Parking(2 * space.margin).nearest_spot(foot, lambda spot: space.column_top(spot) is not None)
    return spot and space.column_top(spot)


def _land_anywhere(drone: PreparedDrone, ground: float | None) -> PreparedDrone:
    return _coming_down(replace(drone, ending=Ending(f"landing of drone {drone.id}", None, ground)))


def _coming_down(drone: PreparedDrone) -> PreparedDrone:
    """The drone that, with no task, lands where it is."""
    if drone.grounded:
        return drone
    height = drone.start[2]
    return replace(drone, idle=drone.ending.descent(height), idle_loss=drone.landing_loss(height))


def _flying_to(drone: PreparedDrone, space: FreeSpace, point: Point) -> PreparedDrone | str:
    """The drone that, with no task, flies to the point of its ending; or why it cannot."""
    way = space.way(drone.launch, point)
    if way is None:
        return "walled in: there is no way to it"
    length = drone.climb + length_of(way) + drone.ending.descent(point[2])
    loss = drone.take_off_loss + drone.loss_along(way, drone.speed) + drone.landing_loss(point[2])
    flying = replace(drone, idle=length, idle_loss=loss)
    if flying.idle_seconds > drone.endurance:
        return f"it takes {flying.idle_seconds:.0f} s, and the drone's endurance is {drone.endurance:.0f} s"
    return flying


def _missing(drone: PreparedDrone, name: str, reason: str) -> PreparedDrone:
    return replace(drone, undone=(*drone.undone, Undone(name, reason)))
