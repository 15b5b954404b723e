"""The site: a plan with a keep-out zone in the way, for a ground station and for the referee."""

from dataclasses import dataclass

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from onboard.mission.geodesy import Frame
from onboard.mission.model import Drone, Limits, Mission, Polygon, Shape, Task

ORIGIN = (47.397742, 8.545594, 489.4)
FRAME = Frame(ORIGIN)
SIMULATED_SPACING, SITL_SPACING = 12.0, 16.0
"""Metres between homes. The GPS of PX4's SITL is good to only 3.6 m, so its vehicles need more room."""


def home(drone, spacing):
    return FRAME.to_global((spacing * (drone - 1), 0.0, 0.0))


@dataclass(frozen=True)
class Field:
    height: float
    waypoints: tuple[tuple[float, float], ...]
    keep_out: tuple[tuple[float, float], ...]
    keep_in: tuple[tuple[float, float], ...] = ((-60, -30), (90, -30), (90, 110), (-60, 110))

    def upload(self, station):
        """The fence, then the plan. Heights are above sea level, so that they do not move with home."""
        zones = (
            (mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, self.keep_in),
            (mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, self.keep_out),
        )
        fence = [(0, kind, len(zone), *FRAME.to_global((*p, 0))[:2], 0) for kind, zone in zones for p in zone]
        plan = [
            (0, mavlink.MAV_CMD_NAV_WAYPOINT, 0, *FRAME.to_global((*p, self.height))) for p in self.waypoints
        ]
        station.upload(mavlink.MAV_MISSION_TYPE_FENCE, fence)
        station.upload(mavlink.MAV_MISSION_TYPE_MISSION, plan)

    def mission(self, homes, position_error):
        """The reach is widened by the error that the drones report, since they cannot do better."""
        return Mission(
            version=1,
            origin=ORIGIN,
            limits=Limits(reach=Limits().reach + position_error),
            drones=tuple(Drone(id=drone, start=FRAME.to_local(*place)) for drone, place in homes.items()),
            tasks=tuple(Task(id=str(n), at=(*p, self.height)) for n, p in enumerate(self.waypoints, 1)),
            keep_in=(Shape(polygon=Polygon(points=self.keep_in)),),
            keep_out=(Shape(polygon=Polygon(points=self.keep_out)),),
        )


MEADOW = Field(
    height=10.0,
    waypoints=((-30, 35), (-20, 65), (4, 60), (12, 45), (22, 62), (48, 65), (58, 35), (-35, 10), (60, 10)),
    keep_out=((2, 22), (22, 22), (22, 32), (2, 32)),
)
YARD = Field(
    height=3.0,
    waypoints=((-6, 11), (12, 13), (30, 11)),
    keep_out=((11, 5), (13, 5), (13, 7), (11, 7)),
)
"""For flights that must be short."""
