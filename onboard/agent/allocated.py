"""The usual `Tasking`: one drone allocates, and each flies its route of the newest allocation."""

from onboard.agent.airman import Airman
from onboard.agent.allocator import Allocator, out_of_range
from onboard.agent.context import Context
from onboard.agent.io import VehicleState
from onboard.agent.leg import legs_of
from onboard.agent.meetings import by_the_clock
from onboard.agent.passage import Passage
from onboard.agent.requests import Answer
from onboard.fleet.allocation import Allocation
from onboard.fleet.document import Chunk, Document, Holding
from onboard.fleet.messages import Report
from onboard.planning.result import Undone

OVERDUE_FACTOR, OVERDUE_AFTER = 3.0, 60.0
"""A drone out of range is overdue after this many times its planned flight, and these seconds."""


class Allocated:
    swaps = b""

    def __init__(self, context: Context, airman: Airman) -> None:
        self._context = context
        self._airman = airman
        self._allocator = Allocator(context)
        self._document = Document(context.me)
        self._allocation: Allocation | None = None
        self._flying = self._document.version

    @property
    def is_current(self) -> bool:
        return self._flying == self._document.newest

    @property
    def awaited(self) -> bool:
        context, allocation = self._context, self._allocation
        if not context.crew.quorate:
            return allocation is None or bool(context.ledger.open)
        if (
            allocation is None
            or allocation.briefing != context.version
            or context.me not in allocation.routes
        ):
            return True
        return not self.is_current

    @property
    def margin(self) -> float:
        return self._allocation.margin if self._allocation else self._context.margins.total

    @property
    def undone(self) -> tuple[Undone, ...]:
        context, allocation = self._context, self._allocation
        if allocation is None:
            return ()
        flown = context.clock - allocation.epoch
        away = (allocation.routes[drone] for drone in sorted(out_of_range(context, allocation)))
        unheard = (
            Undone(
                task,
                f"drone {route.drone} has it, is out of radio range and overdue; strike it if it is down",
            )
            for route in away
            if flown > OVERDUE_FACTOR * route.trajectory[-1][0] + OVERDUE_AFTER
            for task in route.tasks
        )
        return (*allocation.undone, *unheard)

    @property
    def expects_others(self) -> bool:
        context, allocation = self._context, self._allocation
        if allocation is None or context.mission.finish != "return" or context.crew.earshot is None:
            return False
        theirs = {
            task for drone in out_of_range(context, allocation) for task in allocation.routes[drone].tasks
        }
        return any(map(context.ledger.is_open, theirs - {row.task for row in self.undone}))

    def receive(self, chunk: Chunk) -> None:
        data = self._document.receive(chunk)
        if data is not None:
            self._document.adopt(chunk.version, data)
            self._allocation = Allocation.decode(data)

    def take(self, answer: Answer) -> None:
        self._publish(self._allocator.take(answer, self._allocation))

    def assign(self, vehicle: VehicleState) -> None:
        context, airman, allocation = self._context, self._airman, self._allocation
        version = self._document.version
        if allocation is None or allocation.briefing != context.version:
            return
        if airman.takes_legs and (version != self._flying or airman.needs_legs):
            route = allocation.routes.get(context.me)
            tasks = {task.id: task for task in context.mission.tasks}
            epoch = allocation.epoch if by_the_clock(context.mission, allocation.epoch) else None
            airman.fly(
                legs_of(route, tasks, context.speed, epoch) if route else [],
                vehicle,
                Passage(allocation, version),
            )
            self._flying = version

    def turn(self, report: Report) -> tuple[Holding, list[Chunk]]:
        crew = self._context.crew
        self._publish(self._allocator.turn(report, self._allocation, self._document.version))
        peers = {drone: state.allocation for drone, state in crew.in_touch.items()}
        chunks = self._document.turn(peers, regardless=crew.earshot is not None)
        return self._document.holding(), chunks

    def _publish(self, allocation: Allocation | None) -> None:
        if allocation is not None:
            self._document.publish(allocation.encode())
            # Read back, so that the author flies the very same rounded numbers as everyone else.
            self._allocation = Allocation.decode(self._document.data)
