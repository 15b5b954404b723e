"""The planning that an agent asks for, and the answers. Plain values, so that a log can hold them."""

from dataclasses import dataclass
from typing import Literal

from onboard.mission.model import Mission, Obstacle, Point
from onboard.planning.result import Route, TrackedBound, Undone

BUDGET_IN_FLIGHT_MS = 10.0


@dataclass(frozen=True)
class OtherClaim:
    """One tube of another drone's claim, to be kept `radius` metres away from."""

    drone: int
    path: tuple[Point, ...]
    radius: float


@dataclass(frozen=True)
class Passing:
    """A moving obstacle where it is now, and for how many seconds its way ahead is to be left free."""

    obstacle: Obstacle
    horizon: float


@dataclass(frozen=True)
class Request:
    kind: Literal["fleet", "path", "refuge"]
    """A plan for the fleet, one drone's way to its goal, or its way out from before a moving obstacle."""
    mission: Mission
    """What is left of the mission, with its drones where they are and with now as time 0."""
    margin: float
    berths: tuple[OtherClaim, ...] = ()
    sensed: tuple[Obstacle, ...] = ()
    passing: tuple[Passing, ...] = ()
    running: tuple[tuple[int, tuple[str, ...]], ...] = ()
    """Each drone's tasks in the running plan."""
    tracked: TrackedBound | None = None
    """From this drone's last plan for the fleet."""
    budget_ms: float = BUDGET_IN_FLIGHT_MS
    seed: int = 0
    number: int = 0
    error: float = 0.0
    """The part of the margin that is the position error."""


@dataclass(frozen=True)
class Answer:
    number: int
    routes: tuple[Route, ...] = ()
    undone: tuple[Undone, ...] = ()
    tracked: TrackedBound | None = None
    failure: str | None = None
    """Why there is no answer. For a path or a refuge: why there is no way."""
    temporary: bool = False
    """The failure will pass by itself."""
