"""Asking for telemetry, measuring what comes, and asking again when it falls short."""

from collections import Counter, deque

from mavlink_bridge.channel import Channel, command_long
from mavlink_bridge.framing import Message, mav

RATES_HZ = {
    mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED: 20.0,
    mav.MAVLINK_MSG_ID_ATTITUDE: 20.0,
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 5.0,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 4.0,
    mav.MAVLINK_MSG_ID_SYS_STATUS: 1.0,
    mav.MAVLINK_MSG_ID_SYSTEM_TIME: 1.0,
    mav.MAVLINK_MSG_ID_HOME_POSITION: 0.5,
}
GPS_RATE_HZ = 5.0
STICK_RATE_HZ = 1.0
SENSOR_RATES_HZ = {
    mav.MAVLINK_MSG_ID_OBSTACLE_DISTANCE: 5.0,
    mav.MAVLINK_MSG_ID_DISTANCE_SENSOR: 5.0,
    mav.MAVLINK_MSG_ID_ADSB_VEHICLE: 5.0,
}
PRESSURE_RATE_HZ = 1.0
ASKED_ONCE = (
    mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION,
    mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN,
    mav.MAVLINK_MSG_ID_HOME_POSITION,
)

REVIEW_S = 3.0
ENOUGH = 0.6
"""The share of the asked rate below which a stream counts as short."""
REQUESTS_PER_STEP = 4
"""Autopilots queue only a few commands."""


class Streams:
    """A reboot or a ground station can undo a request, so the rates themselves are the only confirmation."""

    def __init__(self, channel: Channel, now: float) -> None:
        self._channel = channel
        self.wanted: dict[int, float] = {**RATES_HZ, **channel.firmware.stream_rates}
        """Hertz by message id."""
        self._optional = {
            **SENSOR_RATES_HZ,
            mav.MAVLINK_MSG_ID_GPS_RAW_INT: GPS_RATE_HZ,
            mav.MAVLINK_MSG_ID_SCALED_PRESSURE: PRESSURE_RATE_HZ,
            channel.firmware.stick_message: STICK_RATE_HZ,
        }
        """A vehicle may lack their sources, so silence is no fault. But the request may have been lost."""
        self.measured: dict[int, float] = {}
        """Those of `wanted`, as they came in the last review; empty before the first."""
        self._counts: Counter[int] = Counter()
        self._since = now
        self._requests: deque[tuple[int, tuple[float, ...]]] = deque()
        self.ask_for_all()

    def ask_for_all(self) -> None:
        self._requests.clear()
        rates = {**self.wanted, **self._optional, **self._channel.firmware.change_rates}
        for message_id, rate in rates.items():
            self._ask_for_stream(message_id, rate)
        for message_id in ASKED_ONCE:
            self.ask_once(message_id)

    def ask_once(self, message_id: int) -> None:
        request = (mav.MAV_CMD_REQUEST_MESSAGE, (message_id,))
        if request not in self._requests:
            self._requests.append(request)

    def count(self, message: Message) -> None:
        self._counts[message.get_msgId()] += 1

    def short(self) -> list[int]:
        """The ids of the streams that fell short in the last review."""
        return [key for key, rate in self.measured.items() if rate < ENOUGH * self.wanted[key]]

    def step(self, now: float) -> None:
        if now - self._since >= REVIEW_S:
            self._review(now)
        for _ in range(min(REQUESTS_PER_STEP, len(self._requests))):
            self._channel.send(command_long(self._channel.address, *self._requests.popleft()))

    def _review(self, now: float) -> None:
        self.measured = {key: self._counts[key] / (now - self._since) for key in self.wanted}
        for message_id, rate in self._optional.items():
            if self._counts[message_id] < ENOUGH * rate * (now - self._since):
                self._ask_for_stream(message_id, rate)
        self._counts.clear()
        self._since = now
        if self.measured[mav.MAVLINK_MSG_ID_ATTITUDE] == 0:  # ArduCopter after a reboot sends nothing.
            self.ask_for_all()
            return
        for message_id in self.short():
            self._ask_for_stream(message_id, self.wanted[message_id])

    def _ask_for_stream(self, message_id: int, rate: float) -> None:
        self._requests.append((mav.MAV_CMD_SET_MESSAGE_INTERVAL, (message_id, 1e6 / rate)))
