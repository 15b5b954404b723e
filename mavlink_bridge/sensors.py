"""Range finders and ADS-B, turned from the vehicle's point of view to north, east and down."""

import math

from mavlink_bridge.events import RangeScan, Traffic
from mavlink_bridge.setpoints import quaternion
from mavlink_bridge.state import Ned, Place
from mavlink_bridge.wire import DEGREES_E7, Message, mav

Attitude = tuple[float, float, float]

UNKNOWN_DISTANCE = 0xFFFF
INVALID_SIGNAL = 1
YAW_STEP = math.pi / 4
"""MAV_SENSOR_ORIENTATION 0 to 7 turn clockwise from the nose by this much each."""
STEEPEST_DIP = math.sin(math.radians(45))
"""A beam that points further down is measuring the ground."""
GROUND_BAND_M = 0.3
"""A hit this close to the height of home is taken for the ground, which a tilted sensor sees."""
SILENT_S = 5.0
"""A sensor that has sent nothing for this long is no longer heard."""
ALL_ROUND = -1
"""Stands for the orientation of a scanner."""


class RangeSensors:
    """The sensors that look about level, and how far each can see."""

    def __init__(self) -> None:
        self._heard: dict[tuple[int, int], tuple[float, float]] = {}
        """When, and its range in metres, by component and orientation."""

    def handle(self, now: float, message: Message) -> None:
        """Take in an OBSTACLE_DISTANCE or a DISTANCE_SENSOR."""
        is_scan = message.get_msgId() == mav.MAVLINK_MSG_ID_OBSTACLE_DISTANCE
        beam = (1.0, 0.0, 0.0) if is_scan else _beam(message)
        if beam and abs(beam[2]) <= STEEPEST_DIP and message.max_distance:
            key = (message.get_srcComponent(), ALL_ROUND if is_scan else message.orientation)
            self._heard[key] = (now, message.max_distance / 100)

    def shortest_range(self, now: float) -> float | None:
        return min((metres for when, metres in self._heard.values() if now - when < SILENT_S), default=None)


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
    north, east, down = _rotated(beam, quaternion(*attitude))
    metres = message.current_distance / 100
    in_range = message.min_distance <= message.current_distance < message.max_distance
    is_ground = down > 0 and abs(height - down * metres) < GROUND_BAND_M
    if not in_range or is_ground or message.signal_quality == INVALID_SIGNAL:
        return RangeScan(place, (), spread)
    return RangeScan(place, ((north * metres, east * metres, down * metres),), spread)


def traffic(message: Message) -> Traffic | None:
    """The aircraft in an ADSB_VEHICLE; None if it does not say where it is."""
    flags = message.flags
    if not flags & mav.ADSB_FLAGS_VALID_COORDS:
        return None
    course_flags = mav.ADSB_FLAGS_VALID_HEADING | mav.ADSB_FLAGS_VALID_VELOCITY
    speed = message.hor_velocity / 100 if flags & course_flags == course_flags else 0.0
    heading = math.radians(message.heading / 100)
    climb_flags = mav.ADSB_FLAGS_VALID_VELOCITY | mav.ADSB_FLAGS_VERTICAL_VELOCITY_VALID
    climb = message.ver_velocity / 100 if flags & climb_flags else 0.0
    return Traffic(
        icao=message.ICAO_address,
        callsign=message.callsign.strip(),
        latitude=message.lat / DEGREES_E7,
        longitude=message.lon / DEGREES_E7,
        altitude=message.altitude / 1000 if flags & mav.ADSB_FLAGS_VALID_ALTITUDE else None,
        velocity=(speed * math.cos(heading), speed * math.sin(heading), -climb),
        age=float(message.tslc),
    )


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
