"""Commands, sent again until they are acknowledged."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from mavlink_bridge.channel import Channel, command_long
from mavlink_bridge.wire import Message, mav

RETRY_S = 0.4
IN_PROGRESS_S = 3.0
ATTEMPTS = 6

DO_SPRAYER = 216
"""ArduPilot's own, and so not in the dialect."""

PAYLOAD_COMMANDS = frozenset(
    {
        mav.MAV_CMD_DO_DIGICAM_CONFIGURE,
        mav.MAV_CMD_DO_DIGICAM_CONTROL,
        mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST,
        mav.MAV_CMD_DO_SET_CAM_TRIGG_INTERVAL,
        mav.MAV_CMD_DO_TRIGGER_CONTROL,
        mav.MAV_CMD_SET_CAMERA_MODE,
        mav.MAV_CMD_SET_CAMERA_ZOOM,
        mav.MAV_CMD_SET_CAMERA_FOCUS,
        mav.MAV_CMD_IMAGE_START_CAPTURE,
        mav.MAV_CMD_IMAGE_STOP_CAPTURE,
        mav.MAV_CMD_VIDEO_START_CAPTURE,
        mav.MAV_CMD_VIDEO_STOP_CAPTURE,
        mav.MAV_CMD_DO_MOUNT_CONFIGURE,
        mav.MAV_CMD_DO_MOUNT_CONTROL,
        mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE,
        mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW,
        mav.MAV_CMD_DO_SET_ROI,
        mav.MAV_CMD_DO_SET_ROI_LOCATION,
        mav.MAV_CMD_DO_SET_ROI_NONE,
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
"""For cameras, gimbals and what else is carried. Any other command might fly the vehicle, or stop it."""


@dataclass
class Command:
    id: int
    params: tuple[float, ...]
    on_failure: Callable[[str], None]
    """Called with "refused" or "did not answer"."""
    attempts: int = 0
    due: float = -math.inf


class Commands:
    """An acknowledgement names only the command's id, so commands of one id go one at a time, in order.

    Acceptance means only that the autopilot will try. Callers confirm the effect from telemetry.
    """

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._queues: dict[int, deque[Command]] = {}

    def add(self, command: Command) -> None:
        self._queues.setdefault(command.id, deque()).append(command)

    @property
    def busy(self) -> bool:
        return bool(self._queues)

    def cancel(self) -> None:
        """Send nothing more of what was added."""
        self._queues.clear()

    def handle(self, now: float, ack: Message) -> None:
        queue = self._queues.get(ack.command)
        if queue is None or queue[0].attempts == 0:
            return
        if ack.result == mav.MAV_RESULT_IN_PROGRESS:
            queue[0].due = now + IN_PROGRESS_S
        else:
            self._finish(queue[0], None if ack.result == mav.MAV_RESULT_ACCEPTED else "refused")

    def step(self, now: float) -> None:
        if not self._queues:
            return
        for command in [queue[0] for queue in self._queues.values() if queue[0].due <= now]:
            if command.attempts == ATTEMPTS:
                self._finish(command, "did not answer")
                continue
            address = self._channel.address
            self._channel.send(command_long(address, command.id, command.params, command.attempts))
            command.attempts += 1
            command.due = now + RETRY_S

    def _finish(self, command: Command, failure: str | None) -> None:
        queue = self._queues[command.id]
        queue.popleft()
        if not queue:
            del self._queues[command.id]
        if failure:
            command.on_failure(failure)
