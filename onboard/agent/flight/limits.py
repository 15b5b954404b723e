"""Where along its course a drone must stop, and how fast it may go."""

from mavlink_bridge.state import RunOn
from onboard.agent.airspace.extent import Extent
from onboard.agent.airspace.radio_range import hearing_speed
from onboard.agent.course.course import Course
from onboard.agent.course.handover import landing_height
from onboard.agent.course.leg import Purpose
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.reference import ACCELERATION, sight_speed
from onboard.fleet.claim import Claim


def last_arc(snapshot: Snapshot, course: Course, extent: Extent) -> float:
    """Where the reference is to come to rest. In a landing that is short of the ground."""
    leg, arc = course.leg, extent.granted(course) if course.halt_at is None else course.halt_at
    if leg.purpose is not Purpose.LAND or not leg.routed:
        return arc
    return min(arc, max(leg.path.length - landing_height(snapshot, leg.path), course.reference.along))


def stopping_arc(snapshot: Snapshot, course: Course, extent: Extent, run_on: RunOn | None) -> float:
    """Where it can stop if told to now: at the end of its run-on, or as soon as it can if that is None."""
    reference = course.reference
    arc = reference.reach(course.leg.speed, run_on)
    if run_on is not None and reference.speed:
        arc = max(arc, reference.along + run_on.distance(reference.speed, ACCELERATION))
    return min(arc, last_arc(snapshot, course, extent))


def claim_speed(snapshot: Snapshot, claim: Claim) -> float:
    """The most for which airspace is claimed: it must stop for what it sees, and be heard by all it meets."""
    return min(sight_speed(snapshot.vehicle.sensor_range, snapshot.clearance), hearing_speed(snapshot, claim))
