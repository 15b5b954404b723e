"""What a drone tells the operator about itself."""

from mavlink_bridge.state import Phase
from onboard.agent.io import Status
from onboard.agent.outbox import Outbox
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

    def status(self, sortie: Sortie, digest: str, confirmed: tuple[int, ...]) -> Status:
        context, airman = sortie.context, sortie.airman
        state, undone, claim = _state(sortie), _undone(sortie), context.crew.airspace.claim
        if state != self._state and state in ("no majority", "stuck"):
            self._outbox.tell("trouble", f"waiting: {airman.hindrance}")
        if state != self._state and state == "struck":
            self._outbox.tell("trouble", "struck from the roster; the others no longer keep clear. Land it")
        if undone != self._undone and context.crew.allocates():
            news = [row for row in undone if row not in self._undone]
            for row in news[:MOST_NAMED]:
                self._outbox.tell("trouble", f"{row.task} cannot be done: {row.reason}", row.task)
            if len(news) > MOST_NAMED:
                self._outbox.tell("trouble", f"nor can {len(news) - MOST_NAMED} more; see covey status")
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
        )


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
    if airman.stuck:
        named = {row.task for row in rows}
        reason = f"drone {context.me} waits: {airman.hindrance}"
        if not context.crew.quorate:
            # No new plan can be made, so what the last one found in the way may have gone since.
            rows = [Undone(row.task, f"{row.reason}, by the last plan. Now {reason}") for row in rows]
        rows += [Undone(task, reason) for task in context.ledger.open if task not in named]
        if airman.vehicle is not None and not airman.vehicle.on_ground and not airman.finished:
            rows.append(Undone(f"the rest of the route of drone {context.me}", airman.hindrance))
    return tuple(rows)
