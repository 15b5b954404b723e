"""How ArduCopter's Guided mode brakes when setpoints stop, going by its parameters."""

import math
from typing import NamedTuple

from mavlink_bridge.firmware import Fault, Values, name_in
from mavlink_bridge.state import RunOn

GRAVITY = 9.80665
SHORTEST_TIMEOUT_S = 0.1
"""ArduCopter takes any smaller GUID_TIMEOUT as this."""
RESPONSE_S = 0.2
VERTICAL_RESPONSE_S = 0.1
SURGE_LAG_S = 0.05
"""The vehicle's lag behind its braking profile and its last acceleration, fitted to SITL."""
BRAKING_SHARE = 0.8
"""Near the speed at which drag takes all its lean, the vehicle stops as if with this share of its braking."""
GREATEST_ACCELERATION = 2.5
FASTEST_CLIMB_M_S = 2.5
"""The run-on allows for setpoints up to these, in metres and seconds."""

# Copter 4.7 renamed these, and took them from centimetres and centidegrees to metres and degrees.
_BRAKING = ("WPNAV_ACCEL", "WP_ACC")
_JERK = ("PSC_JERK_XY", "PSC_JERK_NE", "PSC_NE_JERK")
_VERTICAL_BRAKING = ("WPNAV_ACCEL_Z", "WP_ACC_Z")
_VERTICAL_JERK = ("PSC_JERK_Z", "PSC_JERK_D", "PSC_D_JERK")
_LEAN = ("ANGLE_MAX", "ATC_ANGLE_MAX")
_TILT_ACCELERATIONS = (("ATC_ACCEL_R_MAX", "ATC_ACC_R_MAX"), ("ATC_ACCEL_P_MAX", "ATC_ACC_P_MAX"))
_TILT_RATES = (("ATC_RATE_R_MAX",), ("ATC_RATE_P_MAX",))
_GUIDED_LEAN = ("PSC_ANGLE_MAX",)
_IN_HUNDREDTHS = ("WPNAV_", "ANGLE_MAX", "ATC_ACCEL_")

LIMITS = (_BRAKING, _JERK, _VERTICAL_BRAKING, _VERTICAL_JERK)
ATTITUDE_LIMITS = (_LEAN, _GUIDED_LEAN, *_TILT_ACCELERATIONS, *_TILT_RATES)
"""In these, zero is no limit."""


class _Braking(NamedTuple):
    """In metres and seconds."""

    level: float
    jerk: float
    vertical: float
    vertical_jerk: float

    @property
    def level_lag(self) -> float:
        """Seconds by which level flight stops later than even braking would."""
        return RESPONSE_S + self.level / (2 * self.jerk)

    @property
    def vertical_lag(self) -> float:
        """The same for the fastest climb, against level braking."""
        gentler = FASTEST_CLIMB_M_S / 2 * (1 / self.vertical - 1 / self.level)
        return VERTICAL_RESPONSE_S + self.vertical / (2 * self.vertical_jerk) + gentler


def run_on(values: Values) -> RunOn:
    """Until the time-out the last velocity and acceleration stand; then Guided brakes with limited jerk.

    Where a climb is stopped more gently than level flight, the delay grows to cover the fastest climb.
    """
    braking = _braking(values)
    timeout = max(values["GUID_TIMEOUT"], SHORTEST_TIMEOUT_S)
    surge = timeout + SURGE_LAG_S + GREATEST_ACCELERATION / min(braking.jerk, braking.vertical_jerk)
    delay = timeout + max(braking.level_lag, braking.vertical_lag)
    return RunOn(delay, BRAKING_SHARE * braking.level, surge, vertical=timeout)


def faults(values: Values) -> list[Fault]:
    fix = "as in deploy/arducopter.param"
    unknown = [
        Fault(
            f"{name} is {values[name]:g}, so the braking is not known; set {name} {fix}", forbids_flight=True
        )
        for name in (name_in(values, names) for names in LIMITS)
        if values[name] <= 0
    ]
    if unknown or (braking := _braking(values)).vertical_lag <= braking.level_lag:
        return unknown
    names = " and ".join(name_in(values, names) for names in (_VERTICAL_BRAKING, _VERTICAL_JERK))
    text = "a climb stops later than level flight, so the vehicle could rise out of a sloping claim"
    return [Fault(f"{text}; set {names} {fix}", forbids_flight=False)]


def _braking(values: Values) -> _Braking:
    """The lean limits the braking, and how fast the vehicle may tilt limits the jerk."""
    level, jerk, vertical, vertical_jerk = (_limit(values, names) for names in LIMITS)
    lean, tilt_rate, tilt_acceleration = (
        math.radians(min(_limit(values, names) for names in group))
        for group in ((_LEAN, _GUIDED_LEAN), _TILT_RATES, _TILT_ACCELERATIONS)
    )
    jerk = min(jerk, GRAVITY * tilt_rate, math.sqrt(level * GRAVITY * tilt_acceleration) / 2)
    if lean < math.pi / 2:
        level = min(level, GRAVITY * math.tan(lean))
    return _Braking(level, jerk, vertical, vertical_jerk)


def _limit(values: Values, names: tuple[str, ...]) -> float:
    """In metres or degrees, and seconds. Infinite if it is not set."""
    name = name_in(values, names)
    value = values.get(name, 0.0) / (100 if name.startswith(_IN_HUNDREDTHS) else 1)
    return value if value > 0 else math.inf
