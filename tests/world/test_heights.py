"""Safe heights in paths and tables, and the ground under a point cloud."""

import math
from itertools import pairwise, product

import numpy as np
import pytest

import onboard
from onboard.mission.maps.clouds import binned
from onboard.mission.maps.ground import underground
from onboard.mission.model import Mission
from onboard.world.shapes import Capsule
from onboard.world.world import World
from tests.heights import low_flight, random_path


def length(path):
    return sum(math.dist(a, b) for a, b in pairwise(path))


@pytest.mark.parametrize("seed", range(10))
def test_paths_between_any_points_are_clear_keep_the_heights_and_match_the_table(seed):
    drawn = random_path(seed)
    rng = np.random.default_rng(seed)
    points = [*drawn[:4], *map(tuple, rng.uniform((-300, -100, 1), (300, 300, 70), (4, 3)).tolist())]
    world = World(Mission(version=1, drawn=[drawn]))
    table = world.distances(points)
    for (i, a), (j, b) in product(enumerate(points), repeat=2):
        path = world.path(a, b)
        assert (path[0], path[-1]) == (a, b)
        assert all(world.clear(p, q) for p, q in pairwise(path))
        assert low_flight(path, drawn)[0] <= 1
        assert table[i, j] == pytest.approx(length(path), rel=0.06, abs=1e-6)


def test_a_drone_passes_over_another_though_under_is_shorter():
    world = World(Mission(version=1, drawn=[[(0, 0, 10), (0, 90, 10)], [(0, 300, 40), (0, 500, 40)]]))
    other = Capsule(((-200, 400, 42), (200, 400, 42)), 5)
    path = world.adding(capsules=[other]).path((0, 300, 40), (0, 500, 40))
    assert min(up for _, _, up in path) == 40
    assert max(up for _, _, up in path) >= 47


def test_a_low_leg_vouches_only_for_its_own_surroundings():
    world = World(Mission(version=1, drawn=[[(0, 0, 50), (0, 300, 50), (0, 300, 3), (0, 500, 3)]]))
    assert world.clear((10, 450, 3), (-10, 480, 3))
    assert not world.clear((10, 450, 3), (300, 480, 3))


def test_no_way_skims_the_ground_unless_the_mission_is_planar():
    ends = (0, 0, 0.2), (30, 0, 0.2)
    assert World(Mission(version=1)).path(*ends) == [ends[0], (0, 0, 0.5), (30, 0, 0.5), ends[1]]
    flat = World(Mission(version=1, bounds=((-5, -5, 0), (50, 50, 0))), margin=1)
    assert flat.clear((0, 0, 0), (30, 0, 0))


def surface(height, east=(-100, 100), north=(-20, 300), step=2.0):
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(*east, step), np.arange(*north, step)))
    return np.column_stack([x, y, height(x, y) + 0 * x])


def slope(_, north):
    return np.maximum(0.2 * (north - 20), 0) - 1


def mesa(east, north):
    return np.where(np.hypot(east, north - 260) < 35, 51.0, -1.0)


@pytest.mark.parametrize(("ground", "cells"), [(slope, "resolution = 2.0"), (slope, ""), (mesa, "")])
def test_a_task_inside_a_hill_of_a_point_cloud_is_undone_as_underground(tmp_path, ground, cells):
    points = surface(ground).astype("<f4")
    axes = "".join(f"property float {axis}\n" for axis in "xyz")
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n{axes}end_header\n"
    (tmp_path / "hill.ply").write_bytes(header.encode() + points.tobytes())
    tasks = "tasks = [{ id = 'under', at = [0, 280, 30] }, { id = 'over', at = [0, 280, 60] }]"
    (tmp_path / "site.toml").write_text(f"version = 1\n{tasks}\n[map]\nfile = 'hill.ply'\n{cells}")
    plan = onboard.plan(onboard.load(tmp_path / "site.toml"), budget_ms=1)
    assert [(row.task, row.reason.split(",")[0]) for row in plan.undone] == [("under", "underground")]
    assert plan.routes[0].tasks == ["over"]


def room(height):
    return surface(lambda *_: height, (0, 10), (0, 10), 0.1)


def wall(north, door=0.0):
    points = surface(lambda *_: north, (0, 10), (0, 3), 0.1)[:, [0, 2, 1]]
    return points[(abs(points[:, 0] - 5) > 1) | (points[:, 2] >= door)]


@pytest.mark.parametrize(
    "parts",
    [
        [room(0), room(3), wall(0), wall(5, door=2)],
        [room(0)[:7000], room(3), wall(0)],
        [room(3), wall(0), wall(9.9)],
        [wall(5, door=2)],
        [wall(0), wall(5, door=2), wall(9.9)],
    ],
    ids=["a room", "part of the floor unseen", "no floor", "a doorway", "only walls"],
)
def test_nothing_indoors_is_underground(parts):
    assert len(underground(binned(np.vstack(parts) + 0.05, 0.1))) == 0
