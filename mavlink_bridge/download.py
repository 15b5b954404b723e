"""Downloading one list (mission, fence or rally points) over a link that loses messages."""

import math

from mavlink_bridge.channel import Channel
from mavlink_bridge.framing import DEGREES_E7, Message, mav
from mavlink_bridge.items import MissionItem

LIST_TIMEOUT_S = 0.5
ITEM_TIMEOUT_S = 0.25
ATTEMPTS = 12
"""With a fifth of the messages lost each way, one request in 200,000 fails this often in a row."""
UNSET = 2**31 - 1
"""What stands for NaN in an integer field."""


class Download:
    """Ends with `items` set, or with `failed`."""

    def __init__(self, channel: Channel, mission_type: int) -> None:
        self._channel = channel
        self._type = mission_type
        self._count: int | None = None
        self._received: dict[int, MissionItem] = {}
        self._wanted: list[int] = []
        """The rows last asked for that have not come."""
        self._due = -math.inf
        self._attempts = 0
        self.items: tuple[MissionItem, ...] | None = None
        self.failed = False

    def handle(self, message: Message) -> None:
        """Take in a MISSION_COUNT, MISSION_ITEM_INT or MISSION_ACK that is addressed to us."""
        if message.mission_type != self._type:
            return
        if message.get_msgId() == mav.MAVLINK_MSG_ID_MISSION_COUNT and self._count is None:
            self._count = message.count
            self._progress()
        elif message.get_msgId() == mav.MAVLINK_MSG_ID_MISSION_ITEM_INT and message.seq in self._wanted:
            self._received[message.seq] = item_of(message)
            self._wanted.remove(message.seq)
            self._progress()
        elif (
            message.get_msgId() == mav.MAVLINK_MSG_ID_MISSION_ACK and message.type != mav.MAV_MISSION_ACCEPTED
        ):
            if message.type == mav.MAV_MISSION_UNSUPPORTED and self._count is None:
                self.items = ()
            else:
                self.failed = True

    def step(self, now: float) -> None:
        if self.failed or self.items is not None or now < self._due:
            return
        self._attempts += 1
        if self._count == len(self._received):
            self.items = tuple(item for _, item in sorted(self._received.items()))
            self._close(mav.MAV_MISSION_ACCEPTED)
        elif self._attempts > ATTEMPTS:
            self.failed = True
            self._close(mav.MAV_MISSION_OPERATION_CANCELLED)
        elif self._count is None:
            self._channel.send(mav.MAVLink_mission_request_list_message(*self._channel.address, self._type))
            self._due = now + LIST_TIMEOUT_S
        else:
            self._request_items(self._count)
            self._due = now + ITEM_TIMEOUT_S

    def _close(self, result: int) -> None:
        """Tell the autopilot that the transfer is over. Until then PX4 refuses any other."""
        self._channel.send(mav.MAVLink_mission_ack_message(*self._channel.address, result, self._type))

    def _request_items(self, count: int) -> None:
        if not self._wanted:
            first = len(self._received)
            self._wanted = list(range(first, min(first + self._channel.firmware.download_window, count)))
        for seq in self._wanted:
            request = mav.MAVLink_mission_request_int_message(*self._channel.address, seq, self._type)
            self._channel.send(request)

    def _progress(self) -> None:
        self._attempts = 0
        if not self._wanted:
            self._due = -math.inf


def position_scale(frame: int, command: int) -> float:
    """What x and y are multiplied by as integers: in a row without a position they are plain parameters."""
    known = mav.enums["MAV_CMD"].get(command)
    return 1.0 if frame == mav.MAV_FRAME_MISSION or (known and not known.has_location) else DEGREES_E7


def item_of(message: Message) -> MissionItem:
    """The row in a MISSION_ITEM_INT."""
    scale = position_scale(message.frame, message.command)
    params = (message.param1, message.param2, message.param3, message.param4)
    x, y = (math.nan if value == UNSET else value / scale for value in (message.x, message.y))
    return MissionItem(message.seq, message.frame, message.command, params, x, y, message.z)
