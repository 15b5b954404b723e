"""What the GPS receiver says of itself, before the autopilot's filter has had its way with it."""

from dataclasses import dataclass

from mavlink_bridge.framing import Message, mav

UNKNOWN_DILUTION = 0xFFFF
USUAL_DILUTION = 1.5
RANGING_ERROR_M = {mav.GPS_FIX_TYPE_RTK_FIXED: 0.03, mav.GPS_FIX_TYPE_RTK_FLOAT: 0.5}
PLAIN_RANGING_ERROR_M = 1.5
"""For a receiver that gives no accuracy, one standard deviation is this times its dilution of precision."""


@dataclass(frozen=True)
class GpsFix:
    altitude: float | None
    """Metres above mean sea level; None unless the fix has all three dimensions."""
    level_accuracy: float
    vertical_accuracy: float
    """Each is one standard deviation, in metres."""


def read_fix(message: Message) -> GpsFix:
    """The fix in a GPS_RAW_INT."""
    ranging_error = RANGING_ERROR_M.get(message.fix_type, PLAIN_RANGING_ERROR_M)
    return GpsFix(
        message.alt / 1000 if message.fix_type >= mav.GPS_FIX_TYPE_3D_FIX else None,
        message.h_acc / 1000 or ranging_error * _dilution(message.eph),
        message.v_acc / 1000 or ranging_error * _dilution(message.epv),
    )


def _dilution(hundredths: int) -> float:
    return hundredths / 100 if 0 < hundredths < UNKNOWN_DILUTION else USUAL_DILUTION
