"""Why a drone goes home of its own accord, and the leg by which it does.

There are two other ways home. A drone that has done its work flies the last leg of the fleet's plan, and the
operator can order a return. `Supervisor.judge` acts on the causes here, and only while the drone is working.
"""

from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.events import Cause, Hindrance
from onboard.agent.headway import Headway
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.mission.model import Point


def why_go_home(
    snapshot: Snapshot, headway: Headway, spent: Cause | None, is_stuck: bool, expects_legs: bool
) -> Cause | None:
    """`spent` is from `Energy.why_spent`: a low battery, or an endurance that is nearly used up."""
    if spent is not None:
        return spent
    # Without a majority no other drone could be given its tasks, and it could not be granted a way home.
    if headway.has_work and snapshot.peers.quorate:
        if is_stuck:
            return headway.why_held_up(quorate=True)
        if headway.task_eludes:
            return Hindrance.TASK_ELUDES
    is_to_land = snapshot.mission.finish != "hold" and not snapshot.mission.slots and not snapshot.goal
    hovers = headway.finished and not headway.ends_in_landing and not snapshot.vehicle.on_ground
    return (
        Hindrance.NO_WAY_DOWN if is_to_land and hovers and not (expects_legs or headway.wants_plan) else None
    )


def landing_leg(snapshot: Snapshot, home: Point, instead_at: Point | None) -> Leg:
    """To home; or to the ground under another place, which is taken to be level with home."""
    east, north, _ = instead_at or home
    return Leg.towards(Purpose.LAND, (east, north, home[2]), snapshot.speed)
