"""One mission, from its briefing on: what this drone hears and says of it, and the share that it flies."""

from dataclasses import replace

from mavlink_bridge.state import Phase
from onboard.agent.airman import Airman
from onboard.agent.context import Context, speed_of
from onboard.agent.hazards import Hazards
from onboard.agent.io import FRESH, Memory, Setup, VehicleState
from onboard.agent.margins import Margins
from onboard.agent.outbox import Outbox
from onboard.agent.requests import Answer
from onboard.agent.tasking import is_leaderless, tasking_for
from onboard.fleet.briefing import Briefing
from onboard.fleet.crew import Crew, Earshot
from onboard.fleet.document import Holding, Version
from onboard.fleet.ledger import Ledger
from onboard.fleet.messages import (
    AllocationChunk,
    Flag,
    Hearsay,
    Message,
    Mode,
    Report,
    Sighting,
    Sightings,
    State,
)
from onboard.mission.model import STILL

IDLE_AFTER = 2.0
"""Seconds without progress after which others should not count on this drone moving."""
SIGHTING_TURNS = 2
"""Sightings go out once in this many turns, to keep within the radio budget."""
STAND_DOWN = 3.0
"""Seconds for which a drone on the ground keeps its consent with nothing to fly, in case a plan is coming."""


class Sortie:
    def __init__(
        self, setup: Setup, briefing: Briefing, version: Version, memory: Memory, outbox: Outbox, now: float
    ) -> None:
        mission, speed = briefing.mission, speed_of(briefing.mission, setup.drone)
        fastest = max(speed_of(mission, drone) for drone in setup.roster)
        earshot = None if mission.radio_range is None else Earshot(mission.radio_range, fastest)
        self.id = briefing.sortie
        self.context = Context(
            setup,
            mission,
            version,
            Crew(setup.drone, setup.roster, memory.boot, earshot, now),
            Ledger([task.id for task in mission.tasks], memory.done),
            Hazards(speed),
            Margins(setup.tracking_margin, speed),
            outbox,
            now,
        )
        self.context.crew.airspace.strike(memory.struck)
        self.context.hazards.brief(mission)
        self.airman = Airman(self.context, memory.home)
        self.tasking = tasking_for(self.context, self.airman, memory.swaps)
        self.epoch = memory.epoch
        """The GPS time of the start command."""
        self._unsettled_at = now

    @property
    def awaits_plan(self) -> bool:
        return self.airman.mode == Mode.WORKING and self.tasking.awaited

    @property
    def settled(self) -> bool:
        """Whether it has nothing left to do, or can do no more until something changes."""
        airman = self.airman
        if airman.in_control and airman.flight is None:
            return False
        wants_plan = airman.flight is not None and airman.flight.wants_plan
        return airman.stuck or (
            airman.finished and not (self.awaits_plan or wants_plan or self.tasking.expects_others)
        )

    def amend(self, briefing: Briefing, version: Version) -> None:
        """A task stays done unless the amendment has moved it."""
        context = self.context
        places = {
            task.id: task.points for task in context.mission.tasks if not context.ledger.is_open(task.id)
        }
        tasks = briefing.mission.tasks
        done = [task.id for task in tasks if places.get(task.id) == task.points]
        was_leaderless = is_leaderless(context.mission)
        context.mission, context.ledger = briefing.mission, Ledger([task.id for task in tasks], done)
        context.hazards.brief(briefing.mission)
        context.version = version
        if is_leaderless(context.mission) != was_leaderless:
            self.tasking, self.airman.needs_legs = tasking_for(context, self.airman), True

    def resume(self) -> None:
        self.airman.resume()
        self._unsettled_at = self.context.now

    def hear(self, message: Message) -> None:
        context = self.context
        match message:
            case State(sortie=self.id) if context.crew.hear(context.now, message):
                if message.briefing.version == context.version:
                    context.ledger.merge(message.page)
                if message.report.clock is not None:
                    self._begin(context.now - message.report.clock)
            case Hearsay(sortie=self.id):
                context.crew.overhear(context.now, message)
            case AllocationChunk(self.id, chunk):
                self.tasking.receive(chunk)
            case Sightings(self.id, sightings):
                for sighting in sightings:
                    context.hazards.add(context.clock, sighting)

    def take(self, answer: Answer) -> None:
        self.tasking.take(answer)
        if self.airman.flight is not None:
            self.airman.flight.pathfinder.take(answer)

    def observe(self, vehicle: VehicleState | None, sightings: tuple[Sighting, ...], is_turn: bool) -> None:
        """Each step: take everything in, and only then act on it."""
        context = self.context
        if vehicle is not None:
            self._set_clock(vehicle)
        for sighting in sightings:
            context.hazards.add(context.clock, sighting, own=True)
        if is_turn:
            context.crew.turn(context.now)
            context.hazards.expire(context.clock)
            if vehicle is not None:
                context.margins.allow_for(vehicle.position_error)
        self.airman.observe(vehicle)

    def _set_clock(self, vehicle: VehicleState) -> None:
        """The mission's clock starts with the first consent, or from the journalled GPS time."""
        context = self.context
        if self.epoch is not None and vehicle.gps_time is not None and context.began is None:
            self._begin(context.now - (vehicle.gps_time - self.epoch))
        if vehicle.consent and vehicle.phase is not Phase.OVERRIDDEN:
            self._begin(context.now)
        if self.epoch is None and vehicle.gps_time is not None and context.began is not None:
            self.epoch = vehicle.gps_time - context.clock

    def turn(self, briefing: Holding) -> None:
        """Five times a second: decide, and tell the others."""
        context, airman, crew = self.context, self.airman, self.context.crew
        if airman.vehicle is not None:
            self.tasking.assign(airman.vehicle)
            airman.keep_station(airman.vehicle)
            within_margin = airman.errand is not None or context.margins.total <= self.tasking.margin
            airman.press_on(airman.vehicle, within_margin, self.awaits_plan)
            self._stand_down()
        report = self._report()
        holding, chunks = self.tasking.turn(report)
        if self.tasking.swaps != report.swaps:
            report = replace(report, swaps=self.tasking.swaps)
        page = context.ledger.next_page()
        context.outbox.send(State(self.id, crew.airspace.announce(), briefing, holding, page, report))
        context.outbox.send(*(AllocationChunk(self.id, chunk) for chunk in chunks), *crew.hearsay(self.id))
        if crew.airspace.stamp.number % SIGHTING_TURNS == 1 and (sightings := context.hazards.to_share()):
            context.outbox.send(Sightings(self.id, sightings))

    def _begin(self, began: float) -> None:
        """Radio delay only ever makes the start look later, so the earliest account of it is the best."""
        if self.context.began is None or began < self.context.began:
            self.context.began = began

    def _stand_down(self) -> None:
        """People walk up to a drone that stands idle, so it must not take off later on an old word."""
        airman = self.airman
        if not (self.settled and airman.is_down and airman.in_control):
            self._unsettled_at = self.context.now
        elif self.context.now - self._unsettled_at > STAND_DOWN:
            cause = airman.hindrance if airman.stuck else "it has nothing to fly"
            airman.stand_down()
            self.context.outbox.tell("progress", f"staying down until a resume: {cause}")

    def _report(self) -> Report:
        context, airman = self.context, self.airman
        flight, vehicle, claim = airman.flight, airman.vehicle, context.crew.airspace.claim
        anchor = claim.held[-1] if claim else STILL
        progress = blocker = in_hand = None
        if flight is not None and vehicle is not None and not airman.helm.landing:
            anchor, blocker = flight.anchor(vehicle), flight.navigator.standoff.blocker
            progress = flight.progress() if self.tasking.is_current else None
            if (task := flight.duty.in_hand) is not None:
                in_hand = context.ledger.index(task.id)
        return Report(
            airman.mode,
            self._flags(),
            anchor,
            airman.home or anchor,
            context.margins.total,
            None if context.began is None else context.clock,
            airman.reserve.endurance,
            progress,
            blocker,
            in_hand,
        )

    def _flags(self) -> Flag:
        crew, airman, vehicle = self.context.crew, self.airman, self.airman.vehicle
        wants_plan = airman.flight is not None and airman.flight.wants_plan and self.tasking.is_current
        raised = {
            Flag.GROUNDED: airman.is_down or airman.helm.landing,
            Flag.VOTING: crew.airspace.may_vote,
            Flag.QUORATE: crew.quorate,
            Flag.IDLE: airman.finished or airman.stalled > IDLE_AFTER,
            Flag.WANTS_PLAN: wants_plan,
            Flag.SETTLED: self.settled,
            Flag.AIRBORNE: vehicle is not None and not vehicle.on_ground and vehicle.motion.age < FRESH,
        }
        return Flag(sum(flag for flag, is_raised in raised.items() if is_raised))
