"""Routing problems put to CP-SAT. Importing this loads OR-Tools, which takes 0.4 s and 90 MB.

Costs are rounded down to whole units, so what is proved impossible is impossible unrounded too.
So are the losses of real motion, and routes that are found within a limit may then take longer than it.
One worker and a limit on deterministic time make every answer repeatable.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from onboard.planning.geometry import Table
from onboard.planning.routing.problem import RoutingProblem, Tour

UNITS = 100_000
"""Into how many units a limit is divided."""
WORK_PER_SECOND = 0.25
"""CP-SAT's deterministic seconds that take at most about one second of one core."""
ARCS_PER_SECOND = 5000
"""The arcs that can be modelled and presolved in a second, with time left to search."""
MODELLING_SHARE = 0.1
"""The part of that second which goes on the model, and which the solver's own time leaves out."""
PROOF_TOLERANCE = 0.001
"""The relative gap at which the proof of a makespan ends."""
ROUNDING = 1e-9
"""The share by which a route may seem to exceed its limit only because sums are inexact."""


@dataclass
class Allowance:
    """The work that may still be done, in seconds of one core; and a `time.monotonic` to stop by."""

    seconds: float
    deadline: float | None = None

    def covers(self, arcs: int) -> bool:
        """Whether a model of this size is worth starting."""
        in_time = self.deadline is None or time.monotonic() < self.deadline
        return in_time and arcs <= ARCS_PER_SECOND * self.seconds


class Probe(NamedTuple):
    """What came of looking for routes within a limit. With neither field set, nothing is known."""

    tours: list[Tour] | None = None
    impossible: bool = False


class _Way(NamedTuple):
    """A task in one direction. Way i is node i + 1 of a circuit."""

    task: int
    entry: int
    exit: int


def bisect(
    problem: RoutingProblem, lower: float, upper: float, tolerance: float, allowance: Allowance
) -> tuple[float, list[Tour] | None]:
    """Close in on the least makespan of all the tasks: what is proved, and any routes that beat `upper`."""
    best = None
    while upper > lower * (1 + tolerance) and upper > 1 / UNITS:
        middle = (lower + upper) / 2
        probe = within(problem, middle, allowance)
        if probe.impossible:
            lower = middle
        elif probe.tours is not None:
            best = probe.tours
            upper = min(problem.value(best), middle)
        elif allowance.covers(_arcs(problem)):
            # Too hard to decide; a tighter limit is easier to rule out.
            upper = middle
        else:
            break
    return lower, best


def within(problem: RoutingProblem, limit: float, allowance: Allowance, shortest: bool = False) -> Probe:
    """Routes through all the tasks, none longer than `limit` seconds; if asked, with the least distance."""
    ways = _ways(problem)
    if not allowance.covers(_arcs(problem)):
        return Probe()
    model = cp_model.CpModel()
    circuits = [_Circuit(model, problem, drone, ways, limit) for drone in range(len(problem.speeds))]
    takers: list[list[cp_model.IntVar]] = [[] for _ in problem.tasks]
    for circuit in circuits:
        for node, taken in circuit.takes.items():
            takers[ways[node - 1].task].append(taken)
    for options in takers:
        model.add_exactly_one(options)
    if shortest:
        model.minimize(sum(circuit.length for circuit in circuits))
    solver, status = _solve(model, allowance, sum(len(circuit.arcs) for circuit in circuits), share=0.5)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Probe(impossible=status == cp_model.INFEASIBLE)
    tours = problem.mend([[ways[node - 1].task for node in circuit.nodes(solver)] for circuit in circuits])
    # Rounding down may have hidden that a drone lacks a hair of endurance.
    return Probe(tours if sum(len(tour.visits) for tour in tours) == len(problem.tasks) else None)


def prove_bound(problem: RoutingProblem, known: float, achieved: float, seconds: float) -> float:
    """A lower bound that is no worse than `known`. `achieved` is the value of some solution."""
    if problem.objective == "makespan":
        return bisect(problem, known, achieved, PROOF_TOLERANCE, Allowance(seconds))[0]
    return max(known, _least_distance(problem, achieved, Allowance(seconds)))


class _Circuit:
    """One drone's route: from node 0 through the ways that it takes, and back, within the limit."""

    def __init__(
        self, model: cp_model.CpModel, problem: RoutingProblem, drone: int, ways: Sequence[_Way], limit: float
    ) -> None:
        lengths, seconds = _legs(problem, drone, ways)
        limit = min(limit, max(problem.endurances[drone], seconds[0, 0]))
        usable = _usable(seconds, limit)
        self.arcs = [(int(a), int(b), model.new_bool_var("")) for a, b in np.argwhere(usable)]
        self.takes = {
            int(node): model.new_bool_var("") for node in np.flatnonzero(usable.any(axis=0)) if node
        }
        skips = [(node, node, ~taken) for node, taken in self.takes.items()]
        flown = [literal for _, _, literal in self.arcs]
        model.add_bool_or(literal for tail, _, literal in self.arcs if tail == 0)
        if self.arcs:
            model.add_circuit([*self.arcs, *skips])
        if usable[0, 0]:
            # A circuit could otherwise leave the drone's start out.
            for taken in self.takes.values():
                model.add_implication(flown[0], ~taken)
        model.add(cp_model.LinearExpr.weighted_sum(flown, _units(seconds[usable], limit)) <= UNITS)
        farthest = limit * max(problem.speeds)
        self.length = cp_model.LinearExpr.weighted_sum(flown, _units(lengths[usable], farthest))

    def nodes(self, solver: cp_model.CpSolver) -> Iterator[int]:
        following = {tail: head for tail, head, literal in self.arcs if solver.boolean_value(literal)}
        node = 0
        while node := following[node]:
            yield node


def _least_distance(problem: RoutingProblem, achieved: float, allowance: Allowance) -> float:
    """A bound from one circuit through all starts and tasks, on which a route may end at any drone's finish.

    Arriving at a drone's start stands for flying to that drone's finish. For open routes that is exact.
    """
    drones, ways = len(problem.speeds), _ways(problem)
    if not allowance.covers((drones + len(ways)) ** 2 // 2):
        return 0.0
    lengths = np.full((drones + len(ways),) * 2, np.inf)
    for drone in range(drones):
        legs = _legs(problem, drone, ways)[0]
        nodes = np.ix_(*[[drone, *range(drones, len(lengths))]] * 2)
        lengths[nodes] = np.minimum(lengths[nodes], legs)
    # A leg to one drone's finish leads to the next drone's start, which chains the routes into a circuit.
    model = cp_model.CpModel()
    usable = lengths <= achieved
    arcs = [
        (int(tail), int(head) if head >= drones else (int(head) + 1) % drones, model.new_bool_var(""))
        for tail, head in np.argwhere(usable)
    ]
    skips = [model.new_bool_var("") for _ in ways]
    for task in range(len(problem.tasks)):
        model.add_exactly_one(~skip for skip, way in zip(skips, ways, strict=True) if way.task == task)
    model.add_circuit([*arcs, *((node, node, skip) for node, skip in enumerate(skips, drones))])
    if drones == 1 and usable[0, 0]:
        # A lone drone's idle leg is a loop, which would let the circuit leave its start out.
        model.add(arcs[0][2] == 0)
    flown = [literal for _, _, literal in arcs]
    # Finer units than for one route, as the rounding of all the fleet's legs adds up.
    whole = achieved / 10
    model.minimize(cp_model.LinearExpr.weighted_sum(flown, _units(lengths[usable], whole)))
    solver, status = _solve(model, allowance, len(arcs) // 2, share=1.0)
    return 0.0 if status == cp_model.INFEASIBLE else solver.best_objective_bound * whole / UNITS


def _solve(
    model: cp_model.CpModel, allowance: Allowance, arcs: int, share: float
) -> tuple[cp_model.CpSolver, cp_model.CpSolverStatus]:
    """Spends at most this share of the allowance on the search."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_deterministic_time = share * allowance.seconds * WORK_PER_SECOND
    if allowance.deadline is not None:
        solver.parameters.max_time_in_seconds = max(allowance.deadline - time.monotonic(), 0.0)
    status = solver.solve(model)
    allowance.seconds -= (
        solver.deterministic_time / WORK_PER_SECOND + MODELLING_SHARE * arcs / ARCS_PER_SECOND
    )
    return solver, status


def _ways(problem: RoutingProblem) -> list[_Way]:
    return [
        _Way(index, *ends)
        for index, task in enumerate(problem.tasks)
        for ends in dict.fromkeys([(task.entry, task.exit), (task.exit, task.entry)])
    ]


def _arcs(problem: RoutingProblem) -> int:
    return len(problem.speeds) * len(_ways(problem)) ** 2


def _legs(problem: RoutingProblem, drone: int, ways: Sequence[_Way]) -> tuple[Table, Table]:
    """From node to node, with the task there: metres and seconds. Node 0 is the start, and the finish."""
    tasks = [problem.tasks[way.task] for way in ways]
    tails, speed = [drone, *(way.exit for way in ways)], problem.speeds[drone]
    approaches = problem.distances[np.ix_(tails, [way.entry for way in ways])]
    lengths = np.column_stack([problem.finish[drone, tails], approaches + [task.length for task in tasks]])
    numbers = np.array([way.task for way in ways], dtype=np.intp)
    lengths[1:, 1:][numbers[:, np.newaxis] == numbers] = math.inf
    barred = np.concatenate([[False], ~problem.allowed[drone, numbers]])
    lengths[barred] = lengths[:, barred] = math.inf
    speeds = [speed, *(min(speed, task.speed) for task in tasks)]
    seconds = lengths / speeds + [0.0, *(task.hold for task in tasks)]
    return lengths, seconds + problem.least_losses[drone] if problem.motion else seconds


def _usable(seconds: Table, limit: float) -> np.typing.NDArray[np.bool_]:
    """The legs that some route within the limit could fly."""
    to_node, from_node = seconds[0].copy(), seconds[:, 0].copy()
    to_node[0] = from_node[0] = 0.0
    # A detour by way of another task can be quicker, where this one limits the speed.
    for _ in seconds:
        before = to_node, from_node
        to_node = np.minimum(to_node, (to_node[:, np.newaxis] + seconds).min(axis=0))
        from_node = np.minimum(from_node, (seconds + from_node).min(axis=1))
        if np.array_equal(before, (to_node, from_node)):
            break
    return np.asarray(to_node[:, np.newaxis] + seconds + from_node <= limit * (1 + ROUNDING))


def _units(values: Table, whole: float) -> list[int]:
    """Rounded down, with `UNITS` of them to the whole."""
    return [int(value * UNITS / whole) if value else 0 for value in values]
