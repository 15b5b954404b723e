"""ArduCopter: its modes, and what its parameters make it do."""

import math

from mavlink_bridge import ardupilot_braking as braking
from mavlink_bridge.battery import Pack
from mavlink_bridge.fence import LEAST_MARGIN_M, FenceLimits
from mavlink_bridge.firmware import (
    UNKNOWN_RUN_ON,
    Behaviour,
    Fault,
    Firmware,
    HeightSource,
    Values,
    height_faults,
    name_in,
    unread,
)
from mavlink_bridge.framing import mav
from mavlink_bridge.projection import ScaledDegrees
from mavlink_bridge.state import TopSpeeds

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
LONGEST_TIMEOUT_S = 0.5
"""Beyond this the run-on slows the fleet badly: the stock 3 s is 22 m from 5 m/s."""
TOLERATED_GAP_S = 1.0
"""In a shorter gap ArduCopter only begins to brake, in the same mode, and setpoints may carry on."""
FENCE_CEILING, FENCE_CIRCLE, FENCE_FLOOR = 1, 2, 8
"""Bits of FENCE_TYPE."""
FENCE_AFTER_TAKEOFF = (1, 2)
"""The values of FENCE_AUTOENABLE that turn on every kind of fence when a take-off completes."""
LAND_ON_LOW_BATTERY = 1
SOURCE_BAROMETER, SOURCE_GPS = 1, 3
_HEIGHT_SOURCES = {
    SOURCE_BAROMETER: HeightSource.BAROMETER,
    2: HeightSource.RANGE_FINDER,
    SOURCE_GPS: HeightSource.GPS,
    4: HeightSource.EXTERNAL,
    6: HeightSource.EXTERNAL,
}
"""By the value of EK3_SRC1_POSZ."""

RECOMMENDED = {
    "BATT_FS_LOW_ACT": LAND_ON_LOW_BATTERY,
    "GUID_OPTIONS": THRUST_AS_THRUST,
    "GUID_TIMEOUT": 0.3,
    "PSC_JERK_XY": 20.0,
    "PSC_JERK_Z": 20.0,
    "WPNAV_ACCEL": 500.0,
    "WPNAV_ACCEL_Z": 350.0,
}

_STATION_ID = ("SYSID_MYGCS", "MAV_GCS_SYSID")
_PARAMETERS = (
    *((name,) for name in ("FS_GCS_ENABLE", "GUID_OPTIONS", "GUID_TIMEOUT", "MOT_THST_HOVER")),
    *braking.LIMITS,
    _STATION_ID,
)
_FENCE = ("FENCE_TYPE", "FENCE_MARGIN", "FENCE_RADIUS", "FENCE_ALT_MAX", "FENCE_ALT_MIN")
_OPTIONAL = (
    *("EK3_SRC1_POSXY", "EK3_SRC1_POSZ", "FENCE_ENABLE", "FENCE_AUTOENABLE", *_FENCE),
    *("BATT_MONITOR", "BATT_FS_LOW_ACT", "BATT_LOW_VOLT", "BATT_LOW_MAH"),
    *("MOT_BAT_VOLT_MIN", "MOT_BAT_VOLT_MAX", "PRX1_TYPE", "PRX1_MAX", "RCMAP_THROTTLE"),
)
"""A build may lack these."""


def _behaviour(values: Values, system_id: int) -> Behaviour:
    if missing := [names[0] for names in _PARAMETERS if not name_in(values, names)]:
        return unread(missing)
    uses_gps = values.get("EK3_SRC1_POSXY", SOURCE_GPS) == SOURCE_GPS
    height_source = _HEIGHT_SOURCES.get(int(values.get("EK3_SRC1_POSZ", 0)))
    faults = (
        *_faults(values, system_id),
        *height_faults("EK3_SRC1_POSZ", height_source, uses_gps, SOURCE_BAROMETER),
        *_fence_faults(values),
        *_battery_faults(values),
        *_scanner_faults(values),
    )
    bounded = not any(fault.forbids_flight for fault in faults)
    return Behaviour(
        run_on=braking.run_on(values) if bounded else UNKNOWN_RUN_ON,
        longest_gap=max(values["GUID_TIMEOUT"], TOLERATED_GAP_S),
        hover_thrust=values["MOT_THST_HOVER"] if int(values["GUID_OPTIONS"]) & THRUST_AS_THRUST else None,
        top_speeds=TopSpeeds(up=braking.FASTEST_CLIMB_M_S, down=braking.FASTEST_CLIMB_M_S),
        faults=faults,
        uses_gps=uses_gps,
        height_source=height_source,
        fence=_fence(values),
        pack=_pack(values),
        scanner_range=(values.get("PRX1_MAX") or None) if values.get("PRX1_TYPE") else None,
        throttle_channel=int(values.get("RCMAP_THROTTLE", Behaviour.throttle_channel)),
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
    station = name_in(values, _STATION_ID)
    if values["FS_GCS_ENABLE"] and values[station] == system_id:
        text = f"{station} is {system_id}, so covey's death would set off the ground-station failsafe"
        faults.append(
            Fault(f"{text}; set {station} to the ground station's id, usually 255", forbids_flight=True)
        )
    return faults + braking.faults(values)


def _fence_faults(values: Values) -> list[Fault]:
    has_floor = int(values.get("FENCE_TYPE", 0)) & FENCE_FLOOR and values.get("FENCE_ALT_MIN", 0.0) > 0
    if not has_floor or values.get("FENCE_AUTOENABLE") not in FENCE_AFTER_TAKEOFF:
        return []
    text = "the fence's floor would come on as soon as the vehicle had left the ground, and be breached"
    return [Fault(f"{text}; set FENCE_AUTOENABLE to 3", forbids_flight=True)]


def _battery_faults(values: Values) -> list[Fault]:
    texts = []
    if values.get("BATT_MONITOR") == 0:
        texts.append("BATT_MONITOR is 0, so nothing knows when the battery is low; set up a battery monitor")
    elif values.get("BATT_LOW_VOLT") == values.get("BATT_LOW_MAH") == 0:
        texts.append("the battery failsafe has no level to act at; set BATT_LOW_VOLT")
    if (action := values.get("BATT_FS_LOW_ACT", LAND_ON_LOW_BATTERY)) != LAND_ON_LOW_BATTERY:
        effect = "the vehicle may fly through the others' claims" if action else "nothing acts"
        text = f"BATT_FS_LOW_ACT is {action:g}, so {effect} when the battery is low"
        texts.append(f"{text}; set BATT_FS_LOW_ACT to {LAND_ON_LOW_BATTERY} (Land)")
    if "MOT_BAT_VOLT_MAX" in values and _pack(values) is None:
        text = "the pack's voltages are not known, so its charge is a guess"
        texts.append(f"{text}; set MOT_BAT_VOLT_MIN and MOT_BAT_VOLT_MAX to those when empty and full")
    return [Fault(text, forbids_flight=False) for text in texts]


def _scanner_faults(values: Values) -> list[Fault]:
    if not values.get("PRX1_TYPE") or values.get("PRX1_MAX") != 0:
        return []
    text = "the proximity sensor's range is not known until it sees something, so the speed is not kept to it"
    return [Fault(f"{text}; set PRX1_MAX to its range", forbids_flight=False)]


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
    drives_payload=True,
    stick_message=mav.MAVLINK_MSG_ID_RC_CHANNELS,
    scanner_hint="ArduCopter passes on a proximity sensor only while something is in its range",
    download_window=8,
    parameters=(*_PARAMETERS, *braking.ATTITUDE_LIMITS, *((name,) for name in _OPTIONAL)),
    integers_as_bytes=False,
    recommended=RECOMMENDED,
    behaviour=_behaviour,
)
