"""How much room a drone allows itself beyond the mission's limits."""

import math
from dataclasses import dataclass

from onboard.control.reference import RUN_ON_SHARE
from onboard.fleet.claim import ROUNDING
from onboard.mission.model import Mission
from onboard.planning.prepare.free_space import NUDGE

TRACKING_AT_REST = 0.15
TRACKING_PER_SPEED = 0.045
"""Metres, and metres for each m/s of the speed limit: the tracking margin where none is set."""
SMALLEST_ERROR = 0.05
ERROR_STEP = 1.25
"""The position error allowed for moves in steps of this factor, so that noise does not change every plan."""
REACH_SHARE = 0.95
"""Of a task's reach, how much a drone counts on."""
UNSURE_SHARE = 0.75
"""The same, where its position error is too large to be taken off."""
STEADY = 0.3
"""Metres from a place within which a hovering drone can be relied on to bring its estimate."""
STEADY_SHARE = 0.6
"""Of a reach that is itself about that small: the least of it that the position error must leave."""
SETTLING_ROOM, SETTLING_SHARE = 0.2, 0.2
"""Metres of that which a plan leaves for the drone to settle in, or that share of it if that is less."""
PLANNING_SLACK = 0.04
"""Metres by which a plan keeps each drone further off than its claim needs, so that its paths can be granted.

Of the two shares between a pair, a drone that waits its turn leaves one to the drone that passes."""


def keeps_reach(reach: float, error: float) -> bool:
    """Whether that position error leaves a drone a way to be sure that it is within `reach`."""
    return REACH_SHARE * reach - error >= min(STEADY, STEADY_SHARE * reach)


def arrival(reach: float, error: float) -> float:
    """How near a drone's estimate must come to a task: near enough to be sure, if that can be had."""
    return REACH_SHARE * reach - error if keeps_reach(reach, error) else UNSURE_SHARE * reach


def with_reach_for(mission: Mission, error: float) -> Mission:
    """A plan may move a task by part of its reach, and must not count on what the position error takes."""
    reach, near = mission.limits.reach, arrival(mission.limits.reach, error)
    movable = max(near - SETTLING_ROOM, (1 - SETTLING_SHARE) * near)
    limits = mission.limits.model_copy(update={"reach": min(reach, movable / NUDGE)})
    return mission.model_copy(update={"limits": limits})


@dataclass(frozen=True)
class Margins:
    tracking: float
    """How far the position estimate may be from the granted path."""
    error: float = SMALLEST_ERROR
    """How far the true position may be from the estimate."""
    worst_error: float = SMALLEST_ERROR
    """The most that that has been."""

    @classmethod
    def for_speed(cls, speed: float) -> "Margins":
        return cls(TRACKING_AT_REST + TRACKING_PER_SPEED * speed)

    @property
    def total(self) -> float:
        return self.tracking + self.error + ROUNDING

    @property
    def planned(self) -> float:
        """What a plan is made with."""
        return self.total + PLANNING_SLACK

    @property
    def room(self) -> float:
        """The part of the tracking margin that the run-on may use."""
        return RUN_ON_SHARE * self.tracking

    @property
    def least_reach(self) -> float:
        """A reach that it keeps, to a tenth of a metre."""
        return math.ceil(10 * (self.error + STEADY) / REACH_SHARE) / 10

    def allowing_for(self, reported_error: float) -> "Margins":
        """They step up at once to cover it, and down only when it is well under."""
        if self.error / ERROR_STEP**3 < reported_error <= self.error:
            return self
        steps = math.log(max(reported_error, SMALLEST_ERROR) / SMALLEST_ERROR, ERROR_STEP)
        error = SMALLEST_ERROR * ERROR_STEP ** math.ceil(steps - 1e-6)
        return Margins(self.tracking, error, max(self.worst_error, error))
