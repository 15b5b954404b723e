"""The fleet's status, gathered from its drones' reports."""

import time
from dataclasses import dataclass

from onboard.ground.station import Station
from onboard.mission.model import Point
from onboard.planning.result import Undone

SILENCE = 3.0
"""Seconds after which a drone's last report no longer counts as its state."""


@dataclass(frozen=True)
class DroneStatus:
    id: int
    state: str
    position: Point | None = None
    battery: float | None = None
    mission: str | None = None
    note: str | None = None


@dataclass(frozen=True)
class FleetStatus:
    drones: list[DroneStatus]
    done: list[str]
    open: list[str]
    undone: list[Undone]


def status_of(station: Station) -> FleetStatus:
    """A task is done if any drone knows it to be, as after a split they may differ."""
    lists = [contact.tasks for contact in station.contacts.values() if contact.tasks]
    done = dict.fromkeys(task for tasks in lists for task in tasks.done)
    left = dict.fromkeys(task for tasks in lists for task in tasks.open if task not in done)
    undone = {task: reason for tasks in lists for task, reason in tasks.undone if task not in done}
    return FleetStatus(
        drones=[_drone_status(station, drone) for drone in station.contacts],
        done=list(done),
        open=list(left),
        undone=[Undone(task, reason) for task, reason in undone.items()],
    )


def _drone_status(station: Station, drone: int) -> DroneStatus:
    contact = station.contacts[drone]
    if drone not in station.active:
        return DroneStatus(drone, "struck")
    if (condition := contact.condition) is None:
        return DroneStatus(drone, "silent", note=station.why_silent(drone))
    if (age := time.monotonic() - contact.heard) > SILENCE:
        return DroneStatus(drone, "silent", condition.position, note=f"Last heard here {age:.0f} s ago")
    note = condition.not_ready or condition.note or next(iter(condition.cautions), None)
    return DroneStatus(drone, condition.state, condition.position, condition.battery, condition.mission, note)
