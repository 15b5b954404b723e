"""When the work is shared out anew. Every drone can lead, and the lowest id in the majority does."""

import math
from dataclasses import replace
from typing import NamedTuple

from onboard.agent.events import Cause, Change, DroneChanged, Planning, PlanningFailed, Replan, Unassigned
from onboard.agent.knowledge.margins import PLANNING_SLACK
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.agent.requests import BUDGET_IN_FLIGHT_MS, Answer, Request
from onboard.agent.sharing.availability import Availability
from onboard.agent.sharing.meetings import PACES, by_the_clock, misses_one
from onboard.agent.sharing.remaining import remaining_mission, tasks_to_share
from onboard.fleet.claim import Claim
from onboard.fleet.document import Version
from onboard.fleet.messages import Flag, Mode, ProgressReport
from onboard.fleet.shared_plan import SharedPlan
from onboard.mission.model import STILL
from onboard.planning.arguments import BUDGET_MS
from onboard.planning.result import TrackedBound, Undone

SETTLING = 1.0
"""Seconds that a change must last before it is planned for; one command reaches the drones one by one."""
SHORTEST_REST, LONGEST_REST = 2.0, 16.0
"""Seconds between plans that drones ask for. It doubles each time that no task was done in between."""
HORIZON_STEP = 3.0
"""Seconds between the plans of a receding horizon."""
LEAD_ON_GROUND, LEAD_IN_AIR = 6.0, 1.5
"""Seconds from making a timetable until the drones can be following it."""


class _Attempt(NamedTuple):
    fleet: Availability
    pace: int = 0
    """Which of the meetings' `PACES` it is at."""
    optional: bool = False
    """Nothing is wrong with the running plan, so this one is used only if it shares the work differently."""


class Leader:
    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._pending: tuple[int, _Attempt, SharedPlan] | None = None
        """The request's number, and all of the plan but what the planner will add."""
        self._changed_at: float | None = None
        self._planned_at = self._looked_at = -math.inf
        self._rest = SHORTEST_REST
        self._done = 0
        """How many tasks were done when `_rest` was last reset."""
        self._tracked: TrackedBound | None = None
        self._retired: frozenset[int] = frozenset()
        """The drones that have retired since the last plan."""

    def turn(
        self,
        snapshot: Snapshot,
        claim: Claim | None,
        mine: ProgressReport,
        running: SharedPlan | None,
        version: Version,
    ) -> SharedPlan | None:
        """Plan anew if there is cause. Returns a plan if one needs no planner."""
        peers, now = snapshot.peers, snapshot.now
        behind = any(
            said.plan.version > version or said.briefing.version > snapshot.version
            for said in peers.in_touch.values()
        )
        if self._pending is not None or behind or snapshot.began is None or not peers.is_led_by_me(mine):
            self._changed_at = None
            return None
        fleet = Availability.of(snapshot, mine, running)
        if not fleet.working and mine.mode == Mode.PAUSED:
            return None
        change = fleet.change_from(running, snapshot.version)
        if change is None:
            self._retired |= fleet.retired
            change = self._other_change(snapshot, fleet, running)
        cause = self._wait_out(now, change, running, fleet) or self._hear_complaint(snapshot, fleet, version)
        if cause is None and not self._should_look_again(snapshot, fleet, running):
            return None
        if cause is not None:
            self._outbox.tell("replan" if running else "progress", Planning(cause))
            self._changed_at, self._planned_at, self._retired = None, now, frozenset()
        self._looked_at = now
        return self._plan(snapshot, claim, _Attempt(fleet, optional=cause is None), running)

    def take(
        self, snapshot: Snapshot, claim: Claim | None, answer: Answer, running: SharedPlan | None
    ) -> SharedPlan | None:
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
        if misses_one(snapshot.mission, answer.undone) and attempt.pace + 1 < len(PACES):
            return self._plan(snapshot, claim, _Attempt(attempt.fleet, attempt.pace + 1), running)
        self._tracked = answer.tracked
        routes = draft.routes | {route.drone: route for route in answer.routes}
        return replace(draft, routes=routes, undone=draft.undone + answer.undone)

    def _other_change(
        self, snapshot: Snapshot, fleet: Availability, running: SharedPlan | None
    ) -> Cause | None:
        """What has changed, though the same drones are there as the running plan has."""
        ledger, mission = snapshot.ledger, snapshot.mission
        # The plan has a route for a drone that has retired, but no work for it if it is resumed.
        if ledger.open and (resumed := self._retired & fleet.working.keys()):
            return DroneChanged(min(resumed), Change.AVAILABLE)
        if running is None:
            return None
        # A task in hand is left out of a plan, and its drone may have had to let go of it since.
        in_hand = {report.in_hand for report in fleet.working.values()}
        named = {row.task for row in running.undone}.union(*(r.tasks for r in running.routes.values()))
        for task in ledger.open:
            if task not in named and ledger.positions[task] not in in_hand:
                return Unassigned(task)
        # A timetable keeps speed in reserve, which is of no more use after the last meeting.
        busy = any(Flag.SETTLED not in report.flags for report in fleet.working.values())
        over = by_the_clock(mission, running.epoch) and not by_the_clock(mission, snapshot.clock)
        return Replan.MEETINGS_OVER if busy and over else None

    def _wait_out(
        self, now: float, change: Cause | None, running: SharedPlan | None, fleet: Availability
    ) -> Cause | None:
        """The change, once it has lasted. The first plan need not wait if every drone is ready."""
        if change is None:
            self._changed_at = None
            return None
        if self._changed_at is None:
            self._changed_at = now
        everyone_ready = running is None and not fleet.avoided
        return change if everyone_ready or now - self._changed_at >= SETTLING else None

    def _hear_complaint(self, snapshot: Snapshot, fleet: Availability, version: Version) -> Cause | None:
        """That a drone with this version of the plan asks for another, if it is time to listen."""
        if len(snapshot.ledger.done) > self._done:
            self._done, self._rest = len(snapshot.ledger.done), SHORTEST_REST
        if snapshot.now - self._planned_at < self._rest:
            return None
        for drone, report in fleet.working.items():
            said = snapshot.peers.in_touch.get(drone)
            if Flag.WANTS_PLAN in report.flags and (said is None or said.plan.version == version):
                self._rest = min(2 * self._rest, LONGEST_REST)
                return DroneChanged(drone, Change.HELD_UP)
        return None

    def _should_look_again(self, snapshot: Snapshot, fleet: Availability, running: SharedPlan | None) -> bool:
        """The receding horizon: under `drmamp`, and while any task is on the move, it plans unprompted."""
        mission, is_due = snapshot.mission, snapshot.now >= self._looked_at + HORIZON_STEP
        if running is None or not fleet.working or not is_due or by_the_clock(mission, snapshot.clock):
            return False
        tasks = (task for task in mission.tasks if snapshot.ledger.is_open(task.id))
        return any(mission.strategy == "drmamp" or task.velocity != STILL for task in tasks)

    def _plan(
        self, snapshot: Snapshot, claim: Claim | None, attempt: _Attempt, running: SharedPlan | None
    ) -> SharedPlan | None:
        fleet, setup = attempt.fleet, snapshot.setup
        grounded = any(Flag.GROUNDED in report.flags for report in fleet.working.values())
        epoch = snapshot.clock + (LEAD_ON_GROUND if grounded else LEAD_IN_AIR)
        kept = {drone: running.routes[drone] for drone in fleet.apart} if running else {}
        tasks, undone = tasks_to_share(snapshot, fleet, kept.values())
        margin = fleet.margin + PLANNING_SLACK
        draft = SharedPlan(snapshot.version, epoch, margin, fleet.avoided, fleet.apart, kept, tuple(undone))
        if not fleet.working:
            return draft
        pace = PACES[attempt.pace] if by_the_clock(snapshot.mission, epoch) else 1.0
        claims = {**snapshot.peers.claims, **({snapshot.me: claim} if claim else {})}
        first_budget = BUDGET_MS if setup.budget_ms is None else setup.budget_ms
        request = Request(
            "fleet",
            remaining_mission(snapshot, fleet, tasks, epoch, pace),
            margin,
            snapshot.to_plan_round(sorted(fleet.avoided), claims, margin),
            snapshot.hazards.sensed(),
            running=tuple((r.drone, tuple(r.tasks)) for r in running.routes.values()) if running else (),
            tracked=self._tracked,
            budget_ms=BUDGET_IN_FLIGHT_MS if running else first_budget,
            seed=setup.seed + round(snapshot.clock),
        )
        self._pending = self._outbox.ask(request), attempt, draft
        return None


def _shares_differently(answer: Answer, running: SharedPlan) -> bool:
    """Whether the answer leaves no more undone, and gives some task to another drone."""
    owners = {task: drone for drone, route in running.routes.items() for task in route.tasks}
    moved = any(owners.get(task) != route.drone for route in answer.routes for task in route.tasks)
    return moved and {row.task for row in answer.undone} <= {row.task for row in running.undone}
