"""What a drone must brake for, and how it gets out of the way of what is coming."""

from onboard.agent.airspace.right_of_way import overlapping
from onboard.agent.course.course import Course
from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.events import Cause
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.fleet.claim import Claim
from onboard.mission.model import Point


def danger_in_claim(snapshot: Snapshot, course: Course, claim: Claim, stop: Point) -> Cause | None:
    """What has come into the granted path of a drone that could be at rest at `stop`."""
    in_runoff = next(filter(None, map(snapshot.fixed_in_runoff, claim.runoffs)), None)
    danger = snapshot.fixed_in_way(claim.held) or in_runoff or overlapping(snapshot.peers, claim)
    if danger is not None or course.leg.purpose is Purpose.FLEE:
        return danger
    # With the stop itself in the obstacle's way, the drone does better to fly on through.
    if snapshot.moving_in_way((stop,), imminent=True):
        return None
    return snapshot.moving_in_way(claim.held, imminent=True)


def escape(snapshot: Snapshot, course: Course) -> list[Leg]:
    """The legs to a refuge that has yet to be found, and from there to begin the present leg again."""
    leg, legs = course.leg, list(course.legs)
    if leg.purpose is Purpose.LINE:
        legs.insert(0, leg.approach())
    elif leg.purpose is Purpose.FOLLOW:
        legs[0] = Leg.towards(Purpose.CHASE, leg.goal, leg.speed, leg.task)
    return [Leg.towards(Purpose.FLEE, leg.goal, snapshot.speed), *legs]
