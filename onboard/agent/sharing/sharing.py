"""Where a drone's legs come from. `Follower` and `SlotSwaps` are the two ways."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from onboard.agent.airspace.right_of_way import PassingOrder
from onboard.agent.course.leg import Leg
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.requests import Answer
from onboard.fleet.claim import Claim
from onboard.fleet.document import Chunk, Holding
from onboard.fleet.messages import ProgressReport
from onboard.planning.result import Undone


class Assignment(NamedTuple):
    legs: list[Leg]
    passing_order: PassingOrder | None = None
    """None for legs outside the fleet's plan."""


@dataclass(frozen=True)
class Share:
    """How things stand with this drone's share of the work."""

    margin: float
    """How far its legs let it stray."""
    awaited: bool = False
    """It still lacks its share, or may be given another."""
    is_current: bool = True
    """Its legs are the newest that it knows of."""
    undone: tuple[Undone, ...] = ()
    expects_others: bool = False
    """Drones out of radio range are still due back with news of their tasks."""


class Sharing(Protocol):
    @property
    def swaps(self) -> bytes:
        """To broadcast, and to journal."""

    def share(self, snapshot: Snapshot) -> Share: ...

    def receive(self, chunk: Chunk) -> None: ...

    def take(self, snapshot: Snapshot, answer: Answer) -> None: ...

    def assign(self, snapshot: Snapshot, needs_legs: bool) -> Assignment | None:
        """New legs for a drone that is free to take them, if there are any. It must fly what it is given."""

    def turn(
        self, snapshot: Snapshot, claim: Claim | None, mine: ProgressReport
    ) -> tuple[Holding, list[Chunk]]:
        """Do this drone's part in sharing out the work. Returns what it has to broadcast for that."""
