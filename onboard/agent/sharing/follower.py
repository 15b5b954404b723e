"""The usual `Sharing`: each drone flies its route of the leader's newest plan. Any may be the leader."""

from onboard.agent.airspace.right_of_way import PassingOrder
from onboard.agent.course.leg import legs_of
from onboard.agent.events import Overdue
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.agent.requests import Answer
from onboard.agent.sharing.availability import out_of_range
from onboard.agent.sharing.leader import Leader
from onboard.agent.sharing.meetings import by_the_clock
from onboard.agent.sharing.sharing import Assignment, Share
from onboard.fleet.claim import Claim
from onboard.fleet.document import Chunk, Document, Holding
from onboard.fleet.messages import ProgressReport
from onboard.fleet.shared_plan import SharedPlan
from onboard.planning.result import Undone

OVERDUE_FACTOR, OVERDUE_AFTER = 3.0, 60.0
"""A drone out of range is overdue after this many times its planned flight, and these seconds."""


class Follower:
    swaps = b""

    def __init__(self, me: int, outbox: Outbox) -> None:
        self._leader = Leader(outbox)
        self._document = Document(me)
        self._plan: SharedPlan | None = None
        self._flying = self._document.version

    def share(self, snapshot: Snapshot) -> Share:
        plan, is_current = self._plan, self._flying == self._document.newest
        if plan is None:
            return Share(snapshot.margins.total, awaited=True, is_current=is_current)
        is_in_it = plan.briefing == snapshot.version and snapshot.me in plan.routes
        awaited = not (is_in_it and is_current) if snapshot.peers.quorate else bool(snapshot.ledger.open)
        away = [plan.routes[drone] for drone in sorted(out_of_range(snapshot.peers, plan))]
        flown = snapshot.clock - plan.epoch
        late = [route for route in away if flown > OVERDUE_FACTOR * route.trajectory[-1][0] + OVERDUE_AFTER]
        overdue = (Undone(task, str(Overdue(route.drone))) for route in late for task in route.tasks)
        undone = (*plan.undone, *overdue)
        due_back = {task for route in away for task in route.tasks}.difference(row.task for row in undone)
        expects_others = snapshot.mission.finish == "return" and any(map(snapshot.ledger.is_open, due_back))
        return Share(plan.margin, awaited, is_current, undone, expects_others)

    def receive(self, chunk: Chunk) -> None:
        data = self._document.receive(chunk)
        if data is not None:
            self._document.adopt(chunk.version, data)
            self._plan = SharedPlan.decode(data)

    def take(self, snapshot: Snapshot, answer: Answer) -> None:
        self._publish(self._leader.take(snapshot, answer, self._plan))

    def assign(self, snapshot: Snapshot, needs_legs: bool) -> Assignment | None:
        plan, version = self._plan, self._document.version
        if plan is None or plan.briefing != snapshot.version:
            return None
        if version == self._flying and not needs_legs:
            return None
        self._flying, route = version, plan.routes.get(snapshot.me)
        tasks = {task.id: task for task in snapshot.mission.tasks}
        epoch = plan.epoch if by_the_clock(snapshot.mission, plan.epoch) else None
        legs = legs_of(route, tasks, snapshot.speed, epoch) if route else []
        return Assignment(legs, PassingOrder(plan, version))

    def turn(
        self, snapshot: Snapshot, claim: Claim | None, mine: ProgressReport
    ) -> tuple[Holding, list[Chunk]]:
        self._publish(self._leader.turn(snapshot, claim, mine, self._plan, self._document.version))
        holdings = {drone: said.plan for drone, said in snapshot.peers.in_touch.items()}
        chunks = self._document.turn(holdings, regardless=snapshot.peers.radio_range is not None)
        return self._document.holding(), chunks

    def _publish(self, plan: SharedPlan | None) -> None:
        if plan is not None:
            self._document.publish(plan.encode())
            # Read back, so that the leader flies the very same rounded numbers as everyone else.
            self._plan = SharedPlan.decode(self._document.data)
