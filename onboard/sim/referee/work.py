"""What was achieved: tasks, goals, slots and meetings."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from onboard.mission.model import Mission, Point, Task
from onboard.planning.result import Undone
from onboard.sim.referee.tolerance import Tolerance
from onboard.sim.referee.track import ROUNDING, Floats, Track, lengths


class Done(NamedTuple):
    task: str
    drone: int
    time: float
    """When its hold, or its line, ended."""


@dataclass(frozen=True)
class TaskWindow:
    """A task and the time in which it counts. At `opens` it is where the task says."""

    task: Task
    opens: float = 0.0
    closes: float = math.inf


def task_windows(mission: Mission, surprises: bool) -> list[TaskWindow]:
    """The tasks; with `surprises`, as the simulator's events add and cancel them."""
    windows = {task.id: TaskWindow(task) for task in mission.tasks}
    for event in sorted(mission.simulation.events if surprises else (), key=lambda event: event.time):
        if event.add_task is not None:
            windows[event.add_task.id] = TaskWindow(event.add_task, event.time)
        if event.cancel_task is not None and (window := windows.get(event.cancel_task)):
            windows[event.cancel_task] = TaskWindow(window.task, window.opens, event.time)
    return list(windows.values())


def first_to_do(
    window: TaskWindow, tracks: Mapping[int, Track], reach: float, tolerance: Tolerance
) -> Done | None:
    """Who did it first, of the drones that may."""
    finishes = [
        (time, drone)
        for drone, track in tracks.items()
        if window.task.drone in (None, drone)
        and (time := _finish(window, track, reach, tolerance)) is not None
    ]
    if not finishes:
        return None
    time, drone = min(finishes)
    return Done(window.task.id, drone, time)


def missed_places(mission: Mission, tracks: Mapping[int, Track]) -> Iterator[Undone]:
    """The goals and slots at which no drone, or not the right one, ended."""
    reach = mission.limits.reach + ROUNDING
    ends = np.array([track.points[-1] for track in tracks.values()]).reshape(-1, 3)
    for drone in mission.drones:
        if drone.goal is not None and (gap := math.dist(tracks[drone.id].points[-1], drone.goal)) > reach:
            yield Undone(f"goal of drone {drone.id}", f"it ended {gap:.3g} m away")
    for number, slot in enumerate(mission.slots, 1):
        if (gap := lengths(ends - slot).min(initial=math.inf)) > reach:
            yield Undone(f"slot {number}", f"the nearest drone ended {gap:.3g} m away")


def missed_meetings(mission: Mission, tracks: Mapping[int, Track], tolerance: Tolerance) -> Iterator[Undone]:
    for number, meeting in enumerate(mission.meetings, 1):
        first, second = meeting.drones
        start, end = meeting.during or (meeting.at or 0.0, meeting.at or 0.0)
        offset = tracks[first].minus(tracks[second]).between(start, end)
        gaps = lengths(offset.points)
        if gaps.max() > meeting.within + tolerance.meeting:
            yield Undone(
                f"meeting {number}",
                f"drones {first} and {second} were {gaps.max():.4g} m apart "
                f"at {offset.times[gaps.argmax()]:.1f} s (limit {meeting.within:g} m)",
            )


def _finish(window: TaskWindow, track: Track, reach: float, tolerance: Tolerance) -> float | None:
    """When this drone first completed the task."""
    task = window.task
    start, end = max(window.opens, track.times[0]), min(window.closes, track.times[-1])
    if start > end:
        return None
    if (start, end) != (track.times[0], track.times[-1]):
        track = track.between(start, end)
    track = track.seen_from(task.velocity, window.opens)
    if task.at is not None:
        spans = track.spans_near(task.at, reach + ROUNDING)
        return next((enters + task.hold for enters, leaves in spans if leaves - enters >= task.hold), None)
    width = max(tolerance.line, reach) + ROUNDING
    ends = [_line_flown(track, line, width) for line in (task.points, task.points[::-1])]
    return min((time for time in ends if time is not None), default=None)


def _line_flown(track: Track, line: Sequence[Point], width: float) -> float | None:
    """When the track first passed all the line's points in order, never straying from the legs between."""
    times = [enters for enters, _ in track.spans_near(line[0], width)]
    for start, end in pairwise(line):
        # Every visit to a point is kept, as the first may be by chance, on the way to the line's start.
        arrivals = (_arrival(track, times, span, start, end, width) for span in track.spans_near(end, width))
        times = [time for time in arrivals if time is not None]
    return min(times, default=None)


def _arrival(
    track: Track, departures: list[float], span: tuple[float, float], start: Point, end: Point, width: float
) -> float | None:
    """The first time in the span near `end` at which the track has come along the leg from `start`."""
    enters, leaves = span
    last = max((time for time in departures if time <= enters), default=None)
    if last is not None and _from_leg(track.between(last, enters).points, start, end) <= width + ROUNDING:
        return enters
    return min((time for time in departures if enters < time <= leaves), default=None)


def _from_leg(points: Floats, start: Point, end: Point) -> float:
    """The greatest distance of the points from a segment."""
    leg, offsets = np.subtract(end, start), points - start
    shares = np.clip(offsets @ leg / max(leg @ leg, ROUNDING**2), 0.0, 1.0)
    return float(lengths(offsets - np.outer(shares, leg)).max())
