"""Shortest paths on an occupancy grid of the caller's own."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from onboard import _core
from onboard.errors import InputError

Cell = tuple[int, ...]
CellLike = Iterable[SupportsIndex]
Method = Literal["any_angle", "octile"]

MAX_CELLS = 2**31 - 1
"""Cells are numbered in 31 bits, together with a border one cell thick."""
MAX_TABLE_CELLS = 10_000
"""The table of distances between this many cells takes 800 MB."""


@dataclass(frozen=True)
class Path:
    points: list[Cell]
    """From start to goal: every cell of an octile path, or the bends of an any-angle one."""
    length: float
    """In cells, from centre to centre."""


class Grid:
    """A 2D or 3D grid in which true cells are occupied. It keeps its own copy, packed into bits.

    Cells are index tuples into the array. No path touches an occupied cell, not even at a corner.

    >>> Grid([[0, 1, 0], [0, 0, 0]]).path((0, 0), (0, 2))
    Path(points=[(0, 0), (1, 0), (1, 2), (0, 2)], length=4.0)
    """

    def __init__(self, occupied: ArrayLike) -> None:
        array = _boolean_array(occupied)
        self.shape: tuple[int, ...] = array.shape
        self._core = _core.Grid(array.view(np.uint8))

    def path(self, start: CellLike, goal: CellLike, method: Method = "any_angle") -> Path | None:
        """The path between two cells; None if there is none, as when either is occupied.

        An "octile" path is the shortest chain of steps to the 8 or 26 neighbours. An "any_angle" path
        runs straight between cell centres, and is never longer.
        """
        try:
            found = self._core.path(start, goal, _is_any_angle(method, "Grid.path"))
        except _core.CellError as bad:
            place, cell = bad.args
            raise self._refusal("Grid.path", ("start", "goal")[place], cell) from None
        return None if found is None else Path(*found)

    def distances(self, cells: Iterable[CellLike], method: Method = "any_angle") -> NDArray[np.float64]:
        """The symmetric table of path lengths between the cells; inf where there is no path."""
        listed = _listed(cells, "Grid.distances")
        if len(listed) > MAX_TABLE_CELLS:
            cause = f"{len(listed)} cells are more than the limit of {MAX_TABLE_CELLS}"
            raise InputError.at("Grid.distances", "cells", cause, "Ask for fewer at a time")
        try:
            return self._core.distances(listed, _is_any_angle(method, "Grid.distances"))
        except _core.CellError as bad:
            place, cell = bad.args
            raise self._refusal("Grid.distances", f"cells[{place}]", cell) from None

    def update(self, cells: Iterable[CellLike], occupied: bool = True) -> None:
        """Occupy or free the cells. If one of them is refused, none is changed."""
        if not isinstance(occupied, int | np.bool_ | np.integer) or occupied not in (0, 1):
            raise InputError.at(
                "Grid.update", "occupied", f"{occupied!r} is not a boolean", "Give True or False"
            )
        try:
            self._core.update(_listed(cells, "Grid.update"), bool(occupied))
        except _core.CellError as bad:
            place, cell = bad.args
            raise self._refusal("Grid.update", f"cells[{place}]", cell) from None

    def _refusal(self, call: str, place: str, cell: object) -> InputError:
        shown = tuple(cell.tolist()) if isinstance(cell, np.ndarray) and cell.ndim == 1 else cell
        cause = f"{shown!r} is not a cell of a grid of shape {self.shape}"
        last = tuple(side - 1 for side in self.shape)
        fix = f"Give {len(last)} whole numbers, from {(0,) * len(last)} to {last}"
        return InputError.at(call, place, cause, fix)


def _listed(cells: Iterable[CellLike], call: str) -> Collection[CellLike]:
    """As a list, or as the kind of array that the core reads fastest."""
    if isinstance(cells, np.ndarray) and cells.ndim == 2 and cells.dtype.kind in "iu":
        return np.require(cells, np.int64, ["ALIGNED"])
    try:
        each = iter(cells)
    except TypeError:
        raise InputError.at(
            call, "cells", f"{cells!r} is not a list", "Give a list of index tuples"
        ) from None
    return list(each)


def _is_any_angle(method: object, call: str) -> bool:
    if not isinstance(method, str) or method not in ("any_angle", "octile"):
        raise InputError.at(call, "method", f"{method!r} is unknown", 'Use "any_angle" or "octile"')
    return method == "any_angle"


def _boolean_array(occupied: ArrayLike) -> NDArray[np.bool_]:
    def refusal(cause: str, fix: str) -> InputError:
        return InputError.at("Grid", "occupied", cause, fix)

    try:
        array = np.asarray(occupied)
    except ValueError:
        raise refusal("its rows differ in length", "Give a 2D or 3D boolean array") from None
    if array.ndim not in (2, 3) or array.size == 0:
        raise refusal(f"its shape is {array.shape}", "Give a 2D or 3D boolean array with at least one cell")
    if math.prod(side + 2 for side in array.shape) > MAX_CELLS:
        raise refusal(f"the shape {array.shape} has too many cells", "Use a coarser grid")
    if array.dtype != np.bool_ and (array.dtype.kind not in "iuf" or ((array != 0) & (array != 1)).any()):
        raise refusal("it has values other than true and false", "Say which are occupied, as in `array > 0`")
    return np.ascontiguousarray(array, np.bool_)
