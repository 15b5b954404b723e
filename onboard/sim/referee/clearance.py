"""Clearance from solids at every instant, between samples too.

The squared distance to any set, less the squared length travelled, is concave along a straight move. So
the distances at a move's two ends bound the distance all along it, and the bound tightens with the square
of the move's length. Moves are cut until it settles the question. Every distance reported was measured.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from onboard.sim.referee.solids import Solid
from onboard.sim.referee.track import ROUNDING, Floats, Track, lengths, runs
from onboard.sim.referee.violation import Rule, Violation

PRECISION = 1e-4
"""Metres by which the true least distance may be under the one found."""
SHORTEST_MOVE = 0.005
"""Metres. Moves are not cut below this, which ends the search along a wall that is touched."""
CUTS = np.array([0.25, 0.5, 0.75])


def check_clearance(
    tracks: Mapping[int, Track], solids: Sequence[Solid], limit: float
) -> tuple[float | None, list[Violation]]:
    """The least distance to any solid, 0 inside one, and a violation for each spell under `limit`."""
    least, violations = math.inf, []
    for drone, track in tracks.items():
        for solid in solids:
            times, distances = _measure(track, solid, limit, least)
            least = min(least, max(0.0, distances.min(initial=math.inf)))
            for time, distance in _episodes(times, distances, limit):
                where = f"{distance:.4g} m from" if distance > 0 else "inside"
                violations.append(
                    Violation(
                        Rule.CLEARANCE,
                        f"drone {drone} was {where} {solid.name} at {time:.1f} s (limit {limit:g} m)",
                    )
                )
    return (float(least) if least < math.inf else None), violations


def check_keep_in(tracks: Mapping[int, Track], outsides: Sequence[Solid]) -> list[Violation]:
    return [
        Violation(Rule.KEEP_IN, f"drone {drone} was {-distance:.3g} m outside {outside.name} at {time:.1f} s")
        for drone, track in tracks.items()
        for outside in outsides
        for time, distance in _episodes(*_measure(track, outside, limit=0.0, least=0.0), limit=0.0)
    ]


def _episodes(times: Floats, distances: Floats, limit: float) -> Iterator[tuple[float, float]]:
    """The time and distance of the worst moment of each spell under `limit`."""
    for run in runs(distances < limit - ROUNDING):
        worst = run.start + distances[run].argmin()
        yield times[worst], distances[worst]


def _measure(track: Track, solid: Solid, limit: float, least: float) -> tuple[Floats, Floats]:
    """Times and distances, close enough together to show any dip under `limit` or under `least`."""
    nothing = np.empty(0), np.empty(0)
    if solid.appears > track.times[-1]:
        return nothing
    if solid.appears > track.times[0]:
        track = track.between(solid.appears, track.times[-1])
    track = track.seen_from(solid.velocity, solid.appears)
    near = np.flatnonzero(_moves_near(track, solid, max(limit, least)))
    if len(near) == 0:
        return nothing
    samples = np.column_stack([track.times, track.points])[near[0] : near[-1] + 2]
    distances = solid.distance(samples[:, 1:])
    while len(moves := _open_moves(samples[:, 1:], distances, limit, min(least, distances.min()))):
        starts = samples[moves, None]
        cuts = (starts + (samples[moves + 1, None] - starts) * CUTS[:, None]).reshape(-1, 4)
        places = np.repeat(moves + 1, len(CUTS))
        samples = np.insert(samples, places, cuts, axis=0)
        distances = np.insert(distances, places, solid.distance(cuts[:, 1:]))
    return samples[:, 0], distances


def _moves_near(track: Track, solid: Solid, distance: float) -> NDArray[np.bool_]:
    """Whether each move comes within `distance` of the box round the solid, or may."""
    near = np.ones(len(track.times) - 1, dtype=bool)
    for axis, low, high in zip(track.points.T, *solid.extent, strict=True):
        below, above = axis < low - distance, axis > high + distance
        near &= ~(below[:-1] & below[1:]) & ~(above[:-1] & above[1:])
    return near


def _open_moves(points: Floats, distances: Floats, limit: float, least: float) -> NDArray[np.intp]:
    """The moves that may hide a new spell under `limit`, or a distance under `least`."""
    length = lengths(np.diff(points, axis=0))
    first, last = distances[:-1], distances[1:]
    bound = _lower_bound(first, last, length) + PRECISION
    hides_spell = (bound < limit) & (np.minimum(first, last) >= limit - ROUNDING)
    hides_least = (bound < least) & (least > 0)
    return np.flatnonzero((hides_spell | hides_least) & (length > SHORTEST_MOVE))


def _lower_bound(first: Floats, last: Floats, length: Floats) -> Floats:
    """The least signed distance that a move of `length` can have, given those at its ends."""
    along = np.clip((first**2 - last**2 + length**2) / np.maximum(2 * length, ROUNDING), 0.0, length)
    share = along / np.maximum(length, ROUNDING)
    square = (1 - share) * first**2 + share * last**2 - along * (length - along)
    outside = (np.minimum(first, last) > 0) & (square > 0)
    return np.where(outside, np.sqrt(np.abs(square)), (first + last - length) / 2)
