"""What `covey export` tells the operator."""

from collections.abc import Sequence
from pathlib import Path

from onboard.export.stations import SUFFIXES
from onboard.mission.geodesy import Frame
from onboard.mission.model import Mission
from onboard.mission.wording import counted, listed
from onboard.planning.untimed.apart import MARGINS, ApartRoutes, Imbalance

CAUTION = (
    "Stand each drone at its own place. The routes stay apart only while every drone follows its plan:",
    "a return to launch or a failsafe leaves it.",
)


def warnings_of(export: ApartRoutes, paths: Sequence[Path], mission: Mission) -> tuple[str, ...]:
    warnings = []
    if export.margin == 0:
        warnings.append("the routes keep only the bare separation and clearance, with no room to stray")
    elif export.margin < MARGINS[0]:
        warnings.append(
            f"the routes leave each drone only {export.margin:g} m to stray, not {MARGINS[0]:g} m, "
            "before it may break the separation or the clearance"
        )
    if export.imbalance:
        warnings.append(_why_unshared(export.imbalance, mission.limits.separation, export.margin))
    if narrowed := listed(_narrowed(export, mission)):
        warnings.append(
            f"the accept radius is less than the reach where there is no room to cut the corner: {narrowed}"
        )
    present = {path for suffix in SUFFIXES.values() for path in paths[0].parent.glob(f"drone-*{suffix}")}
    if stale := listed(map(str, sorted(present - set(paths)))):
        warnings.append(f"left from an earlier export, and not apart from these routes: {stale}")
    return tuple(warnings)


def _narrowed(export: ApartRoutes, mission: Mission) -> list[str]:
    """The tasks that have a waypoint with a narrowed radius."""
    waypoints = (waypoint for route in export.routes for waypoint in route.waypoints)
    return list({w.task.id: None for w in waypoints if w.task and w.radius < mission.reach_of(w.task)})


def _why_unshared(imbalance: Imbalance, separation: float, margin: float) -> str:
    tried = f" With no room to stray, {imbalance.conflict}." if imbalance.conflict else ""
    return (
        f"the work is shared unevenly, and takes {imbalance.slowdown:.1f} times as long as planned. "
        f"Routes that keep no time must stay {separation + 2 * margin:g} m apart, so tasks nearer than that "
        f"to one drone's work or take-off all go to that drone ({listed(imbalance.tasks)}).{tried} "
        f"Space the tasks more than {separation + 2 * MARGINS[0]:g} m apart, lower limits.separation, "
        "or fly with covey aboard"
    )


def as_lines(export: ApartRoutes, paths: Sequence[Path], mission: Mission) -> list[str]:
    assert mission.origin is not None
    lines = []
    for route, path in zip(export.routes, paths, strict=True):
        latitude, longitude, _ = Frame(mission.origin).to_global(route.pad)
        top = max(point[2] for point in route.path) - route.pad[2]
        work = f"{counted(len(route.tasks), 'task')}, {route.length:.0f} m, up to {top:.0f} m high"
        place = f"{latitude:.7f}, {longitude:.7f}"
        lines.append(
            f"{path}: at {place}; {work if route.waypoints else 'no work, so it stays on the ground'}"
        )
    lines += [f"undone: {row.task}: {row.reason}" for row in export.undone]
    return [*lines, *CAUTION]
