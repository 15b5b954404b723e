"""`onboard.Grid` beside other path finders, on Moving AI's maps.

Each side builds its grid once, outside the timing, and is called from Python for the same cases, spread
evenly through each scenario file. Times are CPU time and include handing back every cell of the path.
covey's lengths are checked against the published ones, and w9-pathfinding's too. pyastar2d and dijkstra3d
cut corners, so their paths are not comparable; dijkstra3d is timed both as it comes and with its `compass`
(A*), on the same weights. Any-angle lengths run between cell centres, while the true ones run between cell
corners and may touch walls, so they are a yardstick and not a bound. The last rows time the other
calls, which have no peer: making the grid, changing 1,000 cells, and a table of 30 cells.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean, geometric_mean, median

import dijkstra3d
import numpy as np
import pyastar2d
from numpy.typing import NDArray
from w9_pathfinding import envs, pf

import onboard
from benchmarks.data import DATA
from benchmarks.grid_data import Case, grid2d, spread, true_lengths, voxel3d
from benchmarks.meter import least_seconds, timed
from benchmarks.table import Row, main

MAPS = ("Berlin_0_256", "16room_000", "maze512-2-5", "den520d", "AR0500SR")
ANY_ANGLE_TARGETS = {"AR0500SR": "within 1%", "maze512-2-5": "", "random512-20-0": ""}


def seconds_each(find: Callable[..., object], cases: list[Case]) -> list[float]:
    return [timed(partial(find, case.start, case.goal))[1] for case in cases]


def exact_times(grid: onboard.Grid, cases: list[Case]) -> list[float]:
    for case in cases:
        assert math.isclose(grid.path(case.start, case.goal, "octile").length, case.length, rel_tol=1e-5)
    return seconds_each(lambda start, goal: grid.path(start, goal, "octile"), cases)


def octile_times(name: str, count: int) -> tuple[float, float, float]:
    """The mean seconds a path for covey, w9-pathfinding and pyastar2d."""
    occupied, cases = grid2d(DATA, name)
    cases = spread(cases, count)
    w9_grid = envs.Grid(
        np.where(occupied, -1, 1).T.tolist(),
        diagonal_movement=envs.DiagonalMovement.only_when_no_obstacle,
        diagonal_movement_cost_multiplier=math.sqrt(2),
    )
    w9 = pf.AStar(w9_grid)
    for case in spread(cases, 10):
        assert math.isclose(
            w9_grid.calculate_cost(w9.find_path(case.start, case.goal)), case.length, rel_tol=1e-5
        )
    weights = np.where(occupied, np.inf, 1).astype(np.float32)
    return (
        fmean(exact_times(onboard.Grid(occupied), cases)),
        fmean(seconds_each(w9.find_path, cases)),
        fmean(seconds_each(lambda a, b: pyastar2d.astar_path(weights, a, b, allow_diagonal=True), cases)),
    )


def octile_rows(count: int) -> list[Row]:
    times = {name: octile_times(name, count) for name in MAPS}
    rows = [
        Row(
            f"octile path, {name}",
            f"{ours * 1e3:.3f} ms; {w9 / ours:.1f}x w9-pathfinding, {pyastar / ours:.1f}x pyastar2d",
        )
        for name, (ours, w9, pyastar) in times.items()
    ]
    for peer, column, target in (("w9-pathfinding A*", 1, "10x"), ("pyastar2d", 2, "faster")):
        ratio = geometric_mean(row[column] / row[0] for row in times.values())
        rows.append(Row(f"octile paths against {peer}, geometric mean", f"{ratio:.1f}x faster", target))
    return rows


def any_angle_row(name: str, count: int) -> Row:
    grid = onboard.Grid(grid2d(DATA, name)[0])
    cases = spread(true_lengths(DATA, name), count)
    lengths, seconds = timed(lambda: [grid.path(case.start, case.goal).length for case in cases])
    excess = fmean(length / case.length - 1 for length, case in zip(lengths, cases, strict=True))
    figure = f"{excess:.2%} over the true length; {seconds / len(cases) * 1e3:.1f} ms"
    return Row(f"any-angle path, {name}", figure, ANY_ANGLE_TARGETS[name])


def voxel_rows(count: int) -> list[Row]:
    occupied, cases = voxel3d(DATA, "Complex")
    cases = spread(cases, count)
    ours = median(exact_times(onboard.Grid(occupied), cases))
    weights = np.asfortranarray(np.where(occupied, np.inf, 1).astype(np.float32))

    def row(peer: str, **options: object) -> Row:
        theirs = median(seconds_each(lambda a, b: dijkstra3d.dijkstra(weights, a, b, **options), cases))
        return Row(
            f"3D path, Complex, against {peer}, median",
            f"{ours * 1e3:.2f} ms; {theirs / ours:.0f}x faster",
            "10x",
        )

    return [row("dijkstra3d"), row("dijkstra3d with its compass", compass=True)]


def calls_row(name: str, occupied: NDArray[np.bool_], cases: list[Case]) -> Row:
    grid, cells = onboard.Grid(occupied), [case.goal for case in spread(cases, 30)[:30]]
    walls = np.argwhere(occupied)[:1000]
    calls = {
        "Grid": lambda: onboard.Grid(occupied),
        "update": lambda: grid.update(walls),
        "octile table": lambda: grid.distances(cells, "octile"),
        "any-angle table": lambda: grid.distances(cells),
    }
    times = (f"{call} {least_seconds(work, runs=2) * 1e3:.3g} ms" for call, work in calls.items())
    return Row(f"the other calls, {name}", "; ".join(times))


def run(full: bool = False) -> Iterator[Row]:
    yield from octile_rows(1000 if full else 60)
    yield from (any_angle_row(name, 200) for name in ANY_ANGLE_TARGETS)
    yield from voxel_rows(500 if full else 25)
    yield calls_row("Berlin_0_256", *grid2d(DATA, "Berlin_0_256"))
    yield calls_row("Simple", *voxel3d(DATA, "Simple"))


if __name__ == "__main__":
    main(run)
