"""What the timing step is given and what it answers: each drone's stops in order, and then its route."""

from dataclasses import dataclass

from onboard.mission.model import STILL, Point
from onboard.planning.result import Route


@dataclass(frozen=True)
class Stop:
    """One place to reach, or one line to fly whole."""

    points: tuple[Point, ...]
    """The place, or the line in the order flown, at time 0."""
    task: str | None = None
    """The task done here, which gets a `Visit`; None for a goal, a slot, the way home or a column."""
    hold: float = 0.0
    """Seconds spent at the last point."""
    velocity: Point = STILL
    """A moving stop is intercepted, and followed while the drone holds or flies its line."""
    speed: float | None = None
    """An upper limit on the way here and along the line."""
    column: bool = False
    """Reached straight up or down from the point before, whatever the floor: a take-off or a landing.

    The caller makes sure that the column is clear of fixed obstacles.
    """
    due: float = 0.0
    """The drone does not leave before this time, and flies no faster than it must to be through by then."""
    rests: tuple[bool, bool] = (False, False)
    """Whether the drone comes to rest at the first point, and at the last. It always does for a hold."""
    leeway: tuple[float, ...] = ()
    """For each point, the metres by which the path may miss it; for a line, also the segments beside it."""


@dataclass(frozen=True)
class Itinerary:
    """One drone's stops. It stays for ever where the last one ends, or at `start` if it has none.

    A take-off is a first stop with `column`. A landing is a stop above the spot and then a last
    stop with `column`.
    """

    drone: int
    start: Point
    speed: float
    stops: tuple[Stop, ...] = ()
    grounded: bool = False
    """It starts on the ground. With no stops such a drone cannot give way; a hovering one can."""
    lands: bool = False
    """Its last stop is on the ground."""
    meetings: tuple[tuple[float, float], ...] = ()
    """From and until when it meets another drone. Others give way so that it need not stray then."""


@dataclass(frozen=True)
class StopFailure:
    """A stop that was left out of a drone's route."""

    drone: int
    stop: int | None
    """An index into the itinerary's stops; None if the drone has no safe place even without them."""
    reason: str
    """For example "drone 2 is in the way, and there is no room to pass"."""


@dataclass(frozen=True)
class Schedule:
    """One route for each itinerary, in order. They keep the limits, with the failed stops left out."""

    routes: list[Route]
    failures: list[StopFailure]
