"""Fewer points for a track, so that a page stays small."""

import heapq

import numpy as np

from onboard.sim.referee.track import Track

UNSEEN = 0.01
"""Metres of error for which no point is worth keeping."""


def thinned(track: Track, most: int) -> list[int]:
    """The indices of at most that many points, taking first the one that the others replay worst.

    Every nth point would not do: a plan has many points in each bend, and none along a straight.
    """
    last = len(track.times) - 1
    if last < most:
        return list(range(last + 1))
    kept, spans = [0, last], [_worst(track, 0, last)]
    while len(kept) < most and -spans[0][0] > UNSEEN:
        _, first, worst, last = heapq.heappop(spans)
        kept.append(worst)
        heapq.heappush(spans, _worst(track, first, worst))
        heapq.heappush(spans, _worst(track, worst, last))
    return sorted(kept)


def _worst(track: Track, first: int, last: int) -> tuple[float, int, int, int]:
    """Minus the greatest error of a steady flight from `first` to `last`, and where it is between them."""
    times, points = track.times[first : last + 1], track.points[first : last + 1]
    shares = np.interp(times, (times[0], times[-1]), (0.0, 1.0))
    errors = np.linalg.norm(points[0] + np.outer(shares, points[-1] - points[0]) - points, axis=1)[1:-1]
    if not len(errors):
        return 0.0, first, first, last
    return -float(errors.max()), first, first + 1 + int(errors.argmax()), last
