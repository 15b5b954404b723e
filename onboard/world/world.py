"""Where a mission's drones may be, and how they get from one place to another."""

import copy
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from onboard import _core
from onboard.mission.maps import OccupancyMap, read_map
from onboard.mission.maps.ground import underground
from onboard.mission.model import STILL, Mission, Point, Shape
from onboard.world.blockage import Blockage, Relation
from onboard.world.heights import safe_heights
from onboard.world.limits import box_of, limits_of
from onboard.world.shapes import Capsule, prism_of

RISK_BAND = 1.0
"""Metres beyond the clearance that carry risk by default; as many as the clearance, if that is more."""


class _Solid(NamedTuple):
    """What it means that a point is within a solid of the core, or only too near it."""

    within: Blockage
    near: Blockage


def _keep_out(name: str) -> _Solid:
    return _Solid(Blockage(Relation.INSIDE, name), Blockage(Relation.TOO_CLOSE, name))


def _keep_in(name: str) -> _Solid:
    return _Solid(Blockage(Relation.OUTSIDE, name), Blockage(Relation.TOO_CLOSE, f"the edge of {name}"))


def _airspace(name: str) -> _Solid:
    """A capsule is a line with a radius, so a point that is near the line is inside it."""
    return _Solid(Blockage(Relation.INSIDE, name), Blockage(Relation.INSIDE, name))


_OCCUPIED = _keep_out("an occupied cell of the map")
_UNKNOWN = _keep_out("space that the map leaves unknown")._replace(within=Blockage(Relation.IN_UNKNOWN))


class World:
    """A mission's fixed obstacles, zones, map, bounds, floor, ceiling and safe heights. It never changes.

    `margin` is added to the clearance, shrinks the keep-in zones, and is kept from the ground, floor and
    ceiling. Moving obstacles are left out: see `onboard.world.moving`.
    """

    def __init__(self, mission: Mission, margin: float = 0.0, occupancy: OccupancyMap | None = None) -> None:
        """Reads the mission's map, and can raise InputError, unless that is given as `occupancy`."""
        self.margin = margin
        self._occupancy = occupancy or (read_map(mission.map) if mission.map else None)
        self._limits = limits_of(mission, margin)
        self._solids: list[_Solid] = []
        clearance, heights = mission.limits.clearance + margin, safe_heights(mission, margin)
        self.core = _core.World(*box_of(self._limits), mission.ground, clearance, heights)
        self._add_shapes(mission)
        if mission.map is not None and self._occupancy is not None:
            self._add_map(self._occupancy, mission.map.unknown == "forbidden")
        self.core = self.core.searching(_risk_radius(mission, margin), mission.resolution, _places(mission))

    def _add_shapes(self, mission: Mission) -> None:
        fixed = [(n, shape) for n, shape in enumerate(mission.obstacles, 1) if shape.velocity == STILL]
        prisms = [prism_of(shape) for _, shape in fixed] + [prism_of(zone) for zone in mission.keep_out]
        self.core = self.core.adding(prisms, [(prism_of(zone), self.margin) for zone in mission.keep_in], [])
        self._solids += [_keep_out(shape.label("obstacle", n)) for n, shape in fixed]
        self._solids += [_keep_out(z.label("keep-out zone", n)) for n, z in enumerate(mission.keep_out, 1)]
        self._solids += [_keep_in(z.label("keep-in zone", n)) for n, z in enumerate(mission.keep_in, 1)]

    def _add_map(self, occupancy: OccupancyMap, forbid_unknown: bool) -> None:
        self.core = self.core.with_map(_indexed(occupancy, forbid_unknown), self.margin)
        self._solids.append(_OCCUPIED)
        if occupancy.walled:
            self._solids.append(_keep_in("the map"))
        elif forbid_unknown:
            self._solids.append(_UNKNOWN)

    def remade(self, mission: Mission, margin: float) -> "World":
        """The world of another mission on the same map. It does not go to the disk."""
        return World(mission, margin, self._occupancy)

    def adding(self, shapes: Iterable[Shape] = (), capsules: Iterable[Capsule] = ()) -> "World":
        """This world with more to keep away from. It is cheap, and shares the map and its searches."""
        shapes = list(shapes)
        rods = [(a, b, capsule) for capsule in capsules for a, b in capsule.segments()]
        if not shapes and not rods:
            return self
        world = copy.copy(self)
        world.core = self.core.adding(
            [prism_of(shape) for shape in shapes], [], [(a, b, capsule.radius) for a, b, capsule in rods]
        )
        world._solids = [
            *self._solids,
            *(_keep_out(shape.name or "an obstacle found in flight") for shape in shapes),
            *(_airspace(capsule.name) for _, _, capsule in rods),
        ]
        return world

    def blockage(self, point: Point) -> Blockage | None:
        """Why no drone may be at the point; None if one may."""
        blocker = self.core.blocker(point)
        if blocker is None:
            return None
        number, is_within = blocker
        if number is None:
            broken = (limit.blockage for limit in self._limits if limit.excludes(point))
            return next(broken, Blockage(Relation.OUT_OF_RANGE))
        solid = self._solids[number]
        if is_within and solid is _OCCUPIED and self._occupancy and _is_underground(self._occupancy, point):
            return Blockage(Relation.UNDERGROUND)
        return solid.within if is_within else solid.near

    def why_blocked(self, point: Point) -> str | None:
        """The point's `blockage` in words, such as "inside keep-out zone 2"."""
        blockage = self.blockage(point)
        return None if blockage is None else str(blockage)

    def nearest_free(self, point: Point, within: float) -> Point | None:
        """About the nearest free point no further than `within` away; the point itself if it is free."""
        return self.core.nearest_free(point, within)

    def clear(self, a: Point, b: Point) -> bool:
        """Whether a drone may fly straight from `a` to `b`: that is unobstructed, and keeps the heights."""
        return self.core.clear(a, b)

    def unobstructed(self, a: Point, b: Point) -> bool:
        """Whether no limit, obstacle or zone is in the way. A task's own line needs no more."""
        return self.core.unobstructed(a, b)

    def keeps_heights(self, a: Point, b: Point) -> bool:
        """Whether the move is at a safe height, straight up or down, or along a drawn path."""
        return self.core.keeps_heights(a, b)

    def lifted(self, point: Point) -> Point:
        """The point, raised to the safe height of its place if it is under that."""
        return self.core.lifted(point)

    def column_clear(self, a: Point, b: Point) -> bool:
        """As `unobstructed`, to take off and land: no floor, and no clearance from the surface stood on."""
        return self.core.column_clear(a, b)

    def column_leaves(self, foot: Point, top: Point) -> bool:
        """As `column_clear`, but the climb may begin too near something, if it never gets nearer."""
        return self.core.column_leaves(foot, top)

    def clearance(self, point: Point) -> float:
        """The distance to the nearest obstacle, keep-out zone or occupied cell; inf if there is none."""
        return self.core.clearance(point)

    def path(self, a: Point, b: Point) -> list[Point] | None:
        """A near-shortest path with few bends, from `a` to `b`; None if there is none.

        It keeps to a map's known space where it can, and is the least risky if the mission weighs
        risk. Every segment is clear, except that a start which is too close to something, or beyond
        a limit, is first let out by a way that never gets closer.
        """
        return self.core.path(a, b)

    def distances(self, points: Sequence[Point]) -> NDArray[np.float64]:
        """The length of the way from each point (row) to each (column); inf where there is none.

        It is symmetric, except that a blocked point may be left, as in `path`, but never reached.
        """
        return self.core.distances(points)

    def costs(self, points: Sequence[Point]) -> NDArray[np.float64]:
        """As `distances`; if the mission weighs risk, the D*+ costs, in which plain flight is 1 a metre."""
        return self.core.costs(points)


_underground = lru_cache(maxsize=2)(underground)


def _is_underground(occupancy: OccupancyMap, point: Point) -> bool:
    cell = np.subtract(occupancy.unplace(point), occupancy.corner) / occupancy.resolution
    boxes = _underground(occupancy)
    return bool(((boxes[:, :3] <= cell) & (cell <= boxes[:, 3:])).all(axis=1).any())


@lru_cache(maxsize=2)
def _indexed(occupancy: OccupancyMap, forbid_unknown: bool) -> _core.Map:
    return _core.Map(
        (occupancy.place(occupancy.corner), occupancy.heading, occupancy.resolution),
        occupancy.shape,
        np.ascontiguousarray(np.vstack([occupancy.occupied, _underground(occupancy)]), np.int32),
        np.ascontiguousarray(occupancy.free, np.int32),
        occupancy.flat,
        occupancy.walled,
        forbid_unknown,
    )


def _risk_radius(mission: Mission, margin: float) -> float:
    """How near to an obstacle paths pay for passing; 0 if they do not."""
    clearance = mission.limits.clearance
    if mission.risk_radius is not None:
        return mission.risk_radius + margin
    return clearance + max(clearance, RISK_BAND) + margin if mission.strategy == "hungarian" else 0.0


def _places(mission: Mission) -> list[Point]:
    """Where the mission is known to lead, which is where lattices are laid."""
    places = [point for task in mission.tasks for point in task.points]
    places += [point for drone in mission.drones for point in (drone.start, drone.goal) if point is not None]
    return [*places, *mission.slots]
