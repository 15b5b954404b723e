"""Missions for the tests, and a measure of clearance that shares nothing with the core."""

import itertools
import math

import numpy as np
import pytest
import shapely

from onboard.mission.model import Cylinder, Limits, Mission, Obstacle, Polygon


def mission(obstacles=(), clearance=1.0, floor=None, ceiling=None, **keys):
    limits = Limits(clearance=clearance, floor=floor, ceiling=ceiling)
    return Mission(version=1, obstacles=tuple(obstacles), limits=limits, **keys)


def seeds(quick, thorough):
    """A few seeds for every run, and more that are marked slow."""
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, thorough))]


def box(low, high):
    return Obstacle(box=(low, high))


def length(path):
    return sum(math.dist(*leg) for leg in itertools.pairwise(path))


def samples(path, spacing=0.02):
    legs = itertools.pairwise(path)
    return np.vstack([np.linspace(a, b, int(math.dist(a, b) / spacing) + 2) for a, b in legs])


def gaps(shape, points, places=None):
    """The distance from each point to the shape. `places` are the same points as shapely's, if at hand."""
    places = shapely.points(points[:, :2]) if places is None else places
    if shape.box:
        level = shapely.distance(shapely.box(*shape.box[0][:2], *shape.box[1][:2]), places)
    elif shape.cylinder:
        level = np.maximum(np.hypot(*(points[:, :2] - shape.cylinder.centre).T) - shape.cylinder.radius, 0)
    else:
        level = shapely.distance(shapely.Polygon(shape.polygon.points, shape.polygon.holes), places)
    bottom, top = shape.heights
    return np.hypot(level, np.maximum(np.maximum(bottom - points[:, 2], points[:, 2] - top), 0))


def least_gap(shapes, path, spacing=0.02):
    points = samples(path, spacing)
    places = shapely.points(points[:, :2])
    return min(gaps(shape, points, places).min() for shape in shapes)


def random_shape(rng, side, tall=False):
    """A box, a cylinder or a star, a tenth of `side` across; some float and some have no top."""
    centre, size = rng.uniform(0, side, 2), rng.uniform(0.03, 0.1) * side
    bottom = 0.0 if tall or rng.random() < 0.7 else rng.uniform(2, 6)
    top = 100.0 if tall else bottom + rng.uniform(1, 8)
    kind = rng.integers(3)
    if kind == 0:
        half = size * rng.uniform(0.1, 1, 2)
        return box((*(centre - half), bottom), (*(centre + half), top))
    heights = {"bottom": bottom, "top": top} if rng.random() < 0.7 else {}
    if kind == 1:
        return Obstacle(cylinder=Cylinder(centre=tuple(centre), radius=size / 2, **heights))
    angles = np.linspace(0, rng.choice([-1, 1]) * math.tau, rng.integers(3, 20), endpoint=False)
    ring = centre + size * rng.uniform(0.3, 1, (len(angles), 1)) * np.c_[np.cos(angles), np.sin(angles)]
    return Obstacle(polygon=Polygon(points=ring.tolist(), **heights))


def free_points(world, rng, low, high, count):
    points = (tuple(rng.uniform(low, high).tolist()) for _ in range(1000 * count))
    return list(itertools.islice((point for point in points if world.why_blocked(point) is None), count))
