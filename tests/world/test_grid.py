import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from benchmarks.grid_data import grid2d, spread, true_lengths, voxel3d
from onboard import Grid, InputError

PLANE_MAPS = ["Berlin_0_256", "maze512-2-5", "16room_000", "random512-20-0", "den520d", "AR0500SR"]
SHAPES = [(1, 9), (9, 1), (12, 13), (3, 140), (140, 3), (5, 6, 7), (1, 9, 9), (9, 1, 9), (2, 2, 70)]


def touches(occupied, starts, ends):
    """For each segment, whether it meets any of the closed unit cubes around the occupied cells."""
    starts, ends = (np.reshape(cells, (-1, 1, occupied.ndim)) for cells in (starts, ends))
    blocked = np.argwhere(occupied)
    both = np.concatenate([starts, ends])[:, 0]
    blocked = blocked[((blocked >= both.min(axis=0)) & (blocked <= both.max(axis=0))).all(axis=1)]
    with np.errstate(divide="ignore"):
        faces = [(blocked + side - starts) / (ends - starts) for side in (-0.5, 0.5)]
    return np.minimum(*faces).max(axis=2, initial=0) <= np.maximum(*faces).min(axis=2, initial=1) + 1e-12


def shortest(occupied, cells, longest_step=math.inf):
    """All pairs, by Dijkstra's search over every line between two free cells that touches nothing."""
    free = np.argwhere(~occupied)
    i, j = np.nonzero(np.triu(np.abs(free[:, None] - free).max(axis=2) <= longest_step, 1))
    is_clear = ~touches(occupied, free[i], free[j]).any(axis=1)
    i, j = i[is_clear], j[is_clear]
    graph = coo_matrix((np.linalg.norm(free[i] - free[j], axis=1), (i, j)), shape=(len(free),) * 2)
    picked = [free.tolist().index(list(cell)) for cell in cells]
    return dijkstra(graph.tocsr(), directed=False, indices=picked)[:, picked]


def some_free_cells(occupied, rng, count):
    return [tuple(cell) for cell in rng.permutation(np.argwhere(~occupied))[:count].tolist()]


def check_path(occupied, path, start, goal):
    assert (path.points[0], path.points[-1]) == (start, goal)
    legs = list(itertools.pairwise(path.points))
    assert path.length == pytest.approx(sum(math.dist(*leg) for leg in legs))
    assert not legs or not touches(occupied, path.points[:-1], path.points[1:]).any()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("density", [0.03, 0.3])
def test_paths_on_random_grids_match_dijkstra(shape, density):
    rng = np.random.default_rng([*shape, int(100 * density)])
    occupied = rng.random(shape) < density
    cells = some_free_cells(occupied, rng, 6)
    expected = shortest(occupied, cells, longest_step=1)
    grid = Grid(occupied)
    np.testing.assert_allclose(grid.distances(cells, "octile"), expected)
    table = grid.distances(cells)
    assert (table == table.T).all()
    assert (np.isinf(table) == np.isinf(expected)).all()
    assert (table <= expected + 1e-9).all()
    for (i, start), (j, goal) in itertools.combinations_with_replacement(enumerate(cells), 2):
        octile, any_angle = grid.path(start, goal, "octile"), grid.path(start, goal)
        if math.isinf(expected[i, j]):
            assert (octile, any_angle) == (None, None)
            continue
        check_path(occupied, octile, start, goal)
        check_path(occupied, any_angle, start, goal)
        assert (np.abs(np.diff(octile.points, axis=0)) <= 1).all()
        assert octile.length == pytest.approx(expected[i, j])
        assert any_angle.length <= octile.length + 1e-9


@pytest.mark.parametrize("shape", [(7, 8), (4, 5, 6)])
def test_a_path_is_one_line_exactly_when_that_touches_nothing(shape):
    occupied = np.random.default_rng(3).random(shape) < 0.08
    grid, pairs = Grid(occupied), list(itertools.combinations(np.argwhere(~occupied)[::2].tolist(), 2))
    is_bent = [len(grid.path(*pair).points) > 2 for pair in pairs]
    assert is_bent == touches(occupied, *zip(*pairs, strict=True)).any(axis=1).tolist()


@pytest.mark.parametrize(("shape", "density"), [((14, 15), 0.1), ((14, 15), 0.2), ((5, 6, 6), 0.15)])
def test_any_angle_paths_are_near_the_shortest_that_bend_at_centres(shape, density):
    rng = np.random.default_rng(0)
    occupied = rng.random(shape) < density
    grid, cells = Grid(occupied), some_free_cells(occupied, rng, 20)
    least, table = shortest(occupied, cells), grid.distances(cells)
    pairs = [(i, j) for i, j in np.argwhere(np.isfinite(least)).tolist() if i != j]
    for lengths in (
        [table[pair] for pair in pairs],
        [grid.path(cells[i], cells[j]).length for i, j in pairs],
    ):
        excess = np.divide(lengths, [least[pair] for pair in pairs]) - 1
        assert excess.min() > -1e-9
        assert excess.mean() < 0.005
        assert np.quantile(excess, 0.95) < 0.02


def check_published(occupied, cases):
    grid = Grid(occupied)
    lengths = [grid.path(case.start, case.goal, "octile").length for case in cases]
    np.testing.assert_allclose(lengths, [case.length for case in cases], rtol=1e-5)


@pytest.mark.parametrize("count", [30, pytest.param(20_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", [*PLANE_MAPS, "Simple", "Complex"])
def test_octile_lengths_equal_the_published_ones(shared, name, count):
    occupied, cases = (grid2d if name in PLANE_MAPS else voxel3d)(shared / "benchmarks", name)
    check_published(occupied, spread(cases, count))


@pytest.mark.parametrize("name", ["Berlin_0_256", "den520d", "Complex"])
def test_any_angle_paths_on_real_maps_are_clear_and_no_longer_than_octile(shared, name):
    occupied, cases = (grid2d if name in PLANE_MAPS else voxel3d)(shared / "benchmarks", name)
    grid = Grid(occupied)
    for case in spread(cases, 6):
        path = grid.path(case.start, case.goal)
        check_path(occupied, path, case.start, case.goal)
        assert path.length <= case.length * (1 + 1e-5)


@pytest.mark.parametrize(
    ("name", "count", "most"),
    [("AR0500SR", 50, 1.01), ("random512-20-0", 8, 1.035), ("maze512-2-5", 8, 1.12)],
)
def test_any_angle_paths_are_near_the_true_shortest(shared, name, count, most):
    """On the last two maps, bending only at centres and touching nothing itself adds about 2% and 11%."""
    grid = Grid(grid2d(shared / "benchmarks", name)[0])
    cases = spread(true_lengths(shared / "benchmarks", name), count)
    assert np.mean([grid.path(case.start, case.goal).length / case.length for case in cases]) < most


@pytest.mark.parametrize("method", ["octile", "any_angle"])
@pytest.mark.parametrize("shape", [(70, 131), (128, 64), (3, 5, 67)])
def test_an_updated_grid_is_the_same_as_a_new_one(shape, method):
    rng = np.random.default_rng(0)
    before, after = rng.random((2, *shape)) < 0.15
    grid, cells = Grid(before), some_free_cells(after, rng, 8)
    grid.distances(cells, method)
    grid.update(np.argwhere(after))
    grid.update(map(tuple, np.argwhere(before & ~after)), occupied=False)
    np.testing.assert_allclose(grid.distances(cells, method), Grid(after).distances(cells, method))


@pytest.mark.parametrize("method", ["octile", "any_angle"])
def test_a_sealed_room_in_a_large_space_is_entered_only_once_it_has_a_hole(method):
    occupied = np.zeros((60, 60, 60), bool)
    occupied[10:15, 10:15, 10:15] = True
    occupied[11:14, 11:14, 11:14] = False
    grid, cells = Grid(occupied), [(0, 0, 0), (12, 12, 12), (59, 59, 59)]
    assert np.isfinite(grid.distances(cells, method)[0]).tolist() == [True, False, True]
    grid.update([(14, 12, 12)], occupied=False)
    assert np.isfinite(grid.distances(cells, method)).all()


@pytest.mark.parametrize("method", ["octile", "any_angle"])
def test_updates_close_and_open_a_way(method):
    occupied = np.zeros((5, 5), bool)
    grid = Grid(occupied)
    grid.update([(row, 2) for row in range(5)])
    assert grid.path((0, 0), (0, 4), method) is None
    assert grid.path((0, 2), (0, 2), method) is None
    grid.update(np.array([[4, 2]]), occupied=False)
    assert grid.path((0, 0), (0, 4), method).length > 8
    assert not occupied.any()


def test_no_path_slips_between_cells_that_meet_at_a_corner():
    assert Grid(np.eye(4, dtype=bool)).path((0, 3), (3, 0)) is None


def test_arrays_in_any_memory_order_mean_the_same():
    occupied = np.random.default_rng(0).random((9, 14)) < 0.2
    cells = np.asfortranarray(np.argwhere(~occupied)[::9])
    expected = Grid(occupied).distances(cells.tolist())
    for same in (np.asfortranarray(occupied), occupied.astype(float), occupied[::-1].copy()[::-1]):
        assert (Grid(same).distances(cells) == expected).all()
    assert Grid(occupied).distances([]).shape == (0, 0)


def test_threads_may_search_while_another_updates():
    grid = Grid(np.zeros((60, 60), bool))

    def work(number):
        grid.update([(30, 30)], occupied=number % 2 == 0)
        return grid.path((0, 0), (0, 59), "octile").length

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, range(100))) == {59}


@pytest.mark.parametrize(
    "occupied",
    [[0, 1], [[]], [[0], [0, 1]], np.zeros((2,) * 4), [["a"]], [[0.5]], [[math.nan]], [[255]], None],
)
def test_bad_arrays_are_refused(occupied):
    with pytest.raises(InputError, match="occupied"):
        Grid(occupied)


def test_an_absurd_array_is_refused_before_it_is_copied():
    with pytest.raises(InputError, match="too many cells"):
        Grid(np.broadcast_to(False, (10**5, 10**5)))


@pytest.mark.parametrize("cell", [(0,), (0, 0, 0), (-1, 0), (0, 3), (2**70, 0), (0.5, 0), "ab", 3, None])
def test_bad_cells_are_refused(cell):
    grid = Grid(np.zeros((2, 3), bool))
    with pytest.raises(InputError, match="goal"):
        grid.path((0, 0), cell)
    with pytest.raises(InputError, match=r"cells\[1\]"):
        grid.distances([(0, 0), cell])
    with pytest.raises(InputError, match=r"cells\[1\]"):
        grid.update([(0, 0), cell])
    assert grid.path((0, 0), (0, 0)).points == [(0, 0)]


@pytest.mark.parametrize("cells", [[[0, 0], [2, 0]], [[0, 0], [0, -1]], [[0, 0], [0, 2**32]]])
def test_a_bad_row_of_an_array_is_named_and_nothing_is_changed(cells):
    grid = Grid(np.zeros((2, 3), bool))
    with pytest.raises(InputError, match=rf"cells\[1\]: \({cells[1][0]}, {cells[1][1]}\) is not a cell"):
        grid.update(np.array(cells))
    assert grid.path((0, 0), (0, 1)).length == 1


def test_other_bad_arguments_are_refused():
    grid = Grid(np.zeros((2, 3), bool))
    with pytest.raises(InputError, match="any_angle"):
        grid.path((0, 0), (1, 1), method="theta")
    with pytest.raises(InputError, match="not a list"):
        grid.distances(7)
    with pytest.raises(InputError, match="boolean"):
        grid.update([(0, 0)], occupied="no")
