"""What a flight does at the ground and just above it, and whether its battery lasts until it is down."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from onboard.mission.model import Mission
from onboard.sim import battery
from onboard.sim.ground import TOUCHING, Ground, worst_gps_error
from onboard.sim.referee.track import ROUNDING, Floats, Track, lengths, runs
from onboard.sim.referee.violation import Rule, Violation

Flags = NDArray[np.bool_]

SKIMMING = 0.5
"""Metres above the ground under which a drone may only take off and land."""
SIDEWAYS = 1.0
"""Metres that wind and drift may move it meanwhile."""
SHORTEST_STAY = 2.0
"""Seconds on the ground that make a landing, where nothing is known of what the autopilot was doing."""


def check_surface(
    mission: Mission, drone: int, track: Track, ground: Ground, landing: Flags | None
) -> Iterator[Violation]:
    """A violation for each spell outside a rule. `landing` is as in `Truth`."""
    who = f"drone {drone}"
    heights = np.array([point[2] - ground.under(point) for point in map(tuple, track.points.tolist())])
    leaving = _taking_off(track, heights, drift=2 * worst_gps_error(mission))
    for time in _strikes(track, heights, leaving, landing):
        yield Violation(Rule.GROUND, f"{who} touched it at {time:.1f} s, and was not landing")
    if not mission.planar:
        for time, distance in _skims(track, heights, leaving):
            yield Violation(
                Rule.GROUND, f"{who} moved {distance:.3g} m sideways just above it, from {time:.1f} s"
            )
    if (seconds := mission.simulation.battery) is not None:
        drained = _drained(track, heights, mission)
        if drained[-1] > seconds:
            time = track.times[1 + np.searchsorted(drained, seconds)]
            yield Violation(
                Rule.BATTERY, f"{who} ran out in the air at {time:.1f} s (limit {seconds:g} s of hover)"
            )


def _taking_off(track: Track, heights: Floats, drift: float) -> Flags:
    """At each time, whether it has yet to get clear of the spot where it last stood.

    A take-off can be broken off at any height, and the drone then drifts with its GPS and may settle back.
    """
    flags, spot = np.zeros(len(heights), dtype=bool), None
    for index, (point, height) in enumerate(zip(track.points.tolist(), heights.tolist(), strict=True)):
        if spot is not None and (height > SKIMMING + drift or math.dist(point[:2], spot) > SIDEWAYS + drift):
            spot = None
        flags[index] = spot is not None or (index == 0 and height <= TOUCHING)
        if spot is None and height <= TOUCHING:
            spot = point[:2]
    return flags


def _strikes(track: Track, heights: Floats, leaving: Flags, landing: Flags | None) -> Iterator[float]:
    """When it met the ground other than in a take-off or a landing."""
    for run in runs(heights <= TOUCHING):
        if landing is None:
            lands = run.stop == len(heights) or np.ptp(track.times[run]) >= SHORTEST_STAY
        else:
            lands = landing[run.start]
        if not (lands or leaving[run.start]):
            yield track.times[run.start]


def _skims(track: Track, heights: Floats, leaving: Flags) -> Iterator[tuple[float, float]]:
    """When each spell of moving along the ground began, and how far it strayed from its lowest point."""
    for run in runs(heights < SKIMMING - ROUNDING):
        lowest = track.points[run.start + heights[run].argmin()]
        distance = lengths((track.points[run] - lowest)[:, :2]).max()
        if distance > SIDEWAYS and not leaving[run].all():
            yield track.times[run.start], distance


def _drained(track: Track, heights: Floats, mission: Mission) -> Floats:
    """Seconds of hover used by the end of each move."""
    seconds = np.diff(track.times)
    velocities = np.diff(track.points, axis=0) / np.maximum(seconds, ROUNDING)[:, None]
    powers = [battery.power((e, n, u), mission.simulation.wind) for e, n, u in velocities.tolist()]
    return np.cumsum(seconds * powers * (heights[1:] > TOUCHING))
