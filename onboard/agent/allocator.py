"""Sharing out the work. Every drone can; the lowest id in the majority does."""

import math
import re
from dataclasses import dataclass, replace

from onboard.agent.context import Context
from onboard.agent.margins import PLANNING_SLACK, with_reach_for
from onboard.agent.meetings import by_the_clock
from onboard.agent.requests import BUDGET_IN_FLIGHT_MS, Answer, Request
from onboard.agent.situation import fleet_mission
from onboard.fleet.allocation import Allocation
from onboard.fleet.document import Version
from onboard.fleet.messages import Flag, Mode, Report
from onboard.mission.model import STILL, Task
from onboard.planning.arguments import BUDGET_MS
from onboard.planning.result import Route, TrackedBound, Undone

SETTLING = 1.0
"""Seconds that a change must last before it is planned for; one command reaches the drones one by one."""
SHORTEST_REST, LONGEST_REST = 2.0, 16.0
"""Seconds between plans that drones ask for. It doubles each time that no task was done in between."""
HORIZON_STEP = 3.0
"""Seconds between the plans of a receding horizon."""
MEETING_PACES = (0.5, 0.7, 0.9)
"""Shares of the speed at which meetings are planned, the slowest that will do; the rest is reserve."""
LEAD_ON_GROUND, LEAD_IN_AIR = 6.0, 1.5
"""Seconds from making a timetable until the drones can be following it."""


@dataclass(frozen=True)
class _Roll:
    """Who can be planned for, who must be planned round, and who is out of range."""

    working: dict[int, Report]
    avoided: frozenset[int]
    apart: frozenset[int]
    retired: frozenset[int]
    """Those of the avoided that have stood down with their work done, which calls for no new plan."""
    margin: float


@dataclass(frozen=True)
class _Pending:
    number: int
    draft: Allocation
    """All but what the planner will add."""
    roll: _Roll
    attempt: int
    """Which of `MEETING_PACES` it is at."""
    optional: bool
    """Nothing is wrong with the running plan, so this one is used only if it shares the work differently."""


class Allocator:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._pending: _Pending | None = None
        self._changed_at: float | None = None
        self._planned_at = self._looked_at = -math.inf
        self._rest = SHORTEST_REST
        self._done = 0
        """How many tasks were done when `_rest` was last reset."""
        self._tracked: TrackedBound | None = None
        self._retired: frozenset[int] = frozenset()
        """The drones that have retired since the last plan."""

    def turn(self, mine: Report, running: Allocation | None, version: Version) -> Allocation | None:
        """Plan anew if there is cause. Returns an allocation if one needs no planner."""
        context = self._context
        peers = context.crew.in_touch.values()
        behind = any(
            state.allocation.version > version or state.briefing.version > context.version for state in peers
        )
        if self._pending is not None or behind or context.began is None or not context.crew.allocates():
            self._changed_at = None
            return None
        roll = self._call_roll(mine, running)
        if not roll.working and mine.mode == Mode.PAUSED:
            return None
        change = (
            _change(running, roll, context.version)
            or self._recalled(roll)
            or self._orphan(running, roll)
            or self._set_free(running, roll)
        )
        cause = self._settled(change, running, roll) or self._complaint(roll, version)
        if cause is None and not self._should_look_again(running, roll):
            return None
        if cause is not None:
            context.outbox.tell("replan" if running else "progress", f"planning: {cause}")
            self._changed_at, self._planned_at, self._retired = None, context.now, frozenset()
        self._looked_at = context.now
        return self._plan(roll, running, attempt=0, optional=cause is None)

    def take(self, answer: Answer, running: Allocation | None) -> Allocation | None:
        """The new allocation, if this answer completes one."""
        pending = self._pending
        if pending is None or answer.number != pending.number:
            return None
        self._pending, draft = None, pending.draft
        if pending.optional:
            if running is None or not _shares_differently(answer, running):
                return None
            self._context.outbox.tell("replan", "planning: the work is better shared another way")
        if answer.failure is not None:
            self._context.outbox.tell("trouble", f"planning failed: {answer.failure}")
            return replace(
                draft, undone=tuple(Undone(task, answer.failure) for task in self._context.ledger.open)
            )
        if _misses_a_meeting(answer) and pending.attempt + 1 < len(MEETING_PACES):
            return self._plan(pending.roll, running, pending.attempt + 1, optional=False)
        self._tracked = answer.tracked
        routes = draft.routes | {route.drone: route for route in answer.routes}
        return replace(draft, routes=routes, undone=draft.undone + answer.undone)

    def _call_roll(self, mine: Report, running: Allocation | None) -> _Roll:
        context, crew = self._context, self._context.crew
        reports = {drone: state.report for drone, state in crew.in_touch.items()} | {crew.me: mine}
        working = {drone: report for drone, report in reports.items() if report.mode == Mode.WORKING}
        leaving = {d for d, r in reports.items() if r.mode == Mode.LEAVING and Flag.IDLE not in r.flags}
        known = {crew.me, *crew.airspace.others}
        apart = out_of_range(context, running) if running else frozenset()
        down = (d for d, r in reports.items() if r.mode == Mode.STANDBY and Flag.GROUNDED in r.flags)
        retired = frozenset(drone for drone in down if self._has_done_its_part(drone, running))
        margin = max(report.margin for report in (working or reports).values())
        return _Roll(working, frozenset(known - working.keys() - leaving), apart, retired, margin)

    def _has_done_its_part(self, drone: int, running: Allocation | None) -> bool:
        ledger, route = self._context.ledger, running.routes.get(drone) if running else None
        return not ledger.open or (route is not None and not any(map(ledger.is_open, route.tasks)))

    def _recalled(self, roll: _Roll) -> str | None:
        """The running plan has a route for a drone that has retired, but no work for it if it is resumed."""
        self._retired |= roll.retired
        back = self._retired & roll.working.keys() if self._context.ledger.open else ()
        return f"drone {min(back)} is available" if back else None

    def _should_look_again(self, running: Allocation | None, roll: _Roll) -> bool:
        """The receding horizon: under `drmamp`, and while any task is on the move, it plans unprompted."""
        context, mission = self._context, self._context.mission
        if (
            running is None
            or not roll.working
            or by_the_clock(mission, context.clock)
            or context.now < self._looked_at + HORIZON_STEP
        ):
            return False
        tasks = (task for task in mission.tasks if context.ledger.is_open(task.id))
        return any(mission.strategy == "drmamp" or task.velocity != STILL for task in tasks)

    def _orphan(self, running: Allocation | None, roll: _Roll) -> str | None:
        """A task in hand is left out of a plan, and its drone may have had to let go of it since."""
        if running is None:
            return None
        ledger = self._context.ledger
        in_hand = {report.in_hand for report in roll.working.values()}
        named = {row.task for row in running.undone}.union(*(r.tasks for r in running.routes.values()))
        orphans = (task for task in ledger.open if task not in named and ledger.index(task) not in in_hand)
        return next((f"no drone has task {task}" for task in orphans), None)

    def _set_free(self, running: Allocation | None, roll: _Roll) -> str | None:
        """A timetable keeps speed in reserve, which is of no more use after the last meeting."""
        mission = self._context.mission
        timed = running is not None and by_the_clock(mission, running.epoch)
        busy = any(Flag.SETTLED not in report.flags for report in roll.working.values())
        return (
            "the meetings are over"
            if timed and busy and not by_the_clock(mission, self._context.clock)
            else None
        )

    def _settled(self, change: str | None, running: Allocation | None, roll: _Roll) -> str | None:
        """The change, once it has lasted. The first plan need not wait if every drone is ready."""
        now = self._context.now
        if change is None:
            self._changed_at = None
            return None
        if self._changed_at is None:
            self._changed_at = now
        everyone_ready = running is None and not roll.avoided
        return change if everyone_ready or now - self._changed_at >= SETTLING else None

    def _complaint(self, roll: _Roll, version: Version) -> str | None:
        """That a drone with this version of the allocation asks for another, if it is time to listen."""
        context = self._context
        if len(context.ledger.done) > self._done:
            self._done, self._rest = len(context.ledger.done), SHORTEST_REST
        if context.now - self._planned_at < self._rest:
            return None
        for drone, report in roll.working.items():
            state = context.crew.in_touch.get(drone)
            if Flag.WANTS_PLAN in report.flags and (state is None or state.allocation.version == version):
                self._rest = min(2 * self._rest, LONGEST_REST)
                return f"drone {drone} cannot go on as planned"
        return None

    def _plan(
        self, roll: _Roll, running: Allocation | None, attempt: int, optional: bool
    ) -> Allocation | None:
        context, mission = self._context, self._context.mission
        grounded = any(Flag.GROUNDED in report.flags for report in roll.working.values())
        epoch = context.clock + (LEAD_ON_GROUND if grounded else LEAD_IN_AIR)
        kept = {drone: running.routes[drone] for drone in roll.apart} if running else {}
        tasks, undone = self._to_share(roll, kept)
        margin = roll.margin + PLANNING_SLACK
        draft = Allocation(context.version, epoch, margin, roll.avoided, roll.apart, kept, tuple(undone))
        if not roll.working:
            return draft
        pace = MEETING_PACES[attempt] if by_the_clock(mission, epoch) else 1.0
        routes = running.routes.values() if running else ()
        first_budget = BUDGET_MS if context.setup.budget_ms is None else context.setup.budget_ms
        request = Request(
            "fleet",
            fleet_mission(
                with_reach_for(mission, roll.margin - context.margins.tracking),
                roll.working,
                tasks,
                epoch,
                pace,
            ),
            margin,
            context.berths(sorted(roll.avoided), margin),
            context.hazards.sensed(),
            running=tuple((route.drone, tuple(route.tasks)) for route in routes),
            tracked=self._tracked,
            budget_ms=BUDGET_IN_FLIGHT_MS if running else first_budget,
            seed=context.setup.seed + round(context.clock),
        )
        self._pending = _Pending(context.outbox.ask(request), draft, roll, attempt, optional)
        return None

    def _to_share(self, roll: _Roll, kept: dict[int, Route]) -> tuple[list[Task], list[Undone]]:
        """The open tasks that are neither in hand nor out of range: those to plan, and the rest."""
        taken = {task for route in kept.values() for task in route.tasks}
        in_hand = {report.in_hand for report in roll.working.values()}
        tasks, undone = [], []
        for index, task in enumerate(self._context.mission.tasks):
            if not self._context.ledger.is_open(task.id) or index in in_hand or task.id in taken:
                continue
            if reason := _unplannable(task, roll):
                undone.append(Undone(task.id, reason))
            else:
                tasks.append(task)
        return tasks, undone


def _misses_a_meeting(answer: Answer) -> bool:
    return any(re.fullmatch(r"meeting \d+", row.task) for row in answer.undone)


def _shares_differently(answer: Answer, running: Allocation) -> bool:
    """Whether the answer leaves no more undone, and gives some task to another drone."""
    owners = {task: drone for drone, route in running.routes.items() for task in route.tasks}
    moved = any(owners.get(task) != route.drone for route in answer.routes for task in route.tasks)
    return moved and {row.task for row in answer.undone} <= {row.task for row in running.undone}


def out_of_range(context: Context, running: Allocation) -> frozenset[int]:
    """The drones that have flown out of a declared radio range. They keep their routes.

    Only a strike hands their tasks on: one that has died out there hovers where nobody knows.
    """
    airspace = context.crew.airspace
    away = running.routes.keys() - airspace.others.keys() - airspace.struck - {context.me}
    return frozenset(away if context.crew.earshot else ())


def _change(running: Allocation | None, roll: _Roll, briefing: Version) -> str | None:
    """What the running allocation does not allow for."""
    if running is None:
        return "the mission has begun" if roll.working else None
    planned = running.routes.keys() - roll.apart
    for drones, what in (
        (planned - roll.working.keys() - roll.retired, "is no longer available"),
        (roll.working.keys() - planned, "is available"),
        (roll.avoided - running.avoided - roll.retired, "stands in the way"),
        (running.avoided - roll.avoided if running.undone else (), "is out of the way"),
    ):
        if drones:
            return f"drone {min(drones)} {what}"
    if running.briefing != briefing:
        return "the mission was amended"
    if not roll.working:
        return None
    if running.undone and roll.margin + 2 * PLANNING_SLACK < running.margin:
        return "a position error has shrunk"
    return "a position error has grown" if roll.margin > running.margin else None


def _unplannable(task: Task, roll: _Roll) -> str | None:
    if not roll.working:
        return "no drone is free to do it; a resume sends up those that have landed"
    if task.drone is not None and task.drone not in roll.working:
        return f"only drone {task.drone} may do it, and it is not available"
    if task.line and task.velocity != STILL:
        return "a moving line can be planned but not flown; give the line no velocity"
    return None
