"""Flies one course, from where the drone came to rest until it lands or is taken away."""

import math
from functools import partial

from onboard.agent.airspace.crowding import Crowding
from onboard.agent.airspace.keeper import Keeper
from onboard.agent.airspace.right_of_way import PassingOrder
from onboard.agent.course.course import Course
from onboard.agent.course.handover import take_off_height
from onboard.agent.course.joint import joined
from onboard.agent.course.leg import ON_PATH, Leg, Purpose
from onboard.agent.events import Braking, BreakingOffLine, Evading
from onboard.agent.flight.changes import Changes
from onboard.agent.flight.evasion import danger_in_claim, escape
from onboard.agent.flight.governor import Governor
from onboard.agent.flight.rerouting import Rerouter
from onboard.agent.flight.tasks import TaskRunner
from onboard.agent.flight.way_ahead import WayAhead
from onboard.agent.headway import Headway
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.agent.requests import Answer
from onboard.agent.sharing.meetings import is_late, tether_speed
from onboard.agent.sharing.sharing import Assignment
from onboard.control.motion import PERIOD, Target
from onboard.control.polyline import SAME_PLACE
from onboard.control.wind import Wind
from onboard.fleet.claim import Claim
from onboard.mission.model import Point

LOOK_AHEAD = 10.0
"""Seconds of flight beyond the claim for which the legs are joined, so that what they need is foreseen."""
MOVING = 0.05
"""m/s of the reference."""


class Navigator:
    def __init__(
        self, snapshot: Snapshot, at: Point, home: Point, keeper: Keeper, wind: Wind, outbox: Outbox
    ) -> None:
        keeper.begin_course()
        self.course = Course(at, snapshot.limits.ramp)
        self.tasks = TaskRunner(outbox)
        self._keeper = keeper
        self._outbox = outbox
        self._governor = Governor(self.course, keeper, wind)
        self._rerouter = Rerouter(home, outbox)
        self._way_ahead = WayAhead(self.course, keeper, self._governor, self._rerouter)
        self._changes = Changes(self.course, keeper, self._governor, self._rerouter)
        self._crowding = Crowding(outbox)
        self._passing_order: PassingOrder | None = None
        self._own_way_margin = math.inf
        """The margin when it was given legs outside the fleet's plan, which nobody else will plan anew."""
        self._broke_off = False

    # What changes the course.

    def fly(self, snapshot: Snapshot, assignment: Assignment) -> None:
        """Change to these legs, with no more braking than that needs."""
        self._passing_order, self._broke_off = assignment.passing_order, False
        self._own_way_margin = math.inf if self._is_on_fleet_plan else snapshot.margins.total
        self._way_ahead.standoff.take_new_plan()
        kept = self._changes.in_hand(snapshot) if self._is_on_fleet_plan else 0
        self.course.retime(kept)
        self._change(snapshot, assignment.legs, kept)

    def halt(self, snapshot: Snapshot) -> None:
        """Stop as soon as it can."""
        self._changes.halt(snapshot)

    def work(self, snapshot: Snapshot) -> str | None:
        """Each step: notice grants, and do what is to be done here. Returns a task that is now done."""
        self._way_ahead.count_votes(snapshot.now)
        step = self.tasks.step(snapshot, self.course)
        if step.moves_on:
            self.course.next_leg(partial(joined, snapshot))
        if step.legs is not None:
            self._change(snapshot, step.legs)
        return step.done

    def take(self, snapshot: Snapshot, answer: Answer) -> None:
        course, front = self.course, self._keeper.extent.front
        if way := self._rerouter.take(snapshot, answer, course.leg.purpose is Purpose.FLEE):
            index = course.index_at(front)
            legs = [course.legs[index].rerouted(way), *course.legs[index + 1 :]]
            course.fork(front, index, legs, partial(joined, snapshot))

    def advance(self, snapshot: Snapshot, seconds: float, count: int) -> list[Target]:
        """Each step: move the reference on, and give `count` targets for the NMPC."""
        return self._governor.advance(snapshot, seconds, self._tether(snapshot), count)

    def review(self, snapshot: Snapshot) -> None:
        """Each turn: drop what need not or cannot be done, and step aside from what is coming."""
        course, in_hand = self.course, self.tasks.in_hand(self.course)
        still_due = [leg for leg in course.coming if snapshot.is_due(leg.task)]
        # A change of legs would begin a hold or a line again, and by a way back that nobody has planned.
        begun = in_hand is not None and snapshot.is_due(in_hand)
        if len(still_due) < len(course.coming) and not begun:
            self._change(snapshot, still_due, self._changes.in_hand(snapshot))
        elif course.leg.purpose is Purpose.LINE and self._rerouter.lasting and self._is_stopped_on_its_leg:
            # A line is flown whole or not at all, so it goes back to the fleet.
            self._outbox.tell("trouble", BreakingOffLine(self._rerouter.failure))
            self._change(snapshot, [])
            self._broke_off = True
        elif not snapshot.vehicle.on_ground and not course.halting:
            self._evade(snapshot)
        self._changes.give_back(snapshot)

    def brake_for_danger(self, snapshot: Snapshot) -> None:
        """Each turn: brake for whatever has come into the granted path, while that still helps."""
        course = self.course
        if course.halting or len(self._claim.held) == 1:
            return
        arc = self._governor.stop(snapshot).arc
        if arc < self._keeper.extent.front - SAME_PLACE and (
            danger := danger_in_claim(snapshot, course, self._claim, course.path.at(arc))
        ):
            self._outbox.tell("replan", Braking(danger))
            self.halt(snapshot)

    def extend(self, snapshot: Snapshot) -> None:
        """Each turn in which it may: grow the claim along the course."""
        extent = self._keeper.extent
        if not (self._keeper.is_asking or self._rerouter.is_asking):
            until = extent.front + LOOK_AHEAD * snapshot.speed
            self.course.look_ahead(extent.tail, until, partial(joined, snapshot))
            self._way_ahead.extend(snapshot, self._claim, self._passing_order)

    def begin_take_off(self, snapshot: Snapshot) -> float | None:
        """The height for the autopilot to climb, if that is granted. The drone cannot stop short of it."""
        course, height = self.course, take_off_height(snapshot, self.course.path)
        if course.halting or self._keeper.extent.front < height or self._ahead <= 0:
            return None
        course.place_reference(height, 0.0)
        return height

    def end_take_off(self, snapshot: Snapshot) -> None:
        """Start the reference where the vehicle is, and as fast as it climbs if there is room for that."""
        motion, last = snapshot.vehicle.motion, self._governor.last_arc(snapshot)
        along, _ = self.course.path.nearest(motion.position, self._keeper.extent.tail, last)
        room = (last - along) / max(snapshot.limits.ramp, PERIOD)
        self.course.place_reference(along, max(min(motion.velocity[2], room), 0.0))

    # What is read from it.

    @property
    def is_escaping(self) -> bool:
        """Whether the claim has yet to reach a refuge."""
        return self.course.leg.purpose is Purpose.FLEE and not self._holds_its_leg

    def is_busy(self, snapshot: Snapshot) -> bool:
        """Whether it has something to finish before it takes up a new plan."""
        return self._is_committed(snapshot) or self.course.coming[0].purpose is Purpose.FLEE

    def has_outgrown_its_way(self, snapshot: Snapshot) -> bool:
        return snapshot.margins.total > self._own_way_margin and not self.is_busy(snapshot)

    def is_over_landing_spot(self, snapshot: Snapshot) -> bool:
        course, leg = self.course, self.course.leg
        if leg.purpose is not Purpose.LAND or course.halting or not self._holds_its_leg:
            return False
        aside = math.dist(snapshot.vehicle.motion.position[:2], leg.goal[:2])
        is_down_to_it = course.reference.lead >= self._governor.last_arc(snapshot) - SAME_PLACE
        return aside < snapshot.margins.tracking / 2 and is_down_to_it

    def fork(self, snapshot: Snapshot) -> Point:
        """The first place at which its course can change without its having to brake."""
        return self.course.path.at(self._changes.fork(snapshot))

    def headway(self, snapshot: Snapshot) -> Headway:
        course, rerouter, standoff = self.course, self._rerouter, self._way_ahead.standoff
        is_moving, kept = course.reference.speed > MOVING, self._changes.in_hand(snapshot)
        anchor = course.path.at(self._changes.fork(snapshot, kept))
        in_hand = [self.tasks.in_hand(course), *(leg.task for leg in course.legs[:kept])]
        is_blocked = self._broke_off or rerouter.lasting or standoff.wants_plan
        return Headway(
            finished=len(course.coming) == 1 and course.arrived,
            getting_on=is_moving or self._lingers(snapshot) or standoff.will_pass(snapshot.now),
            has_work=any(leg.task for leg in course.coming),
            ends_in_landing=course.coming[-1].purpose is Purpose.LAND,
            wants_plan=is_blocked or is_late(snapshot, course, self._progress),
            hindrance=self._way_ahead.hindrance,
            behind_traffic=rerouter.failure is not None and not rerouter.lasting,
            task_eludes=self.tasks.is_eluded,
            too_close_to=self._crowding.beside,
            blocker=standoff.blocker(snapshot.now),
            in_hand=tuple(dict.fromkeys(task for task in in_hand if task is not None)),
            anchor=course.leg.goal if self._is_committed(snapshot) else anchor,
            progress=self._progress,
        )

    @property
    def _claim(self) -> Claim:
        assert self._keeper.claim is not None, "a course begins where the drone has claimed to stand"
        return self._keeper.claim

    @property
    def _is_on_fleet_plan(self) -> bool:
        return self._passing_order is not None

    @property
    def _ahead(self) -> float:
        return self._keeper.extent.ahead(self.course)

    @property
    def _progress(self) -> float | None:
        course = self.course
        arc = 0.0 if course.is_superseded else self._keeper.extent.tail - course.start_of(0)
        return course.coming[0].time_at(arc)

    @property
    def _holds_its_leg(self) -> bool:
        return self.course.leg.ends_at(self._keeper.extent.front - self.course.start_of(0))

    @property
    def _is_stopped_on_its_leg(self) -> bool:
        return self._ahead <= SAME_PLACE and not self.course.arrived

    def _tether(self, snapshot: Snapshot) -> float:
        with_the_fleet = self._is_on_fleet_plan and self.course.leg.purpose is not Purpose.FLEE
        return tether_speed(snapshot, self.course, self._progress) if with_the_fleet else math.inf

    def _lingers(self, snapshot: Snapshot) -> bool:
        """Whether a task, a timetable or a meeting keeps it where it is, however far its claim reaches."""
        course, pace = self.course, self.course.pace(snapshot.clock)
        is_early = pace is not None and pace.arc <= course.along and not course.arrived
        return is_early or self.tasks.is_waiting(course) or self._tether(snapshot) <= MOVING

    def _is_committed(self, snapshot: Snapshot) -> bool:
        """Whether it will see its leg through: it waits at a task, or has gone under the floor to land."""
        course, mission = self.course, snapshot.mission
        if course.leg.purpose is not Purpose.LAND or course.is_superseded:
            return self.tasks.is_waiting(course) and not course.is_superseded
        floors = (mission.limits.floor, mission.bounds[0][2] if mission.bounds else None)
        return course.direction[2] < 0 and any(f is not None and course.here[2] < f - ON_PATH for f in floors)

    # The steps of its changes.

    def _change(self, snapshot: Snapshot, legs: list[Leg], kept: int = 0, arc: float | None = None) -> None:
        if not kept:
            self.tasks.break_off()
        self._changes.change(snapshot, self.tasks.passes.with_care(snapshot, legs), kept, arc)

    def _evade(self, snapshot: Snapshot) -> None:
        """Flee if it stands too close to something, or will stand where a moving obstacle will soon be."""
        course, leg, claim = self.course, self.course.leg, self._claim
        is_slow = course.reference.speed <= MOVING
        lingers = is_slow and self._lingers(snapshot)
        # Its landing column rightly passes through the floor.
        sets_down = (
            leg.purpose is Purpose.LAND and leg.routed and math.dist(course.here[:2], leg.goal[:2]) <= ON_PATH
        )
        at_rest = (lingers or (is_slow and self._ahead <= ON_PATH)) and not sets_down
        is_crowded = self._crowding.watch(snapshot, claim, course.here, at_rest)
        if leg.purpose is Purpose.FLEE:
            if leg.unsought and not self._crowding.beside and not snapshot.moving_in_way(claim.held):
                self._change(snapshot, course.legs[1:])
            return
        # It flees sooner if it cannot go on anyway.
        place = course.here if lingers else claim.held[-1]
        if threat := snapshot.moving_in_way((place,), imminent=not self._rerouter.failure):
            self._outbox.tell("replan", Evading(threat))
        if threat or is_crowded:
            stop = self._governor.stop(snapshot).arc
            stops_short = not snapshot.moving_in_way((course.path.at(stop),), imminent=True)
            self._change(snapshot, escape(snapshot, course), arc=stop if stops_short else None)
