"""A simulated PX4 multicopter: its modes, refusals and failsafes, on SITL's airframe with low drag."""

import math
import struct
from collections.abc import Mapping, Sequence
from typing import ClassVar

from mavlink_bridge import px4
from mavlink_bridge.framing import Message, SendBuffer, mav
from mavlink_bridge.state import TopSpeeds
from onboard.sim.autopilot import sensors
from onboard.sim.autopilot.airframe import Build, Steering, Surroundings
from onboard.sim.autopilot.base import ACCEPTED, FORCE, UNSUPPORTED, Autopilot
from onboard.sim.autopilot.cascade import FREE, STILL, Aim, Gains, Tuning
from onboard.sim.autopilot.copter import ARRIVED_M, Habits
from onboard.sim.autopilot.fences import px4_is_breached
from onboard.sim.autopilot.missions import Px4Missions
from onboard.sim.autopilot.payload import Px4Payload
from onboard.sim.autopilot.port import Port
from onboard.sim.autopilot.shaper import LEAST_LIMIT, MotionLimits
from onboard.sim.autopilot.targets import IGNORE_THRUST, or_zero, read_aim, read_steering
from onboard.sim.autopilot.telemetry import BUILDERS

REJECTED: int = mav.MAV_RESULT_TEMPORARILY_REJECTED
FAILSAFE_LAG_S = 0.1
"""The commander looks at its failsafes ten times a second."""
HOLD_AHEAD_S = 0.6
"""Hold stops this far ahead, plus the braking distance."""
STATUS_INTERVAL_US = 500_000
"""CURRENT_MODE comes no oftener than this, but also on every change."""
SMOOTHING_GAIN = 1.3
"""Per second; fitted, so that Hold stops as SITL's does with a low MPC_JERK_AUTO."""
BLIND_DESCENT_M_S = 0.8
STICKS_LOST_S = 0.5
STICK_MOVED = 300
"""Of 1000: the deflection that counts as a takeover."""
VERTICAL = MotionLimits(speed=1.5, acceleration=3.0, jerk=8.0)

_TOP_SPEEDS = ("MPC_XY_VEL_MAX", "MPC_Z_VEL_MAX_UP", "MPC_Z_VEL_MAX_DN")
_PILOTED = (px4.MANUAL, px4.ALTITUDE, px4.POSITION, px4.STABILIZED)
_AUTOMATIC = (px4.TAKEOFF, px4.HOLD, px4.RETURN, px4.LAND)
_ON_LOSS = {0: px4.POSITION, 1: px4.ALTITUDE, 2: px4.STABILIZED, 3: px4.RETURN, 4: px4.LAND, 5: px4.HOLD}
"""The mode for each COM_OBL_RC_ACT. Its other values stop the motors."""
_ON_BREACH = {2: px4.HOLD, 3: px4.RETURN, 5: px4.LAND}
"""The mode for each GF_ACTION that selects one."""


class Px4(Autopilot):
    FIRMWARE = px4.PX4
    MAKE = mav.MAV_AUTOPILOT_PX4
    BUILD = Build(hover_throttle=0.5, drag=0.2, tilt_frequency=10.0, tilt_damping=0.65)
    TUNING = Tuning(
        level=Gains(position=0.95, velocity=1.8, integral=0.4, derivative=0.2),
        vertical=Gains(position=1.0, velocity=4.0, integral=2.0, derivative=0.0),
        damps_error=False,
    )
    HABITS = Habits(
        spool_up=1.9,
        thrust_ramp=1.0,
        land_detection=2.5,
        detected_descent=0.27,
        barometric=False,
        keeps_acceleration=False,
    )
    MISSIONS = Px4Missions
    PAYLOAD = Px4Payload
    FORWARDING_BYTES = 583
    STOCK_PARAMETERS: ClassVar[Mapping[str, float]] = {
        "COM_DISARM_LAND": 2.0,
        "COM_DISARM_PRFLT": 10.0,
        "COM_LOW_BAT_ACT": 0,
        "COM_OBL_RC_ACT": 0,
        "COM_OF_LOSS_T": 1.0,
        "COM_RC_OVERRIDE": 1,
        "EKF2_GPS_CTRL": 7,
        "EKF2_HGT_REF": 1,
        "GF_ACTION": 2,
        "GF_MAX_HOR_DIST": 0.0,
        "GF_MAX_VER_DIST": 0.0,
        "GF_PREDICT": 0,
        "MIS_TAKEOFF_ALT": 2.5,
        "MPC_ACC_HOR": 3.0,
        "MPC_JERK_AUTO": 4.0,
        "MPC_LAND_SPEED": 0.7,
        "MPC_THR_HOVER": 0.5,
        "MPC_TILTMAX_AIR": 45.0,
        "MPC_XY_CRUISE": 5.0,
        "MPC_XY_VEL_MAX": 12.0,
        "MPC_Z_VEL_MAX_DN": 1.5,
        "MPC_Z_VEL_MAX_UP": 3.0,
        "RTL_RETURN_ALT": 30.0,
        "TRIG_MODE": 0,
    }
    UNASKED_RATES: ClassVar[Mapping[int, float]] = {
        mav.MAVLINK_MSG_ID_HEARTBEAT: 1.0,
        mav.MAVLINK_MSG_ID_ATTITUDE: 50.0,
        mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 40.0,
        mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED: 30.0,
        mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 5.0,
        mav.MAVLINK_MSG_ID_SYS_STATUS: 5.0,
        mav.MAVLINK_MSG_ID_GPS_RAW_INT: 1.0,
        mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS: 1.0,
        mav.MAVLINK_MSG_ID_SYSTEM_TIME: 1.0,
        mav.MAVLINK_MSG_ID_MISSION_CURRENT: 1.0,
        mav.MAVLINK_MSG_ID_HOME_POSITION: 0.5,
        mav.MAVLINK_MSG_ID_BATTERY_STATUS: 0.5,
        mav.MAVLINK_MSG_ID_CURRENT_MODE: 0.5,
    }

    def __init__(self, system_id: int, surroundings: Surroundings, seed: int) -> None:
        super().__init__(system_id, surroundings, seed)
        self._setpoint: Aim | Steering = Aim()
        self._setpoint_time = -math.inf
        self._sticks_until = -math.inf
        self._mode_after_landing = self.mode
        self._takeoff_down = 0.0
        self._over_home = False
        self._hold_point = FREE
        self._breached = False
        self._scanner = SendBuffer(system_id, mav.MAV_COMP_ID_OBSTACLE_AVOIDANCE)

    def emit_ranges(self, distances: Sequence[float], max_range: float) -> None:
        """The scanner speaks MAVLink, and is forwarded. PX4 would say nothing of one that was wired to it."""
        self._scanner.send(sensors.obstacle_distance(self.boot_ms, distances, max_range))
        self._inbox += self.payload.port.read(self._scanner.take())

    def pilot_takes_over(self) -> None:
        self.throttle_stick = 0.0
        self._sticks_until = math.inf
        self._select(px4.POSITION)

    def passes_checks(self) -> bool:
        return self._can_run(self.mode) and self.mode not in (px4.LAND, px4.RETURN)

    def _first_mode(self) -> int:
        return px4.HOLD

    def _state_in_air(self) -> int:
        states = {px4.TAKEOFF: mav.MAV_LANDED_STATE_TAKEOFF, px4.LAND: mav.MAV_LANDED_STATE_LANDING}
        return int(states.get(self.mode, mav.MAV_LANDED_STATE_IN_AIR))

    def _can_run(self, mode: int) -> bool:
        if mode == px4.OFFBOARD:
            return self.time - self._setpoint_time <= self.parameters["COM_OF_LOSS_T"] + FAILSAFE_LAG_S
        return mode in _AUTOMATIC or (mode in _PILOTED and self.time < self._sticks_until)

    def _select(self, mode: int) -> int:
        """While disarmed PX4 takes even a mode that it could not fly in."""
        if mode not in (px4.OFFBOARD, *_PILOTED, *_AUTOMATIC) or (self.armed and not self._can_run(mode)):
            return self._refuse("Switching to this mode is currently not possible")
        self.intended_mode = mode
        if mode not in (px4.TAKEOFF, px4.LAND, px4.RETURN):
            self._mode_after_landing = mode
        self._enter(mode)
        return ACCEPTED

    def _enter(self, mode: int) -> None:
        self.mode = mode
        self._broadcast(BUILDERS[mav.MAVLINK_MSG_ID_CURRENT_MODE](self))
        self._yaw_rate = 0.0
        self._over_home = False
        self._takeoff_down = self.copter.estimator.position[2] - self.parameters["MIS_TAKEOFF_ALT"]
        (north, east, _), velocity = self.copter.estimator.position, self.copter.estimator.velocity
        ahead = HOLD_AHEAD_S + math.hypot(*velocity[:2]) / (
            2 * max(self.parameters["MPC_ACC_HOR"], LEAST_LIMIT)
        )
        self._hold_point = (north + velocity[0] * ahead, east + velocity[1] * ahead, math.nan)

    def _refuse(self, reason: str) -> int:
        """The companion gets an EVENT that it cannot read; only the other links get the text."""
        self.ports[0].send_buffer.send(_Event(self.boot_ms))
        for port in self.ports[1:]:
            port.send_buffer.send(mav.MAVLink_statustext_message(mav.MAV_SEVERITY_CRITICAL, reason.encode()))
        return REJECTED

    def _set_interval(self, port: Port, message_id: int, microseconds: float) -> int:
        if message_id in (mav.MAVLINK_MSG_ID_HEARTBEAT, mav.MAVLINK_MSG_ID_MISSION_CURRENT):
            return int(mav.MAV_RESULT_FAILED)
        if message_id == mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN:  # Accepted, but never streamed.
            return ACCEPTED
        if message_id == mav.MAVLINK_MSG_ID_CURRENT_MODE and microseconds > 0:
            microseconds = max(microseconds, STATUS_INTERVAL_US)
        return super()._set_interval(port, message_id, microseconds)

    def _on_command(self, command: int, params: Sequence[float]) -> int:
        match command:
            case mav.MAV_CMD_DO_SET_MODE if math.isfinite(params[1]):
                sub_mode = int(params[2]) if math.isfinite(params[2]) else 0
                return self._select(px4.custom_mode(int(params[1]), sub_mode))
            case mav.MAV_CMD_COMPONENT_ARM_DISARM:
                return self._arm(params[1] == FORCE) if params[0] == 1 else self._disarm(params[1] == FORCE)
            case mav.MAV_CMD_NAV_TAKEOFF:
                result = self._select(px4.TAKEOFF)
                if math.isfinite(params[6]):  # Above sea level.
                    self._takeoff_down = self.projection.to_place(STILL)[2] - params[6]
                if self._takeoff_down >= self.copter.estimator.position[2]:  # Already higher than that.
                    self._select(px4.HOLD)
                return result
            case mav.MAV_CMD_NAV_LAND:
                return self._select(px4.LAND)
            case mav.MAV_CMD_NAV_RETURN_TO_LAUNCH:
                return self._select(px4.RETURN)
        return UNSUPPORTED

    def _arm(self, forced: bool) -> int:
        if not self.armed:
            if not (forced or self.passes_checks()):
                return self._refuse("Arming denied: resolve system health failures")
            self.copter.arm()
        return ACCEPTED

    def _disarm(self, forced: bool) -> int:
        if not (forced or self.copter.landed):
            return self._refuse("Disarming denied: not landed")
        self.copter.armed = False
        self._select(self._mode_after_landing)
        return ACCEPTED

    def _on_message(self, port: Port, message: Message) -> None:
        match message.get_msgId():
            case mav.MAVLINK_MSG_ID_SET_POSITION_TARGET_LOCAL_NED:
                self._on_position_target(message)
            case mav.MAVLINK_MSG_ID_SET_ATTITUDE_TARGET if steering := read_steering(message):
                throttle = 0.0 if message.type_mask & IGNORE_THRUST else steering.throttle
                self._setpoint, self._setpoint_time = steering._replace(throttle=throttle), self.time
            case mav.MAVLINK_MSG_ID_SET_GPS_GLOBAL_ORIGIN:
                self._move_origin(message)
            case mav.MAVLINK_MSG_ID_MANUAL_CONTROL:
                self._sticks_until = max(self._sticks_until, self.time + STICKS_LOST_S)
                self.throttle_stick = min(max(message.z / 500 - 1, -1.0), 1.0)
                overrides = int(self.parameters["COM_RC_OVERRIDE"]) & px4.STICKS_END_OFFBOARD
                moved = max(abs(message.x), abs(message.y)) > STICK_MOVED
                if overrides and moved and self.armed and self.mode == px4.OFFBOARD:
                    self._select(px4.POSITION)

    def _on_position_target(self, message: Message) -> None:
        aim = read_aim(message, self.origin)
        if message.coordinate_frame != mav.MAV_FRAME_LOCAL_NED:
            return
        if all(map(math.isnan, aim.position + aim.velocity + aim.acceleration)):
            return
        self._setpoint = Aim(aim.position, aim.velocity, or_zero(aim.acceleration))
        self._setpoint_time = self.time
        if self.mode == px4.OFFBOARD:
            self._take_yaw(message)

    def _fly(self, dt: float) -> None:
        copter = self.copter
        copter.cascade.top_speeds = TopSpeeds(*(max(self.parameters[n], LEAST_LIMIT) for n in _TOP_SPEEDS))
        copter.cascade.greatest_tilt = math.radians(self.parameters["MPC_TILTMAX_AIR"])
        if copter.armed:
            self._run_failsafes()
        if copter.landed and self._wants_to_climb():
            copter.lift_off()
        if copter.landed or not copter.armed:
            copter.rest(dt)
        elif self.mode == px4.OFFBOARD and isinstance(self._setpoint, Steering):
            copter.tilt(dt, self._setpoint)
        elif self.mode == px4.OFFBOARD and isinstance(self._setpoint, Aim):
            copter.fly(dt, self._setpoint)
        elif not self._can_run(self.mode):  # A pilot's mode with no pilot: it levels, drifts and sinks.
            copter.fly(dt, Aim(FREE, (math.nan, math.nan, BLIND_DESCENT_M_S)))
        else:
            values = self.parameters
            level = MotionLimits(
                values["MPC_XY_CRUISE"], values["MPC_ACC_HOR"], values["MPC_JERK_AUTO"], SMOOTHING_GAIN
            )
            copter.fly_shaped(dt, self._own_target(), level, VERTICAL)

    def _run_failsafes(self) -> None:
        """The intended mode outlasts a failsafe, which is why Offboard returns with the setpoints."""
        if self.intended_mode == px4.OFFBOARD:
            fallback = _ON_LOSS.get(int(self.parameters["COM_OBL_RC_ACT"]))
            mode = px4.OFFBOARD if self._can_run(px4.OFFBOARD) else fallback
            if mode is None:
                self._disarm(forced=True)
            elif mode != self.mode:
                self._enter(mode)
        elif self.mode in _PILOTED and not self._can_run(self.mode):  # The sticks have gone.
            self._enter(px4.HOLD)
        was_breached, position = self._breached, self.copter.estimator.position
        self._breached = px4_is_breached(self.parameters, position, self.copter.home)
        if (
            self._breached
            and not was_breached
            and (action := _ON_BREACH.get(int(self.parameters["GF_ACTION"])))
        ):
            self._select(action)
        patience = self.parameters["COM_DISARM_LAND" if self.copter.has_flown else "COM_DISARM_PRFLT"]
        if 0 < patience < self.copter.landed_for:
            self._disarm(forced=False)

    def _wants_to_climb(self) -> bool:
        setpoint, down = self._setpoint, self.copter.estimator.position[2]
        if self.mode != px4.OFFBOARD:
            return self.mode == px4.TAKEOFF and self._takeoff_down < down
        if isinstance(setpoint, Steering):
            return setpoint.throttle > self.BUILD.hover_throttle
        return setpoint.position[2] < down or setpoint.velocity[2] < 0 or setpoint.acceleration[2] < 0

    def _own_target(self) -> Aim:
        """Where a mode other than Offboard is going."""
        if self.mode == px4.TAKEOFF:
            if self.copter.estimator.position[2] > self._takeoff_down + ARRIVED_M:
                return Aim((math.nan, math.nan, self._takeoff_down), STILL)
            self._select(px4.HOLD)
        if self.mode == px4.HOLD:
            return Aim(self._hold_point, STILL)
        if self.mode == px4.RETURN and not self._over_home:
            if target := self.copter.way_home(self.parameters["RTL_RETURN_ALT"]):
                return target
            self._over_home = True
        if self.mode in (px4.LAND, px4.RETURN):
            return Aim(FREE, (0.0, 0.0, self.parameters["MPC_LAND_SPEED"]))
        stick = self.throttle_stick or 0.0
        fastest = self.parameters["MPC_Z_VEL_MAX_UP" if stick > 0 else "MPC_Z_VEL_MAX_DN"]
        return Aim(FREE, (0.0, 0.0, -stick * fastest))


class _Event(mav.MAVLink_message):  # type: ignore[misc]
    """EVENT, which pymavlink does not define. This one has no id and no arguments."""

    ID = 410
    CRC_EXTRA = 160

    def __init__(self, boot_ms: int) -> None:
        super().__init__(self.ID, "EVENT")
        self._fields = struct.pack("<II", 0, boot_ms)

    def pack(self, codec: object) -> bytes:
        return bytes(self._pack(codec, self.CRC_EXTRA, self._fields))
