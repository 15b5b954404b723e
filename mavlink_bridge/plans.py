"""Noticing that the autopilot holds a new mission, fence or rally points, and getting a settled copy.

An upload on another link is not announced, and is not atomic. So a copy counts only when two whole
downloads in a row agree.
"""

import math

from mavlink_bridge.channel import Channel
from mavlink_bridge.download import Download
from mavlink_bridge.events import StoredPlan
from mavlink_bridge.framing import Message, mav
from mavlink_bridge.items import MissionItem
from mavlink_bridge.state import Place

LISTS = (mav.MAV_MISSION_TYPE_MISSION, mav.MAV_MISSION_TYPE_FENCE, mav.MAV_MISSION_TYPE_RALLY)
SETTLE_S = 1.0
"""Between the two downloads. A ground station sends mission, fence and rally points well within it."""
BACK_OFF_S = 0.5
POLL_S = 3.0
"""Between looks, while disarmed, at an autopilot that gives no sign of an edit."""
FAILURES_TO_REPORT = 10

_HEADER_BYTES = 10
_IDS = slice(6, 18)
"""Where MISSION_CURRENT's payload has the ids of the three lists, which pymavlink does not decode."""
_NO_MISSION = (0, 0xFFFF)

Lists = list[tuple[MissionItem, ...]]


class PlanWatcher:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._download: Download | None = None
        self._lists: Lists = []
        self._due = -math.inf
        self._sign: tuple[int, bytes] | None = None
        self._previous: str | None = None
        self._published: str | None = None
        self._failures = 0
        self._looks_asked = 1
        self._looks_covered = 0
        """How many of the looks had been asked for when the running download began."""
        self._looks_done = 0

    @property
    def is_current(self) -> bool:
        """Whether the last copy handed over was confirmed after the last reason to doubt it."""
        return self._looks_done == self._looks_asked

    def look_again(self) -> None:
        if self.is_current:
            self._due = -math.inf
        self._looks_asked += 1

    def on_mission_current(self, message: Message) -> None:
        frame = message.get_msgbuf()
        payload = bytes(frame[_HEADER_BYTES : _HEADER_BYTES + frame[1]])
        sign = (message.total, payload[_IDS].rstrip(b"\0"))
        if sign != self._sign:
            self._sign = sign
            self.look_again()

    def on_transfer(self, message: Message) -> None:
        if self._download:
            self._download.handle(message)

    def step(self, now: float, armed: bool, home: Place) -> None:
        if self._download is None:
            if now < self._due or (self.is_current and (armed or not self._edits_are_invisible())):
                return
            self._lists, self._looks_covered = [], self._looks_asked
            self._download = Download(self._channel, LISTS[0])
        self._download.step(now)
        if self._download.failed:
            self._back_off(now)
        elif self._download.items is not None:
            self._lists.append(self._download.items)
            self._download = None
            if len(self._lists) < len(LISTS):
                self._download = Download(self._channel, LISTS[len(self._lists)])
            else:
                self._judge(now, home)

    def _edits_are_invisible(self) -> bool:
        """PX4 is not polled without need: while it serves a download it refuses the operator's upload."""
        if self._channel.firmware.home_row or self._sign is None:
            return True
        total, ids = self._sign
        return not ids and total not in _NO_MISSION

    def _back_off(self, now: float) -> None:
        self._download = None
        self._due = now + BACK_OFF_S
        self._failures += 1
        if self._failures == FAILURES_TO_REPORT:
            self._channel.report("cannot download the autopilot's mission: it is busy, or the link is poor")

    def _judge(self, now: float, home: Place) -> None:
        mission, fence, rally = self._lists
        # As text, since NaN is a common parameter and does not equal itself.
        content = repr((mission[1:] if self._channel.firmware.home_row else mission, fence, rally))
        settled = content in (self._published, self._previous)
        self._previous, self._failures = content, 0
        if not settled:
            self._looks_asked += 1
            self._due = now + SETTLE_S
            return
        if content != self._published:
            self._published = content
            self._channel.emit(StoredPlan(mission, fence, rally, home))
        self._looks_done = self._looks_covered
        self._due = now + POLL_S if self.is_current else now
