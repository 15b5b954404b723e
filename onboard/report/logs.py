"""What a fleet's logs say, on one clock that reads 0 at the start command."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from mavlink_bridge.state import Phase
from onboard.agent.io import Notice, Status
from onboard.errors import InputError
from onboard.mission.model import Event, Mission, Obstacle, Point
from onboard.service.log import Log, Step

LONGEST_FLIGHT = 24 * 3600.0
"""Seconds. Logs that lie further apart than this are not of one flight."""
CLOCK_SLACK = 5.0
"""Seconds by which the clocks of two logs may disagree."""


class Sample(NamedTuple):
    """One control step of one drone."""

    time: float
    state: str
    duration: float
    """Seconds that the step took to compute."""
    position: Point | None
    claim: tuple[Point, ...]
    """Empty unless the drone is following it."""


class Remark(NamedTuple):
    """Something that a drone told the operator."""

    time: float
    drone: int
    notice: Notice


@dataclass(frozen=True)
class FleetLog:
    mission: Mission | None
    """As it was at the start, with later amendments as its simulation's events."""
    samples: dict[int, list[Sample]]
    """Each drone's, from the start on."""
    remarks: list[Remark]
    statuses: list[Status]
    """The last of each log, the latest last."""
    sighted: list[Obstacle]
    warnings: list[str]


@dataclass
class _Part:
    """One log, on its agent's own clock."""

    log: Log
    samples: list[Sample] = field(default_factory=list)
    notices: list[tuple[float, Notice]] = field(default_factory=list)
    missions: list[tuple[float, Mission]] = field(default_factory=list)
    sighted: dict[str, Obstacle] = field(default_factory=dict)
    status: Status = field(default_factory=lambda: Status("unknown"))
    start: float = math.inf
    gps_epoch: float | None = None

    def add(self, step: Step) -> None:
        vehicle, outputs = step.inputs.vehicle, step.outputs
        self.status = outputs.status
        position = (
            vehicle.motion.position if vehicle and math.isfinite(sum(vehicle.motion.position)) else None
        )
        claim = self.status.claim if vehicle and vehicle.phase is Phase.FLYING else ()
        self.samples.append(Sample(step.now, self.status.state, step.duration, position, claim))
        self.notices += [(step.now, notice) for notice in outputs.notices]
        self.sighted.update((sighting.key, sighting.obstacle) for sighting in step.inputs.sightings)
        if outputs.mission is not None:
            self.missions.append((step.now, outputs.mission))
        if outputs.demand is not None or any(order.verb == "start" for order in step.inputs.orders):
            self.start = min(self.start, step.now)
        if self.gps_epoch is None and vehicle and vehicle.gps_time is not None:
            self.gps_epoch = vehicle.gps_time - step.now


def read_logs(paths: Iterable[Path]) -> FleetLog:
    """A drone that restarted may have several logs. Raises InputError for what is not one flight's."""
    parts = [_read(path) for path in {path.resolve(): path for path in paths}.values()]
    shifted = _on_one_clock([part for part in parts if part.samples])
    damaged = [part.log.path.name for part in parts if part.log.cut_short]
    warnings = [f"{name} is cut short; it was read up to the damage." for name in damaged]
    warnings += _overlaps(shifted)
    samples: dict[int, list[Sample]] = {part.log.setup.drone: [] for part in parts}
    remarks, missions = [], []
    for part, shift in shifted:
        drone = part.log.setup.drone
        samples[drone] += [
            row._replace(time=row.time + shift) for row in part.samples if row.time + shift >= 0
        ]
        remarks += [Remark(time + shift, drone, notice) for time, notice in part.notices]
        missions += [(time + shift, mission) for time, mission in part.missions]
    return FleetLog(
        _with_amendments(sorted(missions, key=lambda row: row[0])),
        {drone: sorted(samples[drone], key=lambda row: row.time) for drone in sorted(samples)},
        sorted(remarks, key=lambda remark: remark.time),
        [part.status for part, _ in shifted],
        [obstacle for part in parts for obstacle in part.sighted.values()],
        warnings,
    )


def _read(path: Path) -> _Part:
    if path.is_dir():
        raise InputError.at(path, "", "this is a folder", f"Give the logs of one flight, as in {path}/*.mcap")
    part = _Part(Log(path))
    for step in part.log.steps():
        part.add(step)
    return part


def _on_one_clock(parts: Sequence[_Part]) -> list[tuple[_Part, float]]:
    """Each log with the seconds to add to its times, in order of their ends.

    GPS time lines them up where all have it, as a companion's own calendar may be years off.
    """
    if not parts:
        return []
    epochs = [part.gps_epoch for part in parts if part.gps_epoch is not None]
    if len(epochs) < len(parts):
        epochs = [part.log.epoch for part in parts]
    pairs = sorted(zip(parts, epochs, strict=True), key=lambda pair: pair[1] + pair[0].samples[-1].time)
    start = min(epoch + part.start for part, epoch in pairs)
    if start == math.inf:
        start = min(epoch + part.samples[0].time for part, epoch in pairs)
    shifted = [(part, epoch - start) for part, epoch in pairs]
    for part, shift in shifted:
        if not part.samples[0].time + shift < LONGEST_FLIGHT:
            cause = "it begins more than a day after another of the logs"
            raise InputError.at(part.log.path, "", cause, "Give the logs of one flight")
    return shifted


def _overlaps(shifted: Sequence[tuple[_Part, float]]) -> Iterator[str]:
    """One drone writes one log at a time. `shifted` is in order of the logs' ends."""
    latest: dict[int, tuple[_Part, float]] = {}
    for part, shift in shifted:
        drone = part.log.setup.drone
        earlier, end = latest.get(drone, (part, -math.inf))
        if part.samples[0].time + shift < end - CLOCK_SLACK:
            names = f"{earlier.log.path} and {part.log.path}"
            yield f"{names} are both of drone {drone} at the same time, so they are not of one flight."
        latest[drone] = part, part.samples[-1].time + shift


def _with_amendments(missions: Sequence[tuple[float, Mission]]) -> Mission | None:
    """The mission held at the start, with all that later ones add to it as events."""
    if not missions:
        return None
    base = next((mission for time, mission in reversed(missions) if time <= 0), missions[0][1])
    tasks, shapes = {task.id for task in base.tasks}, {*base.obstacles, *base.keep_out}
    events = list(base.simulation.events)
    for time, mission in missions:
        if time <= 0:
            continue
        events += [Event(time=time, add_task=task) for task in mission.tasks if task.id not in tasks]
        events += [
            Event(time=time, add_obstacle=Obstacle(**dict(shape)))
            for shape in (*mission.obstacles, *mission.keep_out)
            if shape not in shapes
        ]
        tasks.update(task.id for task in mission.tasks)
        shapes.update(mission.obstacles, mission.keep_out)
    return base.model_copy(
        update={"simulation": base.simulation.model_copy(update={"events": tuple(events)})}
    )
