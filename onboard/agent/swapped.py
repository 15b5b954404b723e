"""The `Tasking` of D-CAPT: each drone makes for its slot by its own way, and swaps with those it hears."""

from onboard.agent.airman import Airman
from onboard.agent.context import Context
from onboard.agent.io import VehicleState
from onboard.agent.leg import Leg, Purpose
from onboard.agent.requests import Answer
from onboard.fleet.document import Chunk, Holding
from onboard.fleet.messages import Mode, Report
from onboard.fleet.swaps import Swaps
from onboard.planning.result import Undone


class Swapped:
    is_current = True
    expects_others = False
    undone: tuple[Undone, ...] = ()

    def __init__(self, context: Context, airman: Airman, saved: bytes) -> None:
        self._context = context
        self._airman = airman
        self._roster = self._survivors()
        self._swaps = Swaps(context.me, self._roster, context.mission.slots, saved)
        self._flying_to: int | None = None

    @property
    def awaited(self) -> bool:
        return not self._swaps.settled or self._swaps.slot != self._flying_to

    @property
    def margin(self) -> float:
        return self._context.margins.total

    @property
    def swaps(self) -> bytes:
        return self._swaps.outgoing()

    def receive(self, chunk: Chunk) -> None:
        """There are no allocations."""

    def take(self, answer: Answer) -> None:
        """It asks for no plans."""

    def assign(self, vehicle: VehicleState) -> None:
        context, airman, slot = self._context, self._airman, self._swaps.slot
        if airman.takes_legs and (slot != self._flying_to or airman.needs_legs):
            legs = (
                []
                if slot is None
                else [Leg.towards(Purpose.PARK, context.mission.slots[slot], context.speed)]
            )
            airman.fly(legs, vehicle)
            self._flying_to = slot

    def turn(self, report: Report) -> tuple[Holding, list[Chunk]]:
        context = self._context
        if self._survivors() != self._roster:
            self._roster = self._survivors()
            self._swaps = Swaps(context.me, self._roster, context.mission.slots)
        # Swaps begin as soon as the drones know where they stand, so most are over before take-off.
        if context.crew.airspace.claim is not None and report.mode != Mode.LEAVING:
            for drone, state in context.crew.in_touch.items():
                self._swaps.hear(drone, state.report.anchor, state.report.swaps)
            self._swaps.step(report.anchor)
        return Holding(), []

    def _survivors(self) -> set[int]:
        return set(self._context.setup.roster) - (self._context.crew.airspace.struck - {self._context.me})
