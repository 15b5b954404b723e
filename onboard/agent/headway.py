"""How a drone is getting on along its course: what the navigator tells the supervisor and the status."""

from dataclasses import dataclass

from onboard.agent.events import Cause, Hindrance
from onboard.mission.model import Point, Task


@dataclass(frozen=True)
class Headway:
    """The defaults are those of a drone that has no course."""

    finished: bool = True
    """It is at the end of its last leg."""
    getting_on: bool = False
    """It is moving, or standing still for a good reason."""
    has_work: bool = False
    ends_in_landing: bool = False
    wants_plan: bool = False
    """It cannot carry out the plan that it has."""
    hindrance: Cause | None = None
    """What keeps its claim from growing."""
    behind_traffic: bool = False
    """That is something which will pass."""
    task_eludes: bool = False
    """It has tried often enough to catch a task, or to hold within its reach."""
    too_close_to: Cause | None = None
    blocker: int | None = None
    """The drone that it stands waiting for."""
    in_hand: tuple[Task, ...] = ()
    """The tasks that it has begun or is too close to turn away from. A new plan begins after them."""
    anchor: Point | None = None
    """Where a new plan can take it over."""
    progress: float | None = None
    """The plan time reached; None when off the plan."""

    def why_held_up(self, quorate: bool) -> Cause:
        """For a drone that is making no progress."""
        if not quorate:
            return Hindrance.NO_MAJORITY
        return Hindrance.NO_PLAN if self.finished else self.hindrance or Hindrance.OUT_OF_REACH
