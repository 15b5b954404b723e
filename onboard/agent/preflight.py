"""What stands in the way of a start, and what the operator should know before giving one."""

import math
from collections.abc import Iterator
from typing import Literal

from onboard.agent import events
from onboard.agent.airspace.radio_range import least_range
from onboard.agent.events import Cause, Refusal
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.mission_run import MissionRun
from onboard.control.wind import WIND_LIMIT
from onboard.fleet.claim import Claim
from onboard.mission.model import Point
from onboard.planning.reach import keeps_reach


def why_not_start(
    snapshot: Snapshot, verb: Literal["start", "resume"], unconfirmed: tuple[int, ...], is_down: bool
) -> Cause | None:
    radio = snapshot.peers.radio_range
    if snapshot.me in snapshot.peers.struck:
        return Refusal.STRUCK
    if snapshot.telemetry is None:
        return Refusal.NO_POSITION
    if radio is not None and radio.range < least_range(snapshot):
        return events.RangeTooShort(least_range(snapshot))
    if unconfirmed and snapshot.began is None:
        return events.Unconfirmed(unconfirmed)
    if not is_down:
        return None
    # A resume goes to a whole fleet, of which some may have finished. Those just stay down.
    return _outside_fence(snapshot) or (_nothing_to_fly(snapshot) if verb == "start" else None)


def cautions(run: MissionRun, snapshot: Snapshot) -> Iterator[Cause]:
    """What does not forbid flight, but may spoil it."""
    margins, mission, vehicle = snapshot.margins, snapshot.mission, snapshot.telemetry
    if vehicle is None:
        return
    has_places = snapshot.ledger.open or mission.slots or snapshot.goal
    if has_places and not keeps_reach(mission.limits.reach, margins.error):
        yield events.ReachTooSmall(margins.error, mission.limits.reach, margins.least_reach)
    if vehicle.on_ground and not run.supervisor.has_flown and run.keeper.claim is not None:
        yield from _crowded_pad(snapshot, run.keeper.claim)
    if not vehicle.on_ground and run.guidance.is_in_strong_wind:
        yield events.StrongWind(WIND_LIMIT)
    if run.home.is_a_guess:
        yield events.Trouble.NO_HOME


def _nothing_to_fly(snapshot: Snapshot) -> Cause | None:
    mission = snapshot.mission
    if snapshot.ledger.open or mission.slots or mission.meetings or any(d.goal for d in mission.drones):
        return None
    return Refusal.ALL_DONE if mission.tasks else Refusal.NO_TASKS


def _outside_fence(snapshot: Snapshot) -> Cause | None:
    fence, margin = snapshot.vehicle.fence, snapshot.margins.total
    for kind, name, points in _places(snapshot) if fence else ():
        if fence and not all(fence.room(point) >= margin for point in points):
            return events.OutsideFence(kind, name, margin, fence.limits)
    return None


def _places(snapshot: Snapshot) -> Iterator[tuple[str, str | int, tuple[Point, ...]]]:
    """All to which this drone may be sent: what each is, its name, and its points."""
    for task in snapshot.mission.tasks:
        if snapshot.ledger.is_open(task.id) and task.drone in (None, snapshot.me):
            yield "task", task.id, task.points
    if snapshot.goal:
        yield "its", "goal", (snapshot.goal,)
    else:
        yield from (("slot", number, (slot,)) for number, slot in enumerate(snapshot.mission.slots, 1))


def _crowded_pad(snapshot: Snapshot, mine: Claim) -> Iterator[Cause]:
    """Only where it is the position error that the pads leave no room for. Tracking is good at take-off."""
    standing = [claim for claim in snapshot.peers.claims.values() if claim.standing]
    if nearest := min(standing, key=lambda claim: math.dist(mine.held[0], claim.held[0]), default=None):
        needed = mine.radius + nearest.radius
        if math.dist(mine.held[0], nearest.held[0]) < needed - 2 * snapshot.margins.tracking:
            yield events.PadsTooClose(math.ceil(needed + 2 * snapshot.margins.error))
