"""Makes the fleet's plan, when replanning.py finds cause. The lowest id in the majority is the leader."""

from dataclasses import replace
from typing import NamedTuple

from onboard.agent.events import Planning, PlanningFailed, Replan
from onboard.agent.knowledge.margins import PLANNING_SLACK
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.agent.requests import BUDGET_IN_FLIGHT_MS, Answer, Request
from onboard.agent.sharing.availability import Availability
from onboard.agent.sharing.remaining import remaining_mission, tasks_to_share
from onboard.agent.sharing.replanning import Replanning
from onboard.fleet.claim import Claim
from onboard.fleet.document import Version
from onboard.fleet.messages import Mode, ProgressReport
from onboard.fleet.shared_plan import SharedPlan
from onboard.planning.arguments import BUDGET_MS
from onboard.planning.result import TrackedBound, Undone

LEAD = 1.0
"""Seconds from making a timetable until the drones can be following it."""


class _Attempt(NamedTuple):
    fleet: Availability
    optional: bool = False
    """Nothing is wrong with the running plan, so this one is used only if it shares the work differently."""


class Leader:
    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._pending: tuple[int, _Attempt, SharedPlan] | None = None
        """The request's number, and all of the plan but what the planner will add."""
        self._replanning = Replanning()
        self._tracked: TrackedBound | None = None

    def turn(
        self,
        snapshot: Snapshot,
        claim: Claim | None,
        mine: ProgressReport,
        running: SharedPlan | None,
        version: Version,
    ) -> SharedPlan | None:
        """Plan anew if there is cause. Returns a plan if one needs no planner."""
        peers = snapshot.peers
        behind = any(
            said.plan.version > version or said.briefing.version > snapshot.version
            for said in peers.in_touch.values()
        )
        if self._pending is not None or behind or snapshot.began is None or not peers.is_led_by_me(mine):
            self._replanning.suspend()
            return None
        fleet = Availability.of(snapshot, mine, running)
        if not fleet.working and mine.mode == Mode.PAUSED:
            return None
        if (cause := self._replanning.watch(snapshot, fleet, running, version)) is None:
            return None
        # Whether the work is better shared another way is known only from the answer.
        is_optional = cause is Replan.BETTER_SHARED
        if not is_optional:
            self._outbox.tell("replan" if running else "progress", Planning(cause))
        return self._plan(snapshot, claim, _Attempt(fleet, optional=is_optional), running)

    def take(self, snapshot: Snapshot, answer: Answer, running: SharedPlan | None) -> SharedPlan | None:
        """The new plan, if this answer completes one."""
        if self._pending is None or answer.number != self._pending[0]:
            return None
        (_, attempt, draft), self._pending = self._pending, None
        if attempt.optional:
            if running is None or not _shares_differently(answer, running):
                return None
            self._outbox.tell("replan", Planning(Replan.BETTER_SHARED))
        if answer.failure is not None:
            self._outbox.tell("trouble", PlanningFailed(answer.failure))
            return replace(draft, undone=tuple(Undone(task, answer.failure) for task in snapshot.ledger.open))
        self._tracked = answer.tracked
        routes = draft.routes | {route.drone: route for route in answer.routes}
        return replace(draft, routes=routes, undone=draft.undone + answer.undone)

    def _plan(
        self, snapshot: Snapshot, claim: Claim | None, attempt: _Attempt, running: SharedPlan | None
    ) -> SharedPlan | None:
        fleet, setup = attempt.fleet, snapshot.setup
        epoch = snapshot.clock + LEAD
        kept = {drone: running.routes[drone] for drone in fleet.apart} if running else {}
        tasks, undone = tasks_to_share(snapshot, fleet, kept.values())
        margin = fleet.margin + PLANNING_SLACK
        draft = SharedPlan(snapshot.version, epoch, margin, fleet.avoided, fleet.apart, kept, tuple(undone))
        if not fleet.working:
            return draft
        claims = {**snapshot.peers.claims, **({snapshot.me: claim} if claim else {})}
        first_budget = BUDGET_MS if setup.budget_ms is None else setup.budget_ms
        request = Request(
            "fleet",
            remaining_mission(snapshot, fleet, tasks, epoch),
            margin,
            snapshot.to_plan_round(sorted(fleet.avoided), claims, margin),
            snapshot.hazards.sensed(),
            running=tuple((r.drone, tuple(r.tasks)) for r in running.routes.values()) if running else (),
            tracked=self._tracked,
            budget_ms=BUDGET_IN_FLIGHT_MS if running else first_budget,
            error=fleet.margin - snapshot.margins.tracking,
            seed=setup.seed + round(snapshot.clock),
        )
        self._pending = self._outbox.ask(request), attempt, draft
        return None


def _shares_differently(answer: Answer, running: SharedPlan) -> bool:
    """Whether the answer leaves no more undone, and gives some task to another drone."""
    owners = {task: drone for drone, route in running.routes.items() for task in route.tasks}
    moved = any(owners.get(task) != route.drone for route in answer.routes for task in route.tasks)
    return moved and {row.task for row in answer.undone} <= {row.task for row in running.undone}
