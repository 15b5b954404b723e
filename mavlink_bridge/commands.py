"""Commands, sent again until they are acknowledged."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

from mavlink_bridge.channel import Channel, command_long
from mavlink_bridge.framing import BROADCAST, Message, mav

RETRY_S = 0.4
IN_PROGRESS_S = 3.0
ATTEMPTS = 6

DO_SPRAYER = 216
"""ArduPilot's own, and so not in the dialect."""

TRIGGER_COMMANDS = frozenset(
    {
        mav.MAV_CMD_DO_DIGICAM_CONTROL,
        mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST,
        mav.MAV_CMD_DO_SET_CAM_TRIGG_INTERVAL,
        mav.MAV_CMD_DO_TRIGGER_CONTROL,
    }
)
CAMERA_COMMANDS = TRIGGER_COMMANDS | {
    mav.MAV_CMD_DO_DIGICAM_CONFIGURE,
    mav.MAV_CMD_SET_CAMERA_MODE,
    mav.MAV_CMD_SET_CAMERA_ZOOM,
    mav.MAV_CMD_SET_CAMERA_FOCUS,
    mav.MAV_CMD_IMAGE_START_CAPTURE,
    mav.MAV_CMD_IMAGE_STOP_CAPTURE,
    mav.MAV_CMD_VIDEO_START_CAPTURE,
    mav.MAV_CMD_VIDEO_STOP_CAPTURE,
}
GIMBAL_COMMANDS = frozenset(
    {
        mav.MAV_CMD_DO_MOUNT_CONFIGURE,
        mav.MAV_CMD_DO_MOUNT_CONTROL,
        mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE,
        mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW,
        mav.MAV_CMD_DO_SET_ROI,
        mav.MAV_CMD_DO_SET_ROI_LOCATION,
        mav.MAV_CMD_DO_SET_ROI_NONE,
    }
)
OTHER_PAYLOAD_COMMANDS = frozenset(
    {
        mav.MAV_CMD_DO_SET_RELAY,
        mav.MAV_CMD_DO_REPEAT_RELAY,
        mav.MAV_CMD_DO_SET_SERVO,
        mav.MAV_CMD_DO_REPEAT_SERVO,
        mav.MAV_CMD_DO_SET_ACTUATOR,
        mav.MAV_CMD_DO_GRIPPER,
        mav.MAV_CMD_DO_WINCH,
        DO_SPRAYER,
    }
)
PAYLOAD_COMMANDS = CAMERA_COMMANDS | GIMBAL_COMMANDS | OTHER_PAYLOAD_COMMANDS
"""For cameras, gimbals and what else is carried. Any other command might fly the vehicle, or stop it."""


class Failure(Enum):
    REFUSED = "refused"
    NO_ANSWER = "did not answer"


@dataclass
class Command:
    id: int
    params: tuple[float, ...]
    on_failure: Callable[[Failure], None]
    component: int
    """Of our vehicle; `BROADCAST` for whichever can carry it out."""
    attempts: int = 0
    due: float = -math.inf
    refused: bool = False


class Commands:
    """They go one at a time, in order.

    Acceptance means only that the component will try. Callers confirm the effect from telemetry.
    """

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._queue: deque[Command] = deque()

    def add(self, command: Command) -> None:
        self._queue.append(command)

    @property
    def busy(self) -> bool:
        return bool(self._queue)

    def cancel(self) -> None:
        """Send nothing more of what was added."""
        self._queue.clear()

    def handle(self, now: float, ack: Message) -> None:
        """One component's refusal of a broadcast counts only if no other accepts before a retry is due."""
        command = self._queue[0] if self._queue else None
        if command is None or command.id != ack.command or command.attempts == 0:
            return
        if command.component not in (BROADCAST, ack.get_srcComponent()):
            return
        if ack.result == mav.MAV_RESULT_ACCEPTED:
            self._queue.popleft()
        elif ack.result == mav.MAV_RESULT_IN_PROGRESS:
            command.due = now + IN_PROGRESS_S
        elif command.component == BROADCAST:
            command.refused = True
        else:
            self._queue.popleft().on_failure(Failure.REFUSED)

    def step(self, now: float) -> None:
        if not self._queue or (command := self._queue[0]).due > now:
            return
        if command.refused or command.attempts == ATTEMPTS:
            self._queue.popleft().on_failure(Failure.REFUSED if command.refused else Failure.NO_ANSWER)
            return
        address = (self._channel.address[0], command.component)
        self._channel.send(command_long(address, command.id, command.params, command.attempts))
        command.attempts += 1
        command.due = now + RETRY_S
