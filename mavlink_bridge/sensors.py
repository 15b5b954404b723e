"""Range finders and ADS-B, turned from the vehicle's point of view to north, east and down."""

import math
from enum import Enum

from mavlink_bridge.events import RangeScan, Traffic
from mavlink_bridge.framing import DEGREES_E7, Message, mav
from mavlink_bridge.setpoints import quaternion
from mavlink_bridge.state import Ned, Place

Attitude = tuple[float, float, float]

UNKNOWN_DISTANCE = 0xFFFF
INVALID_SIGNAL = 1
YAW_STEP = math.pi / 4
"""MAV_SENSOR_ORIENTATION 0 to 7 turn clockwise from the nose by this much each."""
STEEPEST_DIP = math.sin(math.radians(45))
"""A beam that points further down is measuring the ground."""
GROUND_BAND_M = 0.3
"""A hit this close to the height of home is taken for the ground, which a tilted sensor sees."""
SECTOR_IDS = range(10, 18)
"""Under these ArduCopter sends the nearest range in each eighth of a turn, as if it were a beam."""
SEA_LEVEL_HPA = 1013.25
ALTIMETER_ERROR_M = 30.0
"""How far two barometers may disagree, with the steps in which a transponder reports."""
WEATHER_ERROR_M = 120.0
"""How far a pressure altitude may be from the true one, at 15 hPa from the standard pressure."""


class SensorKind(Enum):
    SCANNER = "a scanner"
    SECTORS = "a proximity sensor, as eight sectors"
    BEAM = "a range finder"


class RangeSensors:
    """The sensors that look about level. One that falls silent is remembered: it may just see nothing."""

    def __init__(self) -> None:
        self.heard: dict[tuple[SensorKind, int, int], float] = {}
        """The range of each in metres, by its kind, component and orientation."""

    def handle(self, message: Message) -> None:
        """Take in an OBSTACLE_DISTANCE or a DISTANCE_SENSOR."""
        if message.get_msgId() == mav.MAVLINK_MSG_ID_OBSTACLE_DISTANCE:
            kind, orientation = SensorKind.SCANNER, 0
        elif _is_sector(message):
            kind, orientation = SensorKind.SECTORS, 0
        elif (beam := _beam(message)) and abs(beam[2]) <= STEEPEST_DIP:
            kind, orientation = SensorKind.BEAM, message.orientation
        else:
            return
        if message.max_distance:
            self.heard[kind, message.get_srcComponent(), orientation] = message.max_distance / 100


def obstacle_distance(message: Message, place: Place, attitude: Attitude) -> RangeScan:
    """The sectors of an OBSTACLE_DISTANCE, which lie in the level plane."""
    step = math.radians(message.increment_f or message.increment)
    first = math.radians(message.angle_offset)
    if message.frame == mav.MAV_FRAME_BODY_FRD:
        first += attitude[2]
    if not math.isfinite(first + step) or step == 0:
        return RangeScan(place, (), 0.0)
    sectors = message.distances[: math.ceil(min(math.tau / abs(step), len(message.distances)))]
    hits = tuple(
        (math.cos(first + index * step) * cm / 100, math.sin(first + index * step) * cm / 100, 0.0)
        for index, cm in enumerate(sectors)
        if cm != UNKNOWN_DISTANCE and cm < message.max_distance
    )
    return RangeScan(place, hits, abs(step))


def distance_sensor(message: Message, place: Place, attitude: Attitude, height: float) -> RangeScan | None:
    """The one beam of a DISTANCE_SENSOR, `height` metres above home; None if it points at the ground."""
    beam = _beam(message)
    if beam is None or not beam[2] <= STEEPEST_DIP:
        return None
    spread = message.horizontal_fov if math.isfinite(message.horizontal_fov) else 0.0
    if _is_sector(message):
        spread = YAW_STEP
    north, east, down = _rotated(beam, quaternion(*attitude))
    metres = message.current_distance / 100
    in_range = message.min_distance <= message.current_distance < message.max_distance
    is_ground = down > 0 and abs(height - down * metres) < GROUND_BAND_M
    if not in_range or is_ground or message.signal_quality == INVALID_SIGNAL:
        return RangeScan(place, (), spread)
    return RangeScan(place, ((north * metres, east * metres, down * metres),), spread)


def pressure_altitude(hectopascals: float) -> float:
    """The height at which the standard atmosphere has this pressure."""
    return 44330.77 * (1 - math.pow(hectopascals / SEA_LEVEL_HPA, 0.190263))


def traffic(message: Message, above_pressure_altitude: float | None = None) -> Traffic | None:
    """The aircraft in an ADSB_VEHICLE; None if it does not say where it is.

    Most report their pressure altitude. It is corrected by how far our own altitude is above ours, if known.
    """
    flags = message.flags
    if not flags & mav.ADSB_FLAGS_VALID_COORDS:
        return None
    course_flags = mav.ADSB_FLAGS_VALID_HEADING | mav.ADSB_FLAGS_VALID_VELOCITY
    speed = message.hor_velocity / 100 if flags & course_flags == course_flags else 0.0
    heading = math.radians(message.heading / 100)
    climb_flags = mav.ADSB_FLAGS_VALID_VELOCITY | mav.ADSB_FLAGS_VERTICAL_VELOCITY_VALID
    climb = message.ver_velocity / 100 if flags & climb_flags else 0.0
    altitude, error = message.altitude / 1000, 0.0
    if message.altitude_type != mav.ADSB_ALTITUDE_TYPE_GEOMETRIC:
        altitude += above_pressure_altitude or 0.0
        error = WEATHER_ERROR_M if above_pressure_altitude is None else ALTIMETER_ERROR_M
    return Traffic(
        icao=message.ICAO_address,
        callsign=message.callsign.strip(),
        latitude=message.lat / DEGREES_E7,
        longitude=message.lon / DEGREES_E7,
        altitude=altitude if flags & mav.ADSB_FLAGS_VALID_ALTITUDE else None,
        velocity=(speed * math.cos(heading), speed * math.sin(heading), -climb),
        age=float(message.tslc),
        altitude_error=error,
    )


def _is_sector(message: Message) -> bool:
    from_autopilot = message.get_srcComponent() == mav.MAV_COMP_ID_AUTOPILOT1
    return from_autopilot and message.id in SECTOR_IDS and message.orientation == message.id - SECTOR_IDS[0]


def _beam(message: Message) -> Ned | None:
    """Forward, right and down, for the mountings that can see an obstacle."""
    if message.orientation <= mav.MAV_SENSOR_ROTATION_YAW_315:
        return math.cos(message.orientation * YAW_STEP), math.sin(message.orientation * YAW_STEP), 0.0
    if message.orientation == mav.MAV_SENSOR_ROTATION_PITCH_90:
        return 0.0, 0.0, -1.0
    norm = math.hypot(*message.quaternion)
    if message.orientation == mav.MAV_SENSOR_ROTATION_CUSTOM and 0 < norm < math.inf:
        return _rotated((1.0, 0.0, 0.0), [part / norm for part in message.quaternion])
    return None


def _rotated(vector: Ned, turn: list[float]) -> Ned:
    w, x, y, z = turn
    a, b, c = vector
    return (
        a * (1 - 2 * (y * y + z * z)) + 2 * b * (x * y - w * z) + 2 * c * (x * z + w * y),
        2 * a * (x * y + w * z) + b * (1 - 2 * (x * x + z * z)) + 2 * c * (y * z - w * x),
        2 * a * (x * z - w * y) + 2 * b * (y * z + w * x) + c * (1 - 2 * (x * x + y * y)),
    )
