"""D*+ repairing its search after a local change, against searching afresh.

For seeded starts and goals far apart, a drone has its risk-aware path and has flown 1 m along it when a
block 1 m across appears on it, 5 m ahead. The 2D maps are flown at one height. One search has found the
earlier path and one is new; their costs must be equal. The search alone is timed on the map's voxels, with
the risk layer worked out here. It includes finding which cells changed, in a terrain that shares its
unchanged pages with the last, as a world's lattices do. The whole call is `World.adding` and `World.costs`
on the lattice that the world chooses; both sides of it also mark the block, and join and straighten the
path. Times are CPU time, and each figure is the median over the cases. The gain is greatest where a fresh
search has most to do: in open air it goes almost straight to the goal, and the way round the block is new
to both.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice, pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from benchmarks.meter import timed
from benchmarks.table import Row, main
from benchmarks.world_paths import Box, free_points, mapped
from onboard import _core
from onboard.mission.maps import read_map
from onboard.mission.model import Mission, Point, Shape
from onboard.world.world import World

CASES = 15
FLOWN, AHEAD, HALF_SIDE = 1.0, 6.0, 0.5
Times = tuple[float, float]
"""Seconds to repair, and to search afresh."""


def compare(repair: Callable[[], float], afresh: Callable[[], float]) -> Times:
    (repaired, repairing), (searched, searching) = timed(repair), timed(afresh)
    assert repaired == searched
    return repairing, searching


def voxels(mission: Mission, merged: int) -> NDArray[np.bool_]:
    """The map's occupied cells by (z, y, x), `merged` of them to the side of a voxel."""
    occupancy = read_map(mission.map)
    occupied = np.zeros([-(-side // merged) for side in reversed(occupancy.shape)], bool)
    low, high = occupancy.occupied[:, :3] // merged, -(-occupancy.occupied[:, 3:] // merged)
    for (x0, y0, z0), (x1, y1, z1) in zip(low.tolist(), high.tolist(), strict=True):
        occupied[z0:z1, y0:y1, x0:x1] = True
    return occupied


def cell_costs(distances: NDArray[np.float64], radius: float) -> NDArray[np.uint16]:
    costs = np.where(distances <= radius, 10_000 / (distances**2 + 2), 1)
    return np.where(distances == 0, 0, costs).astype(np.uint16)


def search_times(mission: Mission, merged: int) -> Iterator[Times]:
    voxel = read_map(mission.map).resolution * merged
    radius, half = mission.risk_radius / voxel, int(HALF_SIDE / voxel)
    distances = distance_transform_edt(~voxels(mission, merged))
    before, axes = _core.Terrain(cell_costs(distances, radius)), np.indices(distances.shape, sparse=True)
    ends = np.random.default_rng(0).choice(np.argwhere(distances > radius), (1000, 2)).tolist()
    for start, goal in (pair for pair in ends if math.dist(*pair) > math.hypot(*distances.shape) / 2):
        search = _core.DStar(before, goal)
        if found := search.path_from(before, start):
            here, centre = (found[0][round(metres / voxel)].tolist() for metres in (FLOWN, AHEAD))
            squares = (
                np.maximum(abs(axis - at) - half, 0) ** 2 for axis, at in zip(axes, centre, strict=True)
            )
            after = before.changed_to(cell_costs(np.minimum(distances, sum(squares) ** 0.5), radius))
            yield compare_searches(search, after, here, goal)


def compare_searches(search: _core.DStar, after: _core.Terrain, here: list[int], goal: list[int]) -> Times:
    return compare(
        lambda: search.path_from(after, here)[1], lambda: _core.DStar(after, goal).path_from(after, here)[1]
    )


def along(path: list[Point], metres: float) -> Point:
    for a, b in pairwise(path):
        if metres <= math.dist(a, b):
            east, north, up = (p + (q - p) * metres / math.dist(a, b) for p, q in zip(a, b, strict=True))
            return east, north, up
        metres -= math.dist(a, b)
    return path[-1]


def world_times(mission: Mission, within: Box) -> Iterator[Times]:
    """Only for paths that bend: a straight one leaves no search to repair."""
    flying = World(mission)
    for start, goal in pairwise(free_points(flying, within)):
        path = flying.path(start, goal) if math.dist(start, goal) > math.dist(*within) / 2 else None
        if path and len(path) > 2:
            fresh = World(mission)
            fresh.path(start, start)
            yield compare_worlds(flying, fresh, path)


def compare_worlds(flying: World, fresh: World, path: list[Point]) -> Times:
    found = [Shape(box=[[x + side for x in along(path, AHEAD)] for side in (-HALF_SIDE, HALF_SIDE)])]
    ends = [along(path, FLOWN), path[-1]]
    return compare(
        lambda: flying.adding(found).costs(ends)[0, 1], lambda: fresh.adding(found).costs(ends)[0, 1]
    )


def row(work: str, cases: Iterator[Times], target: str = "") -> Row:
    times = list(islice(cases, CASES))
    ratio = median(searching / repairing for repairing, searching in times)
    figure = f"{median(repairing for repairing, _ in times) * 1e3:.2f} ms; {ratio:.1f}x faster than afresh"
    return Row(f"D*+ repair, {work}", figure, target)


def run(full: bool = False) -> Iterator[Row]:
    plant = mapped("octomap/power_plant.bt", 1.0, 2.0)
    rooms, city = (
        mapped(f"grid2d/{name}.map", 0.45, 2.0).model_copy(update={"bounds": ((0, 0, 5), (512, 512, 5))})
        for name in ("16room_000", "Berlin_0_256")
    )
    corridor = mapped("octomap/geb079.bt", 0.2, 0.5)
    searches = {
        "16room_000.map": (rooms, 1),
        "Berlin_0_256.map": (city, 1),
        "geb079.bt at 0.16 m": (corridor, 2),
        "power_plant.bt at 0.5 m": (plant, 2),
    }
    yield from (row(f"{name}, the search", search_times(*case), "10x") for name, case in searches.items())
    calls = {
        "16room_000.map": (rooms, ((0, 0, 5), (512, 512, 5))),
        "Berlin_0_256.map": (city, ((0, 0, 5), (256, 256, 5))),
        "geb079.bt": (corridor, ((-6, -0.6, 0.8), (26, 0.6, 1.8))),
        "power_plant.bt": (plant, ((-15, -35, 2), (35, 15, 20))),
    }
    yield from (row(f"{name}, the whole call", world_times(*case)) for name, case in calls.items())


if __name__ == "__main__":
    main(run)
