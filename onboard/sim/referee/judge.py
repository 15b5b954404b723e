"""Every rule, applied to a flight or to a plan."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from onboard.mission.maps import OccupancyMap, read_map
from onboard.mission.model import GROUND_TOLERANCE, Mission
from onboard.planning.result import Plan, Route, Undone
from onboard.sim.ground import Ground, worst_gps_error
from onboard.sim.referee.cells import beyond, walls_of
from onboard.sim.referee.clearance import check_clearance, check_keep_in
from onboard.sim.referee.endings import missed_endings
from onboard.sim.referee.envelope import check_envelope
from onboard.sim.referee.separation import check_separation
from onboard.sim.referee.solids import Solid, obstacles_of, outsides_of
from onboard.sim.referee.surface import check_surface
from onboard.sim.referee.tolerance import FLIGHT, PLAN, Tolerance
from onboard.sim.referee.track import ROUNDING, Track, Truth
from onboard.sim.referee.violation import Rule, Violation
from onboard.sim.referee.work import Done, first_to_do, missed_meetings, missed_places, task_windows

UNEVEN = 0.1
"""Metres by which a scanned floor may stand proud round the spot where a drone lands."""


@dataclass(frozen=True)
class Verdict:
    done: list[Done]
    """In order of time."""
    missed: list[Undone]
    """Tasks neither done nor cancelled, then rows such as "goal of drone 2", "slot 3" and "meeting 1"."""
    min_separation: float | None
    """None for a single drone."""
    min_clearance: float | None
    """From obstacles, keep-out zones and the map; 0 inside one, and None where there are none."""
    violations: list[Violation]
    unfinished: list[Undone] = field(default_factory=list)
    """The drones of a flight that did not end as `finish` asks, in rows such as "return of drone 2"."""


def judge(mission: Mission, truth: Truth) -> Verdict:
    """Judge a flight, with the simulator's events, hidden obstacles and traffic.

    Drones fly straight between samples. Work left undone is `missed`; only a meeting is a violation too.
    """
    tracks = {drone.id: Track.of(truth.times, truth.positions[drone.id]) for drone in mission.drones}
    verdict = _apply_rules(mission, tracks, FLIGHT.drifting(worst_gps_error(mission)), surprises=True)
    violations, flown = list(verdict.violations), until_struck(mission, tracks)
    for drone in mission.drones:
        landing = None if truth.landing is None else truth.landing[drone.id]
        violations += check_surface(mission, drone.id, flown[drone.id], Ground.of(mission, drone), landing)
    violations += [
        Violation(Rule.MEETING, row.reason, row.task) for row in missed_meetings(mission, tracks, FLIGHT)
    ]
    return replace(verdict, violations=violations, unfinished=list(missed_endings(mission, tracks)))


def judge_plan(mission: Mission, plan: Plan) -> Verdict:
    """Judge a plan by the bare limits, until its last drone stops.

    It must also keep its word: each route starts where its drone is and does the tasks that it lists, and
    whatever is missed is listed as undone.
    """
    routes = {route.drone: route for route in plan.routes if route.trajectory}
    if absent := [drone.id for drone in mission.drones if drone.id not in routes]:
        return Verdict(
            [], [], None, None, [Violation(Rule.PLAN, f"drone {drone} has no route") for drone in absent]
        )
    end = max((route.trajectory[-1][0] for route in routes.values()), default=0.0)
    tracks = {drone.id: _track_of(routes[drone.id], end) for drone in mission.drones}
    verdict = _apply_rules(mission, tracks, PLAN, surprises=False)
    broken_words = _broken_words(mission, plan, tracks, verdict.missed)
    return replace(verdict, violations=[*verdict.violations, *broken_words])


def surroundings(
    mission: Mission, grid: OccupancyMap | None, surprises: bool
) -> tuple[list[Solid], list[Solid]]:
    """What a drone keeps its clearance from, and what it only stays out of."""
    solids, outsides = obstacles_of(mission, surprises), outsides_of(mission)
    if grid is not None and mission.map is not None:
        solids += walls_of(grid)
        outsides += beyond(grid, unknown_forbidden=mission.map.unknown == "forbidden")
    return solids, outsides


def until_struck(mission: Mission, tracks: Mapping[int, Track]) -> dict[int, Track]:
    """A strike says that a drone is down, so its track ends at the last sample before that."""
    flown = dict(tracks)
    for event in mission.simulation.events:
        if event.strike is not None and (track := flown.get(event.strike)):
            count = max(1, int(np.searchsorted(track.times, event.time - ROUNDING)))
            flown[event.strike] = Track.of(track.times[:count], track.points[:count])
    return flown


def _apply_rules(
    mission: Mission, tracks: Mapping[int, Track], tolerance: Tolerance, surprises: bool
) -> Verdict:
    limits = mission.limits
    solids, outsides = surroundings(mission, read_map(mission.map) if mission.map else None, surprises)
    flown = until_struck(mission, tracks) if surprises else tracks
    separation, violations = check_separation(flown, limits.separation)
    clearance, too_near = check_clearance(
        _off_the_surface(mission, flown, tolerance), solids, limits.clearance
    )
    violations += too_near + check_keep_in(flown, outsides)
    for drone in mission.drones:
        violations += check_envelope(mission, drone, flown[drone.id], tolerance)
    done, missed = [], []
    for window in task_windows(mission, surprises):
        if first := first_to_do(window, flown, mission.reach_of(window.task), tolerance):
            done.append(first)
        elif window.closes == math.inf:
            missed.append(Undone(window.task.id, "no drone did it"))
    missed += [*missed_places(mission, tracks), *missed_meetings(mission, tracks, tolerance)]
    return Verdict(sorted(done, key=lambda row: row.time), missed, separation, clearance, violations)


def _off_the_surface(mission: Mission, tracks: Mapping[int, Track], tolerance: Tolerance) -> dict[int, Track]:
    """A drone keeps no clearance from a map's floor, or a roof, that it stands on.

    So straight above a spot where it touches down, it is judged as if just clear of that surface.
    """
    lifted = dict(tracks)
    for drone in (drone for drone in mission.drones if mission.map or drone.home):
        level, points = mission.home_of(drone)[2], tracks[drone.id].points.copy()
        clear = level + UNEVEN + mission.limits.clearance
        for spot in np.unique(points[points[:, 2] <= level + GROUND_TOLERANCE, :2].round(1), axis=0):
            over = (np.linalg.norm(points[:, :2] - spot, axis=1) <= tolerance.column + 0.1) & (
                points[:, 2] < clear
            )
            points[over, 2] = clear
        lifted[drone.id] = Track.of(tracks[drone.id].times, points)
    return lifted


def _track_of(route: Route, end: float) -> Track:
    first, last = route.trajectory[0], route.trajectory[-1]
    rows = np.array([(0.0, *first[1:]), *route.trajectory, (end, *last[1:])], dtype=float)
    return Track.of(rows[:, 0], rows[:, 1:])


def _broken_words(
    mission: Mission, plan: Plan, tracks: Mapping[int, Track], missed: list[Undone]
) -> Iterator[Violation]:
    for drone in mission.drones:
        if (gap := math.dist(tracks[drone.id].points[0], drone.start)) > ROUNDING:
            yield Violation(Rule.PLAN, f"the route of drone {drone.id} begins {gap:.3g} m from its start")
    windows = {window.task.id: window for window in task_windows(mission, surprises=False)}
    for route in plan.routes:
        own = {route.drone: tracks[route.drone]}
        for task in route.tasks:
            window = windows.get(task)
            if window is None or not first_to_do(window, own, mission.reach_of(window.task), PLAN):
                yield Violation(Rule.PLAN, f'drone {route.drone} lists task "{task}" and does not do it')
    listed = {row.task for row in plan.undone} | {task for route in plan.routes for task in route.tasks}
    for row in missed:
        if row.task not in listed:
            yield Violation(Rule.PLAN, f'"{row.task}" is missed and not listed as undone: {row.reason}')
