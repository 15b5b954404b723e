"""What battery and endurance are left, and when a drone must stop working to have enough to get down."""

from onboard.agent.events import Cause, Hindrance, LowBattery
from onboard.agent.headway import Headway
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.polyline import Polyline
from onboard.control.reference import CLIMB, DESCENT
from onboard.mission.model import Point

LOW_BATTERY = 0.25
"""The share at which it leaves for home. Autopilots' own failsafes usually begin at 0.15 to 0.2."""
DETOUR_FACTOR = 1.2
"""How much longer than the straight line at full speed the way home is taken to be."""
STOPS = 8.0
"""Seconds for getting under way, stopping above home and touching down."""
HEIGHT_SAMPLES = 32
"""Places along the way home at which the safe height is looked up."""


class Energy:
    def __init__(self, now: float) -> None:
        self._flown: float | None = None
        self._counted_to = now

    def count(self, snapshot: Snapshot) -> None:
        """Each turn."""
        on_ground = snapshot.vehicle.on_ground
        if snapshot.began is not None:
            if self._flown is None:
                # After a restart in the air, assume that it has flown from the start.
                self._flown = 0.0 if on_ground else snapshot.clock
            elif not on_ground:
                self._flown += snapshot.now - self._counted_to
        self._counted_to = snapshot.now

    def endurance(self, snapshot: Snapshot) -> float | None:
        """Seconds of flight left, if the mission says how many there were."""
        listed = snapshot.listed
        return None if listed is None or listed.endurance is None else listed.endurance - (self._flown or 0.0)

    def why_spent(self, snapshot: Snapshot, home: Point | None, headway: Headway) -> Cause | None:
        """Why it can take no more work; None while it can. One that is to end hovering uses all its time."""
        vehicle, left = snapshot.vehicle, self.endurance(snapshot)
        is_coming_down = headway.ends_in_landing and not headway.has_work and not vehicle.on_ground
        if home is None or is_coming_down:
            return None
        if vehicle.battery is not None and vehicle.battery < LOW_BATTERY:
            return LowBattery(vehicle.battery)
        if left is None or vehicle.on_ground:
            return None
        finish, (east, north, _) = (
            snapshot.mission.finish if headway.has_work else "hold",
            vehicle.motion.position,
        )
        spot = home if finish == "return" else (east, north, home[2])
        return (
            Hindrance.ENDURANCE
            if left <= (0.0 if finish == "hold" else _time_to_land(snapshot, spot))
            else None
        )


def _time_to_land(snapshot: Snapshot, spot: Point) -> float:
    """Seconds to climb to the highest safe height on the way, cross, and come down."""
    position = snapshot.vehicle.motion.position
    way = Polyline([position, (spot[0], spot[1], position[2])])
    samples = (way.at(way.length * step / HEIGHT_SAMPLES) for step in range(HEIGHT_SAMPLES + 1))
    top = max(snapshot.world.lifted(point)[2] for point in samples) if way.length else position[2]
    across = DETOUR_FACTOR * way.length / snapshot.speed
    return (top - position[2]) / CLIMB + across + (top - spot[2]) / DESCENT + STOPS
