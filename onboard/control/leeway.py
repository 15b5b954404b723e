"""Airspace claimed beside a path, so that the run-on stays inside the claim without the drone crawling.

The run-on leaves a path in two ways. At a bend it goes straight on: a spur claims that line. On a slope
the autopilot stops climbing or sinking sooner than it stops going forward: a keel claims a second line,
under a climb or over a descent. Both are optional. Without them the reference flies slower.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from onboard.control.polyline import SAME_PLACE, Polyline
from onboard.mission.model import Point


class Keel(NamedTuple):
    """Between two arcs, `sag` metres of height from the path."""

    start: float
    end: float
    sag: float
    overhang: float = 0.0
    """Metres past its end at which it is joined to the path. A keel that is cut short keeps the joint that
    was granted, since a new one would be airspace that nobody has voted on."""

    def outline(self, path: Polyline, segment: int) -> tuple[Point, ...]:
        """Its points, and last the one on the path at which it is joined."""
        knee = path.arcs[segment] + self.sag / abs(path.directions[segment][2])
        joint = self.end + self.overhang
        arcs = (self.start, knee, joint) if self.start < knee < joint else (self.start, joint)
        return *(on_line(path, segment, arc, self.sag) for arc in arcs), on_line(path, segment, joint)

    def cut_at(self, arc: float) -> "Keel":
        return self._replace(end=min(self.end, arc), overhang=self.overhang + max(self.end - arc, 0.0))


@dataclass(frozen=True)
class Leeway:
    """For one segment of a path. Arcs run along its line, and so past its end on the spur."""

    spur: float = 0.0
    """Metres claimed straight on past the segment's end."""
    keels: tuple[Keel, ...] = ()
    """In order."""

    def followed_by(self, later: "Leeway") -> "Leeway":
        keels = list(self.keels)
        for keel in later.keels:
            joins = bool(keels) and keel.start <= keels[-1].end + SAME_PLACE and keel.sag == keels[-1].sag
            keels.append(keel._replace(start=keels.pop().start) if joins else keel)
        return Leeway(later.spur, tuple(keels))

    def cut_at(self, arc: float) -> "Leeway":
        """What is left when the claim ends at `arc`, short of the segment's end."""
        return Leeway(0.0, tuple(keel.cut_at(arc) for keel in self.keels if keel.start < arc))

    def cover(self, arc: float) -> Iterator[tuple[float, float]]:
        """From `arc` on without a gap: how far the keels reach, and the least sag up to there."""
        sag = math.inf
        for keel in self.keels:
            if keel.start - SAME_PLACE <= arc < keel.end:
                arc, sag = keel.end, min(sag, keel.sag)
                yield arc, sag


NO_LEEWAY = Leeway()


def on_line(path: Polyline, segment: int, arc: float, sag: float = 0.0) -> Point:
    """The point at `arc` on the segment's line, or on its keel, which starts level with the segment."""
    (east, north, up), (to_east, to_north, rise) = path.points[segment], path.directions[segment]
    along = arc - path.arcs[segment]
    gained = max(abs(rise) * along - sag, 0.0)
    return east + to_east * along, north + to_north * along, up + math.copysign(gained, rise)


def claimed(path: Polyline, start: float, end: float, leeways: Mapping[int, Leeway]) -> list[Point]:
    """That part of the path as one line, which goes out along each keel and spur and comes back."""
    points = [path.at(start)]
    for segment in path.segments(start, end):
        points += claimed_on(path, segment, start, end, leeways.get(segment, NO_LEEWAY))
    return points


def claimed_on(path: Polyline, segment: int, start: float, end: float, leeway: Leeway) -> Iterator[Point]:
    """One segment's share of `claimed`, without the point at which it begins."""
    bend = path.arcs[segment + 1]
    reach = bend + leeway.spur if bend <= end else end
    for keel in leeway.keels:
        part = keel._replace(start=max(keel.start, start)).cut_at(reach)
        if part.start < part.end:
            outline = part.outline(path, segment)
            yield from (*reversed(outline), *outline[1:])
    yield from (on_line(path, segment, reach), path.at(min(bend, end)))
