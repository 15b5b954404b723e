"""`capt` against SciPy, and D-CAPT as in Figs. 5 to 7 of Turpin, Michael and Kumar.

Starts and slots are random points in a cube, spaced wider than sqrt(2) separations. `capt` is timed
as the whole of `onboard.plan`, and SciPy's `linear_sum_assignment` on the ready matrix, the best of
three each. D-CAPT's cost is the integral of squared speed over a flight of unit time, which for
straight lines is the summed squared distance; a message is one drone asking one neighbour.
"""

import math
import statistics
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import onboard
from benchmarks.meter import least_seconds
from benchmarks.table import Row, main
from onboard.mission.model import Mission
from onboard.planning.formations.swap_simulation import SwapSimulation

SPACING = math.sqrt(2) * 3.0
ROOM = 2.0
"""The side of the cube that each drone has to itself, in spacings."""


def scatter(random: np.random.Generator, count: int, side: float) -> np.ndarray:
    points = np.empty((0, 3))
    while len(points) < count:
        point = random.uniform(5, 5 + side, (1, 3))
        if not len(points) or cdist(point, points).min() > SPACING:
            points = np.vstack([points, point])
    return points


def case(seed: int, drones: int, slots: int) -> tuple[np.ndarray, np.ndarray]:
    random, side = np.random.default_rng(seed), ROOM * SPACING * drones ** (1 / 3)
    return scatter(random, drones, side), scatter(random, slots, side)


def capt_row(work: str, shift: float) -> Row:
    starts, slots = case(0, 1000, 1000)
    slots[:, 0] += shift
    drones = [{"id": n, "start": start} for n, start in enumerate(starts.tolist(), 1)]
    mission = Mission.model_validate({"version": 1, "drones": drones, "slots": slots.tolist()})
    costs = cdist(starts, slots, "sqeuclidean")
    ours = least_seconds(lambda: onboard.plan(mission, strategy="capt"))
    peer = least_seconds(lambda: linear_sum_assignment(costs))
    figure = f"{1000 * ours:.0f} ms, {ours / peer:.1f} times SciPy's assignment ({1000 * peer:.0f} ms)"
    return Row(f"capt, 1,000 drones, {work}", figure, "at most 3 times")


def flown_cost(fleet: SwapSimulation, starts: np.ndarray) -> float:
    ways = (
        [(0.0, start), *bends, (1.0, end)]
        for start, bends, end in zip(starts, fleet.bends, fleet.positions, strict=True)
    )
    return sum(
        math.dist(a, b) ** 2 / (after - before) for way in ways for (before, a), (after, b) in pairwise(way)
    )


def dcapt_row(drones: int, slots: int, spacings: float, trials: int) -> Row:
    ratios, swaps, messages, sound = [], [], [], 0
    for seed in range(trials):
        starts, goals = case(seed, drones, slots)
        fleet = SwapSimulation(starts, goals, spacings * SPACING).fly()
        costs = cdist(starts, goals, "sqeuclidean")
        ratios.append(flown_cost(fleet, starts) / costs[linear_sum_assignment(costs)].sum())
        swaps.append(fleet.swaps)
        messages.append(fleet.messages)
        falls = all(after <= before for before, after in pairwise(fleet.costs))
        sound += falls and cdist(fleet.positions, goals).min(axis=0).max() < 1e-6
    reach = "all in range" if spacings == math.inf else f"range {spacings:g} spacings"
    figure = (
        f"median {statistics.median(ratios):.2f} of the optimum, {statistics.median(swaps):.0f} swaps, "
        f"{statistics.median(messages):.0f} messages; "
        f"cost never rose and all slots filled in {sound} of {trials}"
    )
    return Row(f"dcapt, {drones} drones, {slots} slots, {reach}", figure)


def run(full: bool = False) -> Iterator[Row]:
    trials = 100 if full else 10
    yield capt_row("slots among the starts", 0.0)
    yield capt_row("slots 200 m away", 200.0)
    yield from (dcapt_row(100, slots, 1.5, trials // 3) for slots in (100, 50))
    yield from (dcapt_row(drones, drones, math.inf, trials) for drones in (2, 5, 10, 20, 50, 100))
    yield from (dcapt_row(20, 20, spacings, trials) for spacings in (1, 1.5, 2, 3, 5))


if __name__ == "__main__":
    main(run)
