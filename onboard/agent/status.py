"""What a drone tells the operator and its peers about itself, as read from the supervisor's state."""

from enum import Enum

from mavlink_bridge.state import Phase
from onboard.agent import events
from onboard.agent.events import Cause, Trouble
from onboard.agent.headway import Headway
from onboard.agent.io import FRESH, Status
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.mission_run import MissionRun
from onboard.agent.outbox import Outbox
from onboard.agent.preflight import cautions
from onboard.agent.sharing.sharing import Share
from onboard.agent.supervisor import LANDINGS, Intent, State, Supervisor
from onboard.fleet.messages import Flag, ProgressReport
from onboard.mission.model import STILL
from onboard.planning.result import Undone

IDLE_AFTER, BLOCKED_AFTER = 2.0, 3.0
"""Seconds without progress before the others stop counting on a drone, and before the operator is told."""
MOST_NAMED = 3
"""Undone tasks announced at once. The autopilot passes on only a few lines a second."""


class Activity(Enum):
    """The `state` of `covey status`."""

    NO_MISSION = "no mission"
    NO_POSITION = "no position"
    NOT_READY = "not ready"
    READY = "ready"
    TAKING_OFF = "taking off"
    FLYING = "flying"
    PAUSED = "paused"
    HOVERING = "hovering"
    RETURNING = "returning"
    LANDING = "landing"
    LANDED = "landed"
    BLOCKED = "blocked"
    STUCK = "stuck"
    NO_MAJORITY = "no majority"
    PILOT = "pilot"
    STRUCK = "struck"


def activity_of(supervisor: Supervisor, snapshot: Snapshot, headway: Headway) -> Activity:
    state, vehicle = supervisor.state, snapshot.telemetry
    if snapshot.me in snapshot.peers.struck:
        return Activity.STRUCK
    if vehicle is None:
        return Activity.NO_POSITION
    if state is State.STANDBY and not vehicle.on_ground:
        return Activity.PILOT
    if state is State.TAKING_OFF or state in LANDINGS:
        return Activity.LANDING if state in LANDINGS else Activity.TAKING_OFF
    if supervisor.stalled(snapshot.now) > BLOCKED_AFTER:
        blocked = Activity.STUCK if supervisor.is_stuck(snapshot.now, headway) else Activity.BLOCKED
        return blocked if snapshot.peers.quorate else Activity.NO_MAJORITY
    if vehicle.on_ground:
        unflown = Activity.NOT_READY if vehicle.phase is Phase.WAITING else Activity.READY
        return Activity.LANDED if supervisor.has_flown else unflown
    if supervisor.paused or headway.finished:
        return Activity.PAUSED if supervisor.paused else Activity.HOVERING
    return Activity.FLYING if supervisor.intent is Intent.WORK else Activity.RETURNING


def progress_report(run: MissionRun, snapshot: Snapshot, headway: Headway) -> ProgressReport:
    """For the other drones."""
    supervisor, vehicle, claim = run.supervisor, snapshot.telemetry, run.keeper.claim
    share, is_landing = run.sharing.share(snapshot), supervisor.state in LANDINGS
    flags = {
        Flag.GROUNDED: supervisor.is_down(snapshot) or is_landing,
        Flag.VOTING: run.may_vote,
        Flag.QUORATE: snapshot.peers.quorate,
        Flag.IDLE: supervisor.is_finished(headway) or supervisor.stalled(snapshot.now) > IDLE_AFTER,
        Flag.WANTS_PLAN: headway.wants_plan and share.is_current,
        Flag.SETTLED: supervisor.is_settled(snapshot, headway, share),
        Flag.AIRBORNE: vehicle is not None and not vehicle.on_ground and vehicle.motion.age < FRESH,
    }
    # No plan can take over a drone that its autopilot is landing.
    steered = Headway() if is_landing else headway
    anchor = steered.anchor or (claim.held[-1] if claim else STILL)
    return ProgressReport(
        supervisor.mode(snapshot),
        Flag(sum(flag for flag, is_raised in flags.items() if is_raised)),
        anchor,
        run.home.place or anchor,
        snapshot.margins.total,
        None if snapshot.began is None else snapshot.clock,
        run.energy.endurance(snapshot),
        steered.progress if share.is_current else None,
        steered.blocker,
        tuple(snapshot.ledger.positions[task.id] for task in steered.in_hand),
    )


class Announcer:
    """Keeps the operator's status, and announces trouble once each time that it begins."""

    def __init__(self, outbox: Outbox) -> None:
        self.status = Status(Activity.NO_MISSION.value)
        self._outbox = outbox
        self._cautioned: set[tuple[str, Cause]] = set()
        """Each caution given, with the digest of the mission that it was for."""

    def update(
        self,
        run: MissionRun,
        snapshot: Snapshot,
        headway: Headway,
        leads: bool,
        digest: str,
        confirmed: tuple[int, ...],
    ) -> None:
        supervisor, share, last = run.supervisor, run.sharing.share(snapshot), self.status
        activity, undone = (
            activity_of(supervisor, snapshot, headway),
            _undone(supervisor, snapshot, headway, share),
        )
        trouble, warnings = _trouble(supervisor, snapshot, headway, activity), tuple(cautions(run, snapshot))
        is_grave = activity in (Activity.NO_MAJORITY, Activity.STUCK, Activity.STRUCK)
        if trouble and is_grave and activity.value != last.state:
            self._outbox.tell("trouble", trouble)
        for caution in warnings:
            if (digest, caution) not in self._cautioned:
                self._cautioned.add((digest, caution))
                self._outbox.tell("trouble", caution)
        if leads and undone != last.undone:
            self._announce([row for row in undone if row not in last.undone])
        self.status = Status(
            activity.value,
            snapshot.telemetry.motion.position if snapshot.telemetry else None,
            digest,
            confirmed,
            tuple(sorted(snapshot.peers.struck)),
            snapshot.ledger.done,
            snapshot.ledger.open,
            undone,
            run.keeper.claim.held if run.keeper.claim else (),
            supervisor.is_settled(snapshot, headway, share),
            str(trouble) if trouble else None,
            tuple(map(str, warnings)),
            snapshot.peers.in_flight,
        )

    def _announce(self, undone: list[Undone]) -> None:
        for row in undone[:MOST_NAMED]:
            self._outbox.tell("trouble", events.CannotBeDone(row.task, row.reason), row.task)
        if len(undone) > MOST_NAMED:
            self._outbox.tell("trouble", events.NorCanMore(len(undone) - MOST_NAMED))


def _trouble(
    supervisor: Supervisor, snapshot: Snapshot, headway: Headway, activity: Activity
) -> Cause | None:
    """Why the drone is not getting on with the mission just now."""
    if activity in (Activity.STRUCK, Activity.PILOT):
        return Trouble.STRUCK if activity is Activity.STRUCK else Trouble.NO_CONTROL
    if headway.too_close_to is not None:
        return events.TooClose(headway.too_close_to)
    if activity in (Activity.NO_MAJORITY, Activity.STUCK, Activity.BLOCKED):
        return events.Waiting(headway.why_held_up(snapshot.peers.quorate))
    if supervisor.gave_up is not None:
        return events.HandedOn(supervisor.gave_up)
    has_stood_down = activity in (Activity.READY, Activity.LANDED) and not supervisor.in_control
    return (
        Trouble.STAYS_DOWN if has_stood_down and snapshot.began is not None and snapshot.ledger.open else None
    )


def _undone(supervisor: Supervisor, snapshot: Snapshot, headway: Headway, share: Share) -> tuple[Undone, ...]:
    """What the plan leaves out; and all that is open, if this drone can get no further."""
    quorate, vehicle = snapshot.peers.quorate, snapshot.telemetry
    rows = [row for row in share.undone if row.task not in snapshot.ledger.done]
    is_cut_off = snapshot.began is not None and not quorate and supervisor.is_down(snapshot)
    if not (is_cut_off or supervisor.is_stuck(snapshot.now, headway)):
        return tuple(rows)
    cause, named = headway.why_held_up(snapshot.peers.quorate), {row.task for row in rows}
    waits = events.DroneWaits(snapshot.me, cause)
    if not quorate:
        # No new plan can be made, so what the last one found in the way may have gone since.
        rows = [Undone(row.task, str(events.ByTheLastPlan(row.reason, waits))) for row in rows]
    rows += [Undone(task, str(waits)) for task in snapshot.ledger.open if task not in named]
    if vehicle is not None and not vehicle.on_ground and not supervisor.is_finished(headway):
        rows.append(Undone(str(events.RestOfRoute(snapshot.me)), str(cause)))
    return tuple(rows)
