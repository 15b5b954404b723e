"""The request for one drone's own way to the end of a leg."""

from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.knowledge.hazards import fixed_obstacles
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.requests import Request
from onboard.mission.model import Drone, Mission, Point


def way_request(snapshot: Snapshot, leg: Leg, start: Point, home: Point) -> Request:
    """Round all that stands still, but not round other drones."""
    return Request(
        "refuge" if leg.purpose is Purpose.FLEE else "path",
        _solo_mission(snapshot, leg, start, home),
        snapshot.margins.planned,
        sensed=snapshot.hazards.sensed(),
        error=snapshot.margins.error,
    )


def _solo_mission(snapshot: Snapshot, leg: Leg, start: Point, home: Point) -> Mission:
    """Only to get this drone from `start` to the end of that leg, inside its own fence."""
    mission, fence = snapshot.mission, snapshot.vehicle.fence
    # The leg may end beside its task, and a new way must not add to that.
    goal = leg.task.points[0] if leg.task and leg.purpose is Purpose.VISIT else leg.goal
    reach = mission.reach_of(leg.task) if leg.task else mission.limits.reach
    ending = {"home": goal} if leg.purpose is Purpose.LAND else {"goal": goal, "home": home}
    update = {
        "drones": (Drone(id=snapshot.me, start=start, speed=snapshot.speed, **ending),),
        "obstacles": fixed_obstacles(mission),
        "keep_in": (*mission.keep_in, fence.as_zone()) if fence else mission.keep_in,
        "known_ground": mission.ground,
        "motion": "real",
        "limits": mission.limits.model_copy(update={"reach": reach}),
        "finish": "return",
        "strategy": "auto",
    }
    return mission.model_copy(update=update | dict.fromkeys(("tasks", "slots", "meetings", "rally"), ()))
