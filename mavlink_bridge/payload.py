"""Getting a mission's camera, gimbal and servo commands to the part of the vehicle that carries them out.

In a mission of its own an autopilot does this itself. A command from a companion is treated otherwise:
PX4 passes on none that is addressed to it, and ArduCopter lacks some that PX4's plans hold.
"""

from collections.abc import Sequence
from functools import partial

from mavlink_bridge.channel import COMMAND_PARAMS, Channel
from mavlink_bridge.commands import (
    CAMERA_COMMANDS,
    GIMBAL_COMMANDS,
    TRIGGER_COMMANDS,
    Command,
    Commands,
    Failure,
)
from mavlink_bridge.framing import BROADCAST, Message, mav
from mavlink_bridge.parameters import Parameters

CAMERAS = range(mav.MAV_COMP_ID_CAMERA, mav.MAV_COMP_ID_CAMERA6 + 1)
NAMED_COMPONENTS = range(7, 256)
"""As the camera that a command names. The lower numbers are cameras that are wired to the autopilot."""
UNCHANGED = -1.0

_NAME_THEIR_CAMERA = (
    mav.MAV_CMD_SET_CAMERA_MODE,
    mav.MAV_CMD_IMAGE_START_CAPTURE,
    mav.MAV_CMD_IMAGE_STOP_CAPTURE,
)
_AIM_THE_GIMBAL = (mav.MAV_CMD_DO_MOUNT_CONTROL, mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW)

_Step = tuple[int, int, tuple[float, ...]]
"""The component to address, the command, and its parameters."""


class PayloadDriver:
    """The camera, the gimbal and the rest each get their commands in order, so no retry comes too late."""

    def __init__(self, channel: Channel, parameters: Parameters) -> None:
        self._channel = channel
        self._parameters = parameters
        self._queues = self._camera, self._gimbal, self._others = [Commands(channel) for _ in range(3)]
        self._photos = 0
        self.cameras: set[int] = set()
        self.gimbals: set[int] = set()
        """The components whose heartbeats have been heard."""

    def add(self, command: int, params: Sequence[float]) -> None:
        """Send one of `PAYLOAD_COMMANDS`, or what does its job on this vehicle."""
        padded = (*params, *[0.0] * (COMMAND_PARAMS - len(params)))
        route = self._through_autopilot if self._channel.firmware.drives_payload else self._to_components
        queue = self._gimbal if command in GIMBAL_COMMANDS else self._others
        for component, sent, sent_params in route(command, padded):
            on_failure = partial(self._failed, command, component)
            (self._camera if command in CAMERA_COMMANDS else queue).add(
                Command(sent, sent_params, on_failure, component)
            )

    def handle(self, now: float, message: Message) -> None:
        """Take in a COMMAND_ACK or a HEARTBEAT from any component of our vehicle."""
        component = message.get_srcComponent()
        if message.get_msgId() == mav.MAVLINK_MSG_ID_COMMAND_ACK:
            for queue in self._queues:
                queue.handle(now, message)
        elif component in CAMERAS:
            self.cameras.add(component)
        elif message.type == mav.MAV_TYPE_GIMBAL:
            self.gimbals.add(component)

    def step(self, now: float) -> None:
        for queue in self._queues:
            queue.step(now)

    def _through_autopilot(self, command: int, params: tuple[float, ...]) -> list[_Step]:
        """ArduCopter has no trigger interval, but does the same as a capture without end."""
        autopilot = self._channel.address[1]
        if command != mav.MAV_CMD_DO_SET_CAM_TRIGG_INTERVAL:
            return [(autopilot, command, params)]
        if params[0] > 0:
            return [(autopilot, mav.MAV_CMD_IMAGE_START_CAPTURE, (0, params[0] / 1000, 0))]
        return [(autopilot, mav.MAV_CMD_IMAGE_STOP_CAPTURE, ())]

    def _to_components(self, command: int, params: tuple[float, ...]) -> list[_Step]:
        """As PX4's navigator does. Its gimbal manager obeys only the component that has taken control."""
        if command in CAMERA_COMMANDS:
            return self._to_camera(command, params)
        take_control = (*self._channel.own_address, UNCHANGED, UNCHANGED)
        first = [(BROADCAST, mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE, take_control)]
        return [*(first if command in _AIM_THE_GIMBAL else ()), (BROADCAST, command, params)]

    def _to_camera(self, command: int, params: tuple[float, ...]) -> list[_Step]:
        """Where PX4's own trigger is on, it fires the camera, however that is wired."""
        has_trigger, autopilot = self._parameters.behaviour.has_trigger, self._channel.address[1]
        target = min(self.cameras, default=CAMERAS[0])
        if command in _NAME_THEIR_CAMERA and params[0] in NAMED_COMPONENTS:
            target = int(params[0])
        elif command in TRIGGER_COMMANDS and has_trigger:
            target = autopilot
        if command == mav.MAV_CMD_IMAGE_START_CAPTURE and params[2] == 1:
            if has_trigger:
                return [(autopilot, mav.MAV_CMD_DO_DIGICAM_CONTROL, (0, 0, 0, 0, 1))]
            self._photos += 1  # By this number the camera tells a retry from another photo.
            params = (*params[:3], self._photos, *params[4:])
        if command != mav.MAV_CMD_DO_SET_CAM_TRIGG_INTERVAL:
            return [(target, command, params)]
        # An interval neither starts the trigger nor, at zero, stops it. PX4's own is only paused, since
        # disabling it turns some cameras off.
        control = mav.MAV_CMD_DO_TRIGGER_CONTROL
        if params[0] > 0:
            return [(target, command, params), (target, control, (1, UNCHANGED, 0))]
        return [(target, control, (UNCHANGED if has_trigger else 0, UNCHANGED, 1))]

    def _failed(self, command: int, component: int, failure: Failure) -> None:
        names = {self._channel.address[1]: "the autopilot", BROADCAST: "the vehicle"}
        self._channel.report(
            f"payload command {command}: {names.get(component, 'the camera')} {failure.value}"
        )
