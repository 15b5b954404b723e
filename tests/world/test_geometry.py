import math

import numpy as np
import pytest

from onboard.mission.model import Cylinder, Obstacle, Polygon, Shape
from onboard.world.blockage import Blockage, Relation
from onboard.world.moving import distance_to, moved, swept
from onboard.world.shapes import Capsule
from onboard.world.world import World
from tests.world.sites import box, gaps, least_gap, mission, random_shape, samples

SQUARE = ((0, 0), (40, 0), (40, 40), (0, 40))
HOLE = ((10, 10), (30, 10), (30, 30), (10, 30))


@pytest.mark.parametrize("seed", range(30))
def test_distance_to_a_shape_matches_sampling(seed):
    rng = np.random.default_rng(seed)
    shape = random_shape(rng, 20)
    for _ in range(10):
        # Whole numbers, so that level, upright and empty segments come up.
        a, b = (tuple(point) for point in rng.integers((0, 0, 0), (20, 20, 9), (2, 3)).tolist())
        b = (a[0], a[1], b[2]) if rng.random() < 0.2 else b
        sampled = least_gap([shape], [a, b])
        assert sampled - 0.011 <= distance_to(shape, a, b) <= sampled + 1e-9


def test_clear_and_clearance_match_sampling_among_many_shapes():
    rng = np.random.default_rng(0)
    shapes = [random_shape(rng, 40) for _ in range(25)]
    world = World(mission(shapes, clearance=0.7), margin=0.3)
    verdicts = set()
    for _ in range(60):
        a = rng.uniform(0, (40, 40, 12))
        a, b = tuple(a), tuple(np.abs(a + rng.normal(0, 3, 3)))
        assert world.clearance(a) == pytest.approx(least_gap(shapes, [a, a]))
        sampled = least_gap(shapes, [a, b], 0.05)
        if abs(sampled - 1) > 0.03:
            assert world.unobstructed(a, b) == (sampled > 1 and min(a[2], b[2]) >= 0.3)
            verdicts.add(sampled > 1)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("point", "reason"),
    [
        ((5, 5, 5), None),
        ((2, 2, 5), "inside obstacle 2"),
        ((4.2, 2, 5), "too close to obstacle 2"),
        ((4.5, 2, 5), None),
        ((35, 35, 5), "inside keep-out zone 1 (school)"),
        ((20, 20, 5), "outside keep-in zone 1"),
        ((9.8, 20, 5), "too close to the edge of keep-in zone 1"),
        ((38, 5, 5), "outside keep-in zone 2"),
        ((5, 5, 24.8), "outside keep-in zone 2"),
        ((5, 5, 31), "above the ceiling"),
        ((5, 5, 1), "below the floor"),
        ((5, 5, -1), "below the ground"),
        ((5, 45, 5), "outside the bounds"),
        ((math.nan, 5, 5), "outside the bounds"),
    ],
)
def test_why_a_point_is_blocked(point, reason):
    site = mission(
        [Obstacle(box=((4, 4, 0), (6, 6, 9)), velocity=(1, 0, 0)), box((1, 1, 0), (3, 3, 9))],
        floor=2,
        ceiling=30,
        bounds=((-5, -5, 0), (42, 42, 50)),
        keep_out=[Shape(cylinder=Cylinder(centre=(35, 35), radius=1), name="school")],
        keep_in=[Shape(polygon=Polygon(points=SQUARE, holes=[HOLE])), Shape(box=((0, 0, 0), (37, 40, 25)))],
    )
    assert World(site, margin=0.5).why_blocked(point) == reason


def test_a_blockage_is_a_value_whatever_its_thing_is_called():
    name = "too close to {the} barn"
    world = World(mission([Obstacle(box=((1, 1, 0), (3, 3, 9)), name=name)]), margin=0.5)
    inside, near = world.blockage((2, 2, 5)), world.blockage((3.2, 2, 5))
    assert inside == Blockage(Relation.INSIDE, f"obstacle 1 ({name})")
    assert near == Blockage(Relation.TOO_CLOSE, f"obstacle 1 ({name})")
    assert min(near, inside) == inside
    assert str(inside) == f"inside obstacle 1 ({name})"


def test_limits_may_be_touched_but_an_obstacle_is_solid_even_with_no_clearance():
    site = mission([box((4, 4, 0), (6, 6, 9))], clearance=0, keep_in=[Shape(box=((0, 0, 0), (10, 10, 8)))])
    world = World(site)
    assert world.unobstructed((0, 0, 0), (0, 10, 8))
    assert not world.unobstructed((0, 0, 0), (-0.001, 10, 8))
    assert not world.clear((0, 5, 2), (10, 5, 2))
    assert not world.clear((5, 5, 2), (5, 5, 3))
    assert least_gap(site.obstacles, world.path((0, 5, 2), (10, 5, 2))) > 0


def test_a_column_ignores_the_floor_and_the_roof_stood_on_but_nothing_overhead():
    world = World(mission([box((0, 0, 0), (9, 9, 4)), box((20, 0, 6), (29, 9, 7))], floor=10, ceiling=20))
    assert not world.clear((15, 5, 0), (15, 5, 10))
    assert world.column_clear((15, 5, 0), (15, 5, 10))
    assert world.column_clear((5, 5, 10), (5, 5, 4))
    assert not world.column_clear((9.5, 5, 0), (9.5, 5, 10))
    assert not world.column_clear((25, 5, 0), (25, 5, 10))
    assert not world.column_clear((15, 5, 0), (15, 5, 21))


def test_nearest_free_moves_a_point_as_little_as_will_do():
    world = World(mission([box((0, 0, 0), (9, 9, 4))], ceiling=20))
    assert world.nearest_free((20, 5, 2), 1) == (20, 5, 2)
    assert world.nearest_free((9.7, 5, 2), 1) == pytest.approx((10, 5, 2), abs=0.001)
    assert world.nearest_free((20, 5, 20.2), 1) == (20, 5, 20)
    assert world.nearest_free((9.7, 5, 2), 0.2) is None


def test_adding_leaves_the_first_world_as_it_was():
    world = World(mission())
    claim = Capsule(((0, 0, 5), (10, 0, 5), (10, 10, 5)), 3, "drone 2's airspace")
    more = world.adding([box((20, 0, 0), (22, 2, 9))], [claim, Capsule(((40, 0, 5),), 2)])
    assert more.why_blocked((12.9, 5, 5)) == "inside drone 2's airspace"
    assert more.why_blocked((13, 5, 5)) is None
    assert more.why_blocked((22.5, 1, 5)) == "too close to an obstacle found in flight"
    assert not more.clear((35, 0, 6), (45, 0, 6))
    assert world.clear((0, 0, 5), (45, 0, 5))
    assert world.clearance((0, 0, 5)) == math.inf


@pytest.mark.parametrize("seed", range(12))
def test_a_moving_obstacle_stays_within_what_it_sweeps(seed):
    rng = np.random.default_rng(seed)
    velocity = rng.normal(0, 1, 3)
    obstacle = random_shape(rng, 20).model_copy(update={"velocity": tuple(velocity)})
    points = samples(rng.uniform(-5, 25, (8, 3)), 0.3)
    cover = gaps(swept(obstacle, 1, 4), points)
    for seconds in (1, 2.5, 4):
        there = gaps(moved(obstacle, seconds), points)
        np.testing.assert_allclose(there, gaps(obstacle, points - velocity * seconds), atol=1e-9)
        assert (cover <= there + 1e-9).all()
