"""Lists for a ground station to upload."""

from mavlink_bridge.framing import mav
from mavlink_bridge.items import MissionItem
from tests.mavlink_bridge.rig import HOME


def _row(seq, frame, command, first_param, altitude):
    place = (round(HOME[0] + seq * 1e-4, 7), round(HOME[1] + seq % 2 * 1e-4, 7), altitude)
    return MissionItem(seq, frame, command, (first_param, 0.0, 0.0, 0.0), *place)


def route(count, height):
    frame = mav.MAV_FRAME_GLOBAL_RELATIVE_ALT
    return [_row(seq, frame, mav.MAV_CMD_NAV_WAYPOINT, 0.0, height) for seq in range(count)]


FENCE = [_row(seq, 0, mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION, 3.0, 0.0) for seq in range(3)]
RALLY = [_row(0, 3, mav.MAV_CMD_NAV_RALLY_POINT, 0.0, 15.0)]
