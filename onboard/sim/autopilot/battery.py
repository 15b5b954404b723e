"""A simulated four-cell lithium-polymer pack, and what an autopilot's monitor makes of it."""

import numpy as np

CELLS = 4
RESTING_CELL_VOLTS = (
    *(3.27, 3.61, 3.69, 3.71, 3.73, 3.75, 3.77, 3.79, 3.80, 3.82, 3.84),
    *(3.85, 3.87, 3.91, 3.95, 3.98, 4.02, 4.08, 4.11, 4.15, 4.20),
)
"""From empty to full, in steps of a twentieth of the charge."""
SAG_VOLTS = 0.15
"""For each cell, in flight."""

_CHARGES = np.linspace(0.0, 1.0, len(RESTING_CELL_VOLTS))


class SimulatedBattery:
    """With `counts_from_full` the monitor takes every pack for a full one, and counts what is drawn."""

    def __init__(self, charge: float, counts_from_full: bool) -> None:
        self._counts_from_full = counts_from_full
        self.charge = self._when_counting_began = charge

    def set_charge(self, share: float) -> None:
        """A rise is a change of pack."""
        share = min(max(share, 0.0), 1.0)
        if share > self.charge:
            self._when_counting_began = share
        self.charge = share

    def restart_count(self) -> None:
        self._when_counting_began = self.charge

    def percentage(self) -> int:
        uncounted = 1 - self._when_counting_began if self._counts_from_full else 0.0
        return round(100 * (self.charge + uncounted))

    def millivolts(self, in_flight: bool) -> int:
        resting = float(np.interp(self.charge, _CHARGES, RESTING_CELL_VOLTS))
        return round(1000 * CELLS * (resting - (SAG_VOLTS if in_flight else 0.0)))
