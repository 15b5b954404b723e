"""The MAVLink commands and frames that missions hold, by their numbers in the common message set."""

from collections.abc import Sequence

from mavlink_bridge.items import MissionItem
from onboard.mission.drawing import Datum

WAYPOINT = 16
LOITER_UNLIMITED = 17
LOITER_TURNS = 18
LOITER_TIME = 19
RETURN_TO_LAUNCH = 20
LAND = 21
TAKEOFF = 22
LOITER_TO_ALTITUDE = 31
SPLINE_WAYPOINT = 82
VTOL_TAKEOFF = 84
VTOL_LAND = 85
NAV_DELAY = 93
JUMP = 177
CHANGE_SPEED = 178
SET_HOME = 179
DIGICAM_CONFIGURE = 202
DIGICAM_CONTROL = 203
MOUNT_CONFIGURE = 204
MOUNT_CONTROL = 205
TRIGGER_DISTANCE = 206
TRIGGER_INTERVAL = 214
TRIGGER_CONTROL = 2003
CAMERA_MODE = 530
CAMERA_ZOOM = 531
CAMERA_FOCUS = 532
GIMBAL_PITCH_YAW = 1000
GIMBAL_CONFIGURE = 1001
START_IMAGES = 2000
STOP_IMAGES = 2001
START_VIDEO = 2500
STOP_VIDEO = 2501
FENCE_RETURN_POINT = 5000
FENCE_VERTEX_IN = 5001
FENCE_VERTEX_OUT = 5002
FENCE_CIRCLE_IN = 5003
FENCE_CIRCLE_OUT = 5004
FENCE_HOME_CIRCLE = 5005
RALLY_POINT = 5100

LOITERS = frozenset({LOITER_UNLIMITED, LOITER_TURNS, LOITER_TIME, LOITER_TO_ALTITUDE})
PLACES = LOITERS | {WAYPOINT, SPLINE_WAYPOINT}
"""The commands whose position is a place to visit."""
SITE = frozenset({*range(FENCE_RETURN_POINT, FENCE_HOME_CIRCLE + 1), RALLY_POINT})
"""The commands that describe the site rather than the route."""

FRAME_SEA = 0
FRAME_NO_POSITION = 2
FRAME_HOME = 3
FRAME_TERRAIN = 10
DATUMS = {
    FRAME_SEA: Datum.SEA,
    5: Datum.SEA,
    FRAME_HOME: Datum.HOME,
    6: Datum.HOME,
    FRAME_TERRAIN: Datum.TERRAIN,
    11: Datum.TERRAIN,
}
"""Frames 5, 6 and 11 are 0, 3 and 10 as sent with whole-number coordinates."""

REGIONS_OF_INTEREST = frozenset({80, 195, 196, 197, 198, 201})

PARAMETERS = 7
"""Of every command. In one that has a position, the last three are that position."""
AIRSPEED, GROUND_SPEED = 0, 1
"""The first parameter of CHANGE_SPEED."""
MOUNT_BY_ANGLE = 2
"""The last parameter of MOUNT_CONTROL that points the gimbal. Sent as a command, 0 would retract it."""
DEFAULT_SPEED = -2
"""As the second of CHANGE_SPEED: go back to the vehicle's own speed."""


def without_position(seq: int, command: int, params: Sequence[float]) -> MissionItem:
    """The parameters that are not given are 0."""
    values = [*params, *[0.0] * (PARAMETERS - len(params))]
    return MissionItem(seq, FRAME_NO_POSITION, command, tuple(values[:4]), *values[4:])


def name_of(command: int) -> str:
    """Such as `DO_SET_SERVO (183)`."""
    from pymavlink.dialects.v20.ardupilotmega import enums  # A tenth of a second, so only when needed.

    entry = enums["MAV_CMD"].get(command)
    return f"{entry.name.removeprefix('MAV_CMD_')} ({command})" if entry else f"command {command}"
