"""The messages that a simulated autopilot streams, built from its state."""

import math
from collections.abc import Callable

from mavlink_bridge.framing import Message, mav
from mavlink_bridge.session import DEVIATIONS
from mavlink_bridge.state import Ned
from onboard.sim.autopilot.sensors import air_pressure, packed
from onboard.sim.autopilot.state import AutopilotState

FILTER_OPTIMISM = 1 / 6
"""PX4's filter claims this share of its receiver's error, which it takes for white noise."""
UNKNOWN_16 = 0xFFFF
SATELLITES = 14
DILUTION = 70
"""A good dilution of precision, times 100."""
ESTIMATOR_GOOD = 0x3FF
"""Every flag of ESTIMATOR_STATUS that says that a part of the solution is sound."""


def _local(pilot: AutopilotState, position: Ned) -> Ned:
    origin = pilot.origin
    return position[0] - origin[0], position[1] - origin[1], position[2] - origin[2]


def _deviation(pilot: AutopilotState) -> float:
    return pilot.copter.estimator.gps.bound / DEVIATIONS


def _heartbeat(pilot: AutopilotState) -> Message:
    armed = pilot.copter.armed
    flags = mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | (mav.MAV_MODE_FLAG_SAFETY_ARMED if armed else 0)
    state = mav.MAV_STATE_ACTIVE if armed else mav.MAV_STATE_STANDBY
    return mav.MAVLink_heartbeat_message(mav.MAV_TYPE_QUADROTOR, pilot.MAKE, flags, pilot.mode, state, 3)


def _local_position(pilot: AutopilotState) -> Message:
    estimator = pilot.copter.estimator
    position = _local(pilot, estimator.position)
    return mav.MAVLink_local_position_ned_message(pilot.boot_ms, *position, *estimator.velocity)


def _global_position(pilot: AutopilotState) -> Message:
    copter = pilot.copter
    place = packed(pilot.projection.to_place(copter.estimator.position))
    above_home = round((copter.home[2] - copter.estimator.position[2]) * 1000)
    velocity = [round(part * 100) for part in copter.estimator.velocity]
    heading = round(math.degrees(copter.airframe.yaw) * 100) % 36000
    return mav.MAVLink_global_position_int_message(pilot.boot_ms, *place, above_home, *velocity, heading)


def _attitude(pilot: AutopilotState) -> Message:
    return mav.MAVLink_attitude_message(pilot.boot_ms, *pilot.copter.airframe.attitude(), 0, 0, 0)


def _gps(pilot: AutopilotState) -> Message:
    place = packed(pilot.projection.to_place(pilot.copter.estimator.gps_position))
    accuracy = math.ceil(_deviation(pilot) * 1000)
    quality = (DILUTION, DILUTION, UNKNOWN_16, UNKNOWN_16, SATELLITES)
    return mav.MAVLink_gps_raw_int_message(
        pilot.boot_ms * 1000, mav.GPS_FIX_TYPE_3D_FIX, *place, *quality, h_acc=accuracy, v_acc=accuracy
    )


def _estimator_status(pilot: AutopilotState) -> Message:
    ratios, accuracy = [0.0] * 6, [FILTER_OPTIMISM * _deviation(pilot)] * 2
    return mav.MAVLink_estimator_status_message(pilot.boot_ms * 1000, ESTIMATOR_GOOD, *ratios, *accuracy)


def _system_status(pilot: AutopilotState) -> Message:
    sensors = mav.MAV_SYS_STATUS_SENSOR_GPS | mav.MAV_SYS_STATUS_AHRS
    sensors |= mav.MAV_SYS_STATUS_GEOFENCE if pilot.fence_is_on() else 0
    health = sensors | (mav.MAV_SYS_STATUS_PREARM_CHECK if pilot.passes_checks() else 0)
    battery = (pilot.battery.millivolts(not pilot.on_ground), -1, pilot.battery.percentage())
    return mav.MAVLink_sys_status_message(sensors, sensors, health, 0, *battery, *[0] * 6)


def _battery(pilot: AutopilotState) -> Message:
    cells = [pilot.battery.millivolts(not pilot.on_ground)] + [UNKNOWN_16] * 9
    return mav.MAVLink_battery_status_message(0, 0, 0, 0, cells, -1, -1, -1, pilot.battery.percentage())


def _pressure(pilot: AutopilotState) -> Message:
    pressure = air_pressure(pilot.true_place[2], pilot.sea_level_pressure)
    return mav.MAVLink_scaled_pressure_message(pilot.boot_ms, pressure, 0.0, 0)


def _radio_channels(pilot: AutopilotState) -> Message:
    stick = pilot.throttle_stick
    pulses = [] if stick is None else [1500, 1500, round(1500 + 500 * stick), 1500]
    return mav.MAVLink_rc_channels_message(
        pilot.boot_ms, len(pulses), *pulses, *[0] * (18 - len(pulses)), 255
    )


def _sticks(pilot: AutopilotState) -> Message | None:
    stick = pilot.throttle_stick
    return None if stick is None else mav.MAVLink_manual_control_message(0, 0, 0, round(1000 * stick), 0, 0)


def _home(pilot: AutopilotState) -> Message:
    local = _local(pilot, pilot.copter.home)
    return mav.MAVLink_home_position_message(*packed(pilot.home), *local, [1, 0, 0, 0], 0, 0, 0)


def _origin(pilot: AutopilotState) -> Message:
    return mav.MAVLink_gps_global_origin_message(*packed(pilot.projection.to_place(pilot.origin)))


def _version(pilot: AutopilotState) -> Message:
    capabilities = (
        mav.MAV_PROTOCOL_CAPABILITY_MAVLINK2
        | mav.MAV_PROTOCOL_CAPABILITY_MISSION_INT
        | mav.MAV_PROTOCOL_CAPABILITY_MISSION_FENCE
        | mav.MAV_PROTOCOL_CAPABILITY_MISSION_RALLY
    )
    blank = [0] * 8
    return mav.MAVLink_autopilot_version_message(capabilities, 0, 0, 0, 0, blank, blank, blank, 0, 0, 0)


BUILDERS: dict[int, Callable[[AutopilotState], Message | None]] = {
    mav.MAVLINK_MSG_ID_HEARTBEAT: _heartbeat,
    mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED: _local_position,
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: _global_position,
    mav.MAVLINK_MSG_ID_ATTITUDE: _attitude,
    mav.MAVLINK_MSG_ID_GPS_RAW_INT: _gps,
    mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS: _estimator_status,
    mav.MAVLINK_MSG_ID_SYS_STATUS: _system_status,
    mav.MAVLINK_MSG_ID_BATTERY_STATUS: _battery,
    mav.MAVLINK_MSG_ID_SCALED_PRESSURE: _pressure,
    mav.MAVLINK_MSG_ID_RC_CHANNELS: _radio_channels,
    mav.MAVLINK_MSG_ID_MANUAL_CONTROL: _sticks,
    mav.MAVLINK_MSG_ID_HOME_POSITION: _home,
    mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN: _origin,
    mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION: _version,
    mav.MAVLINK_MSG_ID_MISSION_CURRENT: lambda pilot: pilot.missions.current(),
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: lambda pilot: mav.MAVLink_extended_sys_state_message(
        mav.MAV_VTOL_STATE_UNDEFINED, pilot.landed_state()
    ),
    mav.MAVLINK_MSG_ID_CURRENT_MODE: lambda pilot: mav.MAVLink_current_mode_message(
        0, pilot.mode, pilot.intended_mode
    ),
    mav.MAVLINK_MSG_ID_SYSTEM_TIME: lambda pilot: mav.MAVLink_system_time_message(
        round((pilot.epoch + pilot.time) * 1e6), pilot.boot_ms
    ),
}
