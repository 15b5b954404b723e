"""One simulated flight, from a mission to the referee's verdict."""

import math
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from onboard.agent.status import Activity
from onboard.control.solver import Solver
from onboard.errors import InputError
from onboard.mission.model import Mission
from onboard.planning.arguments import checked_seed
from onboard.planning.result import Undone
from onboard.sim.referee import Rule, Truth, Verdict, Violation, judge
from onboard.sim.referee.endings import ending_name
from onboard.sim.simulator import Progress, Record, Simulator

HIGHEST_ID = 255
"""MAVLink's."""
UNENDING = Violation(Rule.PROGRESS, "the fleet was still flying when the simulator gave up")


@dataclass(frozen=True)
class Flight:
    """What the referee saw. The attributes are those of `covey sim --json`."""

    done: list[str]
    undone: list[Undone]
    duration: float
    min_separation: float | None
    min_clearance: float | None
    tracking_rms: float
    radio_bytes_per_s: float
    violations: list[str]


@dataclass(frozen=True)
class Outcome:
    """A flight, with all that a report or a campaign needs to know of it."""

    flight: Flight
    truth: Truth = field(repr=False)
    verdict: Verdict = field(repr=False)
    record: Record = field(repr=False)

    @property
    def complete(self) -> bool:
        return not self.flight.undone and not self.flight.violations

    def summary(self) -> dict[str, object]:
        return asdict(self.flight)


def simulate(mission: Mission, seed: int = 0, *, fast: bool = False) -> Flight:
    """Fly the mission in the simulator. The same mission and seed give the same flight.

    `fast` swaps the NMPC, MAVLink and the airframe for a point mass.
    """
    if not isinstance(mission, Mission):
        got = type(mission).__name__
        raise InputError(f"simulate: got a {got}, not a mission. Read one with onboard.load.")
    return fly(mission, checked_seed(seed), fast).flight


def fly(
    mission: Mission,
    seed: int = 0,
    fast: bool = False,
    budget_ms: float | None = None,
    logs: Path | None = None,
    progress: Progress | None = None,
) -> Outcome:
    require_flyable(mission, fast)
    record = Simulator(mission, seed, fast, budget_ms, logs).fly(progress)
    truth = Truth(
        np.array(record.times),
        {drone: np.array(track) for drone, track in record.positions.items()},
        {drone: np.array(flags) for drone, flags in record.landing.items()},
    )
    verdict = judge(mission, truth)
    unending = [UNENDING] if record.timed_out else []
    left = [*verdict.missed, *verdict.unfinished]
    flight = Flight(
        done=[done.task for done in verdict.done],
        undone=[Undone(missed.task, _reason(missed, mission, record)) for missed in left],
        duration=record.times[-1],
        min_separation=verdict.min_separation,
        min_clearance=verdict.min_clearance,
        tracking_rms=math.sqrt(float(np.mean(np.square(record.tracking or [0.0])))),
        radio_bytes_per_s=round(record.radio_bytes_per_s, 1),
        violations=[str(violation) for violation in (*verdict.violations, *unending)],
    )
    return Outcome(flight, truth, verdict, record)


def require_flyable(mission: Mission, fast: bool) -> None:
    """Raises InputError for what would stop the flight. In flight it would only be a drone's refusal."""
    if not mission.drones:
        raise InputError.at("the mission", "drones", "there are none", "List one, or load it with drones=N")
    highest = max(drone.id for drone in mission.drones)
    if highest > HIGHEST_ID:
        cause = f"ids above {HIGHEST_ID} can be planned but not flown, as MAVLink has none"
        raise InputError.at("the mission", f"drone {highest}", cause, "Give it a lower id")
    if not fast:
        Solver()


def _reason(missed: Undone, mission: Mission, record: Record) -> str:
    """The fleet's own reason if it gave one, preferring a drone that has a majority behind it."""
    if not record.statuses:
        return "no drone's companion was left running"
    statuses = sorted(
        record.statuses.values(), key=lambda status: Activity(status.state) is Activity.NO_MAJORITY
    )
    if any(missed.task in status.done for status in statuses):
        return "the fleet took it as done, but the true flight did not do it"
    given = [row.reason for status in statuses for row in status.undone if row.task == missed.task]
    for drone in (drone.id for drone in mission.drones if missed.task == ending_name(mission, drone.id)):
        # Once a drone is down, the plans say no more of how it was to end.
        status = record.statuses.get(drone)
        given += filter(None, (record.reasons.get(missed.task), status.trouble if status else None))
    refused = [notice.text for _, _, notice in record.notices if notice.kind == "refusal"]
    all_piloted = all(Activity(status.state) is Activity.PILOT for status in statuses)
    idle = ["no drone was under covey's control"] if all_piloted else []
    return next(iter([*given, *idle, *reversed(refused), missed.reason]))
