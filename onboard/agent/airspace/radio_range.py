"""What a declared radio range does to a claim: all who could meet it must hear of it in time."""

import math

from mavlink_bridge.state import RunOn
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.fleet.claim import Claim
from onboard.fleet.membership import HEARING_TIME, TURN


def furthest(snapshot: Snapshot, claim: Claim, speed: float) -> float:
    """How far from a drone that flies at that speed its claimed path may go."""
    radio = snapshot.peers.radio_range
    return math.inf if radio is None else radio.range / 2 - speed * HEARING_TIME - claim.radius


def hearing_speed(snapshot: Snapshot, claim: Claim) -> float:
    """The speed whose run-on and next extension fit in the longest claim."""
    if snapshot.peers.radio_range is None:
        return math.inf
    run_on = snapshot.run_on
    return RunOn(run_on.delay + HEARING_TIME + 3 * TURN, run_on.braking).speed(furthest(snapshot, claim, 0.0))


def least_range(snapshot: Snapshot) -> float:
    """The shortest radio range that leaves a claim a metre to reach ahead."""
    return snapshot.mission.limits.separation + 2 * (snapshot.margins.total + 1.0)
