"""How a drone that is under way takes up a leg: where it meets that, by a curve if it must."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import pairwise

from onboard.agent.course.handover import column_height
from onboard.agent.course.leg import ON_PATH, Leg, Purpose
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.motion import displaced
from onboard.control.polyline import SAME_PLACE, Polyline
from onboard.mission.model import Point

SAME_HEADING = 0.3
"""Radians. A drone flies round a lesser kink than this much as it is."""
CHORD_SAG = 0.04
"""Metres by which the chords of a curve may cut it."""
MOST_CHORDS = 24


def joined(snapshot: Snapshot, leg: Leg, here: Point, heading: Point, speed: float) -> Leg:
    """The leg as it is flown from `here`. If no clear curve leads onto it, the way is yet to be found."""
    path = leg.path
    if leg.purpose is Purpose.LINE:
        return _by_way_of(leg, (here,), 0.0, 0.0)
    is_at_start = math.dist(here, path.points[0]) <= ON_PATH
    # The way on from a meeting may pass nearer than the way to it, but the meeting comes first.
    arc, off = (0.0, 0.0) if is_at_start else path.nearest(here, end=leg.next_wait(ON_PATH))
    kink = math.dist(heading, path.directions[path.segment(arc)]) if speed else 0.0
    last = path.length - (column_height(path.points[::-1]) if leg.purpose is Purpose.LAND else 0.0)
    if (off > ON_PATH or kink > SAME_HEADING) and path.length and arc <= last:
        onto = min(arc + _merging_length(snapshot, off, kink, speed), last, leg.next_wait(arc))
        for curve in (_curve(snapshot, here, heading, speed, path, onto), (here, path.at(onto))):
            if off + onto - arc > ON_PATH and _is_free(snapshot, curve):
                return _by_way_of(leg, curve, arc, onto)
    if off <= ON_PATH:
        return _by_way_of(leg, (here,), arc, arc)
    return replace(leg, path=Polyline([here]), times=None)


def _merging_length(snapshot: Snapshot, off: float, kink: float, speed: float) -> float:
    """Metres of the leg in which a drone can turn by `kink` and come over from `off` to one side."""
    # A cubic bends by up to 4 kink / length + 6 off / length². For a sharp turn the drone brakes anyway.
    radius = speed**2 * (1 - kink**2 / 4) / snapshot.limits.acceleration
    return 2 * kink * radius + math.sqrt(max((2 * kink * radius) ** 2 + 6 * off * radius, 0.0)) + 2 * off


def _curve(
    snapshot: Snapshot, here: Point, heading: Point, speed: float, path: Polyline, onto: float
) -> tuple[Point, ...]:
    """A cubic Bézier curve that leaves with the drone's heading, and arrives with the path's."""
    end, arriving = path.at(onto), path.heading(onto)
    third = math.dist(here, end) / 3
    if not third:
        return (here,)
    # The further it must turn, the more it has braked before, and the tighter it turns.
    ahead = sum(way * (to - at) for way, to, at in zip(heading, end, here, strict=True)) / (3 * third)
    leaving = min(third, (1 + ahead) * speed**2 / (2 * snapshot.limits.acceleration))
    controls = here, displaced(here, heading, leaving), displaced(end, arriving, -third), end
    legs = [displaced(later, earlier, -1.0) for earlier, later in pairwise(controls)]
    bend = 6 * max(math.dist(one, other) for one, other in pairwise(legs))
    chords = min(max(math.ceil(math.sqrt(bend / (8 * CHORD_SAG))), 1), MOST_CHORDS)
    return here, *(_on_curve(controls, chord / chords) for chord in range(1, chords)), end


def _on_curve(controls: tuple[Point, ...], share: float) -> Point:
    while len(controls) > 1:
        controls = tuple(displaced(a, displaced(b, a, -1.0), share) for a, b in pairwise(controls))
    return controls[0]


def _is_free(snapshot: Snapshot, way: tuple[Point, ...]) -> bool:
    """Of all that will not move out of it."""
    peers, radius = snapshot.peers, snapshot.mission.limits.separation / 2 + snapshot.margins.planned
    standing = (
        claim for drone, claim in peers.claims.items() if claim.standing or peers.will_not_move(drone)
    )
    return (
        all(snapshot.world.clear(a, b) for a, b in pairwise(way))
        and snapshot.fixed_in_way(way) is None
        and all(claim.admits(way, radius) for claim in standing)
    )


def _by_way_of(leg: Leg, way: tuple[Point, ...], start: float, end: float) -> Leg:
    """The leg with `way` in place of its path up to `end`, in the plan's time from `start` to there."""
    path = leg.path
    first = (bisect_left if end in (0, leg.next_wait(end)) else bisect_right)(path.arcs, end)
    # A wait at the joint keeps its times, but adds no tiny step to the path.
    rest = list(path.points[first:])
    for index, point in enumerate(rest):
        if math.dist(point, way[-1]) > ON_PATH:
            break
        rest[index] = way[-1]
    begins, ends = leg.time_at(start, leaving=start < end), leg.time_at(end)
    if leg.times is None or begins is None or ends is None:
        return replace(leg, path=Polyline((*way, *rest)))
    arcs = Polyline(way).arcs
    times = (begins + (ends - begins) * arc / max(arcs[-1], SAME_PLACE) for arc in arcs)
    return replace(leg, path=Polyline((*way, *rest)), times=(*times, *leg.times[first:]))
