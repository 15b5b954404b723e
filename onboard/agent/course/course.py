"""A drone's legs, and how far along them it is. How far along them it may go is the claim's keeper's."""

from onboard.agent.course.leg import Leg, Purpose
from onboard.control.motion import Target
from onboard.control.reference import Bounds, Reference
from onboard.mission.model import Point
from onboard.planning.result import Route
from onboard.world.world import World


class Course:
    """The reference runs along the first leg. Only the navigator changes a course; others just read it."""

    def __init__(self, at: Point) -> None:
        self.legs = [Leg.towards(Purpose.PARK, at, 1.0)]
        self.reference = Reference(self.leg.path)
        self.halt_at: float | None = None
        """The arc at which it is stopping, short of the end of its claim."""
        self._next: list[Leg] | None = None
        """The legs to change to at that stop."""

    @property
    def leg(self) -> Leg:
        return self.legs[0]

    @property
    def here(self) -> Point:
        """Where the reference is."""
        return self.leg.path.at(self.reference.along)

    @property
    def direction(self) -> Point:
        return self.leg.path.directions[self.leg.path.segment(self.reference.along)]

    @property
    def coming(self) -> list[Leg]:
        """The legs to be flown, counting those that wait for the drone to stop first."""
        return self.legs if self._next is None else self._next

    @property
    def changing(self) -> bool:
        """Whether other legs wait for the drone to stop."""
        return self._next is not None

    @property
    def halting(self) -> bool:
        return self.halt_at is not None

    @property
    def arrived(self) -> bool:
        """Whether the reference rests at the end of the first leg."""
        return not self.halting and self.leg.ends_at(self.reference.along)

    def advance(self, seconds: float, position: Point, bounds: Bounds, count: int) -> list[Target]:
        return self.reference.advance(seconds, position, bounds, count)

    def place_reference(self, along: float, speed: float) -> None:
        """For a take-off, which the autopilot flies."""
        self.reference = Reference(self.leg.path, along, speed, self.reference.acceleration)

    def join(self, index: int, world: World) -> None:
        """Make that leg begin where the one before it ends."""
        self.legs[index] = self.legs[index].joined(self.legs[index - 1].path.points[-1:], world.clear)

    def reroute(self, index: int, arc: float, way: Route) -> None:
        """From that arc on, fly that leg by another way."""
        self._set(index, self.legs[index].rerouted(arc, way))

    def halt(self, arc: float, then: list[Leg] | None) -> None:
        """Stop at `arc`. From there go on as before, or fly `then`."""
        self.halt_at = arc
        self._next = self._next if then is None else then

    def end_halt(self, arc: float, world: World) -> None:
        """The claim now ends at `arc`, so other legs can follow from there."""
        self.halt_at = None
        if self._next is not None:
            flown = self.leg.up_to(arc)
            self.legs, self._next = self._next, None
            self._set(0, self.leg.joined(flown, world.clear))

    def next_leg(self) -> None:
        """Having arrived, go on to the second leg, which must have been joined."""
        del self.legs[0]
        self.reference = Reference(self.leg.path)

    def _set(self, index: int, leg: Leg) -> None:
        self.legs[index] = leg
        if index == 0:
            old = self.reference
            self.reference = Reference(leg.path, old.along, old.speed, old.acceleration)
