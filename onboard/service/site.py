"""Where on the globe a mission is flown: its origin, filled in and checked against the ground here."""

from mavlink_bridge.state import Place, Telemetry
from onboard.errors import InputError
from onboard.mission.geodesy import Frame
from onboard.mission.model import Mission

GROUND_MISMATCH = 5.0
"""Metres by which the ground here may differ from a mission's: a slope, and the error of a GPS height."""


class Site:
    def __init__(self) -> None:
        self.origin: Place | None = None
        self.frame: Frame | None = None
        """Both are the running mission's."""
        self.airborne = False
        self._ground: Place | None = None
        """Where the vehicle last stood."""

    def observe(self, telemetry: Telemetry | None) -> None:
        self.airborne = telemetry is not None and not telemetry.on_ground
        if telemetry is not None and telemetry.on_ground:
            self._ground = telemetry.place

    def place(self, mission: Mission) -> Mission:
        """Fill in what the origin lacks: from the running mission in flight, else from the ground here."""
        if mission.origin is not None and mission.origin[2] is not None:
            if self._ground and not self.airborne:
                _check_ground(mission, mission.origin[2], self._ground[2])
            return mission
        same_site = mission.origin and self.origin and mission.origin[:2] == self.origin[:2]
        here = self.origin if self.origin and (self.airborne or same_site) else self._ground
        if here is None:
            raise InputError(
                "The mission has no full origin, and this drone has no position on the ground to give it. "
                "Wait for a position fix, or give the mission an origin."
            )
        latitude, longitude, _ = mission.origin or here
        return mission.model_copy(update={"origin": (latitude, longitude, here[2])})

    def adopt(self, mission: Mission) -> Frame | None:
        """Move to the mission's frame, and return it. Without a full origin there is none: nothing moves."""
        if mission.origin is None or mission.origin[2] is None:
            return None
        self.origin = (mission.origin[0], mission.origin[1], mission.origin[2])
        self.frame = Frame(self.origin)
        return self.frame


def _check_ground(mission: Mission, origin_altitude: float, ground_altitude: float) -> None:
    """An origin at the wrong height moves every task by as much, perhaps into the ground."""
    expected = (0.0, mission.ground, *(drone.start[2] for drone in mission.drones))
    up = ground_altitude - origin_altitude
    if mission.map is None and all(abs(up - height) > GROUND_MISMATCH for height in expected):
        raise InputError(
            f"The mission's origin is {origin_altitude:.0f} m above sea level, but this drone stands at "
            f"{ground_altitude:.0f} m. Correct that height or leave it out, or give the drone's start."
        )
