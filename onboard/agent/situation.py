"""The mission as it stands in flight, in the form that the planner takes: with now as time 0."""

from collections.abc import Mapping, Sequence

from onboard.agent.context import listing, speed_of
from onboard.agent.meetings import by_the_clock, to_plan
from onboard.control.motion import displaced
from onboard.fleet.messages import Flag, Report
from onboard.mission.model import STILL, Drone, Mission, Obstacle, Point, Task
from onboard.world.moving import moved

ENDURANCE_SHARE = 0.8
"""Of the endurance, what a plan may use: it knows nothing of the time that stops and bends take."""


def carried(task: Task, seconds: float) -> Task:
    """The task where it is after that long."""
    if task.velocity == STILL or task.at is None:
        return task
    return task.model_copy(update={"at": displaced(task.at, task.velocity, seconds)})


def fleet_mission(
    mission: Mission, reports: Mapping[int, Report], tasks: Sequence[Task], clock: float, pace: float
) -> Mission:
    """What is left for the drones that gave `reports`, at the share `pace` of their speeds."""
    # The planner keeps twice the margin inside `within`, and twice more outside the separation.
    closest = mission.limits.separation + 4 * max(report.margin for report in reports.values())
    meetings = [to_plan(m, clock, closest) for m in mission.meetings if set(m.drones) <= reports.keys()]
    # Only a flight by the clock meets a moving obstacle where the plan has it. Others dodge as it comes.
    timed = mission.obstacles if by_the_clock(mission, clock) else ()
    obstacles = [moved(obstacle, clock) for obstacle in timed if obstacle.velocity != STILL]
    update = {
        "drones": tuple(_drone(mission, drone, reports[drone], pace) for drone in sorted(reports)),
        "tasks": tuple(carried(task, clock) for task in tasks),
        "obstacles": (*fixed_obstacles(mission), *obstacles),
        "known_ground": mission.ground,
        "meetings": tuple(meeting for meeting in meetings if meeting is not None),
    }
    return mission.model_copy(update=update)


def solo_mission(mission: Mission, me: int, start: Point, goal: Point, home: Point, lands: bool) -> Mission:
    """Only to get one drone from `start` to `goal`, and to land there or not."""
    speed = speed_of(mission, me)
    drone = Drone(id=me, start=start, speed=speed, goal=None if lands else goal, home=goal if lands else home)
    update = {
        "drones": (drone,),
        "obstacles": fixed_obstacles(mission),
        "known_ground": mission.ground,
        "finish": "return",
        "strategy": "auto",
    }
    return mission.model_copy(update=update | dict.fromkeys(("tasks", "slots", "meetings", "rally"), ()))


def fixed_obstacles(mission: Mission) -> tuple[Obstacle, ...]:
    return tuple(obstacle for obstacle in mission.obstacles if obstacle.velocity == STILL)


def _drone(mission: Mission, drone: int, report: Report, pace: float) -> Drone:
    listed = listing(mission, drone)
    # On the ground, the height that the drone reports is the ground's, however its estimate has drifted.
    level = report.anchor[2] if Flag.GROUNDED in report.flags else report.home[2]
    return Drone(
        id=drone,
        start=report.anchor,
        speed=speed_of(mission, drone) * pace,
        goal=None if listed is None else listed.goal,
        endurance=None if report.endurance is None else max(report.endurance * ENDURANCE_SHARE, 1.0),
        home=(report.home[0], report.home[1], level),
    )
