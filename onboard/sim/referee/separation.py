"""The distance between drones at every instant, between samples too."""

import math
from collections.abc import Mapping

import numpy as np

from onboard.sim.referee.track import ROUNDING, Track, lengths
from onboard.sim.referee.violation import Rule, Violation


def check_separation(tracks: Mapping[int, Track], limit: float) -> tuple[float | None, list[Violation]]:
    """The least distance between any two, and a violation for each time that a pair was closer than `limit`.

    A pair is judged for as long as both have a track.
    """
    ids = sorted(tracks)
    lows = np.array([tracks[drone].points.min(axis=0) for drone in ids])
    highs = np.array([tracks[drone].points.max(axis=0) for drone in ids])
    least, violations = math.inf, []
    for index, drone in enumerate(ids):
        box_gaps = lengths(np.maximum(0.0, np.maximum(lows - highs[index], lows[index] - highs)))
        for other, box_gap in zip(ids[index + 1 :], box_gaps[index + 1 :].tolist(), strict=True):
            start, end = tracks[drone].shared_span(tracks[other])
            if box_gap >= max(limit, least) or start > end:
                continue
            offset = tracks[drone].minus(tracks[other])
            distances, times = offset.nearest()
            least = min(least, float(distances.min()))
            if distances.min() >= limit - ROUNDING:
                continue
            for start, end in offset.spans_near((0.0, 0.0, 0.0), limit - ROUNDING):
                worst = np.where((times >= start) & (times <= end), distances, np.inf).argmin()
                violations.append(
                    Violation(
                        Rule.SEPARATION,
                        f"drones {drone} and {other} were {distances[worst]:.4g} m apart "
                        f"at {times[worst]:.1f} s (limit {limit:g} m)",
                    )
                )
    return (least if least < math.inf else None), violations
