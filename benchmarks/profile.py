"""The speed profile along a given path, beside toppra's time-optimal one.

Both fly from rest to rest with unlimited jerk, and limits on speed, climb, descent and the size of the
acceleration. covey gets the path as a polyline, and toppra a spline through the same points. toppra takes
only linear constraints, so the circle of allowed accelerations is given as a polygon round it, which is in
its favour by up to 0.1%. Times are processor time; toppra's leave out the fitting of its spline.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import toppra
from numpy.typing import NDArray
from toppra.algorithm import TOPPRA
from toppra.constraint import LinearConstraint

from benchmarks.meter import timed
from benchmarks.table import Row, main
from onboard._core import MotionLimits

Floats = NDArray[np.float64]

LIMITS = MotionLimits(acceleration=2.5, jerk=math.inf, climb=2.5, descent=1.5, level=math.inf)
SPEEDS = (5.0, 10.0, 15.0)
SAMPLES = 600
SIDES = 72
"""Of the polygon of accelerations."""


def paths(samples: int = SAMPLES) -> dict[str, Floats]:
    turn, level = np.linspace(0, math.tau, samples), np.zeros(samples)
    cos, sin = np.cos, np.sin
    axes = {
        "circle": (20 * cos(turn), 20 * sin(turn), level),
        "ellipse": (60 * cos(turn), 15 * sin(turn), level),
        "sine wave": (30 * turn, 10 * sin(3 * turn), level),
        "figure of eight": (50 * sin(turn), 20 * sin(2 * turn), level),
        "helix": (15 * cos(2 * turn), 15 * sin(2 * turn), 12 * turn),
        "hills": (40 * turn, 20 * sin(turn), 8 * sin(3 * turn)),
    }
    return {name: np.column_stack(each) for name, each in axes.items()}


class Drone(LinearConstraint):
    """The limits, on the second derivative of the path's parameter and the square of its first."""

    def __init__(self, speed: float) -> None:
        super().__init__()
        self.speed, self.dof, self.identical = speed, 3, True

    def compute_constraint_params(self, path: toppra.SplineInterpolator, grid: Floats) -> tuple[object, ...]:
        first, second = path(grid, 1), path(grid, 2)
        pace = np.linalg.norm(first, axis=1)
        along = (first * second).sum(axis=1) / pace
        across = np.linalg.norm(np.cross(first, second), axis=1) / pace
        angles = (np.arange(SIDES) + 0.5) * math.tau / SIDES
        rates = np.where(first[:, 2] > 0, LIMITS.climb, LIMITS.descent)
        slowness = np.maximum(pace / self.speed, np.abs(first[:, 2]) / rates)
        zero = np.zeros(len(grid))
        return (
            np.column_stack([pace, zero]),
            np.column_stack([along, across]),
            np.column_stack([zero, zero]),
            np.column_stack([np.cos(angles), np.sin(angles)]),
            np.full(SIDES, LIMITS.acceleration),
            None,
            np.column_stack([zero, slowness**-2]),
        )


def spline_of(points: Floats) -> toppra.SplineInterpolator:
    return toppra.SplineInterpolator(np.arange(len(points), dtype=float), points)


def optimal_seconds(spline: toppra.SplineInterpolator, speed: float) -> float:
    grid = np.arange(0, spline.duration + 0.25, 0.5)
    _, rates, _ = TOPPRA([Drone(speed)], spline, gridpoints=grid).compute_parameterization(0.0, 0.0)
    return float((2 * np.diff(grid) / (rates[1:] + rates[:-1])).sum())


def run(full: bool = False) -> Iterator[Row]:
    spent = np.zeros(2)
    for name, points in paths().items():
        excesses = []
        for speed in SPEEDS:
            ours, our_work = timed(partial(LIMITS.seconds, points.tolist(), speed))
            theirs, their_work = timed(partial(optimal_seconds, spline_of(points), speed))
            excesses.append(f"{100 * (ours / theirs - 1):+.1f}%")
            spent += our_work, their_work
        yield Row(f"flight time over toppra's, {name}, at 5, 10 and 15 m/s", ", ".join(excesses), "within 3%")
    each = spent[0] / (len(SPEEDS) * len(paths()))
    yield Row(f"one profile of {SAMPLES} points", f"{each * 1e3:.2f} ms; {spent[1] / spent[0]:.0f}x faster")


if __name__ == "__main__":
    main(run)
