"""Flies one course, from where the drone came to rest until it lands or is taken away."""

import math

from mavlink_bridge.state import RunOn
from onboard.agent.airspace.crowding import Crowding
from onboard.agent.airspace.keeper import Keeper
from onboard.agent.airspace.right_of_way import PassingOrder
from onboard.agent.course.course import Course
from onboard.agent.course.handover import take_off_height
from onboard.agent.course.leg import ON_PATH, Leg, Purpose
from onboard.agent.events import Braking, BreakingOffLine, Evading
from onboard.agent.flight.evasion import danger_in_claim, escape
from onboard.agent.flight.limits import last_arc, run_on_arc, stopping_arc, top_speed
from onboard.agent.flight.rerouting import Rerouter
from onboard.agent.flight.tasks import TaskRunner
from onboard.agent.flight.way_ahead import WayAhead
from onboard.agent.headway import Headway
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.agent.requests import Answer
from onboard.agent.sharing.meetings import is_late, tether_speed
from onboard.agent.sharing.sharing import Assignment
from onboard.control.reference import Bounds
from onboard.control.wind import Wind
from onboard.fleet.claim import Claim
from onboard.mission.model import Point

MOVING = 0.05
"""m/s of the reference."""


class Navigator:
    def __init__(self, at: Point, home: Point, keeper: Keeper, outbox: Outbox) -> None:
        keeper.begin_course()
        self.course = Course(at)
        self.tasks = TaskRunner(outbox)
        self._keeper = keeper
        self._outbox = outbox
        self._rerouter = Rerouter(home, outbox)
        self._way_ahead = WayAhead(keeper, self._rerouter)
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
        self._change(snapshot, assignment.legs)

    def halt(self, snapshot: Snapshot, run_on: RunOn | None = None, then: list[Leg] | None = None) -> None:
        """Stop, hard unless `run_on` is given. Whatever was asked for from the claim's old end is void."""
        self._way_ahead.count_votes(snapshot.now)
        self._keeper.withdraw()
        self._rerouter.cancel()
        self.course.halt(stopping_arc(snapshot, self.course, self._keeper.extent, run_on), then)

    def work(self, snapshot: Snapshot) -> str | None:
        """Each step: notice grants, and do what is to be done here. Returns a task that is now done."""
        self._way_ahead.count_votes(snapshot.now)
        step = self.tasks.step(snapshot, self.course)
        if step.moves_on:
            if not self._keeper.extent.front_leg:
                self._enter_next_leg(snapshot)
            self.course.next_leg()
            self._keeper.leave_first_leg()
        if step.legs is not None:
            self._change(snapshot, step.legs)
        return step.done

    def take(self, snapshot: Snapshot, answer: Answer) -> None:
        if way := self._rerouter.take(snapshot, answer, self.course.leg.purpose is Purpose.FLEE):
            self.course.reroute(self._keeper.extent.front_leg, self._keeper.extent.front, way)

    def review(self, snapshot: Snapshot) -> None:
        """Each turn: drop what need not or cannot be done, and step aside from what is coming."""
        course, in_hand = self.course, self.tasks.in_hand(self.course)
        still_due = [leg for leg in course.coming if snapshot.is_due(leg.task)]
        # A change of legs would begin a hold or a line again, and by a way back that nobody has planned.
        begun = in_hand is not None and snapshot.is_due(in_hand)
        if len(still_due) < len(course.coming) and not begun:
            self._change(snapshot, still_due)
        elif course.leg.purpose is Purpose.LINE and self._rerouter.lasting and self._ahead <= 0:
            # A line is flown whole or not at all, so it goes back to the fleet.
            self._outbox.tell("trouble", BreakingOffLine(self._rerouter.failure))
            self._change(snapshot, [])
            self._broke_off = True
        elif not snapshot.vehicle.on_ground and not course.halting:
            self._evade(snapshot)
        self._give_back(snapshot)

    def brake_for_danger(self, snapshot: Snapshot) -> None:
        """Each turn: brake for whatever has come into the granted path, while that still helps."""
        course = self.course
        if course.halting or len(self._claim.held) == 1:
            return
        arc = stopping_arc(snapshot, course, self._keeper.extent, None)
        if arc < self._ahead + course.reference.along and (
            danger := danger_in_claim(snapshot, course, self._claim, course.leg.path.at(arc))
        ):
            self._outbox.tell("replan", Braking(danger))
            self.halt(snapshot)

    def extend(self, snapshot: Snapshot) -> None:
        """Each turn in which it may: grow the claim along the course."""
        keeper, course = self._keeper, self.course
        if keeper.is_asking or self._rerouter.is_asking:
            return
        while not course.halting and keeper.extent.is_at_a_legs_end(course):
            following = course.legs[keeper.extent.front_leg + 1 :]
            if not following or following[0].purpose is Purpose.CHASE:
                break
            self._enter_next_leg(snapshot)
        self._way_ahead.extend(snapshot, course, self._claim, self._passing_order)

    def begin_take_off(self, snapshot: Snapshot) -> float | None:
        """The height for the autopilot to climb, if that is granted. The drone cannot stop short of it."""
        course, height = self.course, take_off_height(snapshot, self.course.leg.path)
        if course.halting or self._keeper.extent.granted(course) < height or self._ahead <= 0:
            return None
        course.place_reference(height, course.reference.speed)
        return height

    def end_take_off(self, snapshot: Snapshot) -> None:
        """Start the reference where the vehicle is, and as fast as it climbs."""
        course, extent, motion = self.course, self._keeper.extent, snapshot.vehicle.motion
        along, _ = course.leg.path.nearest(motion.position, extent.tail, last_arc(snapshot, course, extent))
        course.place_reference(along, max(motion.velocity[2], 0.0))

    # What is read from it.

    @property
    def is_escaping(self) -> bool:
        """Whether the claim has yet to reach a refuge."""
        leg = self.course.leg
        return leg.purpose is Purpose.FLEE and not leg.ends_at(self._keeper.extent.granted(self.course))

    def is_busy(self, snapshot: Snapshot) -> bool:
        """Whether it has something to finish before it takes up a new plan."""
        return self._is_committed(snapshot) or self.course.coming[0].purpose is Purpose.FLEE

    def has_outgrown_its_way(self, snapshot: Snapshot) -> bool:
        return snapshot.margins.total > self._own_way_margin and not self.is_busy(snapshot)

    def is_over_landing_spot(self, snapshot: Snapshot) -> bool:
        course, extent, leg = self.course, self._keeper.extent, self.course.leg
        if leg.purpose is not Purpose.LAND or course.halting or not extent.is_at_a_legs_end(course):
            return False
        is_above = (
            math.dist(snapshot.vehicle.motion.position[:2], leg.goal[:2]) < snapshot.margins.tracking / 2
        )
        return is_above and course.reference.along >= last_arc(snapshot, course, extent)

    def stopping_place(self, snapshot: Snapshot, run_on: RunOn | None) -> Point:
        return self.course.leg.path.at(stopping_arc(snapshot, self.course, self._keeper.extent, run_on))

    def bounds(self, snapshot: Snapshot, wind: Wind) -> Bounds:
        """What the reference must keep to in this step."""
        course, extent, vehicle = self.course, self._keeper.extent, snapshot.vehicle
        return Bounds(
            last_arc(snapshot, course, extent),
            run_on_arc(snapshot, course, extent),
            min(top_speed(snapshot, course, self._claim, wind), self._tether(snapshot)),
            snapshot.margins.tracking,
            vehicle.run_on,
            vehicle.top_speeds,
            course.leg.pace(snapshot.clock),
            extent.leeways[0],
            wind.speed_up(course.direction, course.reference.speed),
        )

    def headway(self, snapshot: Snapshot) -> Headway:
        course, rerouter, standoff = self.course, self._rerouter, self._way_ahead.standoff
        is_moving, is_committed = course.reference.speed > MOVING, self._is_committed(snapshot)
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
            in_hand=self.tasks.in_hand(course),
            anchor=course.leg.goal
            if is_committed
            else self.stopping_place(snapshot, snapshot.vehicle.run_on),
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
        return self.course.coming[0].time_at(0.0 if self.course.changing else self._keeper.extent.tail)

    def _tether(self, snapshot: Snapshot) -> float:
        with_the_fleet = self._is_on_fleet_plan and self.course.leg.purpose is not Purpose.FLEE
        return tether_speed(snapshot, self.course, self._progress) if with_the_fleet else math.inf

    def _lingers(self, snapshot: Snapshot) -> bool:
        """Whether a task, a timetable or a meeting keeps it where it is, however far its claim reaches."""
        course, pace = self.course, self.course.leg.pace(snapshot.clock)
        is_early = pace is not None and pace.arc <= course.reference.along and not course.arrived
        return is_early or self.tasks.is_waiting(course) or self._tether(snapshot) <= MOVING

    def _is_committed(self, snapshot: Snapshot) -> bool:
        """Whether it will see its leg through: a task is in hand, or it has gone under the floor to land."""
        course, mission = self.course, snapshot.mission
        if course.leg.purpose is not Purpose.LAND or course.changing:
            return self.tasks.in_hand(course) is not None
        floors = (mission.limits.floor, mission.bounds[0][2] if mission.bounds else None)
        return course.direction[2] < 0 and any(f is not None and course.here[2] < f - ON_PATH for f in floors)

    # The steps of its changes.

    def _change(self, snapshot: Snapshot, legs: list[Leg]) -> None:
        """With no legs, it stays where it stops."""
        run_on = snapshot.vehicle.run_on
        stay = Leg.towards(Purpose.PARK, self.stopping_place(snapshot, run_on), self.course.leg.speed)
        self.tasks.break_off()
        self.halt(snapshot, run_on, legs or [stay])

    def _enter_next_leg(self, snapshot: Snapshot) -> None:
        self.course.join(self._keeper.extent.front_leg + 1, snapshot.world)
        self._keeper.enter_next_leg()

    def _give_back(self, snapshot: Snapshot) -> None:
        """While halting, release all that the run-on no longer needs."""
        course, halt_at = self.course, self.course.halt_at
        if halt_at is not None:
            needed = course.reference.reach(course.leg.speed, snapshot.vehicle.run_on) - snapshot.margins.room
            self._keeper.give_back(course, beyond=max(halt_at, needed))
            if self._keeper.extent.front <= halt_at:
                course.end_halt(self._keeper.extent.front, snapshot.world)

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
            stops_short = not snapshot.moving_in_way((self.stopping_place(snapshot, None),), imminent=True)
            self.tasks.break_off()
            self.halt(snapshot, None if stops_short else snapshot.vehicle.run_on, escape(snapshot, course))
