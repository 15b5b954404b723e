"""What `Vehicle.drain()` hands over: things that happened, as opposed to the state in `Telemetry`."""

from dataclasses import dataclass
from enum import IntEnum

from mavlink_bridge.items import MissionItem
from mavlink_bridge.state import Ned, Place

TUNNEL_BYTES = 128
"""The room in one TUNNEL message."""


class Severity(IntEnum):
    """The levels of MAV_SEVERITY that are used here; the lower, the graver."""

    ERROR = 3
    WARNING = 4
    NOTICE = 5
    INFO = 6


@dataclass(frozen=True)
class Report:
    """Progress, a refusal or trouble, in words for the operator. `Vehicle.say` can pass it on."""

    text: str
    severity: Severity


@dataclass(frozen=True)
class TunnelPayload:
    """What another system sent through the autopilot's radio. Nothing about it is authenticated."""

    sender: int
    payload: bytes


@dataclass(frozen=True)
class StoredPlan:
    """A whole and settled copy of what the autopilot holds, rows exactly as it serves them.

    One comes after the first download, even if empty, and then whenever the content changes.
    ArduCopter's mission begins with its home row; a move of home alone is not a change.
    """

    mission: tuple[MissionItem, ...]
    fence: tuple[MissionItem, ...]
    rally: tuple[MissionItem, ...]
    home: Place


@dataclass(frozen=True)
class RangeScan:
    """What one OBSTACLE_DISTANCE or DISTANCE_SENSOR message saw. Readings of the ground are left out."""

    place: Place
    """Where the vehicle was."""
    hits: tuple[Ned, ...]
    """From `place` to each surface seen."""
    spread: float
    """The width of a beam in radians, or 0 if it is not known. A surface may lie anywhere across it."""


@dataclass(frozen=True)
class Traffic:
    """Another aircraft, from ADSB_VEHICLE."""

    icao: int
    callsign: str
    latitude: float
    longitude: float
    altitude: float | None
    """Metres above mean sea level; None when it is not reported."""
    velocity: Ned
    age: float
    """Seconds since the aircraft was last heard."""
    altitude_error: float = 0.0
    """Metres that it may be above or below `altitude`."""


Event = Report | TunnelPayload | StoredPlan | RangeScan | Traffic
