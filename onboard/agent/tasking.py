"""Where a drone's legs come from: the allocating drone's plan, or its own swapping of slots."""

from typing import Protocol

from onboard.agent.airman import Airman
from onboard.agent.allocated import Allocated
from onboard.agent.context import Context
from onboard.agent.io import VehicleState
from onboard.agent.requests import Answer
from onboard.agent.swapped import Swapped
from onboard.fleet.document import Chunk, Holding
from onboard.fleet.messages import Report
from onboard.mission.model import Mission
from onboard.planning.result import Undone


class Tasking(Protocol):
    @property
    def is_current(self) -> bool:
        """Whether the drone's legs are the newest that it knows of."""

    @property
    def awaited(self) -> bool:
        """Whether a drone that is free to work still lacks its share, or may be given another."""

    @property
    def margin(self) -> float:
        """How far the legs let the drone stray."""

    @property
    def undone(self) -> tuple[Undone, ...]: ...

    @property
    def expects_others(self) -> bool:
        """Whether drones out of radio range are still due back with news of their tasks."""

    @property
    def swaps(self) -> bytes:
        """To broadcast, and to journal."""

    def receive(self, chunk: Chunk) -> None: ...

    def take(self, answer: Answer) -> None: ...

    def assign(self, vehicle: VehicleState) -> None:
        """Give the drone new legs, if there are any and it is free to take them."""

    def turn(self, report: Report) -> tuple[Holding, list[Chunk]]:
        """Do this drone's part in sharing out the work. Returns what it has to broadcast for that."""


def is_leaderless(mission: Mission) -> bool:
    """Only a pure formation can do without a leader."""
    goals = any(drone.goal is not None for drone in mission.drones)
    pure = bool(mission.slots) and not (mission.tasks or mission.meetings or goals)
    return pure and mission.strategy == "dcapt"


def tasking_for(context: Context, airman: Airman, saved: bytes = b"") -> Tasking:
    return Swapped(context, airman, saved) if is_leaderless(context.mission) else Allocated(context, airman)
