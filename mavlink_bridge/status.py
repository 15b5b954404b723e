"""The autopilot's slowly changing state: mode, arming, health, accuracy, home and time."""

import math

from mavlink_bridge.estimate import place_of
from mavlink_bridge.framing import Message, mav
from mavlink_bridge.state import Place

COMPLAINT_S = 5.0
"""For how long a complaint of the autopilot's is taken to explain a refusal."""
LEAST_HPA, GREATEST_HPA = 300.0, 1100.0
"""A pressure outside these is from a faulty barometer."""
YEAR_2020_UNIX_S = 1_577_836_800
"""An earlier time has not come from GPS."""

STATUS_MESSAGES = {
    mav.MAVLINK_MSG_ID_HEARTBEAT,
    mav.MAVLINK_MSG_ID_CURRENT_MODE,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE,
    mav.MAVLINK_MSG_ID_SYS_STATUS,
    mav.MAVLINK_MSG_ID_HOME_POSITION,
    mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS,
    mav.MAVLINK_MSG_ID_SCALED_PRESSURE,
    mav.MAVLINK_MSG_ID_SYSTEM_TIME,
    mav.MAVLINK_MSG_ID_STATUSTEXT,
}
"""All that `AutopilotStatus.handle` reads."""


class AutopilotStatus:
    def __init__(self, now: float, heartbeat: Message) -> None:
        self.last_heartbeat = now
        self.mode: int = heartbeat.custom_mode
        self.armed = _is_armed(heartbeat)
        self.landed: bool | None = None
        """By the autopilot's land detector; None until it has said."""
        self.taking_off = False
        """Whether a take-off that the autopilot flies by itself is still under way."""
        self.armable: bool | None = None
        self.fence_is_on = False
        self.home: Place | None = None
        """Not levelled."""
        self.home_is_fixed = False
        """Whether `home` was reported since arming, which moves it."""
        self.filter_accuracy: float | None = None
        """The greater standard deviation, level or vertical, by the autopilot's own filter."""
        self.pressure: float | None = None
        """Of the air, in hectopascals."""
        self._unix_offset: float | None = None
        """GPS time, as Unix seconds, less our clock."""
        self._complaint = ("", -math.inf)

    @property
    def on_ground(self) -> bool:
        """An armed vehicle counts as flying until it says otherwise."""
        return not self.armed or bool(self.landed)

    def gps_time(self, now: float) -> float | None:
        return None if self._unix_offset is None else now + self._unix_offset

    def complaint(self, now: float) -> str | None:
        """What the autopilot has just warned of, in its own words."""
        text, heard = self._complaint
        return text if now - heard < COMPLAINT_S else None

    def handle(self, now: float, message: Message) -> None:
        match message.get_msgId():
            case mav.MAVLINK_MSG_ID_HEARTBEAT:
                self.last_heartbeat, self.mode, self.armed = now, message.custom_mode, _is_armed(message)
                self.home_is_fixed &= self.armed
            case mav.MAVLINK_MSG_ID_CURRENT_MODE:
                self.mode = message.custom_mode
            case mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE if message.landed_state:
                self.landed = message.landed_state == mav.MAV_LANDED_STATE_ON_GROUND
                self.taking_off = message.landed_state == mav.MAV_LANDED_STATE_TAKEOFF
            case mav.MAVLINK_MSG_ID_SYS_STATUS:
                self.armable = bool(message.onboard_control_sensors_health & mav.MAV_SYS_STATUS_PREARM_CHECK)
                self.fence_is_on = bool(message.onboard_control_sensors_enabled & mav.MAV_SYS_STATUS_GEOFENCE)
            case mav.MAVLINK_MSG_ID_HOME_POSITION:
                self.home, self.home_is_fixed = place_of(message), self.armed
            case mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS:
                self._on_accuracy(message.pos_horiz_accuracy, message.pos_vert_accuracy)
            case mav.MAVLINK_MSG_ID_SCALED_PRESSURE:
                self.pressure = message.press_abs if LEAST_HPA < message.press_abs < GREATEST_HPA else None
            case mav.MAVLINK_MSG_ID_SYSTEM_TIME if message.time_unix_usec > YEAR_2020_UNIX_S * 1e6:
                self._unix_offset = message.time_unix_usec / 1e6 - now
            case mav.MAVLINK_MSG_ID_STATUSTEXT if message.severity <= mav.MAV_SEVERITY_WARNING:
                self._complaint = (message.text, now)

    def _on_accuracy(self, horizontal: float, vertical: float) -> None:
        if horizontal > 0 and math.isfinite(horizontal + vertical):
            self.filter_accuracy = max(horizontal, vertical)


def _is_armed(heartbeat: Message) -> bool:
    return bool(heartbeat.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
