"""What `covey export` tells the operator."""

from collections.abc import Sequence
from pathlib import Path

from onboard.export.apart import Export
from onboard.export.stations import SUFFIXES
from onboard.mission.geodesy import Frame
from onboard.mission.model import Mission
from onboard.mission.wording import counted, listed

CAUTION = (
    "Stand each drone at its own place. The routes stay apart only while every drone follows its plan:",
    "a return to launch or a failsafe leaves it.",
)


def warnings_of(export: Export, paths: Sequence[Path]) -> tuple[str, ...]:
    warnings = []
    if export.margin == 0:
        warnings.append("the routes keep only the bare separation and clearance, with no room to stray")
    present = {path for suffix in SUFFIXES.values() for path in paths[0].parent.glob(f"drone-*{suffix}")}
    if stale := listed(map(str, sorted(present - set(paths)))):
        warnings.append(f"left from an earlier export, and not apart from these routes: {stale}")
    return tuple(warnings)


def as_lines(export: Export, paths: Sequence[Path], mission: Mission) -> list[str]:
    assert mission.origin is not None
    lines = []
    for route, path in zip(export.routes, paths, strict=True):
        latitude, longitude, _ = Frame(mission.origin).to_global(route.pad)
        work = f"{counted(len(route.tasks), 'task')}, {route.length:.0f} m"
        place = f"{latitude:.7f}, {longitude:.7f}"
        lines.append(f"{path}: at {place}; {work if route.waypoints else 'stays on the ground'}")
    lines += [f"undone: {row.task}: {row.reason}" for row in export.undone]
    return [*lines, *CAUTION]
