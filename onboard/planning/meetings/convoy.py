"""Drones that must stay near each other for long, flying as one body through the tasks of them all.

DPCT's penalties move one drone at a time, and so seldom find a flight in which several must go a long way
together. In a convoy the drone whose task is next is the pivot, and flies its own path. The others keep
their places beside it, and the whole body turns about the pivot where that gets them past an obstacle.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

from onboard import _core
from onboard.mission.model import STILL, Point
from onboard.planning.allocate.problem import Allocation
from onboard.planning.geometry import ahead
from onboard.planning.meetings.prepare import PreparedMeeting, pace_of, spacing_of
from onboard.planning.meetings.search import waypoint
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import PreparedTask
from onboard.world.motion import Dynamics

SPARE = 0.1
"""Neighbours fly this share of the separation beyond it, if the meetings leave that much room."""
HEADINGS = 16
"""The body turns in steps of a circle over this many. Each brings neighbours 2% closer for a moment."""
MOST_PIECES = 12
"""Where it must turn on the way, each leg of the pivot's path is cut into at most this many."""
LEAST_SPEED = 0.1
"""m/s at which a drone creeps even with no room ahead."""

Pose = tuple[Point, int]
"""Where the pivot is, and the body's heading."""


def convoys(
    prepared: PreparedMission, allocation: Allocation, wanted: Sequence[PreparedMeeting]
) -> Iterator[Allocation]:
    """Allocations in which the drones of the longest meeting fly as one. They are yet to be judged."""
    linked = _linked_to_longest(wanted)
    until = max(each.end for each in linked)
    if all(each.start == until for each in linked):
        return
    convoy = _Convoy(prepared, allocation, linked)
    if not convoy.gather():
        return
    convoy.work(until)
    yield from convoy.partings(until)
    if convoy.time < until and convoy.head_for_end():
        yield from convoy.partings(until)


def _linked_to_longest(wanted: Sequence[PreparedMeeting]) -> list[PreparedMeeting]:
    """The longest meeting, the others of its pair, and those that share a drone and a time with any."""

    def are_linked(one: PreparedMeeting, other: PreparedMeeting) -> bool:
        shared = len(set(one.drones) & set(other.drones))
        return shared == 2 or (shared == 1 and other.start <= one.end and one.start <= other.end)

    linked = [max(wanted, key=lambda each: each.end - each.start)]
    # The list grows as it is read, so that links of links are found too.
    for one in linked:
        linked += [other for other in wanted if other not in linked and are_linked(one, other)]
    return linked


class _Convoy:
    """Its members are counted from 0, in the mission's order."""

    def __init__(
        self, prepared: PreparedMission, allocation: Allocation, meetings: Sequence[PreparedMeeting]
    ) -> None:
        self._space, self._world, self._allocation = prepared.space, prepared.space.world, allocation
        ids = {drone_id for each in meetings for drone_id in each.drones}
        self._rows = [row for row, drone in enumerate(prepared.drones) if drone.id in ids]
        self._drones = [prepared.drones[row] for row in self._rows]
        spacing = spacing_of(prepared, meetings)
        self._gap = spacing + min(SPARE * spacing, (min(each.within for each in meetings) - spacing) / 2)
        self._places = [drone.launch for drone in self._drones]
        self._shape = _shape_of(self._places, self._gap)
        self._heading = 0
        self._pace = pace_of(prepared)
        self._left = [list(allocation[row]) for row in self._rows]
        self.time = max(drone.climb / drone.speed + drone.take_off_loss for drone in self._drones)
        self._flown = [[waypoint(place, self.time)] for place in self._places]

    def gather(self) -> bool:
        """Form up round the member that the others get to soonest. False if there is no room."""
        options = [
            (self._seconds_between(self._places, places), heading, places)
            for pivot, place in enumerate(self._places)
            for heading in range(HEADINGS)
            if self._is_free(places := self._around(pivot, (place, heading)))
        ]
        if not options:
            return False
        _, self._heading, places = min(options)
        seconds = self._seconds_between(self._places, places, self._space.distance)
        self._fly(places, seconds)
        return seconds < math.inf

    def work(self, until: float) -> None:
        """Do whichever member's next task is nearest, until that time.

        A member with a task that the convoy cannot do keeps its work for afterwards.
        """
        working = list(range(len(self._drones)))
        while self.time < until and (working := [member for member in working if self._left[member]]):
            pivot = min(working, key=lambda n: math.dist(self._places[n], self._left[n][0].places[0]))
            if self._do(pivot, self._left[pivot][0]):
                del self._left[pivot][0]
            else:
                working.remove(pivot)

    def head_for_end(self) -> bool:
        """Fly to where the first member that has an end must end, turned to suit the others' ends."""
        ends = {n: end for n, drone in enumerate(self._drones) if (end := drone.ending.point) is not None}
        if not ends:
            return False
        pivot = min(ends)

        def way_left(heading: int) -> float:
            places = self._around(pivot, (ends[pivot], heading))
            return (
                sum(math.dist(places[n], end) for n, end in ends.items())
                if self._is_free(places)
                else math.inf
            )

        best = min(range(HEADINGS), key=way_left)
        return self._travel(pivot, ends[pivot], math.inf, lambda heading: heading == best)

    def partings(self, until: float) -> Iterator[Allocation]:
        """Each goes its own way from here: at once, or, as their ends may lie apart, not before `until`."""
        yield self._parting([[] for _ in self._drones])
        if self.time < until:
            yield self._parting([[waypoint(place, until)] for place in self._places])

    def _parting(self, waits: Sequence[list[PreparedTask]]) -> Allocation:
        own = {row: self._flown[n] + waits[n] + self._left[n] for n, row in enumerate(self._rows)}
        return [own.get(row, tasks) for row, tasks in enumerate(self._allocation)]

    def _do(self, pivot: int, task: PreparedTask) -> bool:
        """Fly to a task, along its line and through its hold; or else stay as before."""

        def fits(heading: int) -> bool:
            legs = pairwise((place, heading) for place in task.places)
            return all(self._is_clear(pivot, *leg) for leg in legs)

        limit = task.stop.speed or math.inf
        if task.stop.velocity != STILL or not self._travel(pivot, task.places[0], limit, fits):
            return False
        # The task's own stop stands for the pivot's waypoints along the line and through the hold.
        before = list(self._flown[pivot])
        self._follow(pivot, [(place, self._heading) for place in task.places[1:]], limit)
        self._fly(self._places, task.stop.hold)
        self._flown[pivot] = [*before, task._replace(stop=replace(task.stop, due=self.time))]
        return True

    def _travel(self, pivot: int, target: Point, limit: float, fits: Callable[[int], bool]) -> bool:
        """Take the pivot to `target`, with a heading that fits; or else stay as before."""
        path = self._world.path(self._places[pivot], target)
        if path is None:
            return False
        ways = []
        for turn in self._turns(pivot, path):
            heading = turn[-1][1]
            poses = self._poses(pivot, path, heading, fits) or self._poses(
                pivot, _cut(path, self._gap), heading, fits
            )
            ways += [turn[1:] + poses[1:]] if poses else []
        if ways:
            self._follow(pivot, min(ways, key=lambda way: sum(self._timed(pivot, way, limit))), limit)
        return bool(ways)

    def _turns(self, pivot: int, path: Sequence[Point]) -> Iterator[list[Pose]]:
        """How to begin a path: as the body is, or, for real drones, by a turn on the spot to fly abreast."""
        yield [(path[0], self._heading)]
        if self._space.motion is None or len(path) < 2:
            return

        def pace_after(steps: int) -> tuple[float, int]:
            legs = pairwise(self._around(pivot, (place, self._heading + steps)) for place in path)
            return -round(sum(self._seconds_between(*leg) for leg in legs)), -abs(steps)

        steps = max(range(-HEADINGS // 4, HEADINGS // 4 + 1), key=pace_after)
        way = 1 if steps > 0 else -1
        turn = [(path[0], (self._heading + step) % HEADINGS) for step in range(0, steps + way, way)]
        if steps and all(self._is_clear(pivot, *step) for step in pairwise(turn)):
            yield turn

    def _poses(
        self, pivot: int, path: Sequence[Point], first: int, fits: Callable[[int], bool]
    ) -> list[Pose]:
        """The way along a path with the fewest turns, from the heading `first`; empty if there is none."""
        # By the turns made, and then by the points of the path that are left.
        queue = [(0, len(path) - 1, [(path[0], first)])]
        seen = set()
        while queue:
            turns, left, poses = heapq.heappop(queue)
            heading = poses[-1][1]
            if (left, heading) in seen or (len(poses) > 1 and not self._is_clear(pivot, *poses[-2:])):
                continue
            seen.add((left, heading))
            if left == 0 and fits(heading):
                return poses
            for ahead_by, turn in ((1, 0), (1, 1), (1, -1), (0, 1), (0, -1)):
                if ahead_by <= left:
                    pose = (path[ahead_by - left - 1], (heading + turn) % HEADINGS)
                    heapq.heappush(queue, (turns + abs(turn), left - ahead_by, [*poses, pose]))
        return []

    def _follow(self, pivot: int, poses: Sequence[Pose], limit: float) -> None:
        """Fly through the poses as fast as all can, and the pivot no faster than `limit`."""
        for pose, seconds in zip(poses, list(self._timed(pivot, poses, limit)), strict=True):
            self._fly(self._around(pivot, pose), seconds)
            self._heading = pose[1]

    def _timed(self, pivot: int, poses: Sequence[Pose], limit: float) -> Iterator[float]:
        """The seconds to each of the poses from the one before."""
        for before, after in pairwise([self._places, *(self._around(pivot, pose) for pose in poses)]):
            own = self._leg_seconds(pivot, before[pivot], after[pivot], limit)
            yield max(self._seconds_between(before, after), own)

    def _fly(self, places: list[Point], seconds: float) -> None:
        self._places, self.time = places, self.time + seconds
        for flown, place in zip(self._flown, places, strict=True):
            flown.append(waypoint(place, self.time))

    def _seconds_between(
        self,
        before: Sequence[Point],
        after: Sequence[Point],
        length: Callable[[Point, Point], float] = math.dist,
    ) -> float:
        """For all the members to get from their places to the next."""
        moves = enumerate(zip(before, after, strict=True))
        return max(
            self._leg_seconds(n, here, there, self._following_speed(n, before, there), length)
            for n, (here, there) in moves
        )

    def _leg_seconds(
        self,
        member: int,
        here: Point,
        there: Point,
        limit: float,
        length: Callable[[Point, Point], float] = math.dist,
    ) -> float:
        """From rest to rest."""
        drone = self._drones[member]
        speed = min(drone.speed, limit)
        return (length(here, there) / speed + drone.loss_along((here, there), speed)) / self._pace

    def _following_speed(self, member: int, places: Sequence[Point], there: Point) -> float:
        """A real drone that flies behind another can claim only the gap between them."""
        if self._space.motion is None:
            return math.inf
        others = (place for other, place in enumerate(places) if other != member)
        way = (places[member], there)
        free = min(_core.clear_length(way, (place,), self._space.separation) for place in others)
        return max(Dynamics(self._space.motion).speed_within(free), LEAST_SPEED)

    def _around(self, pivot: int, pose: Pose) -> list[Point]:
        """Where each member is."""
        (east, north, up), heading = pose
        turn = complex(math.cos(math.tau * heading / HEADINGS), math.sin(math.tau * heading / HEADINGS))
        offsets = (turn * (own - self._shape[pivot]) for own in self._shape)
        return [(east + offset.real, north + offset.imag, up) for offset in offsets]

    def _is_free(self, places: Sequence[Point]) -> bool:
        return all(self._world.clear(place, place) for place in places)

    def _is_clear(self, pivot: int, before: Pose, after: Pose) -> bool:
        return all(map(self._world.clear, self._around(pivot, before), self._around(pivot, after)))


def _shape_of(places: Sequence[Point], gap: float) -> list[complex]:
    """The places as seen from above, scaled so that the nearest two are `gap` apart; or else a row."""
    shape = [complex(east, north) for east, north, _ in places]
    nearest = min(abs(a - b) for a, b in combinations(shape, 2))
    return [own * gap / nearest for own in shape] if nearest else [n * gap + 0j for n in range(len(shape))]


def _cut(path: Sequence[Point], length: float) -> list[Point]:
    """The path with more points, about `length` apart on a short leg."""
    points = []
    for a, b in pairwise(path):
        pieces = min(math.ceil(math.dist(a, b) / length), MOST_PIECES)
        points += [ahead(a, ahead(b, a, -1), piece / pieces) for piece in range(pieces)]
    return [*points, path[-1]]
