"""Every cause for which the leader shares the work out anew, and how long it waits before it does."""

import math

from onboard.agent.events import Cause, Change, DroneChanged, Replan, Unassigned
from onboard.agent.knowledge.margins import PLANNING_SLACK
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.sharing.availability import Availability
from onboard.agent.sharing.meetings import by_the_clock
from onboard.fleet.document import Version
from onboard.fleet.messages import Flag
from onboard.fleet.shared_plan import SharedPlan
from onboard.mission.model import STILL

SETTLING = 1.0
"""Seconds that a change must last before it is planned for; one command reaches the drones one by one."""
SHORTEST_REST, LONGEST_REST = 2.0, 16.0
"""Seconds between plans that drones ask for. It doubles each time that no task was done in between."""
HORIZON_STEP = 3.0
"""Seconds between the plans of a receding horizon."""


class Replanning:
    def __init__(self) -> None:
        self._changed_at: float | None = None
        self._planned_at = self._looked_at = -math.inf
        self._rest = SHORTEST_REST
        self._done = 0
        """How many tasks were done when `_rest` was last reset."""
        self._retired: frozenset[int] = frozenset()
        """The drones that have retired since the last plan."""

    def suspend(self) -> None:
        """This drone cannot plan just now, so a change must be seen to last from when it can."""
        self._changed_at = None

    def watch(
        self, snapshot: Snapshot, fleet: Availability, running: SharedPlan | None, version: Version
    ) -> Cause | None:
        """Each turn: the cause to plan now, if there is one. The leader must then do so."""
        now, change = snapshot.now, _fleet_change(fleet, running, snapshot.version)
        if change is None:
            self._retired |= fleet.retired
            change = self._other_change(snapshot, fleet, running)
        cause = self._wait_out(now, change, running, fleet) or self._hear_complaint(snapshot, fleet, version)
        if cause is not None:
            self._changed_at, self._planned_at, self._retired = None, now, frozenset()
        elif self._should_look_again(snapshot, fleet, running):
            cause = Replan.BETTER_SHARED
        self._looked_at = self._looked_at if cause is None else now
        return cause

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
        in_hand = fleet.in_hand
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
        """A drone that has this plan is blocked, has broken off a line, or is late for a meeting."""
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


def _fleet_change(fleet: Availability, running: SharedPlan | None, briefing: Version) -> Cause | None:
    """What the running plan does not allow for, in the drones or the mission."""
    if running is None:
        return Replan.BEGUN if fleet.working else None
    planned = running.routes.keys() - fleet.apart
    for drones, change in (
        (planned - fleet.working.keys() - fleet.retired, Change.UNAVAILABLE),
        (fleet.working.keys() - planned, Change.AVAILABLE),
        (fleet.avoided - running.avoided - fleet.retired, Change.IN_THE_WAY),
        (running.avoided - fleet.avoided if running.undone else (), Change.OUT_OF_THE_WAY),
    ):
        if drones:
            return DroneChanged(min(drones), change)
    if running.briefing != briefing:
        return Replan.AMENDED
    if not fleet.working:
        return None
    if running.undone and fleet.margin + 2 * PLANNING_SLACK < running.margin:
        return Replan.ERROR_SHRANK
    return Replan.ERROR_GREW if fleet.margin > running.margin else None
