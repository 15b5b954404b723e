"""What one agent can say to the others. Everything is a broadcast, and any of it may be lost."""

from dataclasses import dataclass
from enum import IntEnum, IntFlag

from onboard.fleet.airspace import Bulletin, Known
from onboard.fleet.document import Chunk, Holding
from onboard.fleet.ledger import Page
from onboard.mission.model import Obstacle, Point


class Mode(IntEnum):
    STANDBY = 0
    """It has no consent to move, or a pilot has it."""
    WORKING = 1
    """It flies its share of the work."""
    PAUSED = 2
    LEAVING = 3
    """It is on its own way home or down, and takes no work."""


class Flag(IntFlag):
    GROUNDED = 1
    """It is on the ground, or its autopilot is landing it."""
    VOTING = 2
    QUORATE = 4
    """It is in touch with enough voters to be granted airspace."""
    IDLE = 8
    """It is not going anywhere."""
    WANTS_PLAN = 16
    """It cannot carry out the plan that it holds."""
    SETTLED = 32
    """It has nothing left to do, or can do no more until something changes."""
    AIRBORNE = 64
    """Its autopilot has lately said that it is in the air, whoever flies it."""


@dataclass(frozen=True)
class ProgressReport:
    """How a drone is getting on: what the others need to share out the work and to take turns."""

    mode: Mode
    flags: Flag
    anchor: Point
    """Where a new plan can take it over."""
    home: Point
    margin: float
    """How far it may stray from its path, with its position error."""
    clock: float | None = None
    """Seconds since the start command."""
    endurance: float | None = None
    progress: float | None = None
    """The plan time that it has reached on the plan that it holds; None when it is off that plan."""
    blocker: int | None = None
    """The drone that it stands waiting for."""
    in_hand: tuple[int, ...] = ()
    """The positions in the mission's list of the tasks that it will do before it reaches its anchor."""
    swaps: bytes = b""
    """Its side of the slot swaps of `dcapt`."""

    @property
    def stays_down(self) -> bool:
        """Whether it is on the ground, with no leave to take off or nothing to take off for."""
        return Flag.GROUNDED in self.flags and (self.mode == Mode.STANDBY or Flag.SETTLED in self.flags)


@dataclass(frozen=True)
class Broadcast:
    """What every drone that has a mission says each turn."""

    run: int
    bulletin: Bulletin
    briefing: Holding
    plan: Holding
    page: Page
    report: ProgressReport

    @property
    def drone(self) -> int:
        return self.bulletin.drone


@dataclass(frozen=True)
class Unbriefed:
    """Sent in place of `Broadcast` by a drone that has no mission."""

    drone: int
    briefing: Holding


@dataclass(frozen=True)
class BriefingChunk:
    chunk: Chunk


@dataclass(frozen=True)
class PlanChunk:
    run: int
    chunk: Chunk


@dataclass(frozen=True)
class Hearsay:
    """A silent drone's last claim, passed on so that all plan round, and vote by, the same one."""

    run: int
    drone: int
    known: Known


@dataclass(frozen=True)
class Sighting:
    """An obstacle found in flight, where it is now. A later one of the same key replaces it."""

    key: str
    obstacle: Obstacle
    lifetime: float


@dataclass(frozen=True)
class Sightings:
    run: int
    sightings: tuple[Sighting, ...]


Message = Broadcast | Unbriefed | BriefingChunk | PlanChunk | Hearsay | Sightings
