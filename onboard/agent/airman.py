"""The drone's own conduct in a sortie: whether it may fly, what it flies, and when it gives up."""

from typing import Literal

from mavlink_bridge.state import Land, Phase
from onboard.agent.context import Context, listing
from onboard.agent.flight import Flight
from onboard.agent.helm import Helm
from onboard.agent.io import Demand, VehicleState
from onboard.agent.leg import Leg, Purpose
from onboard.agent.passage import Passage
from onboard.agent.reserve import Reserve
from onboard.agent.stance import Stance
from onboard.control.reference import slope_speed
from onboard.fleet.messages import Mode
from onboard.mission.model import Point

Errand = Literal["return", "land"]

STUCK = 40.0
"""Seconds without progress after which a drone says that it is stuck, and hands on its tasks."""
STUCK_BEHIND_TRAFFIC = 300.0
"""The same, while it waits for a moving obstacle to pass."""
LAND_REGARDLESS = 5.0
"""Seconds after which a drone told to land does so without a grant."""
LAUNCH_TIMEOUT = 45.0
"""Seconds. ArduCopter can need 40 s after power-on before it arms."""


class Airman:
    def __init__(self, context: Context, home: Point | None) -> None:
        self.home = home
        self.flight: Flight | None = None
        self.vehicle: VehicleState | None = None
        self.helm = Helm(context)
        self.reserve = Reserve(context)
        self.paused = False
        self.errand: Errand | None = None
        """Where it is going by itself, outside the fleet's plan."""
        self.needs_legs = True
        """It has not been given legs since it last lost control or left its errand."""
        self.has_flown = False
        self._context = context
        self._stance = Stance(context)
        self._progress_at = context.now
        self._was_quorate = False
        self._told_to_land = False
        """Only the operator's word lets it land without a grant."""

    @property
    def in_control(self) -> bool:
        return (
            self.vehicle is not None and self.vehicle.consent and self.vehicle.phase is not Phase.OVERRIDDEN
        )

    @property
    def mode(self) -> Mode:
        context = self._context
        if not self.in_control or context.me in context.crew.airspace.struck:
            return Mode.STANDBY
        if self.paused or (self.flight is None and not self.helm.landing):
            return Mode.PAUSED
        return Mode.WORKING if self.errand is None else Mode.LEAVING

    @property
    def finished(self) -> bool:
        return not self.helm.landing and (self.flight is None or self.flight.finished)

    @property
    def stalled(self) -> float:
        """Seconds for which it has had somewhere to go and got no nearer."""
        return self._context.now - self._progress_at

    @property
    def stuck(self) -> bool:
        pathfinder = self.flight.pathfinder if self.flight else None
        passing = pathfinder is not None and pathfinder.failure is not None and not pathfinder.lasting
        return self.stalled > (STUCK_BEHIND_TRAFFIC if passing else STUCK)

    @property
    def hindrance(self) -> str:
        """Why it is not getting on."""
        if not self._context.crew.quorate:
            return "it is in touch with no majority of the fleet"
        if self.flight is None or self.flight.finished:
            return "it has been given no plan"
        return self.flight.navigator.hindrance or "it cannot get within reach of its place"

    @property
    def takes_legs(self) -> bool:
        """Whether it is working, and has nothing to finish first."""
        free = self.flight is not None and not self.flight.busy and not self.helm.landing
        return free and self.mode == Mode.WORKING

    @property
    def _held_back(self) -> bool:
        """Whether it must not begin a take-off. One that the autopilot has begun runs its course."""
        return self.paused or self.errand is not None

    def fly(self, legs: list[Leg], vehicle: VehicleState, passage: Passage | None = None) -> None:
        """Change to those of the legs that are still of use."""
        legs = [leg for leg in legs if self._context.is_due(leg.task)]
        # It does not take off only to land, unless a meeting needs it somewhere.
        only_lands = len(legs) == 1 and legs[0].purpose is Purpose.LAND and legs[0].epoch is None
        if only_lands and vehicle.on_ground and self.helm.launch is None:
            legs = []
        if self.flight is not None:
            self.flight.fly(legs, vehicle, passage)
            self.needs_legs = False

    def resume(self) -> None:
        self.needs_legs |= self.errand is not None
        self.paused, self.errand, self._told_to_land = False, None, False
        self._progress_at = self._context.now

    def pause(self) -> None:
        self.paused = True
        if self.flight is not None and not self.helm.landing:
            self.flight.navigator.halt(None)

    def leave(self, errand: Errand, ordered: bool = False) -> None:
        """Stop working, and go home or down; `ordered` by the operator, or else of its own accord."""
        self._told_to_land = ordered and errand == "land"
        if errand != self.errand or self.paused:
            self.paused, self.errand, self.needs_legs = False, errand, True
            self._progress_at = self._context.now

    def observe(self, vehicle: VehicleState | None) -> None:
        """Each step, before all else."""
        self.vehicle = vehicle
        idle = vehicle is not None and vehicle.phase in (Phase.READY, Phase.WAITING)
        landed = idle and self.helm.landing
        called_off = idle and self.helm.launch is not None and self._held_back
        if landed:
            self._context.outbox.tell("progress", "landed")
        if not self.in_control and self.flight is not None and vehicle is not None and not vehicle.on_ground:
            self._context.outbox.tell("trouble", "covey no longer has control; resume to give it back")
        if called_off or not self.in_control:
            self.needs_legs = True
        if landed or called_off or not self.in_control:
            self._end_flight()
            self.helm.release()
        if self.flight is not None and vehicle is not None:
            self.has_flown |= not vehicle.on_ground
            self.flight.work(vehicle)

    def keep_station(self, vehicle: VehicleState) -> None:
        """Each turn: bring the claim up to date, and take up flying if it may."""
        self._context.margins.allow_for(vehicle.position_error)
        self.reserve.count(vehicle)
        if self._must_land(vehicle) and self.stalled > LAND_REGARDLESS:
            self._context.outbox.tell("trouble", "landing without a grant")
            self._end_flight()
            self.helm.landing = True
        if self.flight is not None:
            # Once the autopilot is landing, the claim must stay as it is down to the ground.
            if not self.helm.landing:
                self._run_errand(self.flight, vehicle)
                self.flight.review(vehicle)
            self._stance.follow(self.flight.course, vehicle.motion.position)
            return
        place = self._stance.drift(vehicle)
        if place is not None:
            self.home = self._home(place, vehicle)
            if self.in_control and not self.helm.landing:
                self.flight = Flight(self._context, place, self.home)
                if (fastest := slope_speed(0.0, vehicle.top_speeds)) < self._context.speed:
                    self._context.outbox.tell("progress", f"the autopilot limits it to {fastest:.1f} m/s")

    def press_on(self, vehicle: VehicleState, may_extend: bool, awaits_plan: bool) -> None:
        """Each turn, after `keep_station`: grow the claim, and judge the progress."""
        flight, crew = self.flight, self._context.crew
        active = self.mode in (Mode.WORKING, Mode.LEAVING)
        claim = crew.airspace.claim
        if flight is not None and claim is not None and not self.helm.landing:
            flight.navigator.watch(claim)
            if active and may_extend and crew.quorate and not self.helm.failed:
                flight.navigator.extend(claim, vehicle.run_on)
        done = self.finished and not awaits_plan and (self.errand != "land" or vehicle.on_ground)
        content = (done or not active) and not self._must_land(vehicle)
        if content or self.helm.landing or self.helm.launch or (flight is not None and flight.getting_on):
            self._progress_at = self._context.now
        if crew.quorate and not self._was_quorate:
            # The time spent without a majority says nothing of whether its work can be done.
            self._progress_at = self._context.now
        self._was_quorate = crew.quorate
        self._give_up_if_need_be(vehicle)

    def demand(self) -> Demand | None:
        """Each step, after all else. None sends the vehicle nothing."""
        vehicle, flight = self.vehicle, self.flight
        if vehicle is None or not self.in_control:
            return None
        if self.helm.landing:
            return Land()
        if flight is None:
            return self.helm.hover(vehicle) if vehicle.phase is Phase.FLYING else None
        if vehicle.on_ground and vehicle.phase is not Phase.FLYING and self._held_back:
            return None
        failed_before = self.helm.failed
        demand = self.helm.steer(vehicle, flight.course, flight.top_speed(vehicle.run_on))
        if self.helm.failed and not failed_before:
            self._context.outbox.tell("trouble", "the controller gave no answer; braking")
            flight.navigator.halt(None)
        return demand

    def _home(self, place: Point, vehicle: VehicleState) -> Point:
        """Until the start, home moves with a drone that is carried about on the ground."""
        if self.home is not None and (self._context.began is not None or not vehicle.on_ground):
            return self.home
        listed = listing(self._context.mission, self._context.me)
        if listed is not None and listed.home is not None:
            return listed.home
        return place if vehicle.on_ground else (place[0], place[1], self._context.mission.ground)

    def _must_land(self, vehicle: VehicleState) -> bool:
        """A struck drone too, which can be granted nothing."""
        aloft = self.in_control and not vehicle.on_ground and not self.helm.landing
        return self._told_to_land and aloft and not self.paused

    def _run_errand(self, flight: Flight, vehicle: VehicleState) -> None:
        if self.errand is None or self.home is None:
            return
        if vehicle.on_ground and self.helm.launch is None:
            self._progress_at = self._context.now
        if self.needs_legs:
            course = flight.course
            east, north, _ = course.leg.path.at(course.stopping_arc(vehicle.run_on))
            spot = self.home if self.errand == "return" else (east, north, self.home[2])
            self.fly([Leg.towards(Purpose.LAND, spot, self._context.speed)], vehicle)

    def _give_up_if_need_be(self, vehicle: VehicleState) -> None:
        context, launch = self._context, self.helm.launch
        if launch is not None and context.now - launch[1] > LAUNCH_TIMEOUT:
            context.outbox.tell("trouble", "the autopilot did not take off; see its messages, then resume")
            context.outbox.consent = False
        if self.mode != Mode.WORKING or self.flight is None or self.home is None:
            return
        has_work = bool(self.flight.tasks)
        stays_up = not self.flight.ends_in_landing
        homing = not (has_work or stays_up or vehicle.on_ground)
        cause = None if homing else self.reserve.exhausted(vehicle, self.home, has_work)
        if cause is None and has_work and context.crew.quorate:
            cause = self.hindrance if self.stuck else self.flight.duty.defeat
        if cause is not None:
            self.flight.duty.forget_attempts()
            context.outbox.tell("trouble", f"handing on its tasks: {cause}")
            self.leave("land" if context.mission.finish == "land" else "return")

    def _end_flight(self) -> None:
        if self.flight is not None:
            self.flight.duty.break_off()
            self.flight = None
            self._stance.unsettle()
