"""How a task's reach is shared out between the position error, the plan and the flight."""

from onboard.mission.model import Mission, Task

REACH_SHARE = 0.95
"""Of a task's reach, how much a drone counts on."""
UNSURE_SHARE = 0.75
"""The same, where its position error is too large to be taken off."""
STEADY = 0.3
"""Metres from its path within which a drone can be relied on to keep its estimate, at rest or in a turn."""
STEADY_SHARE = 0.6
"""Of a reach that is itself about that small: the least of it that the position error must leave."""
NUDGE = 0.6
"""The share of the reach by which a place may be moved. The rest is left for the error of the flight."""
SETTLING_ROOM, SETTLING_SHARE = 0.2, 0.2
"""Metres that a moved place leaves for the drone to settle in, or that share if that is less."""
TIGHTEST_PASS = 0.25
"""Metres. A drone that is left less than this to be off its path at a task comes to rest there."""
LINE_REACH = 1.0
"""Metres from its line within which a drone stays, unless the task's reach is more."""


def keeps_reach(reach: float, error: float) -> bool:
    """Whether that position error leaves a drone a way to be sure that it is within `reach`."""
    return REACH_SHARE * reach - error >= min(STEADY, STEADY_SHARE * reach)


def arrival(reach: float, error: float) -> float:
    """How near a drone's estimate must come to a task: near enough to be sure, if that can be had."""
    return REACH_SHARE * reach - error if keeps_reach(reach, error) else UNSURE_SHARE * reach


def movable(reach: float, error: float) -> float:
    """How far a plan may move a place that is too near something."""
    near = arrival(reach, error)
    return min(NUDGE * reach, max(near - SETTLING_ROOM, (1 - SETTLING_SHARE) * near))


def passing_reach(mission: Mission, task: Task) -> float:
    """How near to each point of the task, and to its line, a drone must truly come."""
    return max(mission.reach_of(task), LINE_REACH if task.line else 0.0)


def passable(reach: float, error: float) -> float:
    """How far from a place a path may pass, so that a drone that flies it is sure to come within `reach`."""
    return max(REACH_SHARE * reach - error - STEADY, 0.0)
