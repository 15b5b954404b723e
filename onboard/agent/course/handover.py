"""The heights at which the autopilot hands a take-off over to covey, and is handed a landing."""

import math
from collections.abc import Sequence
from itertools import takewhile

from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.polyline import Polyline
from onboard.mission.model import Point

TAKE_OFF_HEIGHT = 1.0
"""Metres that the autopilot climbs by itself before it is given setpoints."""
LOWEST_TAKE_OFF = 0.1
LANDING_HEIGHT = 0.5
"""Metres above the ground from which the autopilot lands by itself; more with wide margins."""
UPRIGHT = 0.05
"""Metres to one side within which a path counts as straight up or down."""
HANDOVER_TIME = 0.5
"""Seconds. The autopilot keeps to no speed limit of ours, so it is left no more height than the drone may
fly in this time, which gives it little room to gather speed."""


def take_off_height(snapshot: Snapshot, path: Polyline) -> float:
    """For a path that begins with a climb from the ground.

    Nothing breaks this climb off, so it goes on to where the drone could wait with its position error.
    """
    usual = min(TAKE_OFF_HEIGHT, HANDOVER_TIME * snapshot.speed)
    return min(max(usual, _clear_of_ground(snapshot, path.points[0])), column_height(path.points))


def landing_height(snapshot: Snapshot, path: Polyline) -> float:
    """For a path that ends with a descent to the ground. Setpoints take the drone no lower."""
    margins, fence, spot = snapshot.margins, snapshot.vehicle.fence, path.points[-1]
    usual = min(LANDING_HEIGHT, HANDOVER_TIME * snapshot.speed)
    fenced = fence.floor + margins.total - spot[2] if fence else 0.0
    return min(max(usual, _clear_of_ground(snapshot, spot), fenced), column_height(path.points[::-1]))


def column_height(points: Sequence[Point]) -> float:
    """How high the path goes straight above its first point."""
    foot = points[0]
    upright = takewhile(lambda point: math.dist(point[:2], foot[:2]) <= UPRIGHT, points)
    return max(point[2] for point in upright) - foot[2]


def _clear_of_ground(snapshot: Snapshot, pad: Point) -> float:
    """Metres above `pad`. Its height was itself an estimate, so the ground may well be higher."""
    margins = snapshot.margins
    return max(margins.worst_error, snapshot.mission.ground - pad[2]) + margins.total
