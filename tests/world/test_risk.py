import itertools
import math

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from onboard import _core
from onboard.mission.model import Drone, Task
from onboard.world.world import World
from tests.world.sites import box, free_points, least_gap, length, mission, random_shape
from tests.world.test_maps import moving_ai

START, GOAL = (2, 5, 3), (28, 5, 3)
WALL = [box((14, 0, 0), (16, 3.7, 9)), box((14, 6.3, 0), (16, 18, 9)), box((14, 28, 0), (16, 30, 9))]
"""With a gap of 2.6 m on the straight line, and one of 10 m far to the north."""


@pytest.mark.parametrize("bounds", [((0, 0, 3), (30, 30, 3)), ((0, 0, 0), (30, 30, 6))])
@pytest.mark.parametrize("asking", [{"risk_radius": 2.5}, {"strategy": "hungarian"}])
def test_risk_takes_the_wide_gap_and_length_the_narrow_one(bounds, asking):
    plain, wary = World(mission(WALL, bounds=bounds)), World(mission(WALL, bounds=bounds, **asking))
    assert plain.path(START, GOAL) == [START, GOAL]
    assert plain.costs([START, GOAL])[0, 1] == 26
    path = wary.path(START, GOAL)
    assert least_gap(WALL, path) > 1.7
    assert len(path) < 10, "straightened: as a chain of nodes it has over sixty points"
    assert wary.costs([START, GOAL])[0, 1] == pytest.approx(length(path), rel=0.05)


def test_risk_takes_the_wide_gap_of_a_map(tmp_path):
    rows = ["." * 7 + ("@" if row in (0, 1, 9, 10, 11, 12, 14, 15) else ".") + "." * 7 for row in range(16)]
    site = mission(map=moving_ai(tmp_path, rows), clearance=0.2, risk_radius=2)
    assert max(north for _, north, _ in World(site).path((1, 2.5, 2), (14, 2.5, 2))) > 8


def test_risk_takes_the_wide_gap_on_a_site_of_kilometres():
    wall = [
        box((0, -3000, 0), (2, -1.3, 900)),
        box((0, 1.3, 0), (2, 50, 900)),
        box((0, 60, 0), (2, 3000, 900)),
    ]
    start, goal = (-2000, 0, 30), (2000, 0, 30)
    places = {"drones": [Drone(id=1, start=start)], "tasks": [Task(id="1", at=goal)]}
    assert least_gap(wall, World(mission(wall, risk_radius=3, **places)).path(start, goal), 0.2) >= 3 - 1e-6


def test_the_narrow_gap_is_taken_at_a_price_when_it_is_the_only_one_and_a_wall_never():
    world = World(mission(WALL, bounds=((0, 0, 0), (30, 30, 6)), risk_radius=2.5))
    narrow = world.adding([box((14, 18, 0), (16, 28, 9))])
    assert least_gap(WALL, narrow.path(START, GOAL)) > 1.05
    assert narrow.costs([START, GOAL])[0, 1] > 10 * narrow.distances([START, GOAL])[0, 1]
    closed = narrow.adding([box((14, 3, 0), (16, 7, 9))])
    assert closed.path(START, GOAL) is None
    assert math.isinf(closed.costs([START, GOAL])[0, 1])


def test_costs_are_those_of_the_paper(tmp_path):
    """Each cell of a corridor one cell wide is 1 from a wall; a step costs half of 1 + 10000 // 3."""
    world = World(
        mission(map=moving_ai(tmp_path, ["@" * 12, "." * 12, "@" * 12]), clearance=0.2, risk_radius=1)
    )
    assert world.costs([(0.5, 1.5, 2), (10.5, 1.5, 2)])[0, 1] == pytest.approx(10 * (1 + 10000 // 3) / 2)


@pytest.mark.parametrize("seed", range(3))
def test_a_repaired_search_gives_the_path_of_a_fresh_one(seed):
    rng = np.random.default_rng(seed)
    bounds = ((0, 0, 0), (30, 30, 5))
    site = mission([random_shape(rng, 30) for _ in range(6)], bounds=bounds, risk_radius=2, resolution=1)
    added = [random_shape(rng, 30) for _ in range(5)]
    goal, *starts = free_points(World(site).adding(added), rng, *bounds, 7)
    world = World(site)
    for start, count in zip(starts, (0, 1, 3, 2, 5, 0), strict=True):
        path = world.adding(added[:count]).path(start, goal)
        assert path == World(site).adding(added[:count]).path(start, goal)
        assert least_gap([*site.obstacles, *added[:count]], path, 0.1) >= 1 - 1e-9


def cheapest_by_dijkstra(costs, start, goal):
    cells = list(np.ndindex(costs.shape))
    free = {cell for cell in cells if costs[cell]}
    graph = np.zeros((len(cells), len(cells)))
    for i, j in np.argwhere(np.triu(np.abs(np.array(cells)[:, None] - cells).max(axis=2) == 1)).tolist():
        a, b = cells[i], cells[j]
        if free.issuperset(itertools.product(*zip(a, b, strict=True))):
            graph[i, j] = graph[j, i] = math.dist(a, b) * (1 + (int(costs[a]) + int(costs[b])) / 2) / 2
    return dijkstra(graph, indices=cells.index(start))[cells.index(goal)] if costs[start] else math.inf


def test_after_each_change_the_cost_is_that_of_dijkstra():
    rng = np.random.default_rng(0)
    costs, goal = np.ones((2, 5, 6), np.uint16), (1, 4, 5)
    search = _core.DStar(_core.Terrain(costs), goal)
    for _ in range(25):
        costs.flat[rng.choice(costs.size - 1, 6)] = rng.choice([0, 1, 1, 900, 10_000], 6)
        start = tuple(rng.integers(0, costs.shape).tolist())
        _, cost = search.path_from(_core.Terrain(costs), start) or (None, math.inf)
        assert cost == pytest.approx(cheapest_by_dijkstra(costs, start, goal))
