"""All that a drone says in words: what has happened, and why. Other parts deal only in these values.

A cause with no details is a member of a `Phrase`. One with details is a `Sentence`, which may hold others.
"""

import math
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar

from typing_extensions import dataclass_transform

from onboard.mission.wording import counted


class Phrase(Enum):
    def __str__(self) -> str:
        return str(self.value)


@dataclass_transform(frozen_default=True)
class Sentence:
    """A frozen dataclass, which `words` puts into words."""

    _words: ClassVar[str]

    def __init_subclass__(cls, words: str = "") -> None:
        dataclass(frozen=True)(cls)
        cls._words = words

    def __str__(self) -> str:
        return self._words.format_map(vars(self))


Cause = Phrase | Sentence


class Verbatim(Sentence, words="{text}"):
    """Words from outside the agent: a user's name for something, or the planner's reason."""

    text: str


# What can be in a drone's way.


class Obstruction(Phrase):
    NEW_OBSTACLE = "a new obstacle"
    MOVING_OBSTACLE = "a moving obstacle"
    FENCE = "its autopilot's fence"
    SITE_LIMIT = "a limit of the site"


class OtherDrone(Sentence, words="drone {drone}"):
    drone: int


class OverlappingDrone(Sentence, words="drone {drone}, which is too close"):
    drone: int


class ClaimOf(Sentence, words="the claim of drone {drone}"):
    drone: int


class FenceWithLimits(Sentence):
    radius: float
    floor: float
    ceiling: float

    def __str__(self) -> str:
        limits = ("within {:.0f} m of home", self.radius), ("above {:.0f} m", self.floor)
        finite = (t.format(at) for t, at in (*limits, ("below {:.0f} m", self.ceiling)) if math.isfinite(at))
        return f"{Obstruction.FENCE} ({', '.join(finite)})"


# Why a drone is not getting on.


class Hindrance(Phrase):
    NO_MAJORITY = "it is in touch with no majority of the fleet"
    NO_PLAN = "it has been given no plan"
    NO_GRANT = "the other drones do not grant its way"
    OUT_OF_REACH = "it cannot get within reach of its place"
    MOVING_OBSTACLE = "a moving obstacle is in the way"
    NO_REFUGE = "there is no way out of where it stands"
    NOTHING_TO_FLY = "it has nothing to fly"
    TASK_ELUDES = "it cannot catch a task, or stay within its reach"
    ENDURANCE = "its endurance is nearly spent"
    NO_WAY_DOWN = "the fleet's plan has no way down for it"


class InTheWay(Sentence, words="{thing} is in the way"):
    thing: Cause


class OnTheLine(Sentence, words="{thing} is on the line"):
    thing: Cause | None


class LowBattery(Sentence, words="its battery is down to {share:.0%}"):
    share: float


# What it tells the operator as it flies.


class News(Phrase):
    LANDED = "landed"
    FORCED_LANDING = "landing without a grant"
    NO_TAKE_OFF = "the autopilot did not take off; see its messages, then resume"
    CONTROL_LOST = "covey no longer has control; resume to give it back"
    POSITION_LOST = "it has no position that it can use, and has let go; resume when it has one"
    PUSHED_OUT = "pushed out of its claim; widening it"
    LEFT_ITS_CLAIM = "its course has left the claim that was granted; braking"
    NO_SETPOINT = "the controller gave no answer; braking"


class ControllerRaised(Sentence, words="the controller failed ({kind}: {message}); braking"):
    kind: str
    message: str


class MissionTaken(Sentence):
    digest: str
    tasks: int

    def __str__(self) -> str:
        return f"mission {self.digest}: {counted(self.tasks, 'task')}"


class TaskDone(Sentence, words="task {task} done"):
    task: str


class TaskMissed(Sentence, words="missed task {task}; trying again"):
    task: str


class SpeedLimit(Phrase):
    AUTOPILOT = "the autopilot"
    SENSOR = "the range of its sensor"


class Slowed(Sentence, words="{by} limits it to {speed:.1f} m/s"):
    by: SpeedLimit
    speed: float


class SlowedVertically(
    Sentence, words="the autopilot limits it to {climb:g} m/s up and {descent:g} m/s down"
):
    climb: float
    descent: float


class Braking(Sentence, words="braking for {thing}"):
    thing: Cause


class GoingRound(Sentence, words="going round {thing}"):
    thing: Cause


class Evading(Sentence, words="getting out of the way of {thing}"):
    thing: Cause


class MakingRoom(Sentence, words="too close to {thing} for its margins; making room"):
    thing: Cause


class BreakingOffLine(Sentence, words="breaking off a line: {cause}"):
    cause: Cause | None


class HandingOn(Sentence, words="handing on its tasks: {cause}"):
    cause: Cause


class StayingDown(Sentence, words="staying down until a resume: {cause}"):
    cause: Cause


# What stands in its status for as long as it is true.


class Trouble(Phrase):
    STRUCK = "struck from the roster; the others no longer keep clear. Land it"
    NO_CONTROL = "covey does not have control; resume to give it back"
    STAYS_DOWN = "it stays down until a resume"
    NO_HOME = "it has no home, as neither its journal nor its autopilot has one; it will land where it was"


class Waiting(Sentence, words="waiting: {cause}"):
    cause: Cause


class TooClose(Sentence, words="too close to {thing}"):
    thing: Cause


class HandedOn(Sentence, words="it has handed on its tasks: {cause}"):
    cause: Cause


class ReachTooSmall(
    Sentence,
    words="its position may be {error:.1f} m out, so it cannot be sure to come within the reach "
    "of {reach:g} m. Set limits.reach to {needed:g}, or get a better fix",
):
    error: float
    reach: float
    needed: float


class PadsTooClose(
    Sentence,
    words="its position error leaves too little room beside the next drone to be sure of the separation. "
    "Stand the drones {needed} m apart, or get a better fix",
):
    needed: int


class StrongWind(
    Sentence, words="it leans as in a wind of over {limit:g} m/s, which its margins do not allow for. Land it"
):
    limit: float


# Why the leader plans.


class Replan(Phrase):
    BEGUN = "the mission has begun"
    AMENDED = "the mission was amended"
    ERROR_GREW = "a position error has grown"
    ERROR_SHRANK = "a position error has shrunk"
    MEETINGS_OVER = "the meetings are over"
    BETTER_SHARED = "the work is better shared another way"


class Change(Phrase):
    UNAVAILABLE = "is no longer available"
    AVAILABLE = "is available"
    IN_THE_WAY = "stands in the way"
    OUT_OF_THE_WAY = "is out of the way"
    HELD_UP = "cannot go on as planned"


class DroneChanged(Sentence, words="drone {drone} {change}"):
    drone: int
    change: Change


class Unassigned(Sentence, words="no drone has task {task}"):
    task: str


class Planning(Sentence, words="planning: {cause}"):
    cause: Cause


class PlanningFailed(Sentence, words="planning failed: {reason}"):
    reason: str


# What is left undone, and why.


class Unplannable(Phrase):
    NO_DRONE = "no drone is free to do it; a resume sends up those that have landed"
    MOVING_LINE = "a moving line can be planned but not flown; give the line no velocity"


class PinnedToAbsent(Sentence, words="only drone {drone} may do it, and it is not available"):
    drone: int


class Overdue(
    Sentence, words="drone {drone} has it, is out of radio range and overdue; strike it if it is down"
):
    drone: int


class DroneWaits(Sentence, words="drone {drone} waits: {cause}"):
    drone: int
    cause: Cause


class ByTheLastPlan(Sentence, words="{reason}, by the last plan. Now {now}"):
    reason: str
    now: Cause


class RestOfRoute(Sentence, words="the rest of the route of drone {drone}"):
    drone: int


class CannotBeDone(Sentence, words="{task} cannot be done: {reason}"):
    task: str
    reason: str


class NorCanMore(Sentence, words="nor can {count} more; see covey status"):
    count: int


# Why an order is refused.


class Refusal(Phrase):
    NO_MISSION = "there is no mission yet. Upload one first"
    STRUCK = "this drone was struck. Land the fleet and upload the mission again"
    NO_POSITION = "this drone has no position, or none within 40 km of the mission"
    ALL_DONE = "there is nothing to fly, as every task of its mission is done. Upload a mission first"
    NO_TASKS = "there is nothing to fly, as its mission has no tasks. Upload a mission first"


class Refused(Sentence, words="cannot {verb}: {cause}"):
    verb: str
    cause: Cause


class NotInFleet(Sentence, words="cannot strike drone {drone}: it is not in the fleet"):
    drone: int | None


class UnusableMission(Sentence, words="cannot take up the mission: {reason}"):
    reason: str


class RangeTooShort(
    Sentence, words="with these limits and margins radio_range must be {least:.1f} m or more"
):
    least: float


class Unconfirmed(Sentence):
    drones: tuple[int, ...]

    def __str__(self) -> str:
        return f"drone {', '.join(map(str, self.drones))} has not confirmed the mission. Wait, or strike it"


class OutsideFence(
    Sentence,
    words="{kind} {name} is not {margin:.1f} m inside {fence}. "
    "Move it, or widen the fence in the autopilot's parameters",
):
    kind: str
    name: str | int
    margin: float
    fence: FenceWithLimits
