"""Two drones that must stay near each other for long, flying side by side through the tasks of both.

Penalties move one drone at a time, and so seldom find a flight in which both must go a long way together.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from onboard.mission.model import STILL, Point
from onboard.planning.appointments import Appointment
from onboard.planning.errands import Errand, ahead
from onboard.planning.job import Allocation, Job
from onboard.planning.meetings import waypoint

SPARE = 0.1
"""The two fly this share of the separation beyond it, if the meeting leaves that much room."""


def convoys(job: Job, allocation: Allocation, span: Appointment) -> Iterator[Allocation]:
    """Allocations in which the pair of `span` flies as one until that is over. They are yet to be checked."""
    rows = [row for row, flyer in enumerate(job.crew) if flyer.id in span.drones]
    one, other = (job.crew[row].launch for row in rows)
    separation, apart = job.site.separation, math.dist(one, other)
    gap = separation + min(SPARE * separation, (span.within - separation) / 2)
    abreast = ahead(STILL, ahead(other, one, -1), gap / apart) if apart else (gap, 0.0, 0.0)
    for offset in (abreast, (0.0, 0.0, gap)):
        convoy = _Convoy(job, allocation, rows, offset)
        if convoy.fly(span.end):
            yield convoy.allocation()
            if convoy.time < span.end:
                # Their ends may be too far apart, so that they have to wait the span out first.
                convoy.pass_through(convoy.at, span.end - convoy.time)
                yield convoy.allocation()


class _Convoy:
    """The first drone is `at` a place, and the second is `offset` from it."""

    def __init__(self, job: Job, allocation: Allocation, rows: list[int], offset: Point) -> None:
        self._world, self._all, self._rows, self._offset = job.site.world, allocation, rows, offset
        self._left = [list(allocation[row]) for row in rows]
        self._flown: list[list[Errand]] = [[], []]
        first, second = (job.crew[row] for row in rows)
        self._speed = min(first.speed, second.speed)
        self.at, self.time = first.launch, 0.0
        self.pass_through(self.at, max(first.climb / first.speed, second.climb / second.speed), second.launch)
        self.pass_through(self.at, math.dist(second.launch, self._beside(self.at, 1)) / second.speed)

    def fly(self, until: float) -> bool:
        """Do whichever drone's next task is nearer, until that time. False if there is no room for both."""
        while self.time < until and any(self._left):
            sides = (side for side in (0, 1) if self._left[side])
            side = min(sides, key=lambda side: math.dist(self.at, self._left[side][0].places[0]))
            if not self._do(side, self._left[side].pop(0)):
                return False
        return True

    def pass_through(self, place: Point, seconds: float, second_at: Point | None = None) -> None:
        self.at, self.time = place, self.time + seconds
        self._flown[0].append(waypoint(place, self.time))
        self._flown[1].append(waypoint(second_at or self._beside(place, 1), self.time))

    def allocation(self) -> Allocation:
        own = {row: self._flown[side] + self._left[side] for side, row in enumerate(self._rows)}
        return [own.get(row, errands) for row, errands in enumerate(self._all)]

    def _do(self, side: int, errand: Errand) -> bool:
        line = [self._beside(place, -side) for place in errand.places]
        way = self._world.path(self.at, line[0])
        if way is None or errand.stop.velocity != STILL:
            return False
        speed = min(self._speed, errand.stop.speed or math.inf)
        for place in way[1:]:
            self.pass_through(place, math.dist(self.at, place) / speed)
        # The task's own stop stands for its drone's waypoints along the line and through the hold.
        mine = list(self._flown[side])
        for place in line[1:]:
            self.pass_through(place, math.dist(self.at, place) / speed)
        self.pass_through(self.at, errand.stop.hold)
        self._flown[side] = [*mine, errand._replace(stop=replace(errand.stop, due=self.time))]
        return True

    def _beside(self, place: Point, times: int) -> Point:
        return ahead(place, self._offset, times)
