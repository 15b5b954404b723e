"""The `Sharing` of D-CAPT: each drone makes for its slot by its own way, and swaps with those it hears."""

from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.requests import Answer
from onboard.agent.sharing.sharing import Assignment, Share
from onboard.fleet.claim import Claim
from onboard.fleet.document import Chunk, Holding
from onboard.fleet.messages import Mode, ProgressReport
from onboard.fleet.swaps import Swaps
from onboard.mission.model import Mission


def is_leaderless(mission: Mission) -> bool:
    """Only a pure formation can do without a leader."""
    goals = any(drone.goal is not None for drone in mission.drones)
    return (
        mission.strategy == "dcapt"
        and bool(mission.slots)
        and not (mission.tasks or mission.meetings or goals)
    )


class SlotSwaps:
    def __init__(self, snapshot: Snapshot, saved: bytes) -> None:
        self._roster = _survivors(snapshot)
        self._swaps = Swaps(snapshot.me, self._roster, snapshot.mission.slots, saved)
        self._flying_to: int | None = None

    @property
    def swaps(self) -> bytes:
        return self._swaps.outgoing()

    def share(self, snapshot: Snapshot) -> Share:
        return Share(snapshot.margins.total, not self._swaps.settled or self._swaps.slot != self._flying_to)

    def receive(self, chunk: Chunk) -> None:
        """There are no shared plans."""

    def take(self, snapshot: Snapshot, answer: Answer) -> None:
        """It asks for no plans."""

    def assign(self, snapshot: Snapshot, needs_legs: bool) -> Assignment | None:
        slot, slots = self._swaps.slot, snapshot.mission.slots
        if slot == self._flying_to and not needs_legs:
            return None
        self._flying_to = slot
        return Assignment([] if slot is None else [Leg.towards(Purpose.PARK, slots[slot], snapshot.speed)])

    def turn(
        self, snapshot: Snapshot, claim: Claim | None, mine: ProgressReport
    ) -> tuple[Holding, list[Chunk]]:
        if (survivors := _survivors(snapshot)) != self._roster:
            self._roster, self._swaps = survivors, Swaps(snapshot.me, survivors, snapshot.mission.slots)
        # Swaps begin as soon as the drones know where they stand, so most are over before take-off.
        if claim is not None and mine.mode != Mode.LEAVING:
            for drone, said in snapshot.peers.in_touch.items():
                self._swaps.hear(drone, said.report.anchor, said.report.swaps)
            self._swaps.step(mine.anchor)
        return Holding(), []


def _survivors(snapshot: Snapshot) -> set[int]:
    return set(snapshot.setup.roster) - (snapshot.peers.struck - {snapshot.me})
