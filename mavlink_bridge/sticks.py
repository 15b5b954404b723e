"""The pilot's throttle stick. Left at the bottom, it makes a takeover descend at the full rate."""

from mavlink_bridge.channel import Channel
from mavlink_bridge.framing import Message, mav

LOW_PULSE_US = range(800, 1300)
LOW_DEFLECTION = -400
"""Both are the lowest three tenths of the stick's travel, as RC_CHANNELS and MANUAL_CONTROL give it."""
STICK_MESSAGES = (mav.MAVLINK_MSG_ID_RC_CHANNELS, mav.MAVLINK_MSG_ID_MANUAL_CONTROL)


class ThrottleWatch:
    """Warns once each time that the stick is found low while covey is flying."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._warned = False

    def handle(self, message: Message, throttle_channel: int, flying: bool) -> None:
        if message.get_msgId() != self._channel.firmware.stick_message:
            return
        warn = flying and _is_low(message, throttle_channel)
        if warn and not self._warned:
            self._channel.report("the throttle stick is low, so a takeover would descend; centre it")
        self._warned = warn


def _is_low(message: Message, throttle_channel: int) -> bool:
    if message.get_msgId() == mav.MAVLINK_MSG_ID_MANUAL_CONTROL:
        return bool(message.z < LOW_DEFLECTION)
    return message.chancount > 0 and getattr(message, f"chan{throttle_channel}_raw", 0) in LOW_PULSE_US
