"""A whole flight on a rig, with or without a mishap, and what the ground stations saw of it."""

import math
import time
from dataclasses import dataclass

import numpy as np

from mavlink_bridge.state import Phase
from onboard.control.polyline import Polyline
from onboard.fleet import codec
from onboard.fleet.claim import Claim, Runoff
from onboard.fleet.messages import Broadcast
from onboard.mission.geodesy import Frame
from onboard.sim.referee import Rule, Truth, judge
from tests.claims import off_claim
from tests.live.field import FRAME
from tests.live.rig import pause_until, stop

FULL_SPEED = 4.7
"""Metres a second, of the 5 allowed."""
SAMPLE_PERIOD = 0.05
RULES = (Rule.SEPARATION, Rule.CLEARANCE, Rule.KEEP_IN)
"""Speed is not judged: positions are stamped on arrival, which is too rough for it."""


@dataclass
class Mishap:
    drone: int
    speed: float
    time: float
    run_on: float = math.nan
    """Metres from where it was to the furthest that it went."""
    off_path: float = math.nan
    """The furthest that it went from the path and the runoffs that the others last heard it claim."""
    room: float = math.nan
    """How far that claim allows: its radius less half the separation."""
    blocked: tuple[str, ...] = ()
    """The tasks that lie too near that claim for another drone to do."""


@dataclass
class Figures:
    duration: float
    missed: list[str]
    violations: list[str]
    separation: float | None
    clearance: float
    tracking_rms: float
    tracking_worst: float
    landed: list[int]
    pace: float
    """The slowest autopilot's clock, against real time."""
    mishap: Mishap | None


def fly(rig, field, mishap=None, patience=300):
    """Upload to the last drone's autopilot, start, and wait for the end.

    `mishap` is "kill" (SIGKILL of a companion) or "pilot"; it befalls drone 1, the leader, at full speed.
    """
    rig.wait_until_ready(patience)
    field.upload(rig.stations[rig.drones[-1]])
    rig.wait("sharing the plan", lambda s: len(s.open) == len(field.waypoints), 60)
    rig.covey("start", "--timeout", 60)
    began = time.monotonic()
    befell = mishap and _befall(rig, 1, mishap, patience)
    others = [drone for drone in rig.drones if not befell or drone != befell.drone]

    def finished(status):
        left = set(status.open) - {row.task for row in status.undone}
        return not left and not any(rig.stations[drone].armed for drone in others)

    rig.wait("the flight", finished, patience)
    ended = time.monotonic()
    for process in rig.companions.values():
        stop(process)
    return _figures(rig, field, began, ended, befell)


def fly_tasks(rig, *tasks, patience=300, **keys):
    """Upload a mission file, start, and wait for the end. Returns the last status and the truth."""
    rig.covey("upload", rig.mission_file(*tasks, **keys))
    rig.covey("start", "--timeout", 60)
    began = time.monotonic()
    pause_until("arming", lambda: any(station.armed for station in rig.stations.values()), 60)
    status = rig.wait(
        "the flight", lambda s: not s.open and not any(each.armed for each in rig.stations.values()), patience
    )
    return status, _truth(rig, began, time.monotonic())


def _truth(rig, began, ended):
    times = np.arange(began, ended, SAMPLE_PERIOD)
    return Truth(times - began, {drone: _track(rig.stations[drone], times) for drone in rig.drones})


def _befall(rig, drone, mishap, patience):
    station = rig.stations[drone]
    pause_until("reaching full speed", lambda: station.fixes[-1].speed >= FULL_SPEED, patience)
    if mishap == "kill":
        rig.companions[drone].kill()
    else:
        station.take_over()
    return Mishap(drone, station.fixes[-1].speed, time.monotonic())


def _figures(rig, field, began, ended, mishap):
    truth = _truth(rig, began, ended)
    times = truth.times + began
    mission = field.mission(rig.homes, max(_position_error(rig.logs(drone)) for drone in rig.drones))
    verdict = judge(mission, truth)
    errors = np.array([error for drone in rig.drones for error in tracking_errors(rig.logs(drone))])
    if mishap:
        _measure(mishap, rig, truth.positions[mishap.drone][times >= mishap.time], mission)
    return Figures(
        duration=ended - began,
        missed=[row.task for row in verdict.missed],
        violations=[str(violation) for violation in verdict.violations if violation.rule in RULES],
        separation=verdict.min_separation,
        clearance=verdict.min_clearance,
        tracking_rms=float(np.sqrt(np.mean(errors**2))),
        tracking_worst=float(errors.max()),
        landed=[drone for drone, station in rig.stations.items() if not station.armed],
        pace=min(_pace(station, began) for station in rig.stations.values()),
        mishap=mishap,
    )


def _track(station, times):
    fixes = list(station.fixes)
    points = np.array([FRAME.to_local(*fix.place) for fix in fixes])
    return np.column_stack([np.interp(times, [fix.time for fix in fixes], axis) for axis in points.T])


def _pace(station, began):
    first, last = next(fix for fix in station.fixes if fix.time >= began), station.fixes[-1]
    return (last.boot_time - first.boot_time) / (last.time - first.time)


def _position_error(logs):
    """As the drone usually reported it."""
    vehicles = (step.inputs.vehicle for log in logs for step in log.steps())
    return float(np.median([vehicle.position_error for vehicle in vehicles if vehicle]))


def tracking_errors(logs):
    """From the autopilot's position to the granted path, at each step in which covey's setpoints flew it."""
    for step in (step for log in logs for step in log.steps()):
        vehicle, claim = step.inputs.vehicle, step.outputs.status.claim
        if vehicle and claim and vehicle.phase is Phase.FLYING:
            yield Polyline(claim).nearest(vehicle.motion.position)[1]


def last_claim(rig, drone):
    """The last one of more than a point that another drone heard it make, in the site's frame."""
    (log,) = rig.logs(next(other for other in rig.drones if other != drone))
    claim = frame = None
    for step in log.steps():
        frame = Frame(step.outputs.mission.origin) if step.outputs.mission else frame
        for message in map(codec.decode, step.inputs.packets):
            said = isinstance(message, Broadcast) and message.drone == drone and message.bulletin.claim
            claim = said if said and len(said.held) > 1 else claim

    def placed(point):
        return FRAME.to_local(*frame.to_global(point))

    runoffs = tuple(Runoff(placed(start), placed(end), width) for start, end, width in claim.runoffs)
    return Claim(tuple(map(placed, claim.held)), claim.radius, runoffs=runoffs)


def _measure(mishap, rig, after, mission):
    mishap.run_on = float(np.linalg.norm(after - after[0], axis=1).max())
    claim = last_claim(rig, mishap.drone)
    # Until a companion learns of a takeover, its claim moves on with the vehicle.
    entered = np.linalg.norm(after - claim.held[0], axis=1).argmin()
    mishap.off_path = float(off_claim(claim, after[entered:]).max())
    mishap.room = claim.radius - mission.limits.separation / 2
    mishap.blocked = tuple(task.id for task in mission.tasks if off_claim(claim, task.at) < 2 * claim.radius)
