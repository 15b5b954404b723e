"""Positions over time, straight between samples, and exact questions about them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from onboard.mission.model import STILL, Point

Floats = NDArray[np.float64]
Span = tuple[float, float]

ROUNDING = 1e-6
"""Metres or seconds by which any limit may be passed: floating-point error, and no more."""


@dataclass(frozen=True)
class Truth:
    """Where every drone was: N rising times, and an N x 3 array for each drone's id."""

    times: Floats
    positions: Mapping[int, Floats]
    landing: Mapping[int, NDArray[np.bool_]] | None = None
    """At each time, whether its autopilot was landing it or had it on the ground, if that is known."""


@dataclass(frozen=True)
class Track:
    """At least two timed points. Before the first and after the last it stands still."""

    times: Floats
    points: Floats

    @classmethod
    def of(cls, times: ArrayLike, points: ArrayLike) -> "Track":
        """Raises ValueError unless there is a finite point for each time, and time never runs back."""
        times, points = np.asarray(times, dtype=float), np.asarray(points, dtype=float)
        if len(times) == 0 or points.shape != (len(times), 3):
            raise ValueError("a track needs one [east, north, up] for each time, and at least one")
        if not (np.isfinite(times).all() and np.isfinite(points).all()):
            raise ValueError("a track must be finite")
        if (np.diff(times) < -ROUNDING).any():
            raise ValueError("a track's times must not run back")
        copies = 2 if len(times) == 1 else 1
        return cls(np.repeat(times, copies), np.repeat(points, copies, axis=0))

    @cached_property
    def steps(self) -> Floats:
        """The length of each segment."""
        return lengths(np.diff(self.points, axis=0))

    def at(self, times: ArrayLike) -> Floats:
        return np.stack([np.interp(np.asarray(times), self.times, axis) for axis in self.points.T], axis=-1)

    def between(self, start: float, end: float) -> "Track":
        inner = (self.times > start) & (self.times < end)
        times = np.concatenate([[start], self.times[inner], [end]])
        return Track(times, np.vstack([self.at(start), self.points[inner], self.at(end)]))

    def seen_from(self, velocity: Point, since: float) -> "Track":
        """The track in the frame of something that sets off at `since`."""
        if velocity == STILL:
            return self
        return Track(self.times, self.points - np.outer(self.times - since, velocity))

    def shared_span(self, other: "Track") -> Span:
        return max(self.times[0], other.times[0]), min(self.times[-1], other.times[-1])

    def minus(self, other: "Track") -> "Track":
        """The offset from `other`, at the times of both. Neither may end before the other begins."""
        if self.times is other.times:
            return Track(self.times, self.points - other.points)
        start, end = self.shared_span(other)
        times = np.sort(np.concatenate([self.times, other.times]).clip(start, end))
        return Track(times, self.at(times) - other.at(times))

    def nearest(self, point: Point = STILL) -> tuple[Floats, Floats]:
        """For each segment, its least distance from `point` and the time of that."""
        starts, moves = self.points[:-1] - point, np.diff(self.points, axis=0)
        shares = np.clip(_foot(starts, moves), 0.0, 1.0)
        return lengths(starts + moves * shares[:, None]), self.times[:-1] + np.diff(self.times) * shares

    def spans_near(self, point: Point, radius: float) -> list[Span]:
        """The unbroken spans of time in which it is within `radius` of `point`."""
        offsets = self.points - point
        distances = lengths(offsets)
        spans: list[Span] = []
        segments = np.flatnonzero(distances[:-1] + distances[1:] - self.steps <= 2 * radius)
        if len(segments) == 0:
            return spans
        starts, moves = offsets[segments], offsets[segments + 1] - offsets[segments]
        foot = _foot(starts, moves)
        room = radius**2 - lengths(starts + moves * foot[:, None]) ** 2
        half = np.sqrt(np.maximum(room, 0.0)) / np.maximum(self.steps[segments], ROUNDING**2)
        hit = (room >= 0) & (foot + half >= 0) & (foot - half <= 1)
        shares = np.clip([foot - half, foot + half], 0.0, 1.0)
        times = self.times[segments] * (1 - shares) + self.times[segments + 1] * shares
        for enters, leaves in times.T[hit].tolist():
            if spans and enters <= spans[-1][1] + ROUNDING:
                enters = spans.pop()[0]
            spans.append((enters, leaves))
        return spans


def lengths(vectors: Floats) -> Floats:
    result: Floats = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
    return result


def runs(flags: NDArray[np.bool_]) -> list[slice]:
    """The unbroken stretches in which `flags` is true."""
    if not flags.any():
        return []
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(first, last) for first, last in edges.reshape(-1, 2).tolist()]


def _foot(starts: Floats, moves: Floats) -> Floats:
    """The share of each move at which its line passes nearest to the origin."""
    squares = np.einsum("ij,ij->i", moves, moves)
    result: Floats = -np.einsum("ij,ij->i", starts, moves) / np.maximum(squares, ROUNDING**4)
    return result
