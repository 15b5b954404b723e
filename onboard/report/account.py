"""What happened in a flight: from the logs alone, or with what the simulator knows besides."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from onboard.errors import InputError
from onboard.mission.maps import OccupancyMap, read_map
from onboard.mission.model import Mission
from onboard.planning.result import Undone
from onboard.report.logs import FleetLog
from onboard.report.measures import logged_tracks
from onboard.sim.referee import Done, Truth, Verdict
from onboard.sim.referee.clearance import check_clearance, check_keep_in
from onboard.sim.referee.judge import surroundings
from onboard.sim.referee.separation import check_separation
from onboard.sim.referee.solids import Solid
from onboard.sim.referee.track import Track


@dataclass(frozen=True)
class Simulated:
    """What the simulator knows of a flight, and its drones cannot."""

    mission: Mission
    """With its hidden obstacles and events."""
    truth: Truth
    """Timed from the start command."""
    verdict: Verdict
    undone: Sequence[Undone]


@dataclass(frozen=True)
class Account:
    log: FleetLog
    mission: Mission
    occupancy: OccupancyMap | None
    solids: list[Solid]
    """What the drones had to keep their clearance from."""
    tracks: dict[int, Track]
    verdict: Verdict
    undone: Sequence[Undone]
    warnings: list[str]

    @property
    def duration(self) -> float:
        return max((float(track.times[-1]) for track in self.tracks.values()), default=0.0)


def piece_together(log: FleetLog, simulated: Simulated | None) -> Account:
    warnings = list(log.warnings)
    mission = simulated.mission if simulated else log.mission
    if mission is None:
        mission = Mission(version=1)
        warnings.append("The logs hold no mission, so the limits shown are the defaults.")
    try:
        occupancy = read_map(mission.map) if mission.map else None
    except (InputError, OSError) as error:
        occupancy = None
        warnings.append(f"The map is left out, from the clearance too. {error}")
    solids, outsides = surroundings(mission, occupancy, surprises=True)
    if simulated:
        truth, verdict, undone = simulated.truth, simulated.verdict, simulated.undone
        tracks = {drone: Track.of(truth.times, points) for drone, points in sorted(truth.positions.items())}
    else:
        tracks = logged_tracks(log.samples)
        verdict = _verdict_from_logs(log, mission, tracks, solids, outsides)
        undone = verdict.missed
    return Account(log, mission, occupancy, solids, tracks, verdict, undone, warnings)


def _verdict_from_logs(
    log: FleetLog,
    mission: Mission,
    tracks: Mapping[int, Track],
    solids: Sequence[Solid],
    outsides: Sequence[Solid],
) -> Verdict:
    """The work is the drones' word. Separation, clearance and keep-in zones are judged on the tracks."""
    done: dict[str, Done] = {}
    for time, drone, notice in log.remarks:
        if notice.kind == "done" and notice.task is not None:
            done.setdefault(notice.task, Done(notice.task, drone, time))
    separation, violations = check_separation(tracks, mission.limits.separation)
    clearance, too_near = check_clearance(tracks, solids, mission.limits.clearance)
    violations += too_near + check_keep_in(tracks, outsides)
    return Verdict(list(done.values()), _left_undone(log, done), separation, clearance, violations)


def _left_undone(log: FleetLog, done: Collection[str]) -> list[Undone]:
    """What the latest log leaves open or gives up, unless some drone did it."""
    if not log.statuses:
        return []
    finished = {*done, *(task for status in log.statuses for task in status.done)}
    reasons = {row.task: row.reason for status in log.statuses for row in status.undone}
    latest = log.statuses[-1]
    left = dict.fromkeys((*latest.open, *(row.task for row in latest.undone)))
    unexplained = "still open where the logs end"
    return [Undone(task, reasons.get(task, unexplained)) for task in left if task not in finished]
