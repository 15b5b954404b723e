"""Finds the spurs and keels that are free to be claimed beside a piece of path."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from mavlink_bridge.state import RunOn
from onboard import _core
from onboard.agent.airspace.radio_range import furthest
from onboard.agent.airspace.right_of_way import BUFFER, hazard_on
from onboard.agent.course.leg import Leg
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.leeway import NO_LEEWAY, Keel, Leeway, on_line
from onboard.control.polyline import Polyline
from onboard.control.reference import slope_speed, useful_spur
from onboard.fleet.claim import Claim
from onboard.mission.model import Point

SHORTEST_SPUR = 0.3
SHORTEST_KEEL = 1.0
"""Metres. A keel that is not free is halved until its parts are this short, and then made shallower."""
SHALLOW_KEEL = 1 / 3

Test = Callable[[tuple[Point, ...]], bool]


@dataclass(frozen=True)
class LeewayFinder:
    path: Polyline
    speed: float
    run_on: RunOn
    room: float
    """The run-on's part of the claim's radius."""
    radius: float
    is_clear: Test
    """Of obstacles."""
    is_vacant: Test
    """Of the claims of drones that will move on."""

    @classmethod
    def along(cls, snapshot: Snapshot, claim: Claim, leg: Leg, speed: float) -> "LeewayFinder":
        peers, radius, limit = snapshot.peers, claim.radius + BUFFER, furthest(snapshot, claim, speed)

        def overlaps(line: tuple[Point, ...], fixed: bool) -> bool:
            probe = Claim(line, radius)
            return any(
                theirs.is_near(probe)
                and peers.will_not_move(drone) == fixed
                and _core.path_gap(line, theirs.path) < radius + theirs.radius
                for drone, theirs in peers.claims.items()
            )

        def is_clear(line: tuple[Point, ...]) -> bool:
            return (
                all(math.dist(claim.held[0], point) <= limit for point in line)
                and all(snapshot.world.unobstructed(a, b) for a, b in pairwise(line))
                and not overlaps(line, fixed=True)
                and hazard_on(snapshot, leg, line) is None
            )

        def is_vacant(line: tuple[Point, ...]) -> bool:
            return not overlaps(line, fixed=False)

        run_on, room = snapshot.vehicle.run_on, snapshot.margins.room
        return cls(leg.path, leg.speed, run_on, room, claim.radius, is_clear, is_vacant)

    def beside(self, start: float, end: float, at_least: float) -> tuple[float, dict[int, Leeway]]:
        """How much of the piece to ask for, and by segment the leeway to go with it.

        A slope with no keel is flown at a crawl. So where only a passing drone denies the keel, the piece
        ends there, though not before `at_least`, and the rest is asked for when that drone has gone.
        """
        found: dict[int, Leeway] = {}
        for segment in self.path.segments(start, end):
            begins, bend = self.path.arcs[segment : segment + 2]
            spur, leeway = self._spur(segment) if bend <= end else 0.0, NO_LEEWAY
            whole = Keel(max(begins, start), min(bend, end) + spur, self._sag(segment))
            for keel, vacant in self._keels(segment, whole):
                if vacant:
                    leeway = leeway.followed_by(Leeway(keels=(keel,)))
                elif (cut := max(keel.start, at_least)) < min(keel.end, bend, end):
                    return cut, found | {segment: leeway}
            found[segment] = leeway.followed_by(Leeway(spur))
        return end, found

    def past(self, segment: int) -> Leeway:
        """The spur alone, with its keels, for a segment that was granted without one."""
        bend, spur = self.path.arcs[segment + 1], self._spur(segment)
        keels = self._keels(segment, Keel(bend, bend + spur, self._sag(segment))) if spur else ()
        return Leeway(spur, tuple(keel for keel, vacant in keels if vacant))

    def _fastest(self, segment: int) -> float:
        return min(self.speed, slope_speed(self.path.directions[segment][2]))

    def _spur(self, segment: int) -> float:
        bend, length = self.path.arcs[segment + 1], useful_spur(self.run_on, self._fastest(segment))
        while length >= SHORTEST_SPUR:
            line = self.path.points[segment + 1], on_line(self.path, segment, bend + length)
            if self.is_clear(line) and self.is_vacant(line):
                return length
            length /= 2
        return 0.0

    def _sag(self, segment: int) -> float:
        """The depth of keel that the speed needs; 0 if the claim's radius is enough."""
        rise = abs(self.path.directions[segment][2])
        sag = rise * self.run_on.levelled().distance(self._fastest(segment))
        # Halfway between path and keel a neighbour can be nearer than to either; by no more than `room`.
        deepest = 2 * math.sqrt(self.room * (4 * self.radius - self.room))
        return min(sag, deepest) if sag * math.sqrt(max(1 - rise * rise, 0.0)) > self.room else 0.0

    def _keels(self, segment: int, keel: Keel) -> Iterator[tuple[Keel, bool]]:
        """The parts of the keel that are clear of obstacles, in order, and whether each is vacant."""
        if not keel.sag:
            return
        short = keel.end - keel.start < 2 * SHORTEST_KEEL
        for part in (keel, keel._replace(sag=keel.sag * SHALLOW_KEEL)) if short else (keel,):
            # The run-on can end anywhere between path and keel, so a line halfway must be clear too.
            line, halfway = (k.outline(self.path, segment) for k in (part, part._replace(sag=part.sag / 2)))
            if self.is_clear(line) and self.is_clear(halfway) and ((vacant := self.is_vacant(line)) or short):
                yield part, vacant
                return
        if not short:
            middle = (keel.start + keel.end) / 2
            yield from self._keels(segment, keel._replace(end=middle))
            yield from self._keels(segment, keel._replace(start=middle))
