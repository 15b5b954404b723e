"""What is left of the mission, in the form that the planner takes: with the plan's beginning as time 0."""

from collections.abc import Iterable, Sequence

from onboard.agent.events import Cause, PinnedToAbsent, Unplannable
from onboard.agent.knowledge.hazards import fixed_obstacles
from onboard.agent.knowledge.snapshot import Snapshot, listing, speed_of
from onboard.agent.sharing.availability import Availability
from onboard.agent.sharing.meetings import by_the_clock, to_plan
from onboard.control.motion import displaced
from onboard.fleet.messages import Flag, ProgressReport
from onboard.mission.model import STILL, Drone, Mission, Task
from onboard.planning.result import Route, Undone
from onboard.world.moving import moved


def carried(task: Task, seconds: float) -> Task:
    """The task where it is after that long."""
    if task.velocity == STILL or task.at is None:
        return task
    return task.model_copy(update={"at": displaced(task.at, task.velocity, seconds)})


def tasks_to_share(
    snapshot: Snapshot, fleet: Availability, kept: Iterable[Route]
) -> tuple[list[Task], list[Undone]]:
    """The open tasks that are neither in hand nor on a route that is kept: those to plan, and the rest."""
    taken = {task for route in kept for task in route.tasks}
    in_hand = fleet.in_hand
    tasks, undone = [], []
    for index, task in enumerate(snapshot.mission.tasks):
        if snapshot.ledger.is_open(task.id) and index not in in_hand and task.id not in taken:
            if cause := _why_unplannable(task, fleet):
                undone.append(Undone(task.id, str(cause)))
            else:
                tasks.append(task)
    return tasks, undone


def remaining_mission(
    snapshot: Snapshot, fleet: Availability, tasks: Sequence[Task], clock: float
) -> Mission:
    """Those tasks for the working drones, from that mission time on."""
    mission, reports = snapshot.mission, fleet.working
    # The planner keeps twice the margin inside `within`, and twice more outside the separation.
    closest = mission.limits.separation + 4 * fleet.margin
    meetings = [to_plan(m, clock, closest) for m in mission.meetings if set(m.drones) <= reports.keys()]
    # Only a flight by the clock meets a moving obstacle where the plan has it. Others dodge as it comes.
    timed = mission.obstacles if by_the_clock(mission, clock) else ()
    obstacles = [moved(obstacle, clock) for obstacle in timed if obstacle.velocity != STILL]
    update = {
        "drones": tuple(_drone(mission, drone, reports[drone]) for drone in sorted(reports)),
        "tasks": tuple(carried(task, clock) for task in tasks),
        "obstacles": (*fixed_obstacles(mission), *obstacles),
        "motion": "real",
        "known_ground": mission.ground,
        "meetings": tuple(meeting for meeting in meetings if meeting is not None),
    }
    return mission.model_copy(update=update)


def _why_unplannable(task: Task, fleet: Availability) -> Cause | None:
    if not fleet.working:
        return Unplannable.NO_DRONE
    if task.drone is not None and task.drone not in fleet.working:
        return PinnedToAbsent(task.drone)
    return Unplannable.MOVING_LINE if task.line and task.velocity != STILL else None


def _drone(mission: Mission, drone: int, report: ProgressReport) -> Drone:
    listed = listing(mission, drone)
    # On the ground, the height that the drone reports is the ground's, however its estimate has drifted.
    level = report.anchor[2] if Flag.GROUNDED in report.flags else report.home[2]
    return Drone(
        id=drone,
        start=report.anchor,
        speed=speed_of(mission, drone),
        goal=None if listed is None else listed.goal,
        endurance=None if report.endurance is None else max(report.endurance, 1.0),
        home=(report.home[0], report.home[1], level),
    )
