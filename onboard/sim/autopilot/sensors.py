"""The messages of a simulated range scanner, barometer and ADS-B receiver."""

import math
from collections.abc import Sequence

from mavlink_bridge.framing import DEGREES_E7, Message, mav
from mavlink_bridge.sensors import SECTOR_IDS, UNKNOWN_DISTANCE, YAW_STEP
from mavlink_bridge.state import Ned, Place

SECTORS = 72
STANDARD_HPA = 1013.25
ATMOSPHERE_HEIGHT_M = 288.15 / 0.0065
ATMOSPHERE_EXPONENT = 5.25588
TRANSPONDER_STEP_M = 7.62
"""25 feet."""


def packed(place: Place) -> tuple[int, int, int]:
    """A place as MAVLink has it: 1e-7 degrees and millimetres."""
    return round(place[0] * DEGREES_E7), round(place[1] * DEGREES_E7), round(place[2] * 1000)


def air_pressure(altitude: float, sea_level_pressure: float) -> float:
    """Hectopascals, at the standard atmosphere's temperatures."""
    return sea_level_pressure * math.pow(max(1 - altitude / ATMOSPHERE_HEIGHT_M, 0.0), ATMOSPHERE_EXPONENT)


class ProximitySectors:
    """ArduCopter keeps only the nearest range in each eighth of a turn about its nose."""

    def __init__(self) -> None:
        self._ever_seen: set[int] = set()

    def messages(
        self, boot_ms: int, distances: Sequence[float], max_range: float, yaw: float
    ) -> list[Message]:
        """None while nothing is in range, and none for a sector that has never seen anything."""
        nearest: dict[int, float] = {}
        for beam, metres in enumerate(distances):
            sector = round((math.tau * beam / len(distances) - yaw) / YAW_STEP) % len(SECTOR_IDS)
            if metres < nearest.get(sector, max_range):
                nearest[sector] = metres
        self._ever_seen |= nearest.keys()
        return [
            mav.MAVLink_distance_sensor_message(
                time_boot_ms=boot_ms,
                min_distance=0,
                max_distance=_centimetres(max_range),
                current_distance=_centimetres(nearest.get(sector, max_range)),
                type=mav.MAV_DISTANCE_SENSOR_LASER,
                id=SECTOR_IDS[sector],
                orientation=sector,
                covariance=0,
            )
            for sector in sorted(self._ever_seen if nearest else ())
        ]


def _centimetres(metres: float) -> int:
    return min(round(metres * 100), UNKNOWN_DISTANCE - 2)


def obstacle_distance(boot_ms: int, distances: Sequence[float], max_range: float) -> Message:
    limit = _centimetres(max_range)
    sectors = [round(metres * 100) if metres * 100 < limit else limit + 1 for metres in distances]
    return mav.MAVLink_obstacle_distance_message(
        time_usec=boot_ms * 1000,
        sensor_type=mav.MAV_DISTANCE_SENSOR_LASER,
        distances=sectors + [UNKNOWN_DISTANCE] * (SECTORS - len(sectors)),
        increment=0,
        min_distance=0,
        max_distance=limit,
        increment_f=360 / len(sectors),
        frame=mav.MAV_FRAME_GLOBAL,
    )


def adsb_vehicle(icao: int, place: Place, velocity: Ned, sea_level_pressure: float) -> Message:
    ratio = air_pressure(place[2], sea_level_pressure) / STANDARD_HPA
    steps = round(ATMOSPHERE_HEIGHT_M * (1 - ratio ** (1 / ATMOSPHERE_EXPONENT)) / TRANSPONDER_STEP_M)
    latitude, longitude, altitude = packed((place[0], place[1], steps * TRANSPONDER_STEP_M))
    return mav.MAVLink_adsb_vehicle_message(
        ICAO_address=icao,
        lat=latitude,
        lon=longitude,
        altitude_type=mav.ADSB_ALTITUDE_TYPE_PRESSURE_QNH,
        altitude=altitude,
        heading=round(math.degrees(math.atan2(velocity[1], velocity[0])) * 100) % 36000,
        hor_velocity=round(math.hypot(velocity[0], velocity[1]) * 100),
        ver_velocity=round(-velocity[2] * 100),
        callsign=b"",
        emitter_type=mav.ADSB_EMITTER_TYPE_LIGHT,
        tslc=0,
        flags=mav.ADSB_FLAGS_VALID_COORDS
        | mav.ADSB_FLAGS_VALID_ALTITUDE
        | mav.ADSB_FLAGS_VALID_HEADING
        | mav.ADSB_FLAGS_VALID_VELOCITY
        | mav.ADSB_FLAGS_VERTICAL_VELOCITY_VALID,
        squawk=0,
    )
