"""A ground station in plain pymavlink, which shares no code with covey's bridge."""

import contextlib
import math
import queue
import threading
import time
from typing import NamedTuple

from pymavlink import mavutil
from pymavlink.dialects.v20 import ardupilotmega as mavlink

POSITION_PERIOD_US = 50_000
PX4_HOLD, COPTER_BRAKE = (4, 3), (17, 0)
PX4_OFFBOARD, COPTER_GUIDED = (6, 0), (4, 0)
PX4_TRUTH, COPTER_TRUTH = mavlink.MAVLINK_MSG_ID_HIL_STATE_QUATERNION, mavlink.MAVLINK_MSG_ID_SIM_STATE
TRANSFER = ("MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK")


class Fix(NamedTuple):
    time: float
    """Of arrival, by the monotonic clock."""
    boot_time: float
    place: tuple[float, float, float]
    speed: float


class GroundStation:
    """Watches one autopilot, on a thread, and keeps every position that it reports.

    With `knows_truth` those are the true ones, which a SITL build can send, and not its estimates.
    """

    def __init__(self, link, system, knows_truth=False):
        self.system = system
        self.fixes = []
        self.estimate = None
        """The latest place by the autopilot's own account."""
        self.modes = set()
        self._knows_truth = knows_truth
        self._boot_time = 0.0
        self.texts = []
        self.heartbeat = None
        with contextlib.redirect_stdout(None):  # It prints each try while the autopilot starts.
            self._port = mavutil.mavlink_connection(link, retries=60)
        self._codec = mavlink.MAVLink(self._port, srcSystem=255, srcComponent=190)
        self._codec.robust_parsing = True
        self._transfer = queue.SimpleQueue()
        self._sending = threading.Lock()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    @property
    def armed(self):
        return bool(self.heartbeat.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)

    @property
    def is_px4(self):
        return self.heartbeat.autopilot == mavlink.MAV_AUTOPILOT_PX4

    def close(self):
        self._closed.set()
        self._thread.join()
        self._port.close()

    def command(self, command, *params):
        self._send(
            self._codec.command_long_encode(self.system, 1, command, 0, *params, *[0] * (7 - len(params)))
        )

    def set_parameter(self, name, value):
        """One that is not an integer on PX4."""
        kind = mavlink.MAV_PARAM_TYPE_REAL32
        self._send(self._codec.param_set_encode(self.system, 1, name.encode(), value, kind))

    def hand_over(self):
        """As a pilot would who selects Offboard or Guided, and arms."""
        self.command(mavlink.MAV_CMD_DO_SET_MODE, 1, *(PX4_OFFBOARD if self.is_px4 else COPTER_GUIDED))
        time.sleep(0.5)
        self.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)

    def take_over(self):
        """As a pilot would who switches to a mode that holds position."""
        self.command(mavlink.MAV_CMD_DO_SET_MODE, 1, *(PX4_HOLD if self.is_px4 else COPTER_BRAKE))

    def upload(self, kind, rows):
        """`rows` are (frame, command, first parameter, latitude, longitude, altitude)."""
        if kind == mavlink.MAV_MISSION_TYPE_MISSION and not self.is_px4:
            rows = [(0, mavlink.MAV_CMD_NAV_WAYPOINT, 0, *self.fixes[-1].place), *rows]
        for _ in range(5):
            self._send(self._codec.mission_count_encode(self.system, 1, len(rows), mission_type=kind))
            if self._serve(kind, rows):
                return
        raise TimeoutError(f"autopilot {self.system} did not take the upload")

    def _serve(self, kind, rows):
        while True:
            try:
                asked = self._transfer.get(timeout=2)
            except queue.Empty:
                return False
            if asked.get_type() == "MISSION_ACK":
                return asked.type == mavlink.MAV_MISSION_ACCEPTED
            frame, command, first, latitude, longitude, altitude = rows[asked.seq]
            place = round(latitude * 1e7), round(longitude * 1e7), altitude
            fields = asked.seq, frame, command, 0, 1, first, 0, 0, 0, *place, kind
            self._send(self._codec.mission_item_int_encode(self.system, 1, *fields))

    def _send(self, message):
        with self._sending:
            self._codec.send(message)

    def _listen(self):
        beat_at = 0.0
        while not self._closed.is_set():
            if time.monotonic() >= beat_at:
                beat_at = time.monotonic() + 1
                self._beat()
            data = self._port.recv(65536) if self._port.select(0.1) else b""
            for message in self._codec.parse_buffer(data or b"") or ():
                if message.get_srcSystem() == self.system:
                    self._hear(message)

    def _beat(self):
        self._send(self._codec.heartbeat_encode(mavlink.MAV_TYPE_GCS, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, 0))
        if len(self.fixes) < 100:
            position = mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT
            self.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, position, POSITION_PERIOD_US)
            if self._knows_truth and self.heartbeat:
                truth = PX4_TRUTH if self.is_px4 else COPTER_TRUTH
                self.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, truth, POSITION_PERIOD_US)

    def _hear(self, message):
        kind = message.get_type()
        if kind == "HEARTBEAT" and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID:
            self.heartbeat = message
            self.modes.add(message.custom_mode)
        elif kind == "GLOBAL_POSITION_INT" and message.lat:
            self.estimate, self._boot_time = _place(message), message.time_boot_ms / 1e3
            if not self._knows_truth:
                self._keep(self.estimate, _speed(message))
        elif kind == "HIL_STATE_QUATERNION" and self.estimate:
            self._keep(_place(message), _speed(message))
        elif kind == "SIM_STATE" and self.estimate:
            place = message.lat_int / 1e7, message.lon_int / 1e7, message.alt
            self._keep(place, math.hypot(message.vn, message.ve, message.vd))
        elif kind == "STATUSTEXT":
            self.texts.append(message.text)
        elif kind in TRANSFER and message.target_system == 255:
            self._transfer.put(message)

    def _keep(self, place, speed):
        self.fixes.append(Fix(time.monotonic(), self._boot_time, place, speed))


def _place(message):
    return message.lat / 1e7, message.lon / 1e7, message.alt / 1e3


def _speed(message):
    return math.hypot(message.vx, message.vy, message.vz) / 100
