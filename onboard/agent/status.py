"""What a drone tells the operator about itself."""

from mavlink_bridge.state import Phase
from onboard.agent.io import Status
from onboard.agent.outbox import Outbox
from onboard.agent.readiness import cautions
from onboard.agent.sortie import Sortie
from onboard.fleet.messages import Mode
from onboard.planning.result import Undone

BLOCKED_AFTER = 3.0
"""Seconds without progress before the operator is told."""
MOST_NAMED = 3
"""Undone tasks announced at once. The autopilot passes on only a few lines a second."""


class Announcer:
    """Words a sortie's state, and announces trouble once each time that it begins."""

    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._state = ""
        self._undone: tuple[Undone, ...] = ()
        self._cautioned: set[tuple[str, str]] = set()
        """Each caution given, with the digest of the mission that it was for."""

    def status(self, sortie: Sortie, digest: str, confirmed: tuple[int, ...]) -> Status:
        context, airman = sortie.context, sortie.airman
        state, undone, claim = _state(sortie), _undone(sortie), context.crew.airspace.claim
        trouble, warnings = _trouble(sortie, state), tuple(cautions(sortie))
        if state != self._state and state in ("no majority", "stuck", "struck") and trouble:
            self._outbox.tell("trouble", trouble)
        for caution in warnings:
            if (digest, caution) not in self._cautioned:
                self._cautioned.add((digest, caution))
                self._outbox.tell("trouble", caution)
        if undone != self._undone and context.crew.allocates():
            self._announce([row for row in undone if row not in self._undone])
        self._state, self._undone = state, undone
        return Status(
            state,
            airman.vehicle.motion.position if airman.vehicle else None,
            digest,
            confirmed,
            tuple(sorted(context.crew.airspace.struck)),
            context.ledger.done,
            context.ledger.open,
            undone,
            claim.held if claim else (),
            sortie.settled,
            trouble,
            warnings,
            context.crew.in_flight(context.now),
        )

    def _announce(self, undone: list[Undone]) -> None:
        for row in undone[:MOST_NAMED]:
            self._outbox.tell("trouble", f"{row.task} cannot be done: {row.reason}", row.task)
        if len(undone) > MOST_NAMED:
            self._outbox.tell("trouble", f"nor can {len(undone) - MOST_NAMED} more; see covey status")


def _trouble(sortie: Sortie, state: str) -> str | None:
    """Why the drone is not getting on with the mission just now."""
    context, airman = sortie.context, sortie.airman
    if state == "struck":
        return "struck from the roster; the others no longer keep clear. Land it"
    if state == "pilot":
        return "covey does not have control; resume to give it back"
    if airman.flight is not None and (crowding := airman.flight.crowding.cause):
        return f"too close to {crowding}"
    if state in ("no majority", "stuck", "blocked"):
        return f"waiting: {airman.hindrance}"
    if airman.gave_up is not None:
        return f"it has handed on its tasks: {airman.gave_up}"
    if state in ("ready", "landed") and context.began is not None and not airman.in_control:
        return "it stays down until a resume" if context.ledger.open else None
    return None


def _state(sortie: Sortie) -> str:
    airman = sortie.airman
    vehicle, crew = airman.vehicle, sortie.context.crew
    if crew.me in crew.airspace.struck:
        return "struck"
    if vehicle is None:
        return "no position"
    if not vehicle.on_ground and not airman.in_control:
        return "pilot"
    if airman.helm.landing or airman.helm.launch:
        return "landing" if airman.helm.landing else "taking off"
    if airman.stalled > BLOCKED_AFTER:
        return "no majority" if not crew.quorate else "stuck" if airman.stuck else "blocked"
    if vehicle.on_ground:
        return "landed" if airman.has_flown else "not ready" if vehicle.phase is Phase.WAITING else "ready"
    if airman.paused:
        return "paused"
    if airman.finished:
        return "hovering"
    return "returning" if airman.mode == Mode.LEAVING else "flying"


def _undone(sortie: Sortie) -> tuple[Undone, ...]:
    context, airman = sortie.context, sortie.airman
    rows = [row for row in sortie.tasking.undone if row.task not in context.ledger.done]
    cut_off = context.began is not None and not context.crew.quorate and airman.is_down
    if airman.stuck or cut_off:
        named = {row.task for row in rows}
        reason = f"drone {context.me} waits: {airman.hindrance}"
        if not context.crew.quorate:
            # No new plan can be made, so what the last one found in the way may have gone since.
            rows = [Undone(row.task, f"{row.reason}, by the last plan. Now {reason}") for row in rows]
        rows += [Undone(task, reason) for task in context.ledger.open if task not in named]
        if airman.vehicle is not None and not airman.vehicle.on_ground and not airman.finished:
            rows.append(Undone(f"the rest of the route of drone {context.me}", airman.hindrance))
    return tuple(rows)
