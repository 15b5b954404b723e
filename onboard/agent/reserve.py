"""When a drone must stop working, to have enough left to get down."""

from onboard.agent.context import Context, listing
from onboard.agent.io import VehicleState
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


class Reserve:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._flown: float | None = None
        self._counted_to = context.now

    @property
    def endurance(self) -> float | None:
        """Seconds of flight left, if the mission says how many there were."""
        listed = listing(self._context.mission, self._context.me)
        return None if listed is None or listed.endurance is None else listed.endurance - (self._flown or 0.0)

    def count(self, vehicle: VehicleState) -> None:
        context = self._context
        if context.began is not None:
            if self._flown is None:
                # After a restart in the air, assume that it has flown from the start.
                self._flown = 0.0 if vehicle.on_ground else context.clock
            elif not vehicle.on_ground:
                self._flown += context.now - self._counted_to
        self._counted_to = context.now

    def exhausted(self, vehicle: VehicleState, home: Point, has_work: bool) -> str | None:
        """Why it can take no more work; None while it can. One that is to end hovering uses all its time."""
        if vehicle.battery is not None and vehicle.battery < LOW_BATTERY:
            return f"its battery is down to {vehicle.battery:.0%}"
        left, position = self.endurance, vehicle.motion.position
        if left is None or vehicle.on_ground:
            return None
        finish = self._context.mission.finish if has_work else "hold"
        spot = home if finish == "return" else (position[0], position[1], home[2])
        needed = 0.0 if finish == "hold" else self._seconds_to_land(position, spot)
        return "its endurance is nearly spent" if left <= needed else None

    def _seconds_to_land(self, position: Point, spot: Point) -> float:
        """Up to the highest safe height on the way, across, and down."""
        way = Polyline([position, (spot[0], spot[1], position[2])])
        samples = (way.at(way.length * step / HEIGHT_SAMPLES) for step in range(HEIGHT_SAMPLES + 1))
        top = max(self._context.world.lifted(point)[2] for point in samples) if way.length else position[2]
        across = DETOUR_FACTOR * way.length / self._context.speed
        return (top - position[2]) / CLIMB + across + (top - spot[2]) / DESCENT + STOPS
