"""How far along a course a claim reaches, and what runoffs it has. The claim is made from this."""

from dataclasses import dataclass, replace

from onboard.agent.course.course import Course
from onboard.control.polyline import SAME_PLACE, straightened
from onboard.control.reference import RunoffInUse
from onboard.mission.model import Point


@dataclass(frozen=True)
class Extent:
    tail: float = 0.0
    """The arc at which the claim begins."""
    front: float = 0.0
    """The arc at which it ends."""
    runoffs: tuple[RunoffInUse, ...] = ()

    def ahead(self, course: Course) -> float:
        """Metres granted ahead of the reference."""
        return self.front - course.along

    def path(self, course: Course) -> tuple[Point, ...]:
        """The granted path, in as few points as will do."""
        return straightened(course.path.between(min(self.tail, self.front), self.front))

    def grown(self, front: float, runoffs: tuple[RunoffInUse, ...]) -> "Extent":
        return replace(self, front=front, runoffs=self.runoffs + runoffs)

    def cut_back(self, arc: float) -> "Extent":
        """Ending no further on than that arc."""
        kept = tuple(each for each in self.runoffs if each.stretch[0] < arc)
        return replace(self, front=min(self.front, arc), runoffs=kept)

    def moved_on(self, tail: float, passed: float) -> "Extent":
        """Beginning at `tail`, and without the runoffs of the stretches that end by the arc `passed`."""
        kept = (each for each in self.runoffs if min(each.stretch[1], self.front) > passed + SAME_PLACE)
        return replace(self, tail=tail, runoffs=tuple(kept))
