"""Meetings on tiny grids, and the exhaustive search of both drones' joint states that `dpct` is held to."""

import itertools
import math
import random

from onboard.mission.model import Mission, Point

Cell = tuple[int, int]
SIDE = 4
WITHIN = 1.2
"""Only cells that share a side are near enough."""
MOVES = [(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)]


def tiny_case(seed: int) -> tuple[Mission, float]:
    """A mission of two drones with a task and a goal each, and the least distance on its grid, or inf."""
    draw = random.Random(seed)
    cells = list(itertools.product(range(SIDE), repeat=2))
    draw.shuffle(cells)
    walls, free = cells[:3], cells[3:]
    starts, tasks, goals, time = free[0:2], free[2:4], free[4:6], draw.randint(1, 5)
    mission = Mission.model_validate(
        {
            "version": 1,
            "motion": "ideal",
            "objective": "distance",
            "bounds": [(0, 0, 1), (SIDE, SIDE, 1)],
            "limits": {"speed": 1, "separation": 0.7, "clearance": 0.2, "reach": 0.1},
            "obstacles": [{"box": [(e, n, -9), (e + 1, n + 1, 9)]} for e, n in walls],
            "drones": [{"id": k + 1, "start": _centre(starts[k]), "goal": _centre(goals[k])} for k in (0, 1)],
            "tasks": [{"id": str(k), "at": _centre(tasks[k]), "drone": k + 1} for k in (0, 1)],
            "meetings": [{"drones": (1, 2), "within": WITHIN, "at": time}],
        }
    )
    return mission, _least_distance(set(free), starts, tasks, goals, time)


def _centre(cell: Cell) -> Point:
    return (cell[0] + 0.5, cell[1] + 0.5, 1)


def _least_distance(
    free: set[Cell], starts: list[Cell], tasks: list[Cell], goals: list[Cell], meeting: int
) -> float:
    """Step by step over (cell, cell, done, done). Drones may not share or swap cells."""
    around = {(e, n): [(e + x, n + y) for x, y in MOVES if (e + x, n + y) in free] for e, n in free}
    joint_moves = {
        (a, b): [
            (p, q, (p != a) + (q != b)) for p in around[a] for q in around[b] if p != q and (p, q) != (b, a)
        ]
        for a, b in itertools.permutations(free, 2)
    }
    costs, time = {(*starts, False, False): 0}, 0
    while True:
        time += 1
        later = {}
        for (a, b, a_done, b_done), cost in costs.items():
            for p, q, length in joint_moves[a, b]:
                state = (p, q, a_done or p == tasks[0], b_done or q == tasks[1])
                if cost + length < later.get(state, math.inf) and (
                    time != meeting or math.dist(p, q) <= WITHIN
                ):
                    later[state] = cost + length
        if time > meeting and later == costs:
            return costs.get((*goals, True, True), math.inf)
        costs = later
