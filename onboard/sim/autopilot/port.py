"""One MAVLink link of a simulated autopilot: its streams, and who has been heard on it."""

import math
from collections.abc import Mapping

from mavlink_bridge.framing import Message, Parser, SendBuffer, is_signed, mav

EARLY_S = 1e-6
"""Lets a stream that is due at the very end of a step go out in it, despite rounding."""


class Port:
    def __init__(self, system_id: int, default_rates: Mapping[int, float]) -> None:
        self._parser = Parser()
        self._wants_signing = False
        self.send_buffer = SendBuffer(system_id, mav.MAV_COMP_ID_AUTOPILOT1)
        self.heard: set[tuple[int, int]] = set()
        self._default_rates = default_rates
        self._intervals: dict[int, float] = {}
        self._due: dict[int, float] = {}
        self.reset_streams()

    def read(self, data: bytes) -> list[tuple["Port", Message]]:
        """The messages that `data` completes, each with this port."""
        return [
            (self, each) for each in self._parser.feed(data) if not self._wants_signing or is_signed(each)
        ]

    def want_signing(self, key: bytes) -> None:
        """Sign what is sent, and ignore what comes unsigned. A signature is not checked."""
        self._wants_signing = True
        self.send_buffer.sign_with(key)

    def reset_streams(self) -> None:
        self._intervals = {message_id: 1 / rate for message_id, rate in self._default_rates.items()}
        self._due = dict.fromkeys(self._intervals, -math.inf)

    def set_interval(self, message_id: int, microseconds: float) -> None:
        """As SET_MESSAGE_INTERVAL has it: negative is off, and zero the default."""
        self._due.pop(message_id, None)
        if microseconds > 0:
            self._intervals[message_id] = microseconds / 1e6
        elif microseconds == 0 and message_id in self._default_rates:
            self._intervals[message_id] = 1 / self._default_rates[message_id]
        else:
            return
        self._due[message_id] = -math.inf

    def streams_due(self, now: float) -> list[int]:
        """The ids of the messages to send now. Each is then due again after its interval."""
        due = [message_id for message_id, time in self._due.items() if time <= now + EARLY_S]
        for message_id in due:
            interval = self._intervals[message_id]
            on_time = self._due[message_id] + interval
            self._due[message_id] = on_time if on_time > now else now + interval
        return due

    def leads_to(self, system: int, component: int) -> bool:
        """Whether a message with this address is forwarded here."""
        return system == 0 or any(s == system and component in (0, c) for s, c in self.heard)
