"""D-CAPT's Algorithm 1 for a whole fleet of points with a perfect radio: what the drones would do.

In flight, `onboard.fleet.swaps` applies the same rule over a radio that loses messages.
"""

import math

import numpy as np
from numpy.typing import NDArray

from onboard.mission.model import Point
from onboard.planning.formations.in_step import Bend
from onboard.planning.formations.swap_rule import cost_to_go, first_slot, swap_gain

ROUNDING = 1e-9
"""Square metres. A swap must gain more than rounding does, or drones could swap for ever."""
ROUNDING_SHARE = 1e-14
"""The same over long distances, as a share of the largest cost that a drone can have."""
LOOKS_A_RANGE = 20
"""How often the drones look for new neighbours while the fastest flies the length of the radio range."""
MOST_LOOKS = 2000


class SwapSimulation:
    """Drones that fly straight to their slots, all arriving at time 1, and swap with those in range.

    A drone that has no slot stands still until it is given one.
    """

    def __init__(self, starts: NDArray[np.float64], slots: NDArray[np.float64], radio_range: float) -> None:
        self.positions = _points(starts)
        self.held = [first_slot(rank, len(slots)) for rank in range(len(starts))]
        """The index of each drone's slot."""
        self.bends: list[list[Bend]] = [[] for _ in starts]
        self.swaps = 0
        self.messages = 0
        """How often one drone asked another for its place and slot."""
        self.costs: list[float] = []
        """The summed squared distance to go, before and after each round of swaps, and at the end."""
        self._slots = _points(slots)
        self._range = radio_range
        self._span = float(np.linalg.norm(np.ptp(np.vstack([starts, slots[: len(starts)]]), axis=0)))
        self._least_gain = max(ROUNDING, ROUNDING_SHARE * self._span**2)
        self._in_range = np.zeros((len(starts), len(starts)), dtype=bool)
        self._time = 0.0

    def fly(self) -> "SwapSimulation":
        """From time 0 to time 1."""
        looks = min(max(math.ceil(LOOKS_A_RANGE * self._span / self._range), 1), MOST_LOOKS)
        for look in range(looks):
            self._time = look / looks
            self.costs.append(self._cost_to_go())
            self._swap_with_new_neighbours()
            self.costs.append(self._cost_to_go())
            goals = [self._slot_of(drone) or here for drone, here in enumerate(self.positions)]
            self.positions = _points(self.positions + np.subtract(goals, self.positions) / (looks - look))
        self.costs.append(self._cost_to_go())
        return self

    def _swap_with_new_neighbours(self) -> None:
        positions = np.array(self.positions)
        in_range = np.linalg.norm(positions[:, None] - positions, axis=2) <= self._range
        np.fill_diagonal(in_range, False)
        to_ask, self._in_range = in_range & ~self._in_range, in_range
        while (askers := np.flatnonzero(to_ask.any(axis=1))).size:
            for drone in askers.tolist():
                partner = self._first_willing(drone, np.flatnonzero(to_ask[drone]).tolist())
                to_ask[drone] = False
                if partner is not None:
                    pair = [drone, partner]
                    self._swap(*pair)
                    to_ask[pair] = in_range[pair]
                    to_ask[pair, pair[::-1]] = False

    def _first_willing(self, drone: int, others: list[int]) -> int | None:
        """Asks the others in turn, until a swap with one is a gain."""
        here, mine = self.positions[drone], self._slot_of(drone)
        for other in others:
            self.messages += 1
            if swap_gain(here, mine, self.positions[other], self._slot_of(other)) > self._least_gain:
                return other
        return None

    def _swap(self, one: int, other: int) -> None:
        self.swaps += 1
        self.held[one], self.held[other] = self.held[other], self.held[one]
        for drone in (one, other):
            bends = self.bends[drone]
            if self._time > (bends[-1][0] if bends else 0.0):
                bends.append((self._time, self.positions[drone]))

    def _slot_of(self, drone: int) -> Point | None:
        index = self.held[drone]
        return None if index is None else self._slots[index]

    def _cost_to_go(self) -> float:
        return sum(cost_to_go(here, self._slot_of(drone)) for drone, here in enumerate(self.positions))


def _points(rows: NDArray[np.float64]) -> list[Point]:
    return [(east, north, up) for east, north, up in rows.astype(float).tolist()]
