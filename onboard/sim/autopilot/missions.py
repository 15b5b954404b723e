"""The mission protocol on the autopilot's side. The lists are stored and served, but never flown."""

import math
import struct
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from mavlink_bridge.download import UNSET, item_of, position_scale
from mavlink_bridge.framing import Message, mav, sender_of
from mavlink_bridge.items import MissionItem
from mavlink_bridge.plans import LISTS
from mavlink_bridge.state import Place
from onboard.sim.autopilot.port import Port

MISSION = mav.MAV_MISSION_TYPE_MISSION
REQUEST_AGAIN_S = 0.25
GIVE_UP_S = 5.0
"""A transfer whose other end has been silent for this long is dropped."""

MESSAGES = {
    mav.MAVLINK_MSG_ID_MISSION_COUNT,
    mav.MAVLINK_MSG_ID_MISSION_ITEM,
    mav.MAVLINK_MSG_ID_MISSION_ITEM_INT,
    mav.MAVLINK_MSG_ID_MISSION_REQUEST_LIST,
    mav.MAVLINK_MSG_ID_MISSION_REQUEST,
    mav.MAVLINK_MSG_ID_MISSION_REQUEST_INT,
    mav.MAVLINK_MSG_ID_MISSION_CLEAR_ALL,
}
_INTEGER_FRAMES = {
    mav.MAV_FRAME_GLOBAL: mav.MAV_FRAME_GLOBAL_INT,
    mav.MAV_FRAME_GLOBAL_RELATIVE_ALT: mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT,
    mav.MAV_FRAME_GLOBAL_TERRAIN_ALT: mav.MAV_FRAME_GLOBAL_TERRAIN_ALT_INT,
}
_PLAIN_FRAMES = {integer: plain for plain, integer in _INTEGER_FRAMES.items()}


@dataclass
class Upload:
    port: Port
    sender: tuple[int, int]
    type: int
    count: int
    last_heard: float
    last_asked: float = -math.inf
    items: list[MissionItem] = field(default_factory=list)


class MissionStore(ABC):
    def __init__(self, home: Callable[[], Place]) -> None:
        self.lists: dict[int, list[MissionItem]] = {kind: [] for kind in LISTS}
        self._home = home
        self._upload: Upload | None = None

    @abstractmethod
    def current(self) -> Message:
        """MISSION_CURRENT."""

    @abstractmethod
    def _request(self, upload: Upload) -> Message:
        """The message that asks for the next row."""

    @abstractmethod
    def _store(self, upload: Upload, item: MissionItem) -> int:
        """Add a row to `upload.items`, as this autopilot alters it. Returns a MAV_MISSION_RESULT."""

    @abstractmethod
    def _rows(self, kind: int) -> list[MissionItem] | None:
        """The list as it is served; None when a download is refused."""

    def handle(self, now: float, port: Port, message: Message) -> None:
        kind = message.mission_type
        if message.get_msgId() == mav.MAVLINK_MSG_ID_MISSION_CLEAR_ALL:
            for cleared in LISTS if kind == mav.MAV_MISSION_TYPE_ALL else {kind} & set(LISTS):
                self.lists[cleared] = []
            _acknowledge(port, message, mav.MAV_MISSION_ACCEPTED)
        elif kind not in LISTS:
            _acknowledge(port, message, mav.MAV_MISSION_UNSUPPORTED)
        elif message.get_msgId() == mav.MAVLINK_MSG_ID_MISSION_COUNT:
            self._on_count(now, port, message)
        elif message.get_msgId() in (mav.MAVLINK_MSG_ID_MISSION_ITEM, mav.MAVLINK_MSG_ID_MISSION_ITEM_INT):
            self._on_item(now, port, message)
        else:
            self._serve(port, message)

    def step(self, now: float) -> None:
        upload = self._upload
        if upload and now - upload.last_heard > GIVE_UP_S:
            self._end(upload, mav.MAV_MISSION_OPERATION_CANCELLED)
        elif upload and now - upload.last_asked >= REQUEST_AGAIN_S:
            self._continue(now, upload)

    def _on_count(self, now: float, port: Port, message: Message) -> None:
        if self._upload and self._upload.sender != sender_of(message):
            _acknowledge(port, message, mav.MAV_MISSION_DENIED)
            return
        self._upload = Upload(port, sender_of(message), message.mission_type, message.count, now)
        self._begin(self._upload)
        self._continue(now, self._upload)

    def _begin(self, upload: Upload) -> None:  # noqa: B027 (only ArduCopter has anything to do)
        """An upload has been announced."""

    def _on_item(self, now: float, port: Port, message: Message) -> None:
        upload = self._upload
        if upload is None:  # The sender missed our acknowledgement if this is the last row again.
            repeated = message.seq + 1 == len(self.lists[message.mission_type])
            _acknowledge(port, message, mav.MAV_MISSION_ACCEPTED if repeated else mav.MAV_MISSION_ERROR)
            return
        expected = (upload.sender, upload.type, len(upload.items))
        if (sender_of(message), message.mission_type, message.seq) != expected:
            return
        upload.last_heard = now
        item = item_of(message)
        if message.get_msgId() == mav.MAVLINK_MSG_ID_MISSION_ITEM:
            item = replace(item, latitude=message.x, longitude=message.y)
        result = _objection(item) or self._store(upload, item)
        if result == mav.MAV_MISSION_ACCEPTED:
            self._continue(now, upload)
        else:
            self._end(upload, result)

    def _continue(self, now: float, upload: Upload) -> None:
        if len(upload.items) == upload.count:
            self.lists[upload.type] = upload.items
            self._end(upload, mav.MAV_MISSION_ACCEPTED)
        else:
            upload.last_asked = now
            upload.port.send_buffer.send(self._request(upload))

    def _end(self, upload: Upload, result: int) -> None:
        upload.port.send_buffer.send(mav.MAVLink_mission_ack_message(*upload.sender, result, upload.type))
        self._upload = None

    def _serve(self, port: Port, request: Message) -> None:
        kind, client = request.mission_type, sender_of(request)
        rows = self._rows(kind)
        if rows is None:
            _acknowledge(port, request, mav.MAV_MISSION_DENIED)
        elif request.get_msgId() == mav.MAVLINK_MSG_ID_MISSION_REQUEST_LIST:
            port.send_buffer.send(mav.MAVLink_mission_count_message(*client, len(rows), kind))
        elif request.seq < len(rows):
            port.send_buffer.send(item_message(client, rows[request.seq], kind))
        else:
            _acknowledge(port, request, mav.MAV_MISSION_INVALID_SEQUENCE)


class Px4Missions(MissionStore):
    """An upload replaces the list only when it is whole, and MISSION_CURRENT then shows a new id."""

    def current(self) -> Message:
        ids = [zlib.crc32(repr(self.lists[kind]).encode()) if self.lists[kind] else 0 for kind in LISTS]
        return _MissionCurrent(len(self.lists[MISSION]) or 0xFFFF, ids)

    def _request(self, upload: Upload) -> Message:
        return mav.MAVLink_mission_request_int_message(*upload.sender, len(upload.items), upload.type)

    def _store(self, upload: Upload, item: MissionItem) -> int:
        frame = _INTEGER_FRAMES.get(item.frame, item.frame)
        if frame == mav.MAV_FRAME_GLOBAL_TERRAIN_ALT_INT:
            return int(mav.MAV_MISSION_UNSUPPORTED_FRAME)
        upload.items.append(replace(item, frame=frame))
        return int(mav.MAV_MISSION_ACCEPTED)

    def _rows(self, kind: int) -> list[MissionItem]:
        return self.lists[kind]


class ArduCopterMissions(MissionStore):
    """Mission rows are overwritten as they come, and rounded; row 0 is always home; there are no ids."""

    def current(self) -> Message:
        return mav.MAVLink_mission_current_message(0, max(len(self.lists[MISSION]) - 1, 0))

    def _request(self, upload: Upload) -> Message:
        return mav.MAVLink_mission_request_message(*upload.sender, len(upload.items), upload.type)

    def _begin(self, upload: Upload) -> None:
        if upload.type == MISSION:
            del self.lists[MISSION][upload.count :]

    def _store(self, upload: Upload, item: MissionItem) -> int:
        if item.command == mav.MAV_CMD_NAV_LOITER_TIME and math.isnan(item.params[3]):
            return int(mav.MAV_MISSION_INVALID_PARAM4)
        frame = _PLAIN_FRAMES.get(item.frame, item.frame)
        item = replace(item, frame=mav.MAV_FRAME_GLOBAL if frame == mav.MAV_FRAME_MISSION else frame)
        if item.command == mav.MAV_CMD_NAV_WAYPOINT and math.isfinite(item.params[0] + item.altitude):
            whole_seconds = (float(int(item.params[0])), 0.0, 0.0, 0.0)
            item = replace(item, params=whole_seconds, altitude=int(item.altitude * 100) / 100)
        upload.items.append(item)
        if upload.type == MISSION:
            self.lists[MISSION][item.seq : item.seq + 1] = [item]
        return int(mav.MAV_MISSION_ACCEPTED)

    def _rows(self, kind: int) -> list[MissionItem] | None:
        if self._upload and self._upload.type == kind:
            return None
        if kind != MISSION:
            return self.lists[kind]
        home = MissionItem(0, mav.MAV_FRAME_GLOBAL, mav.MAV_CMD_NAV_WAYPOINT, (0, 0, 0, 0), *self._home())
        return [home, *self.lists[MISSION][1:]]


class _MissionCurrent(mav.MAVLink_mission_current_message):  # type: ignore[misc]
    """MISSION_CURRENT with the ids of the three lists, which pymavlink's definition lacks."""

    def __init__(self, total: int, ids: list[int]) -> None:
        super().__init__(0, total)
        self._fields = struct.pack("<HHBB3I", 0, total, 0, 0, *ids)

    def pack(self, codec: object) -> bytes:
        return bytes(self._pack(codec, self.crc_extra, self._fields))


def item_message(target: tuple[int, int], item: MissionItem, kind: int) -> Message:
    """A row as a MISSION_ITEM_INT."""
    scale = position_scale(item.frame, item.command)
    x, y = (UNSET if math.isnan(value) else round(value * scale) for value in (item.latitude, item.longitude))
    row = (item.seq, item.frame, item.command, 0, 1, *item.params, x, y, item.altitude)
    return mav.MAVLink_mission_item_int_message(*target, *row, kind)


def _objection(item: MissionItem) -> int:
    """The MAV_MISSION_RESULT for a row that neither autopilot takes; otherwise 0, which is acceptance."""
    if item.command not in mav.enums["MAV_CMD"]:
        return int(mav.MAV_MISSION_UNSUPPORTED)
    scale = position_scale(item.frame, item.command)
    too_large = abs(item.latitude) * scale > UNSET or abs(item.longitude) * scale > UNSET
    return int(mav.MAV_MISSION_INVALID if too_large else mav.MAV_MISSION_ACCEPTED)


def _acknowledge(port: Port, request: Message, result: int) -> None:
    port.send_buffer.send(mav.MAVLink_mission_ack_message(*sender_of(request), result, request.mission_type))
