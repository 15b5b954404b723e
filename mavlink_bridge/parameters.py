"""Reading the parameters that decide what the autopilot will do. None is ever written."""

import math
import struct
from collections import deque
from itertools import chain

from mavlink_bridge.channel import Channel
from mavlink_bridge.framing import Message, mav

RETRY_S = 0.5
QUICK_TRIES = 10
"""After these, a parameter that has not come is taken not to exist in this version."""
REFRESH_S = 3.0
"""While disarmed they are read this often, since a change made on another link may not be announced."""
REQUESTS_PER_STEP = 10
"""ArduCopter queues twenty."""
BY_NAME = -1


def integer_as_float(value: int) -> float:
    """The float with the same four bytes, which is how PX4 sends an integer."""
    return float(struct.unpack("<f", struct.pack("<i", value))[0])


def float_as_integer(value: float) -> int:
    return int(struct.unpack("<i", struct.pack("<f", value))[0])


class Parameters:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._values: dict[str, float] = {}
        self._missing = list(channel.firmware.parameters)
        """Those that have not come, each by all its names."""
        self._asked = -math.inf
        self._tries = 0
        self._to_ask: deque[str] = deque()
        self.behaviour = channel.firmware.behaviour({}, channel.address[0])
        """What the values read so far mean. It forbids flight until all that matter have come."""

    def handle(self, message: Message) -> None:
        """Take in a PARAM_VALUE, whoever asked for it."""
        firmware = self._channel.firmware
        name, value = message.param_id, message.param_value
        if firmware.integers_as_bytes and message.param_type != mav.MAV_PARAM_TYPE_REAL32:
            value = float_as_integer(value)
        value = float(f"{value:.6g}")  # As it was typed, without single precision's tail.
        is_news = math.isfinite(value) and value != self._values.get(name)
        if is_news and any(name in names for names in firmware.parameters):
            self._values[name] = value
            self._missing = [names for names in self._missing if name not in names]
            self.behaviour = firmware.behaviour(self._values, self._channel.address[0])

    @property
    def complete(self) -> bool:
        """Whether all have come that are going to."""
        return self._tries > QUICK_TRIES or not self._missing

    def step(self, now: float, armed: bool) -> None:
        if not self._to_ask and now - self._asked >= (REFRESH_S if self.complete else RETRY_S):
            refresh = self.complete and not armed
            self._to_ask.extend(chain(*self._missing, self._values if refresh else ()))
            self._asked = now
            self._tries += 1
        for _ in range(min(REQUESTS_PER_STEP, len(self._to_ask))):
            name = self._to_ask.popleft()
            request = mav.MAVLink_param_request_read_message(*self._channel.address, name.encode(), BY_NAME)
            self._channel.send(request)
