"""Does what the supervisor's state calls for: begins and ends courses, and gives the vehicle its demand."""

from mavlink_bridge.state import Land, Phase, TakeOff
from onboard.agent.airspace.keeper import Keeper
from onboard.agent.course.handover import LOWEST_TAKE_OFF
from onboard.agent.course.leg import Purpose
from onboard.agent.events import Slowed, SlowedVertically, SpeedLimit
from onboard.agent.flight.home import Home
from onboard.agent.flight.navigator import Navigator
from onboard.agent.flight.setpoints import Tracker
from onboard.agent.going_home import landing_leg
from onboard.agent.headway import Headway
from onboard.agent.io import Demand
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.agent.requests import Answer
from onboard.agent.sharing.sharing import Assignment, Share
from onboard.agent.supervisor import LANDINGS, WITH_A_COURSE, Intent, State, Supervisor, Trigger
from onboard.control.reference import sight_speed
from onboard.fleet.messages import Mode


class Guidance:
    def __init__(
        self, snapshot: Snapshot, home: Home, supervisor: Supervisor, keeper: Keeper, outbox: Outbox
    ) -> None:
        self._home = home
        self._supervisor = supervisor
        self._keeper = keeper
        self._outbox = outbox
        self._tracker = Tracker(snapshot)
        self._navigator: Navigator | None = None
        """There is one in the states that have a course."""
        self._take_off: TakeOff | None = None
        self._slowed_by: SpeedLimit | None = None
        supervisor.on_entry(self._enter)

    @property
    def is_in_strong_wind(self) -> bool:
        return self._tracker.wind.is_strong

    def headway(self, snapshot: Snapshot) -> Headway:
        return self._navigator.headway(snapshot) if self._navigator else Headway()

    def takes_legs(self, snapshot: Snapshot) -> bool:
        """Whether it is working, and has nothing to finish first."""
        navigator = self._steerable
        is_free = navigator is not None and not navigator.is_busy(snapshot)
        return is_free and self._supervisor.mode(snapshot) == Mode.WORKING

    def work(self, snapshot: Snapshot) -> str | None:
        """Each step. Returns a task that is now done."""
        return self._navigator.work(snapshot) if self._navigator else None

    def take(self, snapshot: Snapshot, answer: Answer) -> None:
        if self._navigator is not None:
            self._navigator.take(snapshot, answer)

    def brake(self, snapshot: Snapshot) -> None:
        if navigator := self._steerable:
            navigator.halt(snapshot)

    def forget_attempts(self) -> None:
        if self._navigator is not None:
            self._navigator.tasks.forget_attempts()

    def fly(self, snapshot: Snapshot, assignment: Assignment) -> None:
        """Change to those of the legs that are still of use."""
        legs = [leg for leg in assignment.legs if snapshot.is_due(leg.task)]
        # It does not take off only to land, unless a meeting needs it somewhere.
        only_lands = len(legs) == 1 and legs[0].purpose is Purpose.LAND and legs[0].epoch is None
        if self._navigator is not None:
            stays_down = only_lands and self._supervisor.is_down(snapshot)
            self._navigator.fly(snapshot, assignment._replace(legs=[] if stays_down else legs))
            self._supervisor.note_legs(serving=True)

    def review_path(self, snapshot: Snapshot) -> None:
        """Each turn: keep the course true to the supervisor's intent, and to what is in the way."""
        self._home.correct(snapshot)
        if self._navigator is not None:
            self._tell_of_speed_limits(snapshot)
        if navigator := self._steerable:
            if navigator.has_outgrown_its_way(snapshot):
                self._supervisor.note_legs(serving=False)
            self._head_for_landing(snapshot, navigator)
            navigator.review(snapshot)

    def update_claim(self, snapshot: Snapshot) -> None:
        """Each turn: keep the claim true to where the drone is. A course begins where it has come to rest."""
        supervisor = self._supervisor
        if self._navigator is not None:
            if not self._keeper.follow(
                snapshot, self._navigator.course, supervisor.state is State.TAKING_OFF
            ):
                self.brake(snapshot)
        elif (place := self._keeper.stand(snapshot)) is not None:
            home = self._home.settle(snapshot, place)
            if supervisor.state is State.STOPPING:
                self._navigator = Navigator(
                    snapshot, place, home, self._keeper, self._tracker.wind, self._outbox
                )
                supervisor.advance(snapshot.now, Trigger.AT_REST)
                self._tell_of_vertical_limits(snapshot)

    def look_ahead(self, snapshot: Snapshot, share: Share) -> None:
        """Each turn: brake for what has come into the claim, and ask for more of it if the drone may move."""
        if navigator := self._steerable:
            navigator.brake_for_danger(snapshot)
            if self._may_extend(snapshot, navigator, share):
                navigator.extend(snapshot)

    def steer(self, snapshot: Snapshot) -> Demand | None:
        """Each step, after all else: the demand, if any. Take-offs and landings begin and end here."""
        state, navigator = self._supervisor.state, self._navigator
        if state is State.STANDBY:
            return None
        if state in LANDINGS:
            return Land()
        if snapshot.vehicle.phase is Phase.FLYING:
            return self._follow(snapshot, navigator) if navigator else self._tracker.hover(snapshot)
        return self._lift(snapshot, navigator) if navigator else None

    @property
    def _steerable(self) -> Navigator | None:
        """Once the autopilot is landing, the course must stay as it is down to the ground."""
        return None if self._supervisor.state is State.LANDING else self._navigator

    def _enter(self, state: State) -> None:
        if state not in WITH_A_COURSE:
            if self._navigator is not None:
                self._navigator.tasks.break_off()
            self._navigator = None
            self._tracker.release()

    def _head_for_landing(self, snapshot: Snapshot, navigator: Navigator) -> None:
        intent, home = self._supervisor.intent, self._home.place
        if intent is not Intent.WORK and self._supervisor.needs_legs and home is not None:
            here = None if intent is Intent.RETURN else navigator.fork(snapshot)
            self.fly(snapshot, Assignment([landing_leg(snapshot, home, here)]))

    def _may_extend(self, snapshot: Snapshot, navigator: Navigator, share: Share) -> bool:
        """A working drone waits for a plan that allows for its margin. An escape waits for no plan."""
        mode = self._supervisor.mode(snapshot)
        if mode == Mode.STANDBY or not snapshot.peers.quorate or self._tracker.failure is not None:
            return False
        is_planned_for = mode == Mode.WORKING and snapshot.margins.total <= share.margin
        return is_planned_for or mode == Mode.LEAVING or navigator.is_escaping

    def _lift(self, snapshot: Snapshot, navigator: Navigator) -> TakeOff | None:
        supervisor, on_ground = self._supervisor, snapshot.vehicle.on_ground
        if on_ground and supervisor.is_held_back:
            return None
        if supervisor.state is State.ON_COURSE:
            if not on_ground or (height := navigator.begin_take_off(snapshot)) is None:
                return None
            self._take_off = TakeOff(max(height, LOWEST_TAKE_OFF))
            supervisor.advance(snapshot.now, Trigger.TAKE_OFF_GRANTED)
        return self._take_off

    def _follow(self, snapshot: Snapshot, navigator: Navigator) -> Demand:
        tracker, course, motion = self._tracker, navigator.course, snapshot.vehicle.motion
        if self._supervisor.state is State.TAKING_OFF:
            navigator.end_take_off(snapshot)
            self._supervisor.advance(snapshot.now, Trigger.AIRBORNE)
        seconds = tracker.begin_step(snapshot.now, motion)
        targets = navigator.advance(snapshot, seconds, tracker.horizon)
        if navigator.is_over_landing_spot(snapshot):
            self._supervisor.advance(snapshot.now, Trigger.OVER_LANDING_SPOT)
            return Land()
        had_failed, setpoint = tracker.failure is not None, tracker.follow(snapshot, course, targets)
        if tracker.failure is not None and not had_failed:
            self._outbox.tell("trouble", tracker.failure)
            navigator.halt(snapshot)
        return setpoint

    def _tell_of_speed_limits(self, snapshot: Snapshot) -> None:
        limits = {
            SpeedLimit.AUTOPILOT: snapshot.limits.speed_along((1.0, 0.0, 0.0)),
            SpeedLimit.SENSOR: sight_speed(
                snapshot.limits, snapshot.vehicle.sensor_range, snapshot.clearance
            ),
        }
        by = min(limits, key=limits.__getitem__)
        if limits[by] < snapshot.speed and by is not self._slowed_by:
            self._slowed_by = by
            self._outbox.tell("progress", Slowed(by, limits[by]))

    def _tell_of_vertical_limits(self, snapshot: Snapshot) -> None:
        wanted, given = snapshot.mission.limits, snapshot.limits
        if given.climb < wanted.climb or given.descent < wanted.descent:
            self._outbox.tell("progress", SlowedVertically(given.climb, given.descent))
