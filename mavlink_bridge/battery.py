"""The charge that is left, for an autopilot that only counts what has been drawn since it booted."""

import math
from dataclasses import dataclass
from itertools import pairwise

from mavlink_bridge.framing import Message

UNKNOWN_MILLIVOLTS = 0xFFFF
LEAST_VOLTS = 5.0
"""Less than this is a USB cable or a monitor that is not connected, and no flight battery."""
LIPO_CELL_VOLTS = (3.3, 4.2)
HIGHEST_CELL_VOLTS = 4.4
DISCHARGE_CURVE = ((0.0, 0.0), (0.33, 0.05), (0.43, 0.1), (0.48, 0.2), (0.6, 0.5), (0.8, 0.8), (1.0, 1.0))
"""A resting lithium pack: how far its voltage is from empty to full, and the share of its charge there."""
SAG = 0.2
"""How far a pack is taken to sag in flight, as a share of the voltage from empty to full."""
SMOOTHING_S = 10.0
"""In flight the voltage is averaged over this long, so that a hard climb does not read as an empty pack."""


@dataclass(frozen=True)
class Pack:
    """Its voltages at rest."""

    empty: float
    full: float

    @classmethod
    def guess(cls, volts: float) -> "Pack":
        """A lithium-polymer pack of the fewest cells that could show this voltage."""
        cells = math.ceil(volts / HIGHEST_CELL_VOLTS)
        return cls(cells * LIPO_CELL_VOLTS[0], cells * LIPO_CELL_VOLTS[1])

    def charge(self, volts: float, in_flight: bool) -> float:
        level = (volts - self.empty) / (self.full - self.empty) + (SAG if in_flight else 0.0)
        for (low, least), (high, most) in pairwise(DISCHARGE_CURVE):
            if level < high:
                return least + (most - least) * max(level - low, 0.0) / (high - low)
        return 1.0


class Battery:
    """At rest the voltage shows what the count has missed. In flight it only sets an upper limit."""

    def __init__(self, counts_from_full: bool) -> None:
        self._counts_from_full = counts_from_full
        self._volts = self._highest_volts = self._uncounted = 0.0
        self._heard = -math.inf
        self.charge: float | None = None
        """The share left, from 0 to 1; None if the autopilot has no battery monitor."""

    def handle(self, now: float, status: Message, pack: Pack | None, armed: bool) -> None:
        """Take in a SYS_STATUS. `pack` is as the parameters describe it, if they do."""
        counted = min(status.battery_remaining / 100, 1.0) if status.battery_remaining >= 0 else None
        volts = 0.0 if status.voltage_battery == UNKNOWN_MILLIVOLTS else status.voltage_battery / 1000
        if volts < LEAST_VOLTS or (counted is not None and not self._counts_from_full):
            self.charge = counted
            return
        share = min((now - self._heard) / SMOOTHING_S, 1.0) if armed else 1.0
        self._volts += share * (volts - self._volts)
        self._highest_volts, self._heard = max(self._highest_volts, volts), now
        self.charge = (pack or Pack.guess(self._highest_volts)).charge(self._volts, in_flight=armed)
        if counted is not None:
            if not armed:
                self._uncounted = max(counted - self.charge, 0.0)
            self.charge = max(min(self.charge, counted - self._uncounted), 0.0)
