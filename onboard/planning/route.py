"""`onboard.route`: the route optimiser on the user's own table of costs."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from onboard.errors import InputError
from onboard.mission.model import Objective
from onboard.planning.arguments import BUDGET_MS, check_choice, checked_budget, checked_seed
from onboard.planning.geometry import Table
from onboard.planning.routing.problem import RoutingProblem, RoutingTask, steps_in

MAX_COST = 1e100
"""Sums of larger costs could overflow."""


@dataclass(frozen=True)
class Routing:
    """What `route` found."""

    routes: list[list[int]]
    """Each drone's tasks in order, as row numbers of the costs."""
    value: float
    """The sum of the routes' costs, or for the makespan the largest."""
    undone: list[int]
    """The tasks that infinite costs keep out of every route."""


def route(
    costs: ArrayLike,
    drones: int = 1,
    *,
    objective: Objective = "distance",
    returns: bool = False,
    budget_ms: float = BUDGET_MS,
    seed: int = 0,
) -> Routing:
    """Routes through a square table of costs from row to column, which may be asymmetric or infinite.

    The first `drones` rows are the starts and the rest are tasks. A drone may stay idle. With `returns`
    each route ends at its own start. Up to 7 tasks the answer is optimal; a larger budget proves up to 14.
    """
    table = _checked_costs(costs)
    if isinstance(drones, bool) or not isinstance(drones, Integral) or not 1 <= drones <= len(table):
        raise InputError(
            f"drones: got {drones!r} for {len(table)} rows. Give from 1 to as many as there are rows."
        )
    check_choice("objective", objective, get_args(Objective))
    if not isinstance(returns, Integral | np.bool_):
        raise InputError(f"returns: got {returns!r}. Give True or False.")
    finish = table[:, :drones].T.copy() if returns else np.zeros((drones, len(table)))
    np.fill_diagonal(finish, 0.0)
    rows = range(drones, len(table))
    tasks = [RoutingTask(row, row) for row in rows]
    allowed = _within_reach(table, drones, returns)
    problem = RoutingProblem(table, finish, allowed, [1.0] * drones, [math.inf] * drones, tasks, objective)
    tours = problem.optimise(steps_in(checked_budget(budget_ms)), checked_seed(seed))
    routes = [[rows[task] for task in tour.tasks] for tour in tours]
    return Routing(routes, problem.value(tours), sorted(set(rows).difference(*routes)))


def _within_reach(table: Table, drones: int, returns: bool) -> NDArray[np.bool_]:
    """By drone and task: whether finite costs lead there through other tasks, and back if they must."""
    if table.max() < math.inf:
        return np.ones((drones, len(table) - drones), dtype=np.bool_)

    def spread(links: NDArray[np.bool_]) -> NDArray[np.bool_]:
        reached = links[:drones, drones:].copy()
        for row in reached:
            new = row
            while new.any():
                new = links[drones:, drones:][new].any(axis=0) & ~row
                row |= new
        return reached

    links = np.isfinite(table)
    return spread(links) & spread(links.T) if returns else spread(links)


def _checked_costs(costs: ArrayLike) -> Table:
    try:
        given = np.asarray(costs)
        if np.iscomplexobj(given):
            raise TypeError("they are complex")
        table = np.ascontiguousarray(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"costs: {error}. Give a square table of numbers.") from None
    if table.ndim != 2 or table.shape[0] != table.shape[1] or not table.size:
        raise InputError(
            f"costs: the shape is {table.shape}. Give a square table, with a row for each place."
        )
    largest = table.max()
    if not table.min() >= 0 or largest > MAX_COST:
        wrong = ~(table >= 0) | ((table > MAX_COST) & (table < math.inf))
        if wrong.any():
            row, column = np.argwhere(wrong)[0]
            cause = f"the cost is {table[row, column]}"
            fix = f"Give a number from 0 to {MAX_COST}, or inf where there is no way"
            raise InputError.at("costs", f"row {row}, column {column}", cause, fix)
    return table
