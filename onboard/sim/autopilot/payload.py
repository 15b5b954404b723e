"""What each autopilot does with a camera, gimbal or servo command that reaches it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

from mavlink_bridge.channel import command_long
from mavlink_bridge.commands import CAMERA_COMMANDS, GIMBAL_COMMANDS, TRIGGER_COMMANDS
from mavlink_bridge.framing import Parser, mav
from mavlink_bridge.setpoints import quaternion
from mavlink_bridge.state import Ned
from onboard.sim.autopilot.components import Camera, Gimbal
from onboard.sim.autopilot.port import Port

ACCEPTED: int = mav.MAV_RESULT_ACCEPTED
UNSUPPORTED: int = mav.MAV_RESULT_UNSUPPORTED
BY_TIME, BY_DISTANCE = 1, 4
"""The values of PX4's TRIG_MODE that wait for a command."""
ITSELF = -2
"""As who is to control the gimbal. PX4 takes it for the autopilot, whoever asks."""
ONE_PHOTO = (0, 0, 1)


class PayloadBay(ABC):
    """A camera and a gimbal on a port of their own, and the autopilot's drivers for them."""

    def __init__(self, system_id: int, parameters: Mapping[str, float]) -> None:
        self._system_id = system_id
        self._parameters = parameters
        self._parser = Parser(
            {mav.MAVLINK_MSG_ID_COMMAND_LONG, mav.MAVLINK_MSG_ID_GIMBAL_DEVICE_SET_ATTITUDE}
        )
        self.port = Port(system_id, {})
        self.camera = Camera(system_id)
        self.gimbal = Gimbal(system_id)

    def step(self, now: float, position: Ned) -> bytes:
        """Returns what the camera and the gimbal send to the autopilot."""
        messages = self._parser.feed(self.port.send_buffer.take())
        return self.camera.step(now, messages) + self.gimbal.step(now, messages)

    @abstractmethod
    def obey(self, command: int, params: Sequence[float], sender: tuple[int, int]) -> int | None:
        """The MAV_RESULT of one of `PAYLOAD_COMMANDS`; None if the autopilot does not answer."""

    def _tell_camera(self, command: int, params: Sequence[float]) -> None:
        self.port.send_buffer.send(command_long((self._system_id, Camera.ID), command, params))

    def _aim_gimbal(self, command: int, params: Sequence[float]) -> None:
        """Only the pitch is simulated. In a mode other than targeting, the gimbal is stowed level."""
        if command == mav.MAV_CMD_DO_MOUNT_CONTROL:
            pitch = params[0] if params[6] == mav.MAV_MOUNT_MODE_MAVLINK_TARGETING else 0.0
        elif command == mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW:
            pitch = params[0]
        else:
            return
        if math.isfinite(pitch):
            fields = (0, quaternion(0.0, math.radians(pitch), 0.0), math.nan, math.nan, math.nan)
            self.port.send_buffer.send(
                mav.MAVLink_gimbal_device_set_attitude_message(self._system_id, Gimbal.ID, *fields)
            )


class ArduCopterPayload(PayloadBay):
    """Its own drivers pass each command on. It takes a gimbal command from anybody."""

    LACKS = (
        mav.MAV_CMD_DO_SET_ACTUATOR,
        mav.MAV_CMD_DO_SET_CAM_TRIGG_INTERVAL,
        mav.MAV_CMD_DO_TRIGGER_CONTROL,
        mav.MAV_CMD_SET_CAMERA_MODE,
    )

    def obey(self, command: int, params: Sequence[float], sender: tuple[int, int]) -> int | None:
        if command in self.LACKS:
            return UNSUPPORTED
        if command in CAMERA_COMMANDS:
            self._tell_camera(command, params)
        self._aim_gimbal(command, params)
        return ACCEPTED


class Px4Payload(PayloadBay):
    """It passes no command on. Its camera trigger runs only with TRIG_MODE set."""

    UNANSWERED = (mav.MAV_CMD_SET_CAMERA_MODE, mav.MAV_CMD_SET_CAMERA_ZOOM, mav.MAV_CMD_SET_CAMERA_FOCUS)
    CARRIED_OUT = (mav.MAV_CMD_DO_SET_ACTUATOR, mav.MAV_CMD_DO_GRIPPER)

    def __init__(self, system_id: int, parameters: Mapping[str, float]) -> None:
        super().__init__(system_id, parameters)
        self._in_control: tuple[float, float] = (0, 0)
        self._enabled = self._paused = False
        self._interval = self._distance = math.inf
        self._last_photo: tuple[float, Ned] | None = None

    def step(self, now: float, position: Ned) -> bytes:
        if not self._enabled or self._paused:
            self._last_photo = None
        elif self._photo_is_due(now, position):
            self._last_photo = (now, position)
            self._tell_camera(mav.MAV_CMD_IMAGE_START_CAPTURE, ONE_PHOTO)
        return super().step(now, position)

    def obey(self, command: int, params: Sequence[float], sender: tuple[int, int]) -> int | None:
        if command in TRIGGER_COMMANDS:
            return self._trigger(command, params) if self._parameters["TRIG_MODE"] else None
        if command in GIMBAL_COMMANDS:
            return self._manage_gimbal(command, params, sender)
        if command in self.UNANSWERED:
            return None
        return ACCEPTED if command in self.CARRIED_OUT else UNSUPPORTED

    def _photo_is_due(self, now: float, position: Ned) -> bool:
        mode = self._parameters["TRIG_MODE"]
        if self._last_photo is None:
            return mode in (BY_TIME, BY_DISTANCE)
        time, place = self._last_photo
        if mode == BY_TIME:
            return now - time >= self._interval
        return math.dist(position[:2], place[:2]) >= self._distance

    def _trigger(self, command: int, params: Sequence[float]) -> int:
        shoot = False
        match command:
            case mav.MAV_CMD_DO_DIGICAM_CONTROL:
                shoot = params[4] == 1
            case mav.MAV_CMD_DO_TRIGGER_CONTROL:
                self._enabled = params[0] == 1 if params[0] in (0, 1) else self._enabled
                self._paused = params[2] == 1 if params[2] in (0, 1) else self._paused
            case mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST:
                self._paused, shoot = not params[0] > 0, params[2] > 0
                if not self._paused:
                    self._distance, self._enabled = params[0], True
            case mav.MAV_CMD_DO_SET_CAM_TRIGG_INTERVAL if params[0] > 0:
                self._interval = params[0] / 1000
        if shoot:
            self._tell_camera(mav.MAV_CMD_IMAGE_START_CAPTURE, ONE_PHOTO)
        return ACCEPTED

    def _manage_gimbal(self, command: int, params: Sequence[float], sender: tuple[int, int]) -> int:
        if command == mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE:
            if params[0] == ITSELF:
                self._in_control = (self._system_id, mav.MAV_COMP_ID_AUTOPILOT1)
            elif params[0] >= 0:
                self._in_control = (params[0], params[1])
        elif command == mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW and sender != self._in_control:
            return int(mav.MAV_RESULT_DENIED)
        self._aim_gimbal(command, params)
        return ACCEPTED
