"""Where a drone can stand, hover, take off and land, with the margins of this plan."""

import math
from collections.abc import Iterator

from onboard.mission.model import Mission, Point
from onboard.planning.geometry import length_of
from onboard.planning.reach import movable
from onboard.world.blockage import Relation
from onboard.world.limits import box_of, limits_of
from onboard.world.motion import motion_limits
from onboard.world.world import World

CLIMBS = (2.0, 1.5, 1.0, 0.5, 0.25, 3.0, 5.0, 10.0, 20.0)
"""Metres to rise straight up where no safe height says more, the preferred first: above head height."""
DRAWN_TOO_HIGH = "part of the plan is drawn higher than the limits allow, and no drone crosses lower near it"


class FreeSpace:
    """A mission's world, and what its limits come to with this margin."""

    def __init__(self, mission: Mission, world: World, margin: float, error: float = 0.0) -> None:
        self.mission = mission
        self.world = world
        self.margin = margin
        self.error = error
        """The position error, which is a part of the margin."""
        self.motion = motion_limits(mission.limits) if mission.motion == "real" else None
        """None where speed changes at once, and a climb is as fast as cruise."""
        self.ground = mission.ground
        self.separation = mission.limits.separation + 2 * margin
        low, high = box_of(limits_of(mission, margin))
        self.lowest, self.highest = low[2], high[2]
        ceiling = box_of(limits_of(mission, 0.0))[1][2]
        self._drawn_too_high = any(up > ceiling for path in mission.drawn for _, _, up in path)

    def nudge(self, reach: float | None = None) -> float:
        """How far a place may be moved, if that is its reach and not the mission's."""
        return movable(reach or self.mission.limits.reach, self.error)

    def usable(self, point: Point, reach: float | None = None) -> Point | str:
        """The point, or if it is only too near something a free one within reach; else why not."""
        blockage = self.world.blockage(point)
        if blockage is None:
            return point
        if blockage.relation is not Relation.TOO_CLOSE:
            return str(blockage)
        return self.world.nearest_free(point, self.nudge(reach)) or self.with_margin(str(blockage))

    def with_margin(self, reason: str) -> str:
        return f"{reason}, with the flight margin of {self.margin:.2g} m" if self.margin else reason

    def why_no_way(self, reason: str) -> str:
        """The reason, with all that may have closed the way and is no obstacle."""
        return self.with_margin(reason) + (f"; {DRAWN_TOO_HIGH}" if self._drawn_too_high else "")

    def column_top(self, foot: Point) -> Point | None:
        """Where a take-off from `foot` ends and a landing there begins; None if there is no clear column."""
        free = (top for top in self._tops(foot) if self.world.blockage(top) is None)
        return next((top for top in free if self.world.column_clear(foot, top)), None)

    def take_off_top(self, foot: Point) -> Point | None:
        """As `column_top`; but a drone that stands too near something may rise, getting no nearer."""
        leaving = (top for top in self._tops(foot) if self.world.column_leaves(foot, top))
        return self.column_top(foot) or next(leaving, None)

    def _tops(self, foot: Point) -> Iterator[Point]:
        east, north, up = foot
        halfway = (self.highest - up) / 2
        heights = (max(up + min(climb, halfway), self.lowest) for climb in CLIMBS)
        return (self.world.lifted((east, north, height)) for height in heights)

    def why_no_column(self, foot: Point) -> str:
        """What stands in the way where there is no column."""
        lowest = self.world.lifted((foot[0], foot[1], max(foot[2] + min(CLIMBS), self.lowest)))
        reason = self.world.why_blocked(lowest)
        return self.why_no_way(f"the spot is {reason}" if reason else "something is in the way overhead")

    def way(self, a: Point, b: Point) -> list[Point] | None:
        return [a] if a == b else self.world.path(a, b)

    def distance(self, a: Point, b: Point) -> float:
        """The length of the way from `a` to `b`; inf if there is none."""
        path = self.way(a, b)
        return math.inf if path is None else length_of(path)
