"""How far along a course a claim reaches, and what leeway it has beside that. The claim is made from this."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from onboard.agent.course.course import Course
from onboard.control.leeway import NO_LEEWAY, Leeway, claimed
from onboard.control.polyline import SAME_PLACE, straightened
from onboard.mission.model import Point


@dataclass(frozen=True)
class Extent:
    tail: float = 0.0
    """The arc of the first leg at which the claim begins."""
    front: float = 0.0
    """The arc at which it ends, on the last leg that it reaches."""
    leeways: tuple[Mapping[int, Leeway], ...] = ({},)
    """By segment, for each leg that it reaches."""

    @property
    def front_leg(self) -> int:
        return len(self.leeways) - 1

    def granted(self, course: Course) -> float:
        """The arc of the first leg up to which the claim reaches."""
        return course.leg.path.length if self.front_leg else self.front

    def ahead(self, course: Course) -> float:
        """Metres granted ahead of the reference."""
        whole = sum(leg.path.length for leg in course.legs[: self.front_leg])
        return whole + self.front - course.reference.along

    def is_at_a_legs_end(self, course: Course) -> bool:
        return course.legs[self.front_leg].ends_at(self.front)

    def path(self, course: Course) -> tuple[Point, ...]:
        """The granted path with its leeway, in as few points as will do."""
        points: list[Point] = []
        for index, (leg, leeways) in enumerate(zip(course.legs, self.leeways, strict=False)):
            end = self.front if index == self.front_leg else leg.path.length
            points += claimed(leg.path, 0.0 if index else min(self.tail, end), end, leeways)
        return straightened(points)

    def bare_bend(self, course: Course) -> int | None:
        """The segment that ends at the front, if the reference has yet to get there and it has no spur.

        A change of way makes a bend where the claim ends, and without a spur the drone crawls up to it.
        """
        path = course.legs[self.front_leg].path
        segment = path.segment(self.front - SAME_PLACE)
        has_spur = self.leeways[-1].get(segment, NO_LEEWAY).spur > 0
        is_bare = not has_spur and segment != path.segment(self.front) and self.ahead(course) > SAME_PLACE
        return segment if is_bare else None

    def grown(self, front: float, leeways: Mapping[int, Leeway]) -> "Extent":
        last = self.leeways[-1]
        added = {segment: last.get(segment, NO_LEEWAY).followed_by(new) for segment, new in leeways.items()}
        return replace(self, front=front, leeways=(*self.leeways[:-1], {**last, **added}))

    def cut_back(self, course: Course, arc: float) -> "Extent":
        """Ending no further on than that arc of the first leg."""
        arcs, front = course.leg.path.arcs, min(self.granted(course), arc)
        kept = {
            segment: leeway if arcs[segment + 1] <= front else leeway.cut_at(front)
            for segment, leeway in self.leeways[0].items()
            if arcs[segment] < front
        }
        return replace(self, front=front, leeways=(kept,))

    def onto_next_leg(self) -> "Extent":
        """With its front at the start of the leg after the one whose end it has reached."""
        return replace(self, front=0.0, leeways=(*self.leeways, {}))

    def without_first_leg(self) -> "Extent":
        return replace(self, tail=0.0, leeways=self.leeways[1:])
