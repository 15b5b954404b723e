"""`dpct` at the sizes of Bhattacharya, Likhachev and Kumar, and against an exhaustive search.

The office is 100 x 100 cells of 1 m: a cross of corridors between sixteen rooms. Each robot flies a
cell a second, has four tasks and a goal, and meets at 120 s. `dpct` is timed as the whole of
`onboard.plan`, in a process of its own so that its peak memory can be read.

The peer is a plain A* for one robot over the full state (cell, 250 steps, tasks done), with the octile
distance to the goal as its heuristic and the meeting place given. The paper makes 17 or 40 such searches.
It is compared by work, which owes nothing to language or machine: whatever its ties, A* expands every
state whose cost and heuristic come to less than the optimum, and tries nine moves from each. Those states
are counted exactly, by a sweep over the steps in NumPy. Against them stand the moves that all of `dpct`'s
searches try, which leaves out its table of distances. The time of one such sweep is also given: compiled
code that solves the peer's problem with no queue at all.
"""

import itertools
import math
import statistics
import tempfile
from collections import deque
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

import onboard
from benchmarks.meter import in_own_process, peak_megabytes, timed
from benchmarks.table import Row, main
from benchmarks.tiny_grids import tiny_case
from onboard.mission.model import Mission
from onboard.planning.meetings.search import Arrangement, arrange
from onboard.sim.referee import judge_plan

SIDE, STEPS, MEETING = 100, 250, 120
MEETING_PLACE, WITHIN = (50, 50), 3
MOVES = list(itertools.product((-1, 0, 1), repeat=2))
ROUNDING = 1e-3
"""Metres, in sums of single precision."""
PAPERS_SECONDS = {2: 1311, 3: 3003}
ROBOTS = [
    [(3, 50), (10, 36), (36, 36), (36, 12), (12, 12), (50, 3)],
    [(96, 50), (88, 62), (62, 62), (62, 88), (88, 88), (50, 96)],
    [(50, 90), (36, 88), (12, 88), (12, 62), (36, 62), (8, 50)],
]
"""The start, four tasks and the goal of each, as (east, north) cells."""


def office() -> np.ndarray:
    """The walls by (east, north). Every room has a door in the middle of each of its walls."""
    walls = np.zeros((SIDE, SIDE), dtype=bool)
    for line in (23, 47, 53, 76):
        walls[line, :] = walls[:, line] = True
    for door in (10, 34, 49, 63, 87):
        for line in (23, 47, 53, 76):
            walls[line, door : door + 3] = walls[door : door + 3, line] = False
    return walls


def mission(robots: int, folder: Path) -> Mission:
    rows = ("".join("@" if wall else "." for wall in row) for row in office().T[::-1])
    (folder / "office.map").write_text(
        f"type octile\nheight {SIDE}\nwidth {SIDE}\nmap\n" + "\n".join(rows) + "\n"
    )
    places = [[(e + 0.5, n + 0.5, 1) for e, n in cells] for cells in ROBOTS[:robots]]
    keys = {
        "map": {"file": folder / "office.map"},
        "bounds": [(0, 0, 1), (SIDE, SIDE, 1)],
        "limits": {"speed": 1, "separation": 1, "clearance": 0.3},
        "drones": [{"id": n, "start": own[0], "goal": own[-1]} for n, own in enumerate(places, 1)],
        "tasks": [
            {"id": f"{n}.{k}", "at": own[k], "drone": n}
            for n, own in enumerate(places, 1)
            for k in (1, 2, 3, 4)
        ],
        "meetings": [{"drones": (n, n + 1), "within": WITHIN, "at": MEETING} for n in range(1, robots)],
    }
    return Mission.model_validate({"version": 1, "objective": "distance", **keys})


class Outcome(NamedTuple):
    seconds: float
    megabytes: float
    moves_tried: int
    verdict: str


def plan_office(robots: int) -> Outcome:
    arrangements: list[Arrangement] = []

    def recorded(*arguments: object) -> Arrangement:
        arrangements.append(arrange(*arguments))
        return arrangements[-1]

    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch("onboard.planning.strategies.dpct.arrange", recorded),
    ):
        given = mission(robots, Path(folder))
        plan, seconds = timed(lambda: onboard.plan(given, strategy="dpct"))
        megabytes = peak_megabytes()
        faults = [*plan.undone, *map(str, judge_plan(given, plan).violations), *plan.notes]
    verdict = (
        str(faults) if faults else f"meetings kept, {plan.distance:.0f} m, ends at {plan.makespan:.0f} s"
    )
    return Outcome(seconds, megabytes, sum(each.moves_tried for each in arrangements), verdict)


def distances_from(cell: tuple[int, int]) -> np.ndarray:
    """Along each axis, to every cell."""
    return np.abs(np.indices((SIDE, SIDE)) - np.reshape(cell, (2, 1, 1)))


def sweep() -> Iterator[np.ndarray]:
    """After each step, the first robot's least cost by tasks done and cell."""
    walls, (start, *tasks, _) = office(), ROBOTS[0]
    costs = np.full((2 ** len(tasks), SIDE, SIDE), np.inf, np.float32)
    costs[0][start] = 0
    for step in range(1, STEPS + 1):
        before = np.pad(costs, ((0, 0), (1, 1), (1, 1)), constant_values=np.inf)
        for x, y in MOVES:
            np.minimum(
                costs, before[:, 1 + x : 1 + x + SIDE, 1 + y : 1 + y + SIDE] + math.hypot(x, y), out=costs
            )
        costs[:, walls] = np.inf
        for number, (east, north) in enumerate(tasks):
            here = costs[:, east, north]
            undone = np.flatnonzero(np.arange(len(costs)) & 1 << number == 0)
            here[undone | 1 << number] = np.minimum(here[undone | 1 << number], here[undone])
            here[undone] = np.inf
        if step == MEETING:
            costs[:, np.hypot(*distances_from(MEETING_PLACE)) > WITHIN] = np.inf
        yield costs


def plain_search() -> tuple[int, float]:
    """The moves that the plain A* must try, and the seconds of one sweep."""
    goal = ROBOTS[0][-1]
    (last,), seconds = timed(lambda: deque(sweep(), maxlen=1))
    least, offsets = last[-1][goal], distances_from(goal)
    assert least < np.inf
    octile = offsets.max(axis=0) + (math.sqrt(2) - 1) * offsets.min(axis=0)
    expanded = sum(np.count_nonzero(costs < least - ROUNDING - octile) for costs in sweep())
    return len(MOVES) * expanded, seconds


def tiny_row(cases: int) -> Row:
    solvable = [(tiny, least) for tiny, least in map(tiny_case, range(cases)) if least < math.inf]
    plans = [(tiny, onboard.plan(tiny), least) for tiny, least in solvable]
    ratios = [
        plan.distance / least
        for tiny, plan, least in plans
        if not plan.undone and not judge_plan(tiny, plan).violations
    ]
    figure = (
        f"{len(ratios)} of {len(solvable)} solved; "
        f"distance {statistics.mean(ratios):.2f} of the grid's on average, {max(ratios):.2f} at worst"
    )
    return Row("dpct on 4 x 4 grids that the joint search solves", figure, "all solved")


def run(full: bool = False) -> Iterator[Row]:
    peer_moves, peer_seconds = plain_search()
    for robots, papers in PAPERS_SECONDS.items():
        ours = in_own_process(partial(plan_office, robots))
        yield Row(
            f"dpct, {robots} robots in the office (the paper: {papers:,} s)",
            f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB; {ours.verdict}",
            "under 2 s and 500 MB",
        )
        yield Row(
            "the same against one robot's plain A* over the full state",
            f"{ours.moves_tried:,} moves tried against {peer_moves:,}, "
            f"{peer_moves / ours.moves_tried:,.0f} times fewer; "
            f"one sweep of that state takes {peer_seconds / ours.seconds:.1f} times as long as the plan",
        )
    yield tiny_row(60)


if __name__ == "__main__":
    main(run)
