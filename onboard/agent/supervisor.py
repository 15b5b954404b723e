"""The drone's state machine: who has the vehicle, and what the drone is to do.

`State` changes only by `TRANSITIONS`. `Intent` is the standing order, which outlasts a change of state.
Consent is leave to fly the vehicle. The bridge holds it: a start, a resume or a pilot gives it, and a
takeover ends it. A drone that stands down gives it up, so that it cannot take off again unasked.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import Literal

from mavlink_bridge.state import Phase
from onboard.agent.events import Cause, HandingOn, Hindrance, News, StayingDown
from onboard.agent.going_home import why_go_home
from onboard.agent.headway import Headway
from onboard.agent.knowledge.snapshot import Snapshot, has_consent
from onboard.agent.outbox import Outbox
from onboard.agent.sharing.sharing import Share
from onboard.fleet.messages import Mode

STUCK = 40.0
"""Seconds without progress after which a drone says that it is stuck, and hands on its tasks."""
STUCK_BEHIND_TRAFFIC = 300.0
"""The same, while it waits for a moving obstacle to pass."""
LAND_REGARDLESS = 5.0
"""Seconds after which a drone told to land does so without a grant."""
TAKE_OFF_TIMEOUT = 45.0
"""Seconds. ArduCopter can need 40 s after power-on before it arms."""
IDLE_ON_GROUND = 3.0
"""Seconds for which a drone on the ground keeps its consent with nothing to fly, in case a plan is coming."""


class State(Enum):
    STANDBY = auto()
    """covey has no consent, and sends the vehicle nothing."""
    STOPPING = auto()
    """It has consent, and waits for the vehicle to rest, so that a course can begin there."""
    ON_COURSE = auto()
    """It follows its course, or waits on the ground for the airspace to do so."""
    TAKING_OFF = auto()
    LANDING = auto()
    """The autopilot flies the end of its course."""
    FORCED_LANDING = auto()
    """The autopilot lands it where it is, without a grant."""


class Trigger(Enum):
    CONSENT_GIVEN = auto()
    CONSENT_LOST = auto()
    """A pilot or a failsafe has taken over."""
    STAND_DOWN = auto()
    """The drone gives its consent up: it has landed, has nothing to fly, did not lift or has no position."""
    AT_REST = auto()
    TAKE_OFF_GRANTED = auto()
    AIRBORNE = auto()
    CALLED_OFF = auto()
    """It was paused or called back before the autopilot had armed."""
    OVER_LANDING_SPOT = auto()
    LANDING_NOT_GRANTED = auto()


TRANSITIONS = {
    (State.STANDBY, Trigger.CONSENT_GIVEN): State.STOPPING,
    (State.STOPPING, Trigger.AT_REST): State.ON_COURSE,
    (State.STOPPING, Trigger.LANDING_NOT_GRANTED): State.FORCED_LANDING,
    (State.ON_COURSE, Trigger.TAKE_OFF_GRANTED): State.TAKING_OFF,
    (State.ON_COURSE, Trigger.OVER_LANDING_SPOT): State.LANDING,
    (State.ON_COURSE, Trigger.LANDING_NOT_GRANTED): State.FORCED_LANDING,
    (State.TAKING_OFF, Trigger.AIRBORNE): State.ON_COURSE,
    (State.TAKING_OFF, Trigger.CALLED_OFF): State.STOPPING,
    (State.TAKING_OFF, Trigger.LANDING_NOT_GRANTED): State.FORCED_LANDING,
    **{(state, Trigger.CONSENT_LOST): State.STANDBY for state in State},
    **{(state, Trigger.STAND_DOWN): State.STANDBY for state in State},
}
WITH_A_COURSE = (State.ON_COURSE, State.TAKING_OFF, State.LANDING)
LANDINGS = (State.LANDING, State.FORCED_LANDING)


class Intent(Enum):
    WORK = auto()
    RETURN = auto()
    """Go home and land, outside the fleet's plan."""
    LAND = auto()
    """Land where it is, outside the fleet's plan."""


class Supervisor:
    def __init__(self, now: float, outbox: Outbox) -> None:
        self.state = State.STANDBY
        self.intent = Intent.WORK
        self.paused = False
        self.gave_up: Cause | None = None
        """Why its intent is not to work, if nobody told it so."""
        self.needs_legs = True
        """Its course, if it has one, does not serve its intent."""
        self.has_flown = False
        self._outbox = outbox
        self._on_entry: list[Callable[[State], None]] = []
        self._told_to_land = False
        """Only the operator's word lets it land without a grant."""
        self._has_stood_down = False
        """It has given up its consent and has yet to see it gone. Until then the old one does not count."""
        self._was_quorate = False
        self._entered_at = self._progress_at = self._busy_at = now

    # What changes it.

    def on_entry(self, action: Callable[[State], None]) -> None:
        """Have `action` called with each state as it is entered."""
        self._on_entry.append(action)

    def advance(self, now: float, trigger: Trigger) -> None:
        """A trigger for which the present state has no transition changes nothing."""
        if (state := TRANSITIONS.get((self.state, trigger))) is not None:
            self.state, self._entered_at = state, now
            self.needs_legs |= state not in WITH_A_COURSE
            if trigger is Trigger.STAND_DOWN:
                self._has_stood_down = True
                self._outbox.set_consent(False)
            for action in self._on_entry:
                action(state)

    def observe(self, snapshot: Snapshot) -> None:
        """Each step, before all else: follow what the autopilot says."""
        now, vehicle = snapshot.now, snapshot.telemetry
        is_idle = vehicle is not None and vehicle.phase in (Phase.READY, Phase.WAITING)
        is_flying_a_course = vehicle is not None and not vehicle.on_ground and self.state in WITH_A_COURSE
        if is_idle and self.state in LANDINGS:
            self._outbox.tell("progress", News.LANDED)
            self.advance(now, Trigger.STAND_DOWN)
        elif vehicle is None and self.in_control:
            # The position may come back at any time, and the drone must not then set off on an old word.
            self._outbox.tell("trouble", News.POSITION_LOST)
            self.advance(now, Trigger.STAND_DOWN)
        elif not has_consent(vehicle):
            self._has_stood_down &= vehicle is None
            if is_flying_a_course:
                self._outbox.tell("trouble", News.CONTROL_LOST)
            self.advance(now, Trigger.CONSENT_LOST)
        elif is_idle and self.state is State.TAKING_OFF and self.is_held_back:
            self.advance(now, Trigger.CALLED_OFF)
        elif not self._has_stood_down:
            self.advance(now, Trigger.CONSENT_GIVEN)
            self.has_flown |= is_flying_a_course

    def obey(self, now: float, verb: Literal["start", "resume", "pause", "return", "land"]) -> None:
        if verb == "pause":
            self.paused = True
        elif verb in ("return", "land"):
            self._leave(now, Intent.RETURN if verb == "return" else Intent.LAND)
            self._told_to_land = verb == "land"
        else:
            self._has_stood_down = False
            self._outbox.set_consent(True)
            self.needs_legs |= self.intent is not Intent.WORK
            self.intent, self.paused, self.gave_up, self._told_to_land = Intent.WORK, False, None, False
            self._progress_at = self._busy_at = now

    def note_legs(self, serving: bool) -> None:
        """The course has been given legs that serve the intent, or those that it has no longer do."""
        self.needs_legs = not serving

    def force_landing_if_due(self, snapshot: Snapshot) -> None:
        if self._is_told_to_land(snapshot) and self.stalled(snapshot.now) > LAND_REGARDLESS:
            self._outbox.tell("trouble", News.FORCED_LANDING)
            self.advance(snapshot.now, Trigger.LANDING_NOT_GRANTED)

    def judge(self, snapshot: Snapshot, headway: Headway, share: Share, spent: Cause | None) -> bool:
        """Each turn, after the claim. `spent` is why its energy allows no more work. True if it goes home."""
        now = snapshot.now
        self._note_progress(snapshot, headway, share)
        has_not_lifted = self.state is State.TAKING_OFF and snapshot.vehicle.on_ground
        if has_not_lifted and now - self._entered_at > TAKE_OFF_TIMEOUT:
            self._outbox.tell("trouble", News.NO_TAKE_OFF)
            self.advance(now, Trigger.STAND_DOWN)
        cause = None
        if self.mode(snapshot) == Mode.WORKING and self.state in WITH_A_COURSE:
            expects_legs = self.needs_legs or share.awaited
            cause = why_go_home(snapshot, headway, spent, self.is_stuck(now, headway), expects_legs)
        if cause is not None:
            self._outbox.tell("trouble", HandingOn(cause))
            self._leave(now, Intent.LAND if snapshot.mission.finish == "land" else Intent.RETURN)
            self.gave_up = cause
        self._stand_down_if_idle(snapshot, headway, share)
        return cause is not None

    # What is read from it.

    @property
    def in_control(self) -> bool:
        return self.state is not State.STANDBY

    @property
    def is_held_back(self) -> bool:
        """Whether it must not begin a take-off. One that the autopilot has begun runs its course."""
        return self.paused or self.intent is not Intent.WORK

    def mode(self, snapshot: Snapshot) -> Mode:
        """As the other drones are told it."""
        if not self.in_control or snapshot.me in snapshot.peers.struck:
            return Mode.STANDBY
        if self.paused or self.state is State.STOPPING:
            return Mode.PAUSED
        return Mode.WORKING if self.intent is Intent.WORK else Mode.LEAVING

    def is_down(self, snapshot: Snapshot) -> bool:
        """Whether it is on the ground, with no take-off begun."""
        vehicle = snapshot.telemetry
        return vehicle is not None and vehicle.on_ground and self.state is not State.TAKING_OFF

    def is_finished(self, headway: Headway) -> bool:
        return headway.finished and self.state not in LANDINGS

    def stalled(self, now: float) -> float:
        """Seconds for which it has had somewhere to go and got no nearer."""
        return now - self._progress_at

    def is_stuck(self, now: float, headway: Headway) -> bool:
        return self.stalled(now) > (STUCK_BEHIND_TRAFFIC if headway.behind_traffic else STUCK)

    def is_settled(self, snapshot: Snapshot, headway: Headway, share: Share) -> bool:
        """Whether it has nothing left to do, or can do no more until something changes."""
        if self.in_control and self.state not in WITH_A_COURSE:
            return False
        expects_more = self._awaits_plan(snapshot, share) or headway.wants_plan or share.expects_others
        return self.is_stuck(snapshot.now, headway) or (self.is_finished(headway) and not expects_more)

    # Its judgements.

    def _leave(self, now: float, intent: Intent) -> None:
        if intent is not self.intent or self.paused:
            self.intent, self.paused, self.needs_legs, self._progress_at = intent, False, True, now

    def _awaits_plan(self, snapshot: Snapshot, share: Share) -> bool:
        return share.awaited and self.mode(snapshot) == Mode.WORKING

    def _is_told_to_land(self, snapshot: Snapshot) -> bool:
        """A struck drone too, which can be granted nothing."""
        is_ours = self.in_control and self.state not in LANDINGS
        return self._told_to_land and not self.paused and is_ours and not snapshot.vehicle.on_ground

    def _note_progress(self, snapshot: Snapshot, headway: Headway, share: Share) -> None:
        on_ground, quorate = snapshot.vehicle.on_ground, snapshot.peers.quorate
        is_active = self.mode(snapshot) in (Mode.WORKING, Mode.LEAVING)
        is_done = self.is_finished(headway) and not self._awaits_plan(snapshot, share)
        is_content = not is_active or (is_done and (self.intent is not Intent.LAND or on_ground))
        is_autopilots = self.state is State.TAKING_OFF or self.state in LANDINGS
        has_left = self.intent is not Intent.WORK and self.is_down(snapshot)
        # The time spent without a majority says nothing of whether its work can be done.
        has_regained, self._was_quorate = quorate and not self._was_quorate, quorate
        if (is_content and not self._is_told_to_land(snapshot)) or is_autopilots or has_left:
            self._progress_at = snapshot.now
        if headway.getting_on or has_regained:
            self._progress_at = snapshot.now

    def _stand_down_if_idle(self, snapshot: Snapshot, headway: Headway, share: Share) -> None:
        """People walk up to a drone that stands idle, so it must not take off later on an old word."""
        now = snapshot.now
        if not (self.in_control and self.is_down(snapshot) and self.is_settled(snapshot, headway, share)):
            self._busy_at = now
        elif now - self._busy_at > IDLE_ON_GROUND:
            why = headway.why_held_up(snapshot.peers.quorate)
            cause = why if self.is_stuck(now, headway) else Hindrance.NOTHING_TO_FLY
            self._outbox.tell("progress", StayingDown(cause))
            self.advance(now, Trigger.STAND_DOWN)
