"""ArduCopter: its modes, and what its parameters make it do when setpoints stop."""

import math

from mavlink_bridge.battery import Pack
from mavlink_bridge.fence import LEAST_MARGIN_M, FenceLimits
from mavlink_bridge.firmware import (
    UNKNOWN_RUN_ON,
    Behaviour,
    Fault,
    Firmware,
    HeightSource,
    Values,
    unread,
)
from mavlink_bridge.projection import ScaledDegrees
from mavlink_bridge.state import RunOn
from mavlink_bridge.wire import mav

STABILIZE = 0
ALT_HOLD = 2
AUTO = 3
GUIDED = 4
LOITER = 5
RTL = 6
LAND = 9
POSHOLD = 16
BRAKE = 17

MODE_NAMES = {
    STABILIZE: "Stabilize",
    ALT_HOLD: "AltHold",
    AUTO: "Auto",
    GUIDED: "Guided",
    LOITER: "Loiter",
    RTL: "RTL",
    LAND: "Land",
    POSHOLD: "PosHold",
    BRAKE: "Brake",
}

THRUST_AS_THRUST = 8
"""A bit of GUID_OPTIONS. Without it, SET_ATTITUDE_TARGET's thrust is a climb rate."""
NO_STABILISATION = 16 | 32
"""The bits of GUID_OPTIONS that turn off the correction of position and of velocity."""
SHORTEST_TIMEOUT_S = 0.1
"""ArduCopter takes any smaller GUID_TIMEOUT as this."""
LONGEST_TIMEOUT_S = 0.5
"""Beyond this the run-on slows the fleet badly: the stock 3 s is 22 m from 5 m/s."""
TOLERATED_GAP_S = 1.0
"""In a shorter gap ArduCopter only begins to brake, in the same mode, and setpoints may carry on."""
RESPONSE_S = 0.25
VERTICAL_RESPONSE_S = 0.1
SURGE_LAG_S = 0.05
"""The vehicle's lag behind its braking profile and its last acceleration, fitted to SITL."""
GREATEST_ACCELERATION = 2.5
FASTEST_CLIMB_M_S = 2.5
"""The run-on allows for setpoints up to these, in metres and seconds."""
FENCE_CEILING, FENCE_CIRCLE, FENCE_FLOOR = 1, 2, 8
"""Bits of FENCE_TYPE."""
SOURCE_GPS = 3
_HEIGHT_SOURCES = {
    1: HeightSource.BAROMETER,
    2: HeightSource.RANGE_FINDER,
    SOURCE_GPS: HeightSource.GPS,
    4: HeightSource.EXTERNAL,
    6: HeightSource.EXTERNAL,
}
"""By the value of EK3_SRC1_POSZ."""

RECOMMENDED = {
    "GUID_OPTIONS": THRUST_AS_THRUST,
    "GUID_TIMEOUT": 0.3,
    "PSC_JERK_XY": 20.0,
    "PSC_JERK_Z": 20.0,
    "WPNAV_ACCEL": 500.0,
    "WPNAV_ACCEL_Z": 350.0,
}

# Copter 4.7 renamed these, and took the accelerations from centimetres to metres.
_BRAKING = ("WPNAV_ACCEL", "WP_ACC")
_JERK = ("PSC_JERK_XY", "PSC_JERK_NE", "PSC_NE_JERK")
_VERTICAL_BRAKING = ("WPNAV_ACCEL_Z", "WP_ACC_Z")
_VERTICAL_JERK = ("PSC_JERK_Z", "PSC_JERK_D", "PSC_D_JERK")
_LIMITS = (_BRAKING, _JERK, _VERTICAL_BRAKING, _VERTICAL_JERK)
_STATION_ID = ("SYSID_MYGCS", "MAV_GCS_SYSID")
_PARAMETERS = (
    *((name,) for name in ("FS_GCS_ENABLE", "GUID_OPTIONS", "GUID_TIMEOUT", "MOT_THST_HOVER")),
    *_LIMITS,
    _STATION_ID,
)
_FENCE = ("FENCE_TYPE", "FENCE_MARGIN", "FENCE_RADIUS", "FENCE_ALT_MAX", "FENCE_ALT_MIN")
_OPTIONAL = (
    *("EK3_SRC1_POSXY", "EK3_SRC1_POSZ", "FENCE_ENABLE", "FENCE_AUTOENABLE", *_FENCE),
    *("MOT_BAT_VOLT_MIN", "MOT_BAT_VOLT_MAX"),
)
"""A build may lack these."""


def _behaviour(values: Values, system_id: int) -> Behaviour:
    if missing := [names[0] for names in _PARAMETERS if not _name_in(values, names)]:
        return unread(missing)
    faults = tuple(_faults(values, system_id))
    bounded = not any(fault.forbids_flight for fault in faults)
    return Behaviour(
        run_on=_run_on(values) if bounded else UNKNOWN_RUN_ON,
        longest_gap=max(values["GUID_TIMEOUT"], TOLERATED_GAP_S),
        hover_thrust=values["MOT_THST_HOVER"] if int(values["GUID_OPTIONS"]) & THRUST_AS_THRUST else None,
        faults=faults,
        uses_gps=values.get("EK3_SRC1_POSXY", SOURCE_GPS) == SOURCE_GPS,
        height_source=_HEIGHT_SOURCES.get(int(values.get("EK3_SRC1_POSZ", 0))),
        fence=_fence(values),
        pack=_pack(values),
    )


def _fence(values: Values) -> FenceLimits:
    """Guided drops a setpoint that is outside, even if FENCE_ACTION is only to report."""
    if any(name not in values for name in _FENCE):
        return FenceLimits()
    kinds, margin = int(values["FENCE_TYPE"]), max(values["FENCE_MARGIN"], LEAST_MARGIN_M)
    return FenceLimits(
        radius=values["FENCE_RADIUS"] - margin if kinds & FENCE_CIRCLE else math.inf,
        above=values["FENCE_ALT_MAX"] - margin if kinds & FENCE_CEILING else math.inf,
        below=-values["FENCE_ALT_MIN"] - margin if kinds & FENCE_FLOOR else math.inf,
        enabled=bool(values.get("FENCE_ENABLE") or values.get("FENCE_AUTOENABLE")),
    )


def _pack(values: Values) -> Pack | None:
    empty, full = values.get("MOT_BAT_VOLT_MIN", 0.0), values.get("MOT_BAT_VOLT_MAX", 0.0)
    return Pack(empty, full) if 0 < empty < full else None


def _name_in(values: Values, names: tuple[str, ...]) -> str:
    """Which of a parameter's names this version has; empty for none."""
    return next((name for name in names if name in values), "")


def _limit(values: Values, names: tuple[str, ...]) -> float:
    """In metres and seconds."""
    name = _name_in(values, names)
    return values[name] / 100 if name.startswith("WPNAV_") else values[name]


def _lags(values: Values) -> tuple[float, float]:
    """Seconds by which level flight, and the fastest climb, stop later than even, level braking would."""
    braking, jerk, vertical_braking, vertical_jerk = (_limit(values, names) for names in _LIMITS)
    gentler = FASTEST_CLIMB_M_S / 2 * (1 / vertical_braking - 1 / braking)
    vertical = VERTICAL_RESPONSE_S + vertical_braking / (2 * vertical_jerk) + gentler
    return RESPONSE_S + braking / (2 * jerk), vertical


def _run_on(values: Values) -> RunOn:
    """Until the time-out the last velocity and acceleration stand; then Guided brakes with limited jerk.

    Where a climb is stopped more gently than level flight, the delay grows to cover the fastest climb.
    """
    braking, jerk, _, vertical_jerk = (_limit(values, names) for names in _LIMITS)
    timeout = max(values["GUID_TIMEOUT"], SHORTEST_TIMEOUT_S)
    surge = timeout + SURGE_LAG_S + GREATEST_ACCELERATION / min(jerk, vertical_jerk)
    return RunOn(timeout + max(_lags(values)), braking, surge, vertical=timeout)


def _faults(values: Values, system_id: int) -> list[Fault]:
    faults = []
    if (timeout := values["GUID_TIMEOUT"]) > LONGEST_TIMEOUT_S:
        text = f"GUID_TIMEOUT is {timeout:g} s, for which the vehicle would fly on blind if covey died"
        faults.append(
            Fault(f"{text}; set GUID_TIMEOUT to {RECOMMENDED['GUID_TIMEOUT']}", forbids_flight=False)
        )
    if (options := int(values["GUID_OPTIONS"])) & NO_STABILISATION:
        text = f"GUID_OPTIONS is {options}, so Guided does not hold a position"
        faults.append(
            Fault(f"{text}; set GUID_OPTIONS to {options & ~NO_STABILISATION}", forbids_flight=True)
        )
    station = _name_in(values, _STATION_ID)
    if values["FS_GCS_ENABLE"] and values[station] == system_id:
        text = f"{station} is {system_id}, so covey's death would set off the ground-station failsafe"
        faults.append(
            Fault(f"{text}; set {station} to the ground station's id, usually 255", forbids_flight=True)
        )
    for name in (_name_in(values, names) for names in _LIMITS):
        if values[name] <= 0:
            text = f"{name} is {values[name]:g}, so the braking is not known"
            faults.append(Fault(f"{text}; set {name} as in deploy/arducopter.param", forbids_flight=True))
    if any(fault.forbids_flight for fault in faults):
        return faults
    return faults + _slope_faults(values)


def _slope_faults(values: Values) -> list[Fault]:
    level, vertical = _lags(values)
    if vertical <= level:
        return []
    names = " and ".join(_name_in(values, names) for names in (_VERTICAL_BRAKING, _VERTICAL_JERK))
    text = "a climb stops later than level flight, so the vehicle could rise out of a sloping claim"
    return [Fault(f"{text}; set {names} as in deploy/arducopter.param", forbids_flight=False)]


ARDUPILOT = Firmware(
    kind="ardupilot",
    name="ArduCopter",
    projection=ScaledDegrees,
    guided_mode=GUIDED,
    land_mode=LAND,
    hold_mode=BRAKE,
    mode_name=lambda mode: MODE_NAMES.get(mode, f"mode {mode}"),
    mode_params=lambda mode: (mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, mode),
    needs_stream=False,
    refusal_hint="see the ground station's messages",
    rate_hint="wait for a fix, set the port's SERIALx_BAUD to 921, and keep ground stations off that port",
    id_parameter="SYSID_THISMAV (MAV_SYSID from 4.7)",
    stream_rates={mav.MAVLINK_MSG_ID_MISSION_CURRENT: 1.0},
    change_rates={},
    home_row=True,
    counts_from_full=True,
    download_window=8,
    parameters=(*_PARAMETERS, *((name,) for name in _OPTIONAL)),
    integers_as_bytes=False,
    recommended=RECOMMENDED,
    behaviour=_behaviour,
)
