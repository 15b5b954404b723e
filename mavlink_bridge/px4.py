"""PX4: its modes, and what its parameters make it do."""

import math

from mavlink_bridge.fence import LEAST_MARGIN_M, FenceLimits
from mavlink_bridge.firmware import (
    UNKNOWN_RUN_ON,
    Behaviour,
    Fault,
    Firmware,
    HeightSource,
    Values,
    height_faults,
    unread,
)
from mavlink_bridge.framing import mav
from mavlink_bridge.projection import AzimuthalEquidistant
from mavlink_bridge.state import RunOn, TopSpeeds


def custom_mode(main: int, sub: int = 0) -> int:
    return main << 16 | sub << 24


MANUAL = custom_mode(1)
ALTITUDE = custom_mode(2)
POSITION = custom_mode(3)
TAKEOFF = custom_mode(4, 2)
HOLD = custom_mode(4, 3)
MISSION = custom_mode(4, 4)
RETURN = custom_mode(4, 5)
LAND = custom_mode(4, 6)
OFFBOARD = custom_mode(6)
STABILIZED = custom_mode(7)

_MODE_NAMES = {
    MANUAL: "Manual",
    ALTITUDE: "Altitude",
    POSITION: "Position",
    TAKEOFF: "Takeoff",
    HOLD: "Hold",
    MISSION: "Mission",
    RETURN: "Return",
    LAND: "Land",
    OFFBOARD: "Offboard",
    STABILIZED: "Stabilized",
}

HOLD_ON_LOSS = 5
"""The value of COM_OBL_RC_ACT for Hold. With any other the vehicle drifts, sinks, flies home or falls."""
STICKS_END_OFFBOARD = 2
"""A bit of COM_RC_OVERRIDE."""
LOSS_TIMEOUTS_S = (0.25, 1.0)
"""The sensible range of COM_OF_LOSS_T: any shorter and a few late setpoints end the flight."""
LONGEST_TIMEOUT_S = 5.0
"""Beyond this, a last setpoint that was a velocity or an attitude would be flown for too long."""
DELAY_S = 1.35
SURGE_S = 0.55
"""Fitted to SITL. The position controller comes to rest a second's flight past the last setpoint, and Hold
stops 0.6 s past where it takes over, so a shorter time-out gains nothing."""
VERTICAL_S = 0.8
"""A climb or a descent stops sooner than level flight does."""
SLOWING_S = 1.0
"""Until the time-out, what Hold will have to brake away falls by a factor of e in this long."""
STOCK_JERK = 4.0
BRAKING_PER_ROOT_JERK = 2.1
JERK_LAG = 0.27
"""Fitted to SITL. A low MPC_JERK_AUTO lowers Hold's mean braking, and delays it by this over the jerk."""
STOCK_TILT, TILTS = 45.0, (1.0, 89.0)
BRAKING_PER_TAN_TILT = 13.0
"""Fitted to SITL. It is more than gravity, since the vehicle also brakes during the delay."""
MODE_RATE_HZ = 10.0
"""HEARTBEAT shows a takeover up to a second late. CURRENT_MODE, from v1.15, is as prompt as this rate."""
LAND_ON_LOW_BATTERY = 2
HEIGHT_FROM_GPS = 1
"""The stock value of EKF2_HGT_REF."""
GPS_POSITION = 1
"""A bit of EKF2_GPS_CTRL."""
_HEIGHT_SOURCES = dict(
    enumerate((HeightSource.BAROMETER, HeightSource.GPS, HeightSource.RANGE_FINDER, HeightSource.EXTERNAL))
)
"""By the value of EKF2_HGT_REF."""
PREDICTION_S = 2.0
"""With GF_PREDICT, PX4 acts on where it would stop. That is within this long's flight, and then braking."""

RECOMMENDED = {
    "COM_LOW_BAT_ACT": LAND_ON_LOW_BATTERY,
    "COM_OBL_RC_ACT": HOLD_ON_LOSS,
    "COM_OF_LOSS_T": 1.0,
    "COM_RC_OVERRIDE": 3,
}
_REQUIRED = ("COM_OBL_RC_ACT", "COM_OF_LOSS_T", "MPC_ACC_HOR", "MPC_THR_HOVER")
_TOP_SPEEDS = {"MPC_XY_VEL_MAX": 12.0, "MPC_Z_VEL_MAX_UP": 3.0, "MPC_Z_VEL_MAX_DN": 1.5}
"""Level, up and down, each with its stock value. They hold in Offboard too."""
_OPTIONAL = (
    *_TOP_SPEEDS,
    *("EKF2_GPS_CTRL", "EKF2_HGT_REF", "GF_ACTION", "GF_MAX_HOR_DIST", "GF_MAX_VER_DIST", "GF_PREDICT"),
    *("COM_LOW_BAT_ACT", "MPC_JERK_AUTO", "MPC_TILTMAX_AIR", "TRIG_MODE"),
)
"""A version may lack these."""


def _behaviour(values: Values, system_id: int) -> Behaviour:
    if missing := [name for name in _REQUIRED if name not in values]:
        return unread(missing)
    height_source = _HEIGHT_SOURCES.get(int(values.get("EKF2_HGT_REF", -1)))
    fuses_gps = bool(int(values.get("EKF2_GPS_CTRL", GPS_POSITION)) & GPS_POSITION)
    uses_gps = fuses_gps and height_source is not HeightSource.EXTERNAL
    faults = (
        *_faults(values),
        *_takeover_faults(values),
        *height_faults("EKF2_HGT_REF", height_source, uses_gps, HEIGHT_FROM_GPS),
        *_failsafe_faults(values),
    )
    bounded = not any(fault.forbids_flight for fault in faults)
    run_on = _run_on(values) if bounded else UNKNOWN_RUN_ON
    top_speeds = TopSpeeds(*(values.get(name, stock) for name, stock in _TOP_SPEEDS.items()))
    return Behaviour(
        run_on=run_on,
        longest_gap=values["COM_OF_LOSS_T"],
        hover_thrust=values["MPC_THR_HOVER"],
        faults=faults,
        top_speeds=top_speeds,
        uses_gps=uses_gps,
        height_source=height_source,
        fence=_fence(values, top_speeds) if bounded else FenceLimits(),
        has_trigger=values.get("TRIG_MODE", 0) > 0,
    )


def _fence(values: Values, top_speeds: TopSpeeds) -> FenceLimits:
    """A distance of zero is no limit."""

    def limit(name: str, speed: float) -> float:
        ahead = speed * PREDICTION_S + speed**2 / (2 * values["MPC_ACC_HOR"])
        margin = LEAST_MARGIN_M + (ahead if values.get("GF_PREDICT") else 0.0)
        return values[name] - margin if values.get("GF_ACTION") and values.get(name, 0.0) > 0 else math.inf

    return FenceLimits(limit("GF_MAX_HOR_DIST", top_speeds.level), limit("GF_MAX_VER_DIST", top_speeds.up))


def _run_on(values: Values) -> RunOn:
    """PX4 slows towards the last position until the time-out; then Hold brakes, with limited jerk."""
    slowing = min(values["COM_OF_LOSS_T"], LOSS_TIMEOUTS_S[1]) / SLOWING_S
    jerk = values.get("MPC_JERK_AUTO", STOCK_JERK)
    braking = min(values["MPC_ACC_HOR"], BRAKING_PER_ROOT_JERK * math.sqrt(jerk))
    delay = DELAY_S + JERK_LAG * max(1 / jerk - 1 / STOCK_JERK, 0.0)
    tilt = min(max(values.get("MPC_TILTMAX_AIR", STOCK_TILT), TILTS[0]), TILTS[1])
    by_tilt = BRAKING_PER_TAN_TILT * math.tan(math.radians(tilt))
    return RunOn(delay, min(braking * math.exp(slowing), by_tilt), SURGE_S, VERTICAL_S)


def _faults(values: Values) -> list[Fault]:
    faults = []
    if (action := values["COM_OBL_RC_ACT"]) != HOLD_ON_LOSS:
        text = f"COM_OBL_RC_ACT is {action:g}, so the vehicle would not hold its place if covey died"
        faults.append(Fault(f"{text}; set COM_OBL_RC_ACT to {HOLD_ON_LOSS} (Hold)", forbids_flight=True))
    if not LOSS_TIMEOUTS_S[0] <= (timeout := values["COM_OF_LOSS_T"]) <= LOSS_TIMEOUTS_S[1]:
        hasty = timeout < LOSS_TIMEOUTS_S[0]
        effect = "a late setpoint would end the flight" if hasty else "the vehicle would fly on blind"
        text = f"COM_OF_LOSS_T is {timeout:g} s, so {effect}"
        unsafe = hasty or timeout > LONGEST_TIMEOUT_S
        faults.append(Fault(f"{text}; set COM_OF_LOSS_T to 1", forbids_flight=unsafe))
    if (braking := values["MPC_ACC_HOR"]) <= 0:
        text = f"MPC_ACC_HOR is {braking:g}, so Hold cannot brake"
        faults.append(Fault(f"{text}; set MPC_ACC_HOR to 3", forbids_flight=True))
    if (jerk := values.get("MPC_JERK_AUTO", STOCK_JERK)) <= 0:
        text = f"MPC_JERK_AUTO is {jerk:g}, so Hold cannot brake"
        faults.append(Fault(f"{text}; set MPC_JERK_AUTO to {STOCK_JERK:g}", forbids_flight=True))
    return faults


def _takeover_faults(values: Values) -> list[Fault]:
    """From v1.18, MAN_OVERRIDE_SPD takes the place of COM_RC_OVERRIDE."""
    faults = []
    if (speed := values.get("MAN_OVERRIDE_SPD", 0.0)) < 0:
        text = f"MAN_OVERRIDE_SPD is {speed:g}, so moving the sticks does not take over from covey"
        faults.append(Fault(f"{text}; set MAN_OVERRIDE_SPD to 1", forbids_flight=False))
    override = int(values.get("COM_RC_OVERRIDE", STICKS_END_OFFBOARD))
    if not override & STICKS_END_OFFBOARD:
        text = f"COM_RC_OVERRIDE is {override}, so moving the sticks does not take over from covey"
        fix = f"set COM_RC_OVERRIDE to {override | STICKS_END_OFFBOARD}"
        faults.append(Fault(f"{text}; {fix}", forbids_flight=False))
    return faults


def _failsafe_faults(values: Values) -> list[Fault]:
    texts = []
    if (action := values.get("COM_LOW_BAT_ACT", LAND_ON_LOW_BATTERY)) != LAND_ON_LOW_BATTERY:
        effect = "the vehicle may fly through the others' claims" if action else "nothing acts"
        text = f"COM_LOW_BAT_ACT is {action:g}, so {effect} when the battery is low"
        texts.append(f"{text}; set COM_LOW_BAT_ACT to {LAND_ON_LOW_BATTERY} (Land)")
    if values.get("GF_PREDICT") and values.get("GF_ACTION"):
        texts.append("GF_PREDICT is on, so the fence acts far inside its limits; set GF_PREDICT to 0")
    return [Fault(text, forbids_flight=False) for text in texts]


PX4 = Firmware(
    kind="px4",
    name="PX4",
    projection=AzimuthalEquidistant,
    guided_mode=OFFBOARD,
    land_mode=LAND,
    hold_mode=HOLD,
    mode_name=lambda mode: _MODE_NAMES.get(mode, f"mode {mode >> 16 & 0xFF}.{mode >> 24}"),
    mode_params=lambda mode: (mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, mode >> 16 & 0xFF, mode >> 24),
    needs_stream=True,
    refusal_hint="PX4 gives its reason as an event: see the ground station's messages or arming report",
    rate_hint="set the port's MAV_x_MODE to Onboard, its MAV_x_RATE to 0 and its baud rate to 921600",
    id_parameter="MAV_SYS_ID",
    stream_rates={mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS: 1.0},
    change_rates={mav.MAVLINK_MSG_ID_CURRENT_MODE: MODE_RATE_HZ},
    home_row=False,
    counts_from_full=False,
    drives_payload=False,
    stick_message=mav.MAVLINK_MSG_ID_MANUAL_CONTROL,
    scanner_hint="PX4 passes on no scanning lidar that is wired to it, so connect one by MAVLink",
    download_window=1,
    parameters=(*((name,) for name in (*_REQUIRED, *_OPTIONAL)), ("COM_RC_OVERRIDE", "MAN_OVERRIDE_SPD")),
    integers_as_bytes=True,
    recommended=RECOMMENDED,
    behaviour=_behaviour,
)
