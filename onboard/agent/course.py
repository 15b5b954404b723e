"""A drone's legs, how far along them it is, and how far along them its claim reaches."""

from collections.abc import Callable, Mapping

from mavlink_bridge.state import RunOn
from onboard.agent.leg import Leg, Purpose
from onboard.control.leeway import NO_LEEWAY, Leeway, claimed
from onboard.control.polyline import SAME_PLACE, Polyline, straightened
from onboard.control.reference import ACCELERATION, Reference
from onboard.mission.model import Point
from onboard.planning.result import Route


class Course:
    """The reference runs along the first leg. The frontier, where the claim ends, may lie on a later one."""

    def __init__(
        self, at: Point, is_clear: Callable[[Point, Point], bool], landing_height: Callable[[Polyline], float]
    ) -> None:
        self._is_clear = is_clear
        self._landing_height = landing_height
        self.legs = [Leg.towards(Purpose.PARK, at, 1.0)]
        self.reference = Reference(self.leg.path)
        self.tail = 0.0
        """The arc at which the claim begins."""
        self._front_leg, self._front_arc = 0, 0.0
        self._leeways: list[dict[int, Leeway]] = [{}]
        """By segment, for each leg up to the frontier's."""
        self._halt: float | None = None
        """The arc at which it is stopping, short of the frontier."""
        self._next: list[Leg] | None = None
        """The legs to change to at that stop."""

    @property
    def leg(self) -> Leg:
        return self.legs[0]

    @property
    def coming(self) -> list[Leg]:
        """The legs to be flown, counting those that wait for the drone to stop first."""
        return self.legs if self._next is None else self._next

    @property
    def granted(self) -> float:
        """The arc of the first leg up to which the claim reaches."""
        return self.leg.path.length if self._front_leg else self._front_arc

    @property
    def stop(self) -> float:
        """The arc at which the reference comes to rest. In a landing that is short of the ground."""
        leg, stop = self.leg, self.granted if self._halt is None else self._halt
        if leg.purpose is not Purpose.LAND or not leg.routed:
            return stop
        return min(stop, max(leg.path.length - self._landing_height(leg.path), self.reference.along))

    @property
    def changing(self) -> bool:
        """Whether other legs wait for the drone to stop."""
        return self._next is not None

    @property
    def halting(self) -> bool:
        return self._halt is not None

    @property
    def escaping(self) -> bool:
        """Whether the claim has yet to reach a refuge."""
        fully_granted = self.leg.routed and self.granted >= self.leg.path.length - SAME_PLACE
        return self.leg.purpose is Purpose.FLEE and not fully_granted

    @property
    def arrived(self) -> bool:
        """Whether the reference rests at the end of the first leg."""
        return (
            self.leg.routed and not self.halting and self.reference.along >= self.leg.path.length - SAME_PLACE
        )

    @property
    def ahead(self) -> float:
        """Metres granted ahead of the reference."""
        whole = sum(leg.path.length for leg in self.legs[: self._front_leg])
        return whole + self._front_arc - self.reference.along

    def held(self) -> tuple[Point, ...]:
        """The granted path from the tail on, in as few points as will do."""
        points: list[Point] = []
        for index, leg in enumerate(self.legs[: self._front_leg + 1]):
            end = self._front_arc if index == self._front_leg else leg.path.length
            start = 0.0 if index else min(self.tail, end)
            points += claimed(leg.path, start, end, self._leeways[index])
        return straightened(points)

    @property
    def leeways(self) -> Mapping[int, Leeway]:
        """Granted on the first leg."""
        return self._leeways[0]

    def frontier(self) -> tuple[Leg, float] | None:
        """The leg and arc from which the claim can grow; None if it cannot yet, or need not."""
        if self.halting:
            return None
        leg = self.legs[self._front_leg]
        while leg.routed and self._front_arc >= leg.path.length - SAME_PLACE:
            index = self._front_leg + 1
            if index == len(self.legs) or self.legs[index].purpose is Purpose.CHASE:
                return None
            leg = self.legs[index] = self.legs[index].joined(leg.path.points[-1:], self._is_clear)
            self._front_leg, self._front_arc = index, 0.0
            self._leeways.append({})
        return leg, self._front_arc

    def bare_bend(self) -> int | None:
        """The segment that ends at the frontier, if the reference has yet to get there and it has no spur.

        A change of way makes a bend where the claim ends, and without a spur the drone crawls up to it.
        """
        path, arc = self.legs[self._front_leg].path, self._front_arc
        segment = path.segment(arc - SAME_PLACE)
        has_spur = self._leeways[-1].get(segment, NO_LEEWAY).spur > 0
        return None if has_spur or segment == path.segment(arc) or self.ahead <= SAME_PLACE else segment

    def grant(self, arc: float, leeways: Mapping[int, Leeway]) -> None:
        """Move the frontier on to `arc` of its leg."""
        self._front_arc = arc
        granted = self._leeways[-1]
        for segment, leeway in leeways.items():
            granted[segment] = granted.get(segment, NO_LEEWAY).followed_by(leeway)

    def reroute(self, way: Route) -> None:
        """From the frontier on, fly its leg by another way."""
        self._set(self._front_leg, self.legs[self._front_leg].rerouted(self._front_arc, way))

    def stopping_arc(self, run_on: RunOn | None) -> float:
        """Where it can stop: at the end of its run-on, or as soon as it can if `run_on` is None."""
        reference = self.reference
        arc = reference.reach(self.leg.speed, run_on)
        if run_on is not None and reference.speed:
            arc = max(arc, reference.along + run_on.distance(reference.speed, ACCELERATION))
        return min(arc, self.stop)

    def halt(self, arc: float, then: list[Leg] | None = None) -> None:
        """Stop at `arc` and give up the claim beyond it. From there go on as before, or fly `then`."""
        self._halt = arc
        self._next = self._next if then is None else then

    def give_back(self, run_on: RunOn, room: float) -> None:
        """While halting, release all that the run-on no longer needs."""
        if self._halt is None:
            return
        needed = self.reference.reach(self.leg.speed, run_on) - room
        self._front_leg, self._front_arc = 0, min(self.granted, max(self._halt, needed))
        arcs, end = self.leg.path.arcs, self._front_arc
        kept = {
            i: way if arcs[i + 1] <= end else way.cut_at(end)
            for i, way in self.leeways.items()
            if arcs[i] < end
        }
        self._leeways = [kept]
        if self._front_arc <= self._halt:
            self._halt = None
            if self._next is not None:
                flown = self.leg.up_to(self._front_arc)
                self.legs, self._next = self._next, None
                self._set(0, self.leg.joined(flown, self._is_clear))

    def next_leg(self) -> None:
        """Having arrived, go on to the second leg."""
        end = self.legs.pop(0).path.points[-1:]
        self._leeways = self._leeways[1:] or [{}]
        if self._front_leg:
            self._front_leg -= 1
        else:
            self.legs[0], self._front_arc = self.leg.joined(end, self._is_clear), 0.0
        self.reference, self.tail = Reference(self.leg.path), 0.0

    def _set(self, index: int, leg: Leg) -> None:
        self.legs[index] = leg
        if index == 0:
            old = self.reference
            self.reference = Reference(leg.path, old.along, old.speed, old.acceleration)
