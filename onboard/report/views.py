"""The map and the 3D view. A trace's `meta` tells page.js how it moves."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from onboard.mission import zones
from onboard.mission.maps import OccupancyMap
from onboard.mission.model import STILL, Mission, Obstacle, Point
from onboard.report import maps, shapes
from onboard.report.figure import (
    AXIS,
    BAD,
    CAUTION,
    INK,
    MUTED,
    PAPER,
    Figure,
    Symbol,
    Trace,
    as_text,
    coordinates,
    figure,
    numbers,
)
from onboard.report.thinning import thinned
from onboard.sim.referee.track import Floats, Track
from onboard.sim.referee.work import TaskWindow, task_windows

MOST_POINTS = 3000
"""Of one drone's path."""
MOST_LABELS = 40
"""With more tasks or drones than this, their names show only under the pointer."""
LONGEST_LABEL = 16
PADDING = 0.08
"""Round the flight, as a share of its size."""
WIDEST_FENCE = 2.0
"""A keep-in zone is shown whole if it is at most this many times the size of the flight."""
FLATTEST = 0.15
"""The 3D view is stretched upwards to at least this share of its width."""


@dataclass(frozen=True)
class Scene:
    mission: Mission
    occupancy: OccupancyMap | None
    tracks: Mapping[int, Track]
    colours: Mapping[int, str]
    doers: Mapping[str, int]
    """The drone of each task that has one."""
    undone: Collection[str]
    replans: Sequence[tuple[Point, str]] = ()
    """Where a drone changed its plan, and why."""
    sighted: Sequence[Obstacle] = ()

    @cached_property
    def windows(self) -> list[TaskWindow]:
        return task_windows(self.mission, surprises=True)

    @cached_property
    def drawn(self) -> list[shapes.Drawn]:
        return list(shapes.shapes_of(self.mission, self.sighted))

    @cached_property
    def extent(self) -> tuple[Floats, Floats]:
        """The box to show: all that was flown and all that was to be, but not zones far away."""
        places = [*(point for window in self.windows for point in window.task.points), *self.mission.slots]
        flown = [track.points for track in self.tracks.values()]
        points = np.vstack([np.reshape(places or ([] if flown else STILL), (-1, 3)), *flown], dtype=float)
        low, high = points.min(axis=0), points.max(axis=0)
        widest = WIDEST_FENCE * (high - low)[:2].max()
        for zone in self.mission.keep_in:
            corners = np.vstack([np.reshape(zones.footprint(zone).bounds, (2, 2)), low[:2], high[:2]])
            if np.ptp(corners, axis=0).max() <= widest:
                low[:2], high[:2] = corners.min(axis=0), corners.max(axis=0)
        side = max(PADDING * (high - low)[:2].max(), 2 * self.mission.limits.clearance, 1.0)
        # A long, thin flight is widened to a third of its length.
        widen = np.maximum(side, ((high - low)[:2].max() / 3 - (high - low)[:2]) / 2)
        above = max(PADDING * (high[2] - low[2]), self.mission.limits.clearance, 0.2)
        return np.append(low[:2] - widen, min(low[2], self.mission.ground)), high + np.append(widen, above)

    @cached_property
    def heights(self) -> tuple[float, float]:
        """The lowest and the highest at which the drones travelled sideways."""
        travelled = [
            track.points[1:, 2][np.abs(np.diff(track.points[:, 2])) < track.steps / 2]
            for track in self.tracks.values()
        ]
        heights = np.concatenate([np.empty(0), *travelled])
        heights = heights[heights > self.mission.ground + self.mission.limits.clearance]
        return (heights.min(), heights.max()) if len(heights) else (self.extent[0][2], self.extent[1][2])


def key_of(scene: Scene) -> Iterator[Symbol]:
    """What the views' colours and marks mean. What they do not show is left out."""
    mission = scene.mission
    yield from (Symbol("●", colour, f"drone {drone}") for drone, colour in scene.colours.items())
    for present, symbol in (
        (scene.tracks, Symbol("▪", MUTED, "start")),
        (any(window.task.at for window in scene.windows), Symbol("○", MUTED, "task, in its drone's colour")),
        (
            any(window.task.line for window in scene.windows),
            Symbol("▬", MUTED, "line, in its drone's colour"),
        ),
        (any(window.task.id in scene.undone for window in scene.windows), Symbol("✕", BAD, "undone")),
        (mission.slots or any(drone.goal for drone in mission.drones), Symbol("◯", INK, "goal or slot")),
        (mission.rally, Symbol("+", MUTED, "rally point")),
        (scene.replans, Symbol("◆", CAUTION, "change of plan")),
        (scene.occupancy, Symbol("■", maps.IN_THE_WAY, "occupied in the map")),
    ):
        if present:
            yield symbol
    for look in dict.fromkeys(drawn.look for drawn in scene.drawn):
        yield Symbol("■" if look.opacity else "╌╌", look.colour, look.name)


def map_view(scene: Scene) -> Figure:
    low, high = scene.extent
    traces = maps.on_map(scene.occupancy, scene.heights) if scene.occupancy else []
    traces += map(shapes.on_map, scene.drawn)
    east = AXIS | {"title": {"text": "east (m)"}, "range": [low[0], high[0]]}
    north = AXIS | {"title": {"text": "north (m)"}, "range": [low[1], high[1]], "scaleanchor": "x"}
    return figure([*traces, *_flight(scene, in_3d=False)], xaxis=east, yaxis=north, dragmode="pan")


def space_view(scene: Scene) -> Figure:
    low, high = scene.extent
    traces = maps.in_space(scene.occupancy, low, high) if scene.occupancy else []
    drawn = (shapes.in_space(shape, low, high) for shape in scene.drawn)
    sizes = np.maximum((high - low) / np.hypot(*(high - low)[:2]), (0, 0, FLATTEST))
    look = {"gridcolor": "#dde2e8", "backgroundcolor": "#f1f4f7", "zeroline": False, "showspikes": False}
    axes = {
        f"{key}axis": look
        | {"title": {"text": name}, "range": span, "nticks": 6, "showbackground": key == "z"}
        for key, name, *span in zip("xyz", ("east", "north", "up"), low, high, strict=True)
    }
    view = {
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", (2 * sizes / np.linalg.norm(sizes)).tolist(), strict=True)),
        "camera": {"eye": {"x": 0.55, "y": -2.1, "z": 1.45}, "center": {"x": 0, "y": 0, "z": -0.15}},
    }
    return figure([*traces, *filter(None, drawn), *_flight(scene, in_3d=True)], scene=axes | view)


def _flight(scene: Scene, in_3d: bool) -> Iterator[Trace]:
    for drone, track in scene.tracks.items():
        yield _path(drone, track, scene.colours[drone], in_3d)
    yield from _tasks(scene, in_3d)
    mission = scene.mission
    goals = [(drone.goal, f"goal of drone {drone.id}") for drone in mission.drones if drone.goal]
    slots = [(slot, f"slot {number}") for number, slot in enumerate(mission.slots, 1)]
    yield _marks(goals + slots, {"symbol": "circle-open", "color": INK, "size": 14}, in_3d)
    yield _marks(
        [(place, "rally point") for place in mission.rally], {"symbol": "cross", "color": MUTED}, in_3d
    )
    starts = [(track.points[0].tolist(), f"start of drone {drone}") for drone, track in scene.tracks.items()]
    yield _marks(
        starts, {"symbol": "square", "color": [scene.colours[drone] for drone in scene.tracks]}, in_3d
    )
    yield _marks(scene.replans, {"symbol": "diamond", "color": CAUTION}, in_3d)
    yield _drones(scene, in_3d)


def _path(drone: int, track: Track, colour: str, in_3d: bool) -> Trace:
    kept = thinned(track, MOST_POINTS)
    return coordinates(track.points[kept], in_3d) | {
        "mode": "lines",
        "name": f"drone {drone}",
        "line": {"color": colour, "width": 4 if in_3d else 2},
        "meta": {"times": numbers(track.times[kept])},
    }


def _drones(scene: Scene, in_3d: bool) -> Trace:
    """One marker for each path, in their order."""
    colours = [scene.colours[drone] for drone in scene.tracks]
    return coordinates([track.points[0] for track in scene.tracks.values()], in_3d) | {
        "mode": "markers+text" if len(colours) <= MOST_LABELS else "markers",
        "text": [str(drone) for drone in scene.tracks],
        "textposition": "top center" if in_3d else "middle center",
        "textfont": {"color": INK if in_3d else PAPER, "size": 11},
        "marker": {
            "color": colours,
            "size": 7 if in_3d else 19,
            "opacity": 1,
            "line": {"color": PAPER, "width": 2},
        },
        "hoverinfo": "skip",
        "meta": {"drones": True},
    }


def _tasks(scene: Scene, in_3d: bool) -> Iterator[Trace]:
    """One trace for all the tasks that share a drone, a kind and a motion."""
    groups: dict[tuple[str, bool, Point, float], list[TaskWindow]] = {}
    for window in scene.windows:
        task = window.task
        colour = BAD if task.id in scene.undone else scene.colours.get(scene.doers.get(task.id, 0), MUTED)
        groups.setdefault((colour, task.at is None, task.velocity, window.opens), []).append(window)
    for (colour, is_line, velocity, opens), windows in groups.items():
        named = [
            (point, window.task.id)
            for window in windows
            for point in (*window.task.points, *[shapes.GAP] * is_line)
        ]
        trace = _marks(named, _task_marker(colour, in_3d), in_3d)
        if is_line:
            trace |= {"mode": "lines", "line": {"color": colour, "width": 7}, "opacity": 0.35}
        elif not in_3d and len(scene.windows) <= MOST_LABELS:
            labels = [as_text(_shortened(name)) for _, name in named]
            trace |= {"mode": "markers+text", "text": labels, "textposition": "top right"}
        if velocity != STILL or opens:
            trace["meta"] = {"velocity": velocity, "appears": opens}
        yield trace


def _task_marker(colour: str, in_3d: bool) -> Trace:
    if colour == BAD:
        # The 3D view draws its "x" with an emoji, which many computers have no font for.
        return {"symbol": "cross", "color": BAD, "size": 20} if in_3d else {"symbol": "x", "color": BAD}
    return {"color": colour} if in_3d else {"color": PAPER, "line": {"color": colour, "width": 2}}


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_LABEL else name[: LONGEST_LABEL - 1] + "…"


def _marks(named: Sequence[tuple[Point, str]], marker: Trace, in_3d: bool) -> Trace:
    """The same size looks twice as large in the 3D view."""
    return coordinates([point for point, _ in named], in_3d) | {
        "mode": "markers",
        "hovertext": [as_text(name) for _, name in named],
        "hoverinfo": "text",
        "marker": marker | {"size": marker.get("size", 8) / (2.3 if in_3d else 1)},
    }
