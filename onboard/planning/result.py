"""A finished plan."""

from dataclasses import dataclass, field

from onboard.mission.model import Point

TimedPoint = tuple[float, float, float, float]
"""Seconds, east, north, up."""


@dataclass(frozen=True)
class Visit:
    """The stretch of a trajectory, as indices of its first and last point, in which a task is done."""

    task: str
    first: int
    last: int


@dataclass(frozen=True)
class Route:
    """One drone's part. The trajectory is straight between its points, and the drone stays at the last."""

    drone: int
    tasks: list[str]
    trajectory: list[TimedPoint]
    visits: list[Visit]
    lands: bool
    """Whether the last point is on the ground."""


@dataclass(frozen=True)
class Undone:
    """A task that is not done; or "goal of drone 2", "slot 3", "meeting 1" or "return of drone 2"."""

    task: str
    reason: str


def goal_name(drone: int) -> str:
    return f"goal of drone {drone}"


def slot_name(index: int) -> str:
    return f"slot {index + 1}"


def meeting_name(number: int) -> str:
    """Meetings are numbered from 1, in the mission's order."""
    return f"meeting {number}"


def return_name(drone: int) -> str:
    return f"return of drone {drone}"


def safety_name(drone: int) -> str:
    return f"safety of drone {drone}"


@dataclass(frozen=True)
class CostedTask:
    """A task, or a first climb, as allocation counted it."""

    task: str | None
    entry: Point
    exit: Point
    speed: float
    """On the way to its entry."""
    seconds: float
    """From its entry to leaving its exit."""


@dataclass(frozen=True)
class TrackedBound:
    """What `tsotan` has proved of the makespan, and of which work, for the next plan to build on."""

    seconds: float
    duties: dict[int, list[CostedTask]]
    """By drone: its first climb, which may have no length, and then the tasks that it was given."""


@dataclass(frozen=True)
class Plan:
    """A route for every drone, in the mission's order, and all that they leave undone."""

    strategy: str
    distance: float
    makespan: float
    lower_bound: float | None
    """No plan for the same work has a smaller value of the mission's objective."""
    routes: list[Route]
    undone: list[Undone]
    notes: list[str] = field(default_factory=list)
    """Where the plan departs from the mission without leaving anything undone."""
    tracked: TrackedBound | None = field(default=None, repr=False)

    def as_json(self) -> dict[str, object]:
        """What `covey plan --json` prints."""
        return {
            "strategy": self.strategy,
            "distance": self.distance,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            "routes": [
                {"drone": route.drone, "tasks": route.tasks, "trajectory": list(map(list, route.trajectory))}
                for route in self.routes
            ],
            "undone": [{"task": row.task, "reason": row.reason} for row in self.undone],
            "notes": self.notes,
        }
