"""The limits on one drone by itself: speed, heights, bounds and endurance."""

from collections.abc import Iterator

import numpy as np

from onboard.mission.model import GROUND_TOLERANCE, Drone, Mission
from onboard.sim.referee.tolerance import Tolerance
from onboard.sim.referee.track import ROUNDING, Floats, Track, lengths, runs
from onboard.sim.referee.violation import Rule, Violation


def check_envelope(mission: Mission, drone: Drone, track: Track, tolerance: Tolerance) -> Iterator[Violation]:
    """A violation for each spell outside a limit."""
    limits, ground = mission.limits, mission.home_of(drone)[2]
    who = f"drone {drone.id}"
    yield from _speed(who, track, mission.speed_of(drone), tolerance)
    if limits.ceiling is not None:
        for time, height in _peaks(track.times, track.points[:, 2], limits.ceiling + tolerance.height):
            yield Violation(
                Rule.CEILING, f"{who} rose to {height:.4g} m at {time:.1f} s (limit {limits.ceiling:g} m)"
            )
    if limits.floor is not None:
        for time, height in _low_flight(track, limits.floor - tolerance.height, ground, tolerance.column):
            yield Violation(
                Rule.FLOOR, f"{who} flew at {height:.4g} m at {time:.1f} s (limit {limits.floor:g} m)"
            )
    if mission.bounds is not None:
        yield from _bounds(who, track, np.array(mission.bounds), ground, tolerance)
    if drone.endurance is not None:
        flown = _time_in_the_air(track, ground, tolerance.column)
        if flown > drone.endurance + ROUNDING:
            yield Violation(Rule.ENDURANCE, f"{who} flew for {flown:.1f} s (limit {drone.endurance:g} s)")


def _speed(who: str, track: Track, limit: float, tolerance: Tolerance) -> Iterator[Violation]:
    speeds = (track.steps - ROUNDING) / np.maximum(np.diff(track.times), ROUNDING**2)
    for time, speed in _peaks(track.times, speeds, limit * (1 + tolerance.speed) + tolerance.drift):
        yield Violation(Rule.SPEED, f"{who} flew at {speed:.4g} m/s at {time:.1f} s (limit {limit:g} m/s)")


def _bounds(
    who: str, track: Track, corners: Floats, ground: float, tolerance: Tolerance
) -> Iterator[Violation]:
    """The lower face is a floor: a drone may take off and land through it."""
    low, high = corners
    excess = np.maximum((low - track.points)[:, :2].max(axis=1), (track.points - high).max(axis=1))
    under = _low_flight(track, low[2] - tolerance.bounds, ground, tolerance.column)
    spells = [*_peaks(track.times, excess, tolerance.bounds), *((time, low[2] - up) for time, up in under)]
    for time, distance in spells:
        yield Violation(Rule.BOUNDS, f"{who} was {distance:.3g} m outside them at {time:.1f} s")


def _peaks(times: Floats, values: Floats, limit: float) -> Iterator[tuple[float, float]]:
    """The time and value of the peak of each spell over `limit`."""
    for run in runs(values > limit):
        peak = run.start + values[run].argmax()
        yield times[peak], values[peak]


def _low_flight(track: Track, level: float, ground: float, column: float) -> Iterator[tuple[float, float]]:
    """The time and height of the lowest point of each spell under `level`, take-offs and landings aside.

    Those begin or end the track, or touch the ground, and stay within `column` of their lowest point.
    """
    heights = track.points[:, 2]
    for run in runs(heights < level):
        lowest = run.start + heights[run].argmin()
        crossings = [_crossing(track.points, index, level) for index in (run.start, run.stop)]
        drift = lengths((np.vstack([track.points[run], *crossings]) - track.points[lowest])[:, :2]).max()
        has_ground = (
            run.start == 0 or run.stop == len(heights) or heights[lowest] <= ground + GROUND_TOLERANCE
        )
        if drift > column or not has_ground:
            yield track.times[lowest], heights[lowest]


def _crossing(points: Floats, index: int, level: float) -> Floats:
    """Where the move that ends at `index` passes `level`; no point if there is no such move."""
    if not 0 < index < len(points):
        return np.empty((0, 3))
    start, move = points[index - 1], points[index] - points[index - 1]
    crossing: Floats = start + move * (level - start[2]) / move[2]
    return crossing


def _time_in_the_air(track: Track, ground: float, near: float) -> float:
    """Up to its arrival within `near` of its last place. A hover there lasts as long as the others take."""
    away = np.flatnonzero(lengths(track.points - track.points[-1]) > near)
    aloft = track.points[:, 2] > ground + GROUND_TOLERANCE
    seconds = np.diff(track.times) * (aloft[:-1] | aloft[1:])
    return float(seconds[: away[-1] + 1].sum()) if len(away) else 0.0
