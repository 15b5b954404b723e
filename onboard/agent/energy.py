"""What battery and endurance are left, and when a drone must stop working to have enough to get down."""

import math
from typing import NamedTuple

from onboard.agent.events import Cause, Hindrance, LowBattery
from onboard.agent.going_home import landing_leg
from onboard.agent.headway import Headway
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.outbox import Outbox
from onboard.agent.requests import Answer
from onboard.agent.way_request import way_request
from onboard.control.reference import stopping_room
from onboard.mission.model import Point
from onboard.world.motion import LANDING_SECONDS

LOW_BATTERY = 0.25
"""The share at which it leaves for home. Autopilots' own failsafes usually begin at 0.15 to 0.2."""
RESERVE = 5.0
"""Seconds of endurance that a drone keeps beyond its way down, for the grants and for waiting its turn."""
ASK_EVERY = 2.0
"""Seconds between two requests for the time of the way down."""


class _WayDown(NamedTuple):
    start: Point
    seconds: float


class Energy:
    def __init__(self, now: float, outbox: Outbox) -> None:
        self._outbox = outbox
        self._flown: float | None = None
        self._counted_to = now
        self._asked: tuple[int, Point] | None = None
        """The number of the request that is under way, and where its way down begins."""
        self._asked_at = -math.inf
        self._way_down: _WayDown | None = None

    def count(self, snapshot: Snapshot, home: Point | None) -> None:
        """Each turn. Under an endurance, it also has the planner time its way down every few seconds."""
        on_ground = snapshot.vehicle.on_ground
        if snapshot.began is not None:
            if self._flown is None:
                # After a restart in the air, assume that it has flown from the start.
                self._flown = 0.0 if on_ground else snapshot.clock
            elif not on_ground:
                self._flown += snapshot.now - self._counted_to
        self._counted_to = snapshot.now
        is_limited = self._left(snapshot) is not None and snapshot.mission.finish != "hold"
        if is_limited and home is not None and not on_ground and snapshot.now >= self._asked_at + ASK_EVERY:
            here = snapshot.vehicle.motion.position
            leg = landing_leg(snapshot, home, here if snapshot.mission.finish == "land" else None)
            number = self._outbox.ask(way_request(snapshot, leg, here, home))
            self._asked, self._asked_at = (number, here), snapshot.now

    def take(self, answer: Answer) -> None:
        if self._asked is not None and answer.number == self._asked[0] and answer.routes:
            self._way_down = _WayDown(self._asked[1], answer.routes[0].trajectory[-1][0])

    def endurance(self, snapshot: Snapshot) -> float | None:
        """Seconds that a plan may use, if the mission limits them. A drone on that plan never turns back."""
        left = self._left(snapshot)
        if left is None or snapshot.telemetry is None:
            return left
        return left - RESERVE - _turning_back(snapshot, snapshot.speed) - ASK_EVERY

    def why_spent(self, snapshot: Snapshot, home: Point | None, headway: Headway) -> Cause | None:
        """Why it can take no more work; None while it can. One that is to end hovering uses all its time."""
        vehicle, left = snapshot.vehicle, self._left(snapshot)
        is_coming_down = headway.ends_in_landing and not headway.has_work and not vehicle.on_ground
        if home is None or is_coming_down:
            return None
        if vehicle.battery is not None and vehicle.battery < LOW_BATTERY:
            return LowBattery(vehicle.battery)
        if left is None or vehicle.on_ground:
            return None
        stays_up = snapshot.mission.finish == "hold" or not headway.has_work
        needed = 0.0 if stays_up else self._time_to_land(snapshot, home) + RESERVE
        return Hindrance.ENDURANCE if left <= needed else None

    def _left(self, snapshot: Snapshot) -> float | None:
        listed = snapshot.listed
        return None if listed is None or listed.endurance is None else listed.endurance - (self._flown or 0.0)

    def _time_to_land(self, snapshot: Snapshot, home: Point) -> float:
        """Back to where its way down was last timed, and by that; until one has been, straight there."""
        here, speed = snapshot.vehicle.motion.position, math.hypot(*snapshot.vehicle.motion.velocity)
        spot = landing_leg(snapshot, home, here if snapshot.mission.finish == "land" else None).goal
        seconds = (
            snapshot.limits.seconds((here, (spot[0], spot[1], here[2]), spot), snapshot.speed)
            + LANDING_SECONDS
        )
        if self._way_down is not None:
            seconds = self._way_down.seconds + math.dist(here, self._way_down.start) / snapshot.speed
        return seconds + _turning_back(snapshot, speed)


def _turning_back(snapshot: Snapshot, speed: float) -> float:
    """Seconds to fly on to the end of its run-on, stop there, and come back at its best speed."""
    ahead = stopping_room(snapshot.run_on, snapshot.limits, speed) + speed * snapshot.limits.ramp
    return 2 * ahead / snapshot.speed + speed / (2 * snapshot.limits.acceleration)
