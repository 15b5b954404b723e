"""What a geographic file holds, still in degrees: the one thing that all of their readers give."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Literal

from onboard.mission.caps import MAX_COORDINATE, MAX_HEIGHT, MAX_SECONDS
from onboard.mission.errors import ContentError, Warnings
from onboard.mission.model import SMALLEST, Action

LatLon = tuple[float, float]
Role = Literal["keep_in", "keep_out"]
ABOVE_GROUND_AS_HOME = "heights above the ground are taken as above home; the terrain is not followed"
LEAST_RADIUS, GREATEST_RADIUS = 0.1, 100.0
"""Metres: the accept radii that are believed. No drone holds a smaller one, and a larger marks no place."""


class Datum(Enum):
    """What an altitude is measured from."""

    HOME = auto()
    SEA = auto()
    TERRAIN = auto()
    UNSURE = auto()
    """Sea level by the format, but often written as a height above home."""


def lat_lon(latitude: float, longitude: float, where: str) -> LatLon:
    """Refuses what cannot be degrees, naming the likely cause."""
    if abs(latitude) <= 90 and abs(longitude) <= 180:
        return latitude, longitude
    given = f"latitude {latitude:.10g} and longitude {longitude:.10g}"
    if abs(longitude) <= 90 and abs(latitude) <= 180:
        raise ContentError(where, f"{given} are out of range, and look swapped", "Swap them")
    if abs(latitude) <= 90 and abs(longitude) <= 360:
        raise ContentError(where, f"{given} are out of range", "Give longitudes from -180 to 180")
    if abs(latitude) > 360 or abs(longitude) > 360:
        cause = f"{given} are not degrees; they look like projected coordinates in metres"
        raise ContentError(where, cause, "Export the file again in WGS84 degrees (EPSG:4326)")
    raise ContentError(where, f"{given} are not a place", "Give WGS84 degrees")


def reach_from(radius: float | None, where: str, warnings: Warnings) -> float | None:
    """A waypoint's accept radius as a task's reach. Ground stations write 0 or NaN for none."""
    if not radius or math.isnan(radius):
        return None
    if LEAST_RADIUS <= radius <= GREATEST_RADIUS:
        return radius
    span = f"{LEAST_RADIUS:g} to {GREATEST_RADIUS:g} m"
    warnings.add(where, f"the accept radius is not within {span}, so limits.reach is used instead")
    return None


@dataclass(frozen=True, slots=True)
class Place:
    latitude: float
    longitude: float
    altitude: float | None
    datum: Datum
    where: str
    """Its place in the file, for messages: "item 3", "line 12"."""

    def __post_init__(self) -> None:
        lat_lon(self.latitude, self.longitude, self.where)
        if self.altitude is not None and not abs(self.altitude) <= MAX_HEIGHT:
            cause = f"an altitude of {self.altitude:g} m is not plausible"
            raise ContentError(self.where, cause, f"Give metres, within {MAX_HEIGHT:,.0f}")


@dataclass(frozen=True, slots=True)
class DrawnStop:
    """A task to be: one place, or a line of several. The other fields are as in `Task`."""

    places: tuple[Place, ...]
    name: str | None = None
    hold: float = 0.0
    speed: float | None = None
    yaw: float | None = None
    on_entry: tuple[Action, ...] = ()
    on_exit: tuple[Action, ...] = ()
    payload_span: tuple[int, int] | None = None
    reach: float | None = None
    stop: bool = False

    def __post_init__(self) -> None:
        if not 0 <= self.hold <= MAX_SECONDS:
            cause = f"a hold of {self.hold:g} s is not plausible"
            raise ContentError(self.places[0].where, cause, f"Give 0 to {MAX_SECONDS:,.0f} seconds")
        if self.speed is not None and self.speed < SMALLEST:
            raise ContentError(self.places[0].where, f"the speed is {self.speed:g} m/s", "Give a higher one")


@dataclass(frozen=True, slots=True)
class Zone:
    """A polygon (the outline, then any holes), or with a radius a circle about its one vertex."""

    rings: tuple[tuple[LatLon, ...], ...]
    where: str
    role: Role | None = None
    """None where the format does not say; the command line then does."""
    radius: float | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        if self.radius is None and not (self.rings and all(len(set(ring)) >= 3 for ring in self.rings)):
            raise ContentError(self.where, "a polygon has fewer than 3 distinct corners", "Draw it again")
        if self.radius is not None and not SMALLEST <= self.radius <= MAX_COORDINATE:
            raise ContentError(self.where, f"a circle has a radius of {self.radius:g} m", "Correct it")


@dataclass
class DrawnFlight:
    """The path that an autopilot would fly from a take-off, up to where it is told to land or return."""

    takeoff: Place | None = None
    """Where the climb from home ends. Only its altitude matters."""
    places: list[Place] = field(default_factory=list)


@dataclass
class Drawing:
    """All that one file holds."""

    home: Place | None = None
    """Its altitude, if it has one, is above sea level."""
    flights: list[DrawnFlight] = field(default_factory=list)
    """Empty where the format has only stops, which are then flown from each to the next."""
    stops: list[DrawnStop] = field(default_factory=list)
    zones: list[Zone] = field(default_factory=list)
    rally: list[Place] = field(default_factory=list)
    """Only their positions matter: a drone lands there."""
    warnings: list[str] = field(default_factory=list)
    for_flight: bool = False
    """The format is one for flying, so its altitudes are commands rather than the lie of the land."""

    @property
    def is_empty(self) -> bool:
        return not (self.stops or self.zones or self.rally)

    @property
    def takeoffs(self) -> list[Place]:
        return [flight.takeoff for flight in self.flights if flight.takeoff]

    def places(self) -> list[Place]:
        return [place for stop in self.stops for place in stop.places]

    def altitudes(self, *datums: Datum) -> list[float]:
        """Those of its places and take-offs that are measured from one of these."""
        places = (place for place in (*self.places(), *self.takeoffs) if place.datum in datums)
        return [place.altitude for place in places if place.altitude is not None]

    def first_position(self) -> LatLon | None:
        for places in (self.places(), self.rally):
            if places:
                return places[0].latitude, places[0].longitude
        return self.zones[0].rings[0][0] if self.zones else None
