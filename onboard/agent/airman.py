"""The drone's own conduct in a sortie: whether it may fly, what it flies, and when it gives up."""

import math
from dataclasses import replace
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
from onboard.control.reference import sight_speed, slope_speed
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
        self.homeless = False
        """Nothing tells where it took off, so `home` is only the ground under where it was found."""
        self.flight: Flight | None = None
        self.vehicle: VehicleState | None = None
        self.helm = Helm(context)
        self.reserve = Reserve(context)
        self.paused = False
        self.errand: Errand | None = None
        """Where it is going by itself, outside the fleet's plan."""
        self.gave_up: str | None = None
        """Why it went on that errand, if nobody told it to."""
        self.needs_legs = True
        """It has not been given legs since it last lost control or left its errand."""
        self.has_flown = False
        self._context = context
        self._stance = Stance(context)
        self._progress_at = context.now
        self._was_quorate = False
        self._slowed_by: str | None = None
        self._own_way_margin: float | None = None
        """The margin when it was given legs outside the fleet's plan, which nobody else will plan anew."""
        self._told_to_land = False
        """Only the operator's word lets it land without a grant."""

    @property
    def in_control(self) -> bool:
        return (
            self.vehicle is not None and self.vehicle.consent and self.vehicle.phase is not Phase.OVERRIDDEN
        )

    @property
    def is_down(self) -> bool:
        """Whether it is on the ground, with no take-off begun."""
        return self.vehicle is not None and self.vehicle.on_ground and self.helm.launch is None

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
        if only_lands and self.is_down:
            legs = []
        if self.flight is not None:
            self.flight.fly(legs, vehicle, passage)
            self.needs_legs = False
            self._own_way_margin = None if passage else self._context.margins.total

    def resume(self) -> None:
        self.needs_legs |= self.errand is not None
        self.paused, self.errand, self.gave_up, self._told_to_land = False, None, None, False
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

    def stand_down(self) -> None:
        """Give up consent, from this very step. Only a start, a resume or a pilot can give it again."""
        self._context.outbox.consent = False
        if self.vehicle is not None:
            self.vehicle = replace(self.vehicle, consent=False)
        self.needs_legs = True
        self._end_flight()
        self.helm.release()

    def observe(self, vehicle: VehicleState | None) -> None:
        """Each step, before all else."""
        self.vehicle = vehicle
        self._context.hazards.fence = vehicle.fence if vehicle else None
        idle = vehicle is not None and vehicle.phase in (Phase.READY, Phase.WAITING)
        landed = idle and self.helm.landing
        called_off = idle and self.helm.launch is not None and self._held_back
        if landed:
            self._context.outbox.tell("progress", "landed")
            self.stand_down()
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
        self.reserve.count(vehicle)
        if self.homeless and vehicle.home is not None:
            self.home, self.homeless = vehicle.home, False
        if self._must_land(vehicle) and self.stalled > LAND_REGARDLESS:
            self._context.outbox.tell("trouble", "landing without a grant")
            self._end_flight()
            self.helm.landing = True
        if self.flight is not None:
            self._tell_of_speed_limits(vehicle)
            # Once the autopilot is landing, the claim must stay as it is down to the ground.
            if not self.helm.landing:
                outgrown = self._context.margins.total > (self._own_way_margin or math.inf)
                self.needs_legs |= outgrown and not self.flight.busy
                self._run_errand(self.flight, vehicle)
                self.flight.review(vehicle)
            self._stance.follow(self.flight.course, vehicle, self.helm.launch is not None)
            return
        place = self._stance.drift(vehicle)
        if place is not None:
            self.home = self._find_home(place, vehicle)
            if self.in_control and not self.helm.landing:
                self.flight = Flight(self._context, place, self.home)

    def press_on(self, vehicle: VehicleState, may_extend: bool, awaits_plan: bool) -> None:
        """Each turn, after `keep_station`: grow the claim, and judge the progress."""
        flight, crew = self.flight, self._context.crew
        active = self.mode in (Mode.WORKING, Mode.LEAVING)
        claim = crew.airspace.claim
        if flight is not None and claim is not None and not self.helm.landing:
            flight.navigator.watch(claim)
            may_move = self.mode != Mode.STANDBY and crew.quorate and self.helm.failure is None
            if may_move and ((active and may_extend) or flight.course.escaping):
                flight.navigator.extend(claim, vehicle)
        done = self.finished and not awaits_plan and (self.errand != "land" or vehicle.on_ground)
        content = (done or not active) and not self._must_land(vehicle)
        if content or self.helm.landing or self.helm.launch or (flight is not None and flight.getting_on):
            self._progress_at = self._context.now
        if crew.quorate and not self._was_quorate:
            # The time spent without a majority says nothing of whether its work can be done.
            self._progress_at = self._context.now
        self._was_quorate = crew.quorate
        self._give_up_if_need_be(vehicle, awaits_plan)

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
        failed_before = self.helm.failure is not None
        demand = self.helm.steer(vehicle, flight.course, flight.top_speed(vehicle))
        if self.helm.failure is not None and not failed_before:
            self._context.outbox.tell("trouble", f"{self.helm.failure}; braking")
            flight.navigator.halt(None)
        return demand

    def _find_home(self, place: Point, vehicle: VehicleState) -> Point:
        """Until the start, home moves with a drone that is carried about on the ground.

        One that is first seen in the air, with no journal, has its autopilot's word on where it took off.
        """
        if self.home is not None and (self._context.began is not None or not vehicle.on_ground):
            return self.home
        listed = listing(self._context.mission, self._context.me)
        home = (listed.home if listed else None) or (place if vehicle.on_ground else vehicle.home)
        self.homeless = home is None
        return home or (place[0], place[1], self._context.mission.ground)

    def _tell_of_speed_limits(self, vehicle: VehicleState) -> None:
        context = self._context
        limits = {
            "the autopilot": slope_speed(0.0, vehicle.top_speeds),
            "the range of its sensor": sight_speed(vehicle.sensor_range, context.clearance),
        }
        cause = min(limits, key=limits.__getitem__)
        if limits[cause] < context.speed and cause != self._slowed_by:
            self._slowed_by = cause
            context.outbox.tell("progress", f"{cause} limits it to {limits[cause]:.1f} m/s")

    def _must_land(self, vehicle: VehicleState) -> bool:
        """A struck drone too, which can be granted nothing."""
        aloft = self.in_control and not vehicle.on_ground and not self.helm.landing
        return self._told_to_land and aloft and not self.paused

    def _run_errand(self, flight: Flight, vehicle: VehicleState) -> None:
        if self.errand is None or self.home is None:
            return
        if self.is_down:
            self._progress_at = self._context.now
        if self.needs_legs:
            course = flight.course
            east, north, _ = course.leg.path.at(course.stopping_arc(vehicle.run_on))
            spot = self.home if self.errand == "return" else (east, north, self.home[2])
            self.fly([Leg.towards(Purpose.LAND, spot, self._context.speed)], vehicle)

    def _give_up_if_need_be(self, vehicle: VehicleState, awaits_plan: bool) -> None:
        context, launch = self._context, self.helm.launch
        if launch is not None and context.now - launch[1] > LAUNCH_TIMEOUT:
            context.outbox.tell("trouble", "the autopilot did not take off; see its messages, then resume")
            self.stand_down()
        if self.mode != Mode.WORKING or self.flight is None or self.home is None:
            return
        has_work = bool(self.flight.tasks)
        stays_up = not self.flight.ends_in_landing
        homing = not (has_work or stays_up or vehicle.on_ground)
        cause = None if homing else self.reserve.exhausted(vehicle, self.home, has_work)
        if cause is None and has_work and context.crew.quorate:
            cause = self.hindrance if self.stuck else self.flight.duty.defeat
        if cause is None and not (awaits_plan or vehicle.on_ground) and self._is_left_hovering(self.flight):
            cause = "the fleet's plan has no way down for it"
        if cause is not None:
            self.flight.duty.forget_attempts()
            self.gave_up = cause
            context.outbox.tell("trouble", f"handing on its tasks: {cause}")
            self.leave("land" if context.mission.finish == "land" else "return")

    def _is_left_hovering(self, flight: Flight) -> bool:
        """Whether its route has ended in the air, though the mission wants it to land."""
        mission = self._context.mission
        listed = listing(mission, self._context.me)
        must_land = mission.finish != "hold" and not mission.slots and not (listed and listed.goal)
        has_ended = flight.finished and not (flight.ends_in_landing or flight.wants_plan or self.needs_legs)
        return must_land and has_ended

    def _end_flight(self) -> None:
        if self.flight is not None:
            self.flight.duty.break_off()
            self.flight = None
            self._stance.unsettle()
