"""Grows the claim along the course, and finds another way when it cannot grow."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from mavlink_bridge.state import RunOn
from onboard import _core
from onboard.agent.context import Context
from onboard.agent.course import Course
from onboard.agent.handover import take_off_height
from onboard.agent.io import VehicleState
from onboard.agent.leeway_finder import LeewayFinder
from onboard.agent.leg import Leg, Purpose
from onboard.agent.passage import Passage
from onboard.agent.pathfinder import Pathfinder
from onboard.agent.standoff import Standoff, will_not_move
from onboard.control.leeway import Leeway, claimed, claimed_on
from onboard.control.polyline import straightened
from onboard.control.reference import ACCELERATION, sight_speed
from onboard.fleet.claim import ROUNDING, Claim
from onboard.fleet.crew import HEARING_TIME, TURN
from onboard.mission.model import Point

LONGEST_CLAIM = 24
"""Points held, beyond which no more are asked for. With the next, this bounds the size of a packet."""
LONGEST_EXTENSION = 3
"""Segments of the path."""
SHORTEST_EXTENSION = 0.05
"""Metres."""
CRAWL = 2.0
"""Metres ahead that a drone claims even where it can have no leeway."""
LEAD_TIME = 0.8
"""Seconds of flight that an extension adds beyond what is needed at once."""
VOTE_TIMEOUT = 6.0
"""Seconds after which an extension that the voters neither grant nor explain is asked for anew."""
BUFFER = 4 * ROUNDING
"""Metres kept from others' claims, so that a voter's rounding cannot tell against an extension."""
STOP_SHORT = 0.5
"""Metres before another's claim at which a drone that is off the plan stops. Two that stood nose to nose
would leave the next plan no slack, and could only inch past each other."""
OVERLAP_TOLERANCE = 0.02
"""Metres by which two held claims may overlap, through rounding, before their drones brake."""
LEAST_BOLDNESS = 0.1
"""The least share of its usual length that an extension is cut to."""


@dataclass(frozen=True)
class _Asked:
    """The extension under vote: to which arc of the frontier's leg, and with what leeway."""

    arc: float
    leeways: dict[int, Leeway]
    grants: int
    """How many had been granted before it."""
    at: float


class Navigator:
    def __init__(self, context: Context, course: Course, pathfinder: Pathfinder) -> None:
        self.passage: Passage | None = None
        self.standoff = Standoff(context)
        self.hindrance: str | None = None
        """What keeps the claim from growing, in words."""
        self._context = context
        self._course = course
        self._pathfinder = pathfinder
        self._asked: _Asked | None = None
        self._round_trip = 2 * TURN
        """Seconds from asking to the grant, as a running mean."""
        self._boldness = 1.0
        """The share of its usual length that the next extension has. Halved when one goes unanswered."""

    def take_grant(self) -> None:
        """Notice that the extension asked for was granted, or has lapsed."""
        airspace = self._context.crew.airspace
        claim, asked = airspace.claim, self._asked
        if asked is None or claim is None:
            return
        waited = self._context.now - asked.at
        if not claim.wanted:
            self._asked = None
            if airspace.grants > asked.grants:
                self._course.grant(asked.arc, asked.leeways)
                self._round_trip += (waited - self._round_trip) / 4
                self._boldness = 1.0
        elif waited > VOTE_TIMEOUT:
            self.withdraw()
            self._boldness = max(self._boldness / 2, LEAST_BOLDNESS)
            self.hindrance = "the other drones do not grant its way"

    def withdraw(self) -> None:
        self._context.crew.airspace.withdraw()
        self._asked = None

    def halt(self, run_on: RunOn | None, then: list[Leg] | None = None) -> None:
        """Stop, hard unless `run_on` is given. Whatever was asked for from the old frontier is void."""
        self.take_grant()
        self.withdraw()
        self._pathfinder.cancel()
        self._course.halt(self._course.stopping_arc(run_on), then)

    def top_speed(self, vehicle: VehicleState) -> float:
        """It must be able to stop for what its sensor finds.

        Under a radio range, its run-on and its next extension must also fit in the longest claim.
        """
        seeing = sight_speed(vehicle.sensor_range, self._context.clearance)
        if self._context.crew.earshot is None:
            return seeing
        hearing = RunOn(vehicle.run_on.delay + HEARING_TIME + 3 * TURN, vehicle.run_on.braking)
        return min(seeing, hearing.speed(self._furthest(0.0)))

    def watch(self, claim: Claim) -> None:
        """Brake for whatever has come into the granted path."""
        course, context = self._course, self._context
        if (
            course.halting
            or len(claim.held) == 1
            or course.stopping_arc(None) >= course.ahead + course.reference.along
        ):
            return
        danger = context.fixed_in_way(claim.held) or self._overlapping(claim)
        if danger is None and course.leg.purpose is not Purpose.FLEE:
            stop = course.leg.path.at(course.stopping_arc(None))
            # With the stop itself in its way, the drone does better to fly on through.
            if not context.moving_in_way((stop,), imminent=True):
                danger = context.moving_in_way(claim.held, imminent=True)
        if danger is not None:
            context.outbox.tell("replan", f"braking for {danger}")
            self.halt(None)

    def extend(self, claim: Claim, vehicle: VehicleState) -> None:
        """Ask for the next piece of the course, if it is time to."""
        if self._asked is not None or self._pathfinder.busy:
            return
        frontier = self._course.frontier()
        length = self._length_to_ask(frontier[0], vehicle) if frontier else 0.0
        if frontier is None or length <= 0 or len(claim.held) >= LONGEST_CLAIM:
            self._unhindered()
            return
        leg, start = frontier
        if not leg.routed and start >= leg.path.length - SHORTEST_EXTENSION:
            self._find_way(leg, start, None)
            return
        last_point = min(leg.path.segment(start) + LONGEST_EXTENSION, len(leg.path.arcs) - 1)
        end = min(start + length, leg.path.arcs[last_point])
        hazard = self._hazard(leg, leg.path.between(start, end))
        if hazard is not None:
            self._find_way(leg, start, hazard)
            return
        end, blocker = self._free_until(claim, leg, start, end)
        # A take-off is asked for whole. Else a way round could begin from just above the ground.
        lifts = vehicle.on_ground and leg is self._course.leg
        least = max(start + SHORTEST_EXTENSION, take_off_height(self._context, leg.path) if lifts else 0.0)
        if blocker is None or end >= least:
            self._want(self._leeway_finder(claim, leg, vehicle), start, end)
        elif leg.purpose is Purpose.FLEE or self.standoff.wants_detour(
            blocker, leg, resting=self._course.ahead < SHORTEST_EXTENSION
        ):
            self._find_way(leg, start, f"drone {blocker}", blocker)
        else:
            self.hindrance = f"drone {blocker} is in the way"

    def _length_to_ask(self, leg: Leg, vehicle: VehicleState) -> float:
        """0 while the claim covers the run-on at full speed, and the flight until two more grants."""
        speed, run_on = min(leg.speed, self.top_speed(vehicle)), vehicle.run_on
        lacking = (
            run_on.distance(speed, ACCELERATION) + speed * (2 * self._round_trip + TURN) - self._course.ahead
        )
        if lacking <= 0:
            return 0.0
        length = (lacking + speed * LEAD_TIME) * self._boldness
        return min(
            length,
            self._furthest(speed) - self._course.ahead - self._course.reference.along + self._course.tail,
        )

    def _furthest(self, speed: float) -> float:
        """How far from the drone its claimed path may go, so that all who could meet it hear of it."""
        earshot, claim = self._context.crew.earshot, self._context.crew.airspace.claim
        if earshot is None or claim is None:
            return math.inf
        return earshot.range / 2 - speed * HEARING_TIME - claim.radius

    def _hazard(self, leg: Leg, piece: tuple[Point, ...]) -> str | None:
        context = self._context
        fixed = context.fixed_in_way(piece)
        if fixed is not None or leg.purpose is Purpose.FLEE:
            return fixed
        return context.moving_in_way(piece)

    def _free_until(self, claim: Claim, leg: Leg, start: float, end: float) -> tuple[float, int | None]:
        """How far towards `end` no claim and no earlier turn is in the way, and whose is."""
        crew = self._context.crew
        end, blocker = self.passage.limit(crew, leg, start, end) if self.passage else (end, None)
        piece = leg.path.between(start, end)
        asked = replace(claim, wanted=piece[1:], radius=claim.radius + BUFFER)
        for drone, (_, theirs) in crew.airspace.others.items():
            for part, least in theirs.keep_off(piece[0], claim.radius) if theirs.is_near(asked) else ():
                # A drone that is within the buffer already may still move off.
                room = _core.path_gap(piece[:1], part) - ROUNDING / 2
                apart = max(least, min(room, asked.radius + theirs.radius))
                free = start + _core.clear_length(piece, part, apart)
                if free < end or (free == end and will_not_move(crew, drone)):
                    end, blocker = free, drone
        if blocker is not None and leg.times is None:
            end = max(end - STOP_SHORT, start)
        return end, blocker

    def _overlapping(self, claim: Claim) -> str | None:
        """Held claims overlap only after one was declared without a vote. Then both drones brake.

        It does not matter whether the other hears this one. Only an old claim is passed over: the drone has
        braked for it already, or was granted its way by voters who knew a newer one.
        """
        crew = self._context.crew
        for drone in crew.lately_heard(self._context.now):
            theirs = crew.airspace.others[drone].claim
            if theirs.is_near(claim):
                held = replace(theirs, wanted=())
                if not held.admits(claim.held, claim.radius - OVERLAP_TOLERANCE):
                    return f"drone {drone}, which is too close"
        return None

    def _leeway_finder(self, claim: Claim, leg: Leg, vehicle: VehicleState) -> LeewayFinder:
        context, crew = self._context, self._context.crew
        world, radius = context.world, claim.radius + BUFFER
        furthest = self._furthest(min(leg.speed, self.top_speed(vehicle)))

        def overlaps(line: tuple[Point, ...], fixed: bool) -> bool:
            probe = Claim(line, radius)
            return any(
                theirs.is_near(probe)
                and will_not_move(crew, drone) == fixed
                and _core.path_gap(line, theirs.path) < radius + theirs.radius
                for drone, (_, theirs) in crew.airspace.others.items()
            )

        def is_clear(line: tuple[Point, ...]) -> bool:
            return (
                all(math.dist(claim.held[0], point) <= furthest for point in line)
                and all(world.unobstructed(a, b) for a, b in pairwise(line))
                and not overlaps(line, fixed=True)
                and self._hazard(leg, line) is None
            )

        def is_vacant(line: tuple[Point, ...]) -> bool:
            return not overlaps(line, fixed=False)

        return LeewayFinder(
            leg.path, leg.speed, vehicle.run_on, context.margins.room, claim.radius, is_clear, is_vacant
        )

    def _want(self, finder: LeewayFinder, start: float, end: float) -> None:
        """Ask for that piece of the path, with all the leeway that is free."""
        end, leeways = finder.beside(start, end, at_least=start + CRAWL - self._course.ahead)
        line = claimed(finder.path, start, end, leeways)
        if (bend := self._course.bare_bend()) is not None:
            leeways[bend] = finder.past(bend)
            line[1:1] = claimed_on(finder.path, bend, start, end, leeways[bend])
        points = straightened(line)[1:]
        if not points:
            self._course.grant(end, {})
            return
        airspace = self._context.crew.airspace
        self._asked = _Asked(end, leeways, airspace.grants, self._context.now)
        airspace.want(points)
        self.standoff.clear()
        self.take_grant()

    def _find_way(self, leg: Leg, start: float, cause: str | None, blocker: int | None = None) -> None:
        self._pathfinder.find(leg, leg.path.at(start), cause, blocker)
        self.hindrance = self._pathfinder.failure or (cause and f"{cause} is in the way")

    def _unhindered(self) -> None:
        self.standoff.clear()
        self.hindrance = None
