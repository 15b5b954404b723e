"""The curves that the charts draw, each drone's over time."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from onboard.control.polyline import Polyline
from onboard.report.logs import Sample
from onboard.sim.referee.solids import Solid, box_distance
from onboard.sim.referee.track import Floats, Track, lengths


class Curve(NamedTuple):
    times: Floats
    values: Floats
    """Not finite where there is nothing to measure."""


Curves = dict[int, Curve]


def logged_tracks(samples: Mapping[int, Sequence[Sample]]) -> dict[int, Track]:
    """The drones' own estimates, for those that had any."""
    tracks = {}
    for drone, rows in samples.items():
        if placed := [(row.time, *row.position) for row in rows if row.position is not None]:
            table = np.array(placed)
            tracks[drone] = Track.of(table[:, 0], table[:, 1:])
    return tracks


def separations(tracks: Mapping[int, Track]) -> Curves:
    """The distance to the nearest other drone."""
    curves = {}
    for drone, track in tracks.items():
        nearest = np.full(len(track.times), np.inf)
        for other in (tracks[each] for each in tracks if each != drone):
            start, end = track.shared_span(other)
            shared = (track.times >= start) & (track.times <= end)
            np.minimum(nearest, lengths(other.at(track.times) - track.points), out=nearest, where=shared)
        curves[drone] = Curve(track.times, nearest)
    return curves


def clearances(tracks: Mapping[int, Track], solids: Sequence[Solid]) -> Curves:
    """The distance to the nearest solid."""
    curves = {}
    for drone, track in tracks.items():
        nearest = np.full(len(track.times), np.inf)
        for solid in solids:
            points = track.seen_from(solid.velocity, solid.appears).points
            near = (track.times >= solid.appears) & (box_distance(points, *solid.extent) < nearest)
            if near.any():
                nearest[near] = np.minimum(nearest[near], solid.distance(points[near]))
        curves[drone] = Curve(track.times, np.maximum(nearest, 0.0))
    return curves


def tracking_errors(tracks: Mapping[int, Track], samples: Mapping[int, Sequence[Sample]]) -> Curves:
    """The distance from the granted path, while the drone follows one."""
    curves = {}
    for drone, track in tracks.items():
        rows = samples.get(drone, ())
        times = np.array([row.time for row in rows])
        errors = [
            Polyline(row.claim).nearest(place)[1] if row.claim else np.nan
            for row, place in zip(rows, track.at(times).tolist(), strict=True)
        ]
        curves[drone] = Curve(times, np.array(errors))
    return curves


def step_milliseconds(samples: Mapping[int, Sequence[Sample]]) -> Curves:
    """The time that each step took to compute, where the log has it."""
    return {
        drone: Curve(
            np.array([row.time for row in rows]), np.array([row.duration * 1e3 or np.nan for row in rows])
        )
        for drone, rows in samples.items()
    }


def all_values(curves: Curves) -> Floats:
    values: Floats = np.concatenate([np.empty(0), *(curve.values for curve in curves.values())])
    return values[np.isfinite(values)]
