"""The rule "no lower than drawn nearby", by brute force, and plans to try it on. It uses none of covey."""

import math
import random
from itertools import groupby, pairwise

import numpy as np

HOME = (46.0, 9.0, 400.0)
METRES_A_DEGREE = (111_151.3, 77_463.3)
"""North and east, at `HOME`."""
NEARBY = 10.0
"""Metres further than the nearest drawn point, within which the highest one counts."""


def sampled(path, step):
    legs = [np.linspace(a, b, 2 + int(math.dist(a, b) / step)) for a, b in pairwise([path[0], *path])]
    return np.vstack(legs)


def low_flight(track, drawn, slack=0.05):
    """The furthest that a track goes sideways in one spell of being too low, and where that begins.

    A point is too low if it is off the drawn path, and lower than some drawn point nearby.
    """
    points, plan = sampled(track, 1.0), sampled(drawn, 0.5)
    is_low = []
    for part in np.array_split(points, 1 + len(points) // 200):
        gaps = np.hypot(*(part[:, None, axis] - plan[None, :, axis] for axis in (0, 1)))
        is_under = part[:, 2:] < plan[:, 2] - slack
        is_near = gaps <= gaps.min(axis=1, keepdims=True) + NEARBY
        is_drawn = (gaps <= 1.3 + slack) & (part[:, 2:] >= plan[:, 2] - slack - 0.25)
        is_low += list((is_near & is_under).any(axis=1) & ~is_drawn.any(axis=1))
    spells = [points[list(run)] for low, run in groupby(range(len(points)), is_low.__getitem__) if low]
    widths = [(math.hypot(*np.ptp(spell[:, :2], axis=0)), spell[0].tolist()) for spell in spells]
    return max(widths, default=(0.0, None))


def random_path(seed, stops=6, size=150.0):
    """From above home: level legs, slopes up and down, and dips straight down to a low stop."""
    chance = random.Random(seed)
    path = [(0.0, 0.0, chance.choice([15.0, 30.0]))]
    for _ in range(stops):
        place, height = (chance.uniform(-size, size), chance.uniform(20, size)), path[-1][2]
        kind = chance.choice(["level", "slope", "slope", "dip", "low"])
        if kind == "slope" or height < 10:
            height = float(chance.randint(15, 60))
        path.append((*place, 5.0 if kind == "low" else height))
        if kind == "dip":
            path += [(*place, 5.0), (*place, height)]
    return path


def degrees(point):
    return HOME[0] + point[1] / METRES_A_DEGREE[0], HOME[1] + point[0] / METRES_A_DEGREE[1]


def waypoints_file(path):
    """The path as Mission Planner saves it: home, a take-off to its first height, waypoints, a return."""
    rows = [(0, 16, *HOME), (3, 22, 0, 0, path[0][2])]
    rows += [*((3, 16, *degrees(point), point[2]) for point in path[1:]), (3, 20, 0, 0, 0)]
    lines = ("\t".join(map(str, (seq, 0, *row[:2], 0, 0, 0, 0, *row[2:], 1))) for seq, row in enumerate(rows))
    return "\n".join(["QGC WPL 110", *lines])
