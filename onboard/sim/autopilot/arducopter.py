"""A simulated ArduCopter: its modes, its refusals, and how Guided shapes and times out its targets."""

import math
from collections.abc import Mapping, Sequence
from typing import ClassVar

from mavlink_bridge import ardupilot
from mavlink_bridge.ardupilot_braking import SHORTEST_TIMEOUT_S
from mavlink_bridge.framing import Message, mav
from mavlink_bridge.setpoints import IGNORE_BODY_RATES
from mavlink_bridge.state import Ned
from onboard.sim.autopilot.airframe import GRAVITY, Build, Steering, Surroundings
from onboard.sim.autopilot.base import ACCEPTED, FORCE, UNSUPPORTED, Autopilot
from onboard.sim.autopilot.cascade import FREE, STILL, Aim, Gains, Tuning
from onboard.sim.autopilot.copter import Habits
from onboard.sim.autopilot.fences import ArduCopterFence
from onboard.sim.autopilot.missions import ArduCopterMissions
from onboard.sim.autopilot.payload import ArduCopterPayload
from onboard.sim.autopilot.port import Port
from onboard.sim.autopilot.sensors import ProximitySectors
from onboard.sim.autopilot.shaper import MotionLimits
from onboard.sim.autopilot.targets import IGNORE_THRUST, or_zero, read_aim, read_steering
from onboard.sim.autopilot.telemetry import BUILDERS

FAILED: int = mav.MAV_RESULT_FAILED
STOP = Aim(FREE, STILL)
DISARM_AFTER_LANDING_S = 0.5
TAKEOFF_DONE_M = 0.05
QUATERNION_TOLERANCE = 1e-3
BRAKING = MotionLimits(speed=math.inf, acceleration=5.0, jerk=15.0)
"""How Brake and a pilot's modes stop, whatever the waypoint limits are."""
PILOT_CLIMB_M_S = 2.5
"""Up or down, with the throttle stick at its end."""
MAVLINK_SCANNER = 2
"""A value of PRX1_TYPE."""

_ON_BREACH = {1: ardupilot.RTL, 2: ardupilot.LAND, 3: ardupilot.RTL, 4: ardupilot.BRAKE, 5: ardupilot.LAND}
"""The mode for each FENCE_ACTION."""
_NOT_ARMABLE = (ardupilot.AUTO, ardupilot.RTL, ardupilot.LAND, ardupilot.BRAKE)
_STREAMED_FOR_ALL = (
    mav.MAVLINK_MSG_ID_ATTITUDE,
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT,
    mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED,
    mav.MAVLINK_MSG_ID_SYS_STATUS,
    mav.MAVLINK_MSG_ID_GPS_RAW_INT,
    mav.MAVLINK_MSG_ID_MISSION_CURRENT,
)


class ArduCopter(Autopilot):
    FIRMWARE = ardupilot.ARDUPILOT
    MAKE = mav.MAV_AUTOPILOT_ARDUPILOTMEGA
    BUILD = Build(hover_throttle=0.36, drag=0.3, tilt_frequency=11.5, tilt_damping=1.0)
    TUNING = Tuning(
        level=Gains(position=1.0, velocity=2.0, integral=1.0, derivative=0.25),
        vertical=Gains(position=1.0, velocity=5.0, integral=2.0, derivative=0.0),
        damps_error=True,
    )
    HABITS = Habits(
        spool_up=3.2,
        thrust_ramp=0.0,
        land_detection=1.6,
        detected_descent=0.05,
        barometric=True,
        keeps_acceleration=True,
    )
    MISSIONS = ArduCopterMissions
    PAYLOAD = ArduCopterPayload
    FORWARDING_BYTES = math.inf
    STOCK_PARAMETERS: ClassVar[Mapping[str, float]] = {
        "ANGLE_MAX": 3000,
        "ATC_ACCEL_P_MAX": 110000.0,
        "ATC_ACCEL_R_MAX": 110000.0,
        "ATC_RATE_P_MAX": 0.0,
        "ATC_RATE_R_MAX": 0.0,
        "BATT_FS_LOW_ACT": 0,
        "BATT_LOW_MAH": 0.0,
        "BATT_LOW_VOLT": 14.0,
        "BATT_MONITOR": 4,
        "DISARM_DELAY": 10,
        "EK3_SRC1_POSXY": 3,
        "EK3_SRC1_POSZ": 1,
        "FENCE_ACTION": 1,
        "FENCE_ALT_MAX": 100.0,
        "FENCE_ALT_MIN": -10.0,
        "FENCE_AUTOENABLE": 0,
        "FENCE_ENABLE": 0,
        "FENCE_MARGIN": 2.0,
        "FENCE_RADIUS": 300.0,
        "FENCE_TYPE": 7,
        "FS_GCS_ENABLE": 0,
        "GUID_OPTIONS": 0,
        "GUID_TIMEOUT": 3.0,
        "LAND_SPEED": 50,
        "MOT_BAT_VOLT_MAX": 16.8,
        "MOT_BAT_VOLT_MIN": 13.2,
        "MOT_THST_HOVER": 0.38,
        "PRX1_MAX": 0.0,
        "PRX1_TYPE": 0,
        "PSC_ANGLE_MAX": 0.0,
        "PSC_JERK_XY": 5.0,
        "PSC_JERK_Z": 5.0,
        "RCMAP_THROTTLE": 3,
        "RTL_ALT": 1500,
        "SYSID_MYGCS": 255,
        "WPNAV_ACCEL": 250.0,
        "WPNAV_ACCEL_Z": 100.0,
        "WPNAV_SPEED": 1000.0,
        "WPNAV_SPEED_DN": 150.0,
        "WPNAV_SPEED_UP": 250.0,
    }
    UNASKED_RATES: ClassVar[Mapping[int, float]] = {mav.MAVLINK_MSG_ID_HEARTBEAT: 1.0}

    def __init__(self, system_id: int, surroundings: Surroundings, seed: int) -> None:
        super().__init__(system_id, surroundings, seed)
        self._target: Aim | Steering = STOP
        self._target_time = -math.inf
        self._taking_off = False
        self._over_home = False
        self._fence = ArduCopterFence(self.parameters)
        self._sectors = ProximitySectors()

    def fence_is_on(self) -> bool:
        return self._fence.is_on and bool(self.parameters["FENCE_ACTION"])

    def emit_ranges(self, distances: Sequence[float], max_range: float) -> None:
        """The first scan also sets the parameters, as whoever fitted the scanner would have."""
        if not self.parameters["PRX1_TYPE"]:
            self.parameters.update(PRX1_TYPE=MAVLINK_SCANNER, PRX1_MAX=max_range)
        for message in self._sectors.messages(self.boot_ms, distances, max_range, self.copter.airframe.yaw):
            self._broadcast(message)

    def pilot_takes_over(self) -> None:
        self.throttle_stick = 0.0
        self._enter(ardupilot.LOITER)

    def passes_checks(self) -> bool:
        return True

    def _first_mode(self) -> int:
        return ardupilot.GUIDED if self.armed else ardupilot.STABILIZE

    def _state_in_air(self) -> int:
        if self.mode == ardupilot.LAND or self._over_home:
            return int(mav.MAV_LANDED_STATE_LANDING)
        return int(mav.MAV_LANDED_STATE_TAKEOFF if self._taking_off else mav.MAV_LANDED_STATE_IN_AIR)

    def _enter(self, mode: int) -> None:
        if mode != self.mode:
            self.mode = self.intended_mode = mode
            self._start_afresh()

    def _start_afresh(self) -> None:
        """After a change of mode or of arming, which it announces at once."""
        self._target, self._yaw_rate = STOP, 0.0
        self._taking_off = self._over_home = False
        self._broadcast(BUILDERS[mav.MAVLINK_MSG_ID_HEARTBEAT](self))

    def _on_command(self, command: int, params: Sequence[float]) -> int:
        match command:
            case mav.MAV_CMD_DO_SET_MODE:
                if params[1] not in ardupilot.MODE_NAMES or params[1] == ardupilot.AUTO:
                    return FAILED
                self._enter(int(params[1]))
            case mav.MAV_CMD_COMPONENT_ARM_DISARM:
                return self._arm() if params[0] == 1 else self._disarm(params[1] == FORCE)
            case mav.MAV_CMD_NAV_TAKEOFF:
                return self._take_off(params[6])
            case mav.MAV_CMD_NAV_LAND:
                self._enter(ardupilot.LAND)
            case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
                self._enter(ardupilot.RTL)
            case _:
                return UNSUPPORTED
        return ACCEPTED

    def _arm(self) -> int:
        if self.armed:
            return ACCEPTED
        if self.mode in _NOT_ARMABLE:
            text = f"Arm: {ardupilot.MODE_NAMES[self.mode].upper()} mode not armable"
            self._broadcast(mav.MAVLink_statustext_message(mav.MAV_SEVERITY_CRITICAL, text.encode()))
            return FAILED
        self.copter.arm()
        self._fence.on_arming(armed=True)
        self._start_afresh()
        return ACCEPTED

    def _disarm(self, forced: bool) -> int:
        if not (forced or self.copter.landed):
            return FAILED
        self.copter.armed = False
        self._fence.on_arming(armed=False)
        self._start_afresh()
        return ACCEPTED

    def _take_off(self, above_home: float) -> int:
        down = self.copter.home[2] - above_home
        possible = self.armed and self.copter.landed and self.mode == ardupilot.GUIDED
        if not (possible and -math.inf < down < self.copter.estimator.position[2]):
            return FAILED
        self._target, self._taking_off = Aim((math.nan, math.nan, down), STILL), True
        return ACCEPTED

    def _on_message(self, port: Port, message: Message) -> None:
        if message.get_msgId() == mav.MAVLINK_MSG_ID_REQUEST_DATA_STREAM:
            _stream_all(port, message.req_message_rate if message.start_stop else 0)
        elif message.get_msgId() == mav.MAVLINK_MSG_ID_RC_CHANNELS_OVERRIDE:
            self.throttle_stick = min(max((message.chan3_raw - 1500) / 500, -1.0), 1.0)
        elif message.get_msgId() == mav.MAVLINK_MSG_ID_SETUP_SIGNING:
            self.ports[0].want_signing(bytes(message.secret_key))
        elif self.mode != ardupilot.GUIDED:
            return
        elif message.get_msgId() == mav.MAVLINK_MSG_ID_SET_POSITION_TARGET_LOCAL_NED:
            target = self._position_target(message)
            if self._fence.allows(target.position, self.copter.home):  # Or it is dropped, without a word.
                self._adopt(target)
                self._take_yaw(message)
        elif message.get_msgId() == mav.MAVLINK_MSG_ID_SET_ATTITUDE_TARGET:
            unit = abs(math.hypot(*message.q) - 1) < QUATERNION_TOLERANCE
            if message.type_mask & IGNORE_BODY_RATES not in (0, IGNORE_BODY_RATES):
                self._adopt(STOP)
            elif unit and not message.type_mask & IGNORE_THRUST and (steering := read_steering(message)):
                self._adopt(steering)

    def _adopt(self, target: Aim | Steering) -> None:
        """Any target replaces a take-off, even one that has not left the ground."""
        self._target, self._target_time, self._taking_off = target, self.time, False

    def _position_target(self, message: Message) -> Aim:
        """Masking one axis masks all three, and position with acceleration alone is not understood."""
        offset = message.coordinate_frame == mav.MAV_FRAME_LOCAL_OFFSET_NED
        if not offset and message.coordinate_frame != mav.MAV_FRAME_LOCAL_NED:
            return STOP
        aim = read_aim(message, self.copter.estimator.position if offset else self.origin)
        position, velocity, acceleration = (FREE if math.isnan(sum(vector)) else vector for vector in aim)
        if velocity is FREE and (position is FREE) == (acceleration is FREE):
            return STOP
        return Aim(position, velocity, or_zero(acceleration))

    def _fly(self, dt: float) -> None:
        copter = self.copter
        landing = self.mode in (ardupilot.LAND, ardupilot.RTL)
        patience = DISARM_AFTER_LANDING_S if landing else self.parameters["DISARM_DELAY"]
        if copter.armed and 0 < patience < copter.landed_for:
            self._disarm(forced=False)
        if self._taking_off:
            copter.lift_off()
        if not (copter.landed or landing) and self._fence.is_newly_breached(
            copter.state.position, copter.home
        ):
            self._enter(_ON_BREACH.get(int(self.parameters["FENCE_ACTION"]), self.mode))
        lean = self.parameters["ANGLE_MAX"] / 100
        copter.cascade.greatest_tilt = math.radians(min(self.parameters["PSC_ANGLE_MAX"] or lean, lean))
        if copter.landed or not copter.armed:
            copter.rest(dt)
        elif self.mode == ardupilot.GUIDED:
            self._guide(dt)
        elif landing:
            copter.fly_shaped(dt, self._way_down(), *self._limits())
        else:
            stick = self.throttle_stick if self.throttle_stick and self.mode != ardupilot.BRAKE else 0.0
            copter.fly_shaped(dt, Aim(FREE, (0.0, 0.0, -stick * PILOT_CLIMB_M_S)), BRAKING, BRAKING)

    def _guide(self, dt: float) -> None:
        target = self._target
        timeout = max(self.parameters["GUID_TIMEOUT"], SHORTEST_TIMEOUT_S)
        expired = self.time - self._target_time > timeout
        if isinstance(target, Steering):
            if expired:  # It levels, holds its height, and coasts.
                self.copter.tilt(dt, Steering(0.0, 0.0, 0.0, target.yaw), climb=0.0)
            else:
                self.copter.tilt(dt, target, self._climb_rate(target.throttle))
            return
        if expired:  # The position stands, so the vehicle overshoots it and flies back.
            target, self._yaw_rate = Aim(target.position, STILL), 0.0
        self._target = target = _extrapolated(target, dt)
        self.copter.fly_shaped(dt, target, *self._limits())
        if self._taking_off and self.copter.estimator.position[2] < target.position[2] + TAKEOFF_DONE_M:
            self._taking_off = False
            self._fence.on_takeoff_complete()

    def _climb_rate(self, thrust: float) -> float | None:
        """What the thrust field means unless GUID_OPTIONS says otherwise: 0.5 holds the height."""
        if int(self.parameters["GUID_OPTIONS"]) & ardupilot.THRUST_AS_THRUST:
            return None
        return (
            (thrust - 0.5) * 2 * self.parameters["WPNAV_SPEED_UP" if thrust > 0.5 else "WPNAV_SPEED_DN"] / 100
        )

    def _way_down(self) -> Aim:
        if self.mode == ardupilot.RTL and not self._over_home:
            if target := self.copter.way_home(self.parameters["RTL_ALT"] / 100):
                return target
            self._over_home = True
        return Aim(FREE, (0.0, 0.0, self.parameters["LAND_SPEED"] / 100))

    def _limits(self) -> tuple[MotionLimits, MotionLimits]:
        """Level and vertical. ArduCopter's speeds and accelerations are in centimetres."""
        values = self.parameters
        acceleration, jerk = values["WPNAV_ACCEL"] / 100, values["PSC_JERK_XY"]
        if (tilt_rate := min(values["ATC_RATE_R_MAX"], values["ATC_RATE_P_MAX"])) > 0:
            jerk = min(jerk, GRAVITY * math.radians(tilt_rate))
        snap = GRAVITY * math.radians(min(values["ATC_ACCEL_R_MAX"], values["ATC_ACCEL_P_MAX"]) / 100)
        if snap > 0 and acceleration > 0:
            jerk = min(jerk, math.sqrt(acceleration * snap) / 2)
        return (
            MotionLimits(values["WPNAV_SPEED"] / 100, acceleration, jerk),
            MotionLimits(values["WPNAV_SPEED_UP"] / 100, values["WPNAV_ACCEL_Z"] / 100, values["PSC_JERK_Z"]),
        )


def _stream_all(port: Port, rate: float) -> None:
    """The older way to ask for telemetry, which ground stations still use."""
    for message_id in _STREAMED_FOR_ALL:
        port.set_interval(message_id, 1e6 / rate if rate else -1)


def _extrapolated(target: Aim, dt: float) -> Aim:
    """Guided moves a target along by its own velocity and acceleration until the next one comes."""
    position, velocity, acceleration = target
    if math.isnan(velocity[0]):
        return target
    return Aim(_moved(position, velocity, dt), _moved(velocity, acceleration, dt), acceleration)


def _moved(value: Ned, rate: Ned, dt: float) -> Ned:
    return value[0] + rate[0] * dt, value[1] + rate[1] * dt, value[2] + rate[2] * dt
