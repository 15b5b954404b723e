"""Which runoffs a drone asks for: those that its best speed needs, or smaller ones where there is no room."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from onboard import _core
from onboard.agent.airspace.radio_range import furthest
from onboard.agent.airspace.right_of_way import BUFFER, PassingOrder
from onboard.agent.course.course import Course
from onboard.agent.course.leg import Purpose
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.reference import Bounds, Conditions, RunoffInUse
from onboard.fleet.claim import Claim, Runoff, Tube


class _Size(NamedTuple):
    """Of the runoffs in one try. The core's `Demand` explains the first three."""

    speed: float
    width: float
    stretch: float
    courtesy: float = 0.0
    """Seconds after this drone for which they must not lie in another's planned way."""


SIZES = (
    _Size(1.0, 0.35, math.inf, 6.0),
    _Size(1.0, 0.12, 4.0),
    _Size(0.65, 0.12, 3.0),
    _Size(0.4, 0.12, 2.0),
)
"""A few wide runoffs take less of the radio, and small ones fit more often."""
MOST_RUNOFFS = 12
"""Held and wanted together. This bounds the size of a packet."""


@dataclass(frozen=True)
class RunoffFinder:
    snapshot: Snapshot
    course: Course
    claim: Claim
    order: PassingOrder | None
    speed: float

    def lacking(self, bounds: Bounds, conditions: Conditions, until: float) -> tuple[RunoffInUse, ...]:
        """Those that are free, for a flight within `bounds` as far as the arc `until`, nearest first."""
        flight, found = _core.FreeFlight(self.course.reference, bounds, conditions), list[RunoffInUse]()
        for size in SIZES:
            rows = flight.lacks(
                replace(bounds, runoffs=(*bounds.runoffs, *found)), conditions, (until, *size[:3])
            )
            wanted = [RunoffInUse(Runoff(*runoff), stretch) for runoff, stretch in rows]
            free = [each for each in wanted if self._is_free(each, size.courtesy)]
            found += free
            if len(free) == len(wanted):
                break
        found.sort(key=lambda each: each.stretch)
        return tuple(found[: max(MOST_RUNOFFS - len(bounds.runoffs), 0)])

    def _is_free(self, wanted: RunoffInUse, courtesy: float) -> bool:
        """The core has already kept it clear of what the world holds."""
        snapshot, claim, (runoff, (_, last)) = self.snapshot, self.claim, wanted
        axis, radius = claim.tube_of(runoff)
        index = self.course.index_at(last)
        leg, limit = self.course.legs[index], furthest(snapshot, claim, self.speed) - runoff.width
        time = leg.time_at(last - self.course.start_of(index))
        tube = Tube(axis, radius + BUFFER)
        return (
            all(math.dist(claim.held[0], end) <= limit for end in axis)
            and not any(theirs.meets(tube) for theirs in snapshot.peers.claims.values())
            and (
                self.order is None
                or time is None
                or self.order.leaves_free(snapshot.peers, tube, time + courtesy)
            )
            and snapshot.fixed_in_runoff(runoff) is None
            and (leg.purpose is Purpose.FLEE or snapshot.moving_in_way(axis, wider=runoff.width) is None)
        )
