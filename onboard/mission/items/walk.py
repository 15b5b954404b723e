"""Walk a list of mission items as an autopilot would, noting what is in force at each place."""

import math
from dataclasses import dataclass, field, replace

from mavlink_bridge.items import MissionItem
from onboard.mission.drawing import Datum, DrawnFlight, Place, reach_from
from onboard.mission.errors import ContentError, Warnings
from onboard.mission.items import commands, payload
from onboard.mission.items.payload import Payload
from onboard.mission.model import Action

HOLDING = (commands.WAYPOINT, commands.SPLINE_WAYPOINT, commands.LOITER_TIME)
"""The commands whose first parameter is a wait in seconds."""
HORIZONTAL_SPEED_TYPES = (commands.AIRSPEED, commands.GROUND_SPEED)
"""These are one to a multicopter. The other types are climb and descent."""
NOT_AS_DRAWN = {
    commands.LOITER_UNLIMITED: "an unlimited loiter is visited and then left",
    commands.LOITER_TURNS: "a loiter of turns is visited at its centre, without the turns",
    commands.LOITER_TO_ALTITUDE: "a loiter to altitude is visited at its centre, without circling",
    commands.SPLINE_WAYPOINT: "a spline waypoint is flown to in a straight line",
}


@dataclass(slots=True)
class ItemVisit:
    """One item that has a place, with what the items round it add."""

    place: Place
    seq: int
    hold: float = 0.0
    yaw: float | None = None
    speed: float | None = None
    """On the way here."""
    payload: Payload = field(default_factory=Payload)
    """On leaving."""
    shots: tuple[Action, ...] = ()
    """Pictures taken here, each after the settings that it needs."""
    aimed: tuple[Action, ...] = ()
    """The settings in force at the last of them."""
    parting_shot: bool = False
    """Triggering by distance ends here with one last picture."""
    reach: float | None = None
    stop: bool = False
    """The item is a loiter, where a multicopter comes to rest even with no time to wait."""


class Walk:
    """Feed it the items in order with `take`, then read its attributes."""

    def __init__(
        self,
        default_speed: float | None = None,
        zero_yaw_is_north: bool = False,
        has_mount_modes: bool = False,
    ) -> None:
        """PX4 turns to a waypoint's yaw, even 0, and obeys the mode of a MOUNT_CONTROL.

        ArduPilot ignores both in a mission, and its tools write 0 there.
        """
        self.visits: list[ItemVisit] = []
        self.flights = [DrawnFlight()]
        self.landings: list[Place] = []
        self.warnings = Warnings()
        """What is not flown as drawn."""
        self._default_speed = self._speed = default_speed
        self._zero_yaw_is_north = zero_yaw_is_north
        self._has_mount_modes = has_mount_modes
        self._payload = Payload()
        self._height: tuple[float | None, Datum] = (None, Datum.HOME)
        self._ended = False
        self._landed_at: Place | None = None
        """Where the next take-off is from; None for home."""

    def take(self, item: MissionItem) -> None:
        if item.command in commands.PLACES:
            self._visit(item)
        elif item.command in (commands.TAKEOFF, commands.VTOL_TAKEOFF):
            self._take_off(item)
        elif item.command in (commands.LAND, commands.VTOL_LAND, commands.RETURN_TO_LAUNCH):
            self._end(item)
        elif item.command == commands.CHANGE_SPEED:
            self._change_speed(item)
        elif item.command in payload.COMMANDS:
            self._work_payload(item)
        elif item.command == commands.NAV_DELAY and item.params[0] >= 0 and self.visits:
            self.visits[-1].hold += item.params[0]
        else:
            self.warnings.add(where(item), _why_skipped(item.command))

    def _visit(self, item: MissionItem) -> None:
        hold = _or_zero(item.params[0]) if item.command in HOLDING else 0.0
        if not has_position(item):
            self._stay(item, hold)
            return
        if item.command in NOT_AS_DRAWN:
            self.warnings.add(where(item), NOT_AS_DRAWN[item.command])
        if self._ended:
            self.warnings.add(where(item), "a place after a return or a landing is visited like the others")
        if item.altitude == 0 and self._height[0] is not None:
            self.warnings.add(
                where(item), "an altitude of 0 is taken as the altitude before it, as ArduCopter does"
            )
        else:
            self._height = _altitude_of(item), _datum_of(item)
        place = Place(item.latitude, item.longitude, *self._height, where(item))
        self.flights[-1].places.append(place)
        visit = ItemVisit(place, item.seq, hold, self._yaw(item), self._speed, self._payload)
        if item.command == commands.WAYPOINT:
            visit.reach = reach_from(item.params[1], where(item), self.warnings)
        visit.stop = item.command in commands.LOITERS
        self.visits.append(visit)

    def _stay(self, item: MissionItem, hold: float) -> None:
        text = (
            f"{commands.name_of(item.command)} at position 0, 0 means the present position and adds no place"
        )
        if hold and self.visits:
            self.visits[-1].hold += hold
            text += "; its wait is added to the place before"
        self.warnings.add(where(item), text)
        if _altitude_of(item) is not None:
            self._change_height(item, _datum_of(item))

    def _change_height(self, item: MissionItem, datum: Datum) -> None:
        """Go straight up or down to the item's altitude, from wherever the drone is."""
        self._height = item.altitude, datum
        flight = self.flights[-1]
        if here := flight.places[-1] if flight.places else self._landed_at:
            flight.places.append(Place(here.latitude, here.longitude, *self._height, where(item)))
        else:
            flight.takeoff = Place(0.0, 0.0, *self._height, where(item))

    def _yaw(self, item: MissionItem) -> float | None:
        yaw = item.params[3]
        if item.command != commands.WAYPOINT or not math.isfinite(yaw):
            return None
        return yaw % 360 if yaw or self._zero_yaw_is_north else None

    def _take_off(self, item: MissionItem) -> None:
        if item.command == commands.VTOL_TAKEOFF:
            self.warnings.add(where(item), "a VTOL take-off is flown as a multicopter's")
        if _altitude_of(item) is not None:
            # Old ground stations mark a take-off as having no position, and mean a height above home.
            datum = Datum.HOME if item.frame == commands.FRAME_NO_POSITION else _datum_of(item)
            self._change_height(item, datum)

    def _end(self, item: MissionItem) -> None:
        self._ended, self._landed_at = True, None
        self.flights.append(DrawnFlight())
        if item.command == commands.RETURN_TO_LAUNCH:
            return
        if has_position(item):
            self.landings.append(Place(item.latitude, item.longitude, None, Datum.HOME, where(item)))
        elif self.visits:
            self.landings.append(replace(self.visits[-1].place, where=where(item)))
        self._landed_at = self.landings[-1] if self.landings else None

    def _change_speed(self, item: MissionItem) -> None:
        kind, speed = _or_zero(item.params[0]), item.params[1]
        if kind in HORIZONTAL_SPEED_TYPES and speed > 0:
            self._speed = speed
        elif kind in HORIZONTAL_SPEED_TYPES and speed == commands.DEFAULT_SPEED:
            self._speed = self._default_speed
        else:
            self.warnings.add(where(item), "DO_CHANGE_SPEED (178) sets no horizontal speed, and is skipped")

    def _work_payload(self, item: MissionItem) -> None:
        if item.command == commands.MOUNT_CONTROL and not self._has_mount_modes:
            item = replace(item, altitude=commands.MOUNT_BY_ANGLE)
        was_running = bool(self._payload.running)
        self._payload = self._payload.after(item)
        if not self.visits:
            if payload.is_single_shot(item):
                self.warnings.add(where(item), "a photo before the first waypoint is not taken")
            elif self._payload.running and not was_running:
                self.warnings.add(where(item), "the camera starts at the first waypoint, not before it")
            return
        visit = self.visits[-1]
        visit.payload = self._payload
        visit.parting_shot |= was_running and payload.takes_parting_shot(item)
        if payload.is_single_shot(item):
            changes = (setting for setting in self._payload.settings if setting not in visit.aimed)
            visit.shots += (*changes, payload.action_of(item))
            visit.aimed = self._payload.settings


def where(item: MissionItem) -> str:
    return f"item {item.seq}"


def has_position(item: MissionItem) -> bool:
    return bool(_or_zero(item.latitude) or _or_zero(item.longitude))


def _datum_of(item: MissionItem) -> Datum:
    if item.frame not in commands.DATUMS:
        cause = f"frame {item.frame} does not give a latitude, a longitude and an altitude"
        raise ContentError(where(item), cause, "Use frame 3 (above home) or 0 (above sea level)")
    return commands.DATUMS[item.frame]


def _altitude_of(item: MissionItem) -> float | None:
    return _or_zero(item.altitude) or None


def _or_zero(value: float) -> float:
    return 0.0 if math.isnan(value) else value


def _why_skipped(command: int) -> str:
    name = commands.name_of(command)
    if command == commands.JUMP:
        return f"the jump {name} is not followed; every place in the file is visited once"
    if command in commands.REGIONS_OF_INTEREST:
        return f"the region of interest {name} is skipped; neither drone nor camera will point at it"
    return f"{name} is not supported, and is skipped"
