"""Where along its course a drone must stop, and how fast it may go."""

from mavlink_bridge.state import RunOn
from onboard.agent.airspace.extent import Extent
from onboard.agent.airspace.radio_range import hearing_speed
from onboard.agent.course.course import Course
from onboard.agent.course.handover import landing_height
from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.reference import ACCELERATION, sight_speed
from onboard.control.wind import Wind
from onboard.fleet.claim import Claim


def last_arc(snapshot: Snapshot, course: Course, extent: Extent) -> float:
    """Where the reference is to come to rest. In a landing that is short of the ground."""
    path, arc = course.leg.path, extent.granted(course) if course.halt_at is None else course.halt_at
    if not _ends_on_ground(course.leg):
        return arc
    return min(arc, max(path.length - landing_height(snapshot, path), course.reference.along))


def run_on_arc(snapshot: Snapshot, course: Course, extent: Extent) -> float:
    """How far the run-on may reach: to the end of the claim, but not into the ground."""
    arc = extent.granted(course)
    if not _ends_on_ground(course.leg):
        return arc
    return max(min(arc, course.leg.path.length - snapshot.margins.total), last_arc(snapshot, course, extent))


def stopping_arc(snapshot: Snapshot, course: Course, extent: Extent, run_on: RunOn | None) -> float:
    """Where it can stop if told to now: at the end of its run-on, or as soon as it can if that is None."""
    reference = course.reference
    arc = reference.reach(course.leg.speed, run_on)
    if run_on is not None and reference.speed:
        arc = max(arc, reference.along + run_on.distance(reference.speed, ACCELERATION))
    return min(arc, last_arc(snapshot, course, extent))


def top_speed(snapshot: Snapshot, course: Course, claim: Claim, wind: Wind) -> float:
    """The least of what its leg, its sensor, its radio and the wind allow. Bends slow it further."""
    return min(course.leg.speed, claim_speed(snapshot, claim), wind.top_speed(course.direction))


def claim_speed(snapshot: Snapshot, claim: Claim) -> float:
    """The most for which airspace is claimed: it must stop for what it sees, and be heard by all it meets."""
    return min(sight_speed(snapshot.vehicle.sensor_range, snapshot.clearance), hearing_speed(snapshot, claim))


def _ends_on_ground(leg: Leg) -> bool:
    return leg.purpose is Purpose.LAND and leg.routed
