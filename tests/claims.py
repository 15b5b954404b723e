"""How far places lie outside a claim, worked out without the code that makes claims."""

from itertools import pairwise

import numpy as np


def off_claim(claim, places):
    """For each place, the metres from the claim's path, or from the surface of a runoff's width if less."""
    places = np.atleast_2d(np.asarray(places, dtype=float))
    pieces = [(a, b, 0.0) for a, b in pairwise((claim.held[0], *claim.held))]
    gaps = []
    for start, end, width in (*pieces, *claim.runoffs):
        along, offsets = np.subtract(end, start), places - start
        shares = np.clip(offsets @ along / max(along @ along, 1e-18), 0.0, 1.0)
        gaps.append(np.linalg.norm(offsets - np.outer(shares, along), axis=1) - width)
    return np.min(gaps, axis=0)
