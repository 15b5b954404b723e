"""All that differs between autopilots, as one table that px4.py and ardupilot.py each fill in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Literal

from mavlink_bridge.battery import Pack
from mavlink_bridge.fence import FenceLimits
from mavlink_bridge.projection import Projection
from mavlink_bridge.state import UNLIMITED, Place, RunOn, TopSpeeds

Kind = Literal["px4", "ardupilot"]
Values = Mapping[str, float]
"""Parameters by name."""


class HeightSource(Enum):
    """What an autopilot's filter takes its altitude from."""

    BAROMETER = "the barometer"
    GPS = "GPS"
    RANGE_FINDER = "a range finder"
    EXTERNAL = "an external positioning system"


@dataclass(frozen=True)
class Fault:
    """A parameter that should be changed."""

    text: str
    """What is wrong, and what to set."""
    forbids_flight: bool


@dataclass(frozen=True)
class Behaviour:
    """What an autopilot will do, going by its parameters."""

    run_on: RunOn
    longest_gap: float
    """Seconds without a setpoint after which control counts as lost."""
    hover_thrust: float | None
    """SET_ATTITUDE_TARGET's thrust for a hover; None when that field would not be read as thrust."""
    faults: tuple[Fault, ...]
    top_speeds: TopSpeeds = UNLIMITED
    uses_gps: bool = True
    """False where it is positioned by other means, so that a stray fix must be ignored."""
    height_source: HeightSource | None = None
    fence: FenceLimits = FenceLimits()  # noqa: RUF009 - It is frozen.
    pack: Pack | None = None
    has_trigger: bool = False
    """Whether PX4's own camera trigger is on."""
    scanner_range: float | None = None
    """Metres that the parameters give a scanner which is silent while it sees nothing."""
    throttle_channel: int = 3

    @property
    def refusal(self) -> str | None:
        """Why it must not be flown, if so."""
        return next((fault.text for fault in self.faults if fault.forbids_flight), None)


@dataclass(frozen=True)
class Firmware:
    kind: Kind
    name: str
    projection: Callable[[Place], Projection]

    guided_mode: int
    """The mode that follows our setpoints, as HEARTBEAT's custom_mode."""
    land_mode: int
    hold_mode: int
    mode_name: Callable[[int], str]
    mode_params: Callable[[int], tuple[float, ...]]
    """DO_SET_MODE's parameters for a custom_mode."""
    needs_stream: bool
    """Its guided mode is to be had only while setpoints arrive, and comes back unasked when they return.
    Such an autopilot takes off on a setpoint; the other needs NAV_TAKEOFF, and silence until airborne."""
    refusal_hint: str
    """Where the operator finds the autopilot's own reason for a refusal."""
    rate_hint: str
    """What to set when telemetry comes too slowly."""
    id_parameter: str

    stream_rates: Mapping[int, float]
    """Hertz by message id, for the streams that only this autopilot is asked for."""
    change_rates: Mapping[int, float]
    """The same for those that it sends on a change, and otherwise seldom; so their rates are not measured."""
    home_row: bool
    """Whether row 0 of its mission is home."""
    counts_from_full: bool
    """Whether its battery percentage starts from 100 at boot, whatever the charge."""
    drives_payload: bool
    """Whether it carries out the camera and gimbal commands that are addressed to it."""
    stick_message: int
    """The id of the message in which it shows the pilot's sticks."""
    scanner_hint: str
    """Why a range scanner that is fitted may not be heard."""
    download_window: int
    """How many mission items may be asked for at once."""

    parameters: tuple[tuple[str, ...], ...]
    """Those that `behaviour` looks at, each by all the names that it has had."""
    integers_as_bytes: bool
    """Whether an integer parameter travels as its bytes in the float field, and not as its value."""
    recommended: Values
    behaviour: Callable[[Values, int], Behaviour]
    """From the parameters read so far, and the vehicle's system id."""


UNKNOWN_RUN_ON = RunOn(delay=4.0, braking=1.0)
"""Reported while the parameters give no bound, and nothing is flown: longer than any stock autopilot's."""


def name_in(values: Values, names: tuple[str, ...]) -> str:
    """Which of a parameter's names this version has; empty for none."""
    return next((name for name in names if name in values), "")


def height_faults(name: str, source: HeightSource | None, uses_gps: bool, fix: int) -> list[Fault]:
    """`name` is the parameter that chooses the source, and `fix` its stock value."""
    if source is not HeightSource.RANGE_FINDER or not uses_gps:
        return []
    text = f"{name} makes the altitude follow the ground, so the fleet cannot agree on heights"
    return [Fault(f"{text}; set {name} to {fix}", forbids_flight=False)]


def unread(names: list[str]) -> Behaviour:
    """The behaviour of an autopilot whose parameters are not all known."""
    text = f"the autopilot has not reported {', '.join(names)}; check the link in both directions"
    return Behaviour(UNKNOWN_RUN_ON, 0.0, None, (Fault(text, forbids_flight=True),))
