"""The Rust core. Private: use the names that `onboard` exports."""

from collections.abc import Iterable, Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray

__version__: str

def assign(costs: NDArray[np.float64]) -> list[tuple[int, int]]:
    """(row, column) pairs, by row: as many as finite costs allow, and the cheapest such. C order."""

def kmeans(
    points: NDArray[np.float64], count: int, warm: NDArray[np.float64], seed: int
) -> tuple[list[list[float]], list[int]]:
    """The centres of at most `count` clusters, none empty, and each point's; from the `warm` centres."""

def straight_distances(origins: NDArray[np.float64], targets: NDArray[np.float64]) -> NDArray[np.float64]:
    """From each origin (row) to each target (column). Both hold one point a row."""

def optimise_routes(
    problem: object, initial: Sequence[Sequence[int]], steps: int, seed: int, seconds: float
) -> list[tuple[list[tuple[int, bool]], float, float]]:
    """For each drone of a `routing.Problem`: its (task, reversed) visits, its metres and its seconds.

    With no steps, `initial` is only mended. `seconds` cuts the search short by the clock.
    """

def bound_routes(problem: object, achieved: float, steps: int) -> float:
    """A lower bound for a `routing.Problem` with metric distances and no limit on endurance."""

def least_losses(problem: object, drone: int) -> list[list[float]]:
    """Seconds from node to node, which along no route add up to more than real motion costs it.

    Node 0 is the start and the finish. Then comes each task, forwards and, if it is a line, backwards.
    """

def path_gap(one: Sequence[Sequence[float]], other: Sequence[Sequence[float]]) -> float:
    """The least distance between two paths of one or more points."""

def clear_length(path: Sequence[Sequence[float]], other: Sequence[Sequence[float]], apart: float) -> float:
    """How many metres of `path` stay `apart` from `other`; infinite if all of it does."""

@final
class PassingOrder:
    """The trajectories of one plan, each a list of (seconds, east, north, up)."""

    def __new__(cls, trajectories: Sequence[Sequence[Sequence[float]]]) -> PassingOrder: ...
    def closest_approach(self, one: int, other: int) -> float:
        """The least distance between two drones at any one plan time."""
    def gap(self, path: Sequence[_Point], theirs: int, span: tuple[float, float]) -> float:
        """The least distance from `path` to the part of a trajectory between two plan times."""
    def limit(
        self, mine: int, span: tuple[float, float], theirs: int, progress: float, apart: float
    ) -> float:
        """The plan time in `span` beyond which one drone must wait for another; infinite if it need not."""

_Point = tuple[float, float, float]
_Flat = tuple[float, float]

@final
class MotionLimits:
    def __new__(
        cls, acceleration: float, jerk: float, climb: float, descent: float, level: float
    ) -> MotionLimits: ...
    @property
    def acceleration(self) -> float: ...
    @property
    def jerk(self) -> float: ...
    @property
    def climb(self) -> float: ...
    @property
    def descent(self) -> float: ...
    @property
    def ramp(self) -> float: ...
    def speed_along(self, direction: tuple[float, float, float]) -> float: ...
    def straight_seconds(self, length: float, speed: float) -> float: ...
    def stop_seconds(self, speed: float) -> float: ...
    def seconds(self, points: Sequence[Sequence[float]], speed: float) -> float: ...

@final
class Envelope:
    """The highest speeds from the reference's lead on, within a `reference.Bounds` and `Conditions`."""

    def __new__(cls, reference: Reference, bounds: object, conditions: object) -> Envelope: ...

@final
class FreeFlight:
    """The flight within such bounds if all airspace beside the path were to be had."""

    def __new__(cls, reference: Reference, bounds: object, conditions: object) -> FreeFlight: ...
    def lacks(
        self, bounds: object, conditions: object, demand: tuple[float, float, float, float]
    ) -> list[tuple[tuple[_Point, _Point, float], tuple[float, float]]]:
        """The runoffs, with their stretches, that it needs. The core's `Demand` explains the rest."""

@final
class Reference:
    """The mean of a lead over its last `ramp` seconds. `along`, `oldest` and `lead` are arcs."""

    def __new__(cls, arc: float, at: _Point, velocity: _Point, ramp: float, period: float) -> Reference: ...
    @property
    def along(self) -> float: ...
    @property
    def speed(self) -> float: ...
    @property
    def oldest(self) -> float: ...
    @property
    def lead(self) -> float: ...
    def advance(
        self, envelope: Envelope, speed: float, pace: tuple[float, float] | None, seconds: float, count: int
    ) -> list[tuple[_Point, _Point, _Point]]:
        """Move on at up to `speed`, and give `count` targets: for now and each following period."""
    def stop(self, envelope: Envelope, speed: float, notice: int, run_on: object) -> tuple[float, float]:
        """The arcs that it and its run-on reach in a stop that begins after `notice` periods."""

@final
class Prism:
    """A footprint between two heights; a missing one is at no height."""

    @staticmethod
    def cuboid(p: _Point, q: _Point) -> Prism: ...
    @staticmethod
    def cylinder(centre: _Flat, radius: float, bottom: float | None, top: float | None) -> Prism: ...
    @staticmethod
    def polygon(rings: Sequence[Sequence[_Flat]], bottom: float | None, top: float | None) -> Prism: ...
    def distance(self, a: _Point, b: _Point) -> float: ...

@final
class Map:
    """An occupancy map, indexed. `place` is its first corner, its heading and its resolution."""

    def __new__(
        cls,
        place: tuple[_Point, float, float],
        shape: tuple[int, int, int],
        occupied: NDArray[np.int32],
        free: NDArray[np.int32],
        flat: bool,
        walled: bool,
        forbid_unknown: bool,
    ) -> Map: ...

@final
class SafeHeights:
    """How low a drone may be while it moves sideways, by what these legs say."""

    def __new__(cls, legs: Sequence[tuple[_Point, _Point]]) -> SafeHeights: ...
    def at_least(self, level: float) -> SafeHeights: ...

@final
class World:
    """The geometry behind `onboard.world.world.World`, which documents the methods."""

    def __new__(
        cls, low: _Point, high: _Point, ground: float, clearance: float, heights: SafeHeights
    ) -> World: ...
    def adding(
        self,
        shapes: Sequence[Prism],
        keep_in: Sequence[tuple[Prism, float]],
        rods: Sequence[tuple[_Point, _Point, float]],
    ) -> World:
        """Solids are numbered on in this order. A zone comes with its margin, a rod with its radius."""
    def with_map(self, map: Map, margin: float) -> World:
        """Adds a solid for the occupied cells, and then one for the space that the map forbids, if any."""
    def searching(self, risk_radius: float, resolution: float | None, places: Sequence[_Point]) -> World:
        """Sets up the lattices, after the map and the mission's own shapes are in."""
    def blocker(self, point: _Point) -> tuple[int | None, bool] | None:
        """The solid that forbids the point (None for a limit), and whether the point is within it."""
    def clear(self, a: _Point, b: _Point) -> bool: ...
    def unobstructed(self, a: _Point, b: _Point) -> bool: ...
    def keeps_heights(self, a: _Point, b: _Point) -> bool: ...
    def lifted(self, point: _Point) -> _Point: ...
    def column_clear(self, a: _Point, b: _Point) -> bool: ...
    def column_leaves(self, foot: _Point, top: _Point) -> bool: ...
    def clearance(self, point: _Point) -> float: ...
    def nearest_free(self, point: _Point, within: float) -> _Point | None: ...
    def path(self, start: _Point, goal: _Point) -> list[_Point] | None: ...
    def distances(self, points: Sequence[_Point]) -> NDArray[np.float64]: ...
    def costs(self, points: Sequence[_Point]) -> NDArray[np.float64]: ...

class CellError(ValueError):
    """Its arguments are the place of a cell among those given, and that cell."""

@final
class Grid:
    """The search behind `onboard.Grid`, over a 2D or 3D array in C order. It may raise `CellError`."""

    def __new__(cls, occupied: NDArray[np.uint8]) -> Grid: ...
    def path(
        self, start: object, goal: object, any_angle: bool
    ) -> tuple[list[tuple[int, ...]], float] | None:
        """The points and the length."""
    def distances(self, cells: Iterable[object], any_angle: bool) -> NDArray[np.float64]: ...
    def update(self, cells: Iterable[object], occupied: bool) -> None: ...

MOST_FREE_TASKS: int

def plan_meetings(
    problem: object, world: World, most_moves: int
) -> tuple[
    list[list[tuple[tuple[int, bool] | None, _Point | None, float]]],
    list[tuple[int, float | None]],
    bool,
    int,
]:
    """For the `_Problem` of `onboard.planning.meetings.search`.

    Gives each drone's steps ((task, backwards), waypoint, time), the refusals (meeting, earliest
    time), whether the search was exact, and the moves that it tried.
    """

def schedule(
    itineraries: Sequence[object],
    world: World,
    moving: Sequence[tuple[Prism, _Point]],
    separation: float,
    budget_ms: float,
    seed: int,
    dynamics: object | None,
) -> list[
    tuple[
        list[tuple[float, float, float, float]], list[tuple[int, int, int]], list[tuple[int | None, str, int]]
    ]
]:
    """For each `Itinerary`: its trajectory, (stop, first point, last point) and (stop, cause, culprit)."""

@final
class Terrain:
    """D*+ costs by (plane, row, column): 1 for a free cell, 0 for one that is never crossed."""

    def __new__(cls, costs: NDArray[np.uint16]) -> Terrain: ...
    def changed_to(self, costs: NDArray[np.uint16]) -> Terrain:
        """A copy that shares what is unchanged, as a lattice does with the one that it was made from."""

@final
class DStar:
    """D*+ by itself, to be checked and timed apart from the world that uses it."""

    def __new__(cls, terrain: Terrain, goal: Sequence[int]) -> DStar: ...
    def path_from(self, terrain: Terrain, start: Sequence[int]) -> tuple[NDArray[np.int32], float] | None:
        """The cells and cost of the cheapest path, repairing the search if the terrain is another."""
