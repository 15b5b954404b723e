"""D-CAPT's rule: which slot a drone starts with, and what two drones gain by swapping theirs.

A plan applies it in `swap_simulation`, and each drone in flight in `onboard.fleet.swaps`.
"""

import math

from onboard.mission.model import Point


def first_slot(rank: int, slots: int) -> int | None:
    """The index of the slot that the drone of this rank starts with; None for a spare drone."""
    return rank if rank < slots else None


def cost_to_go(position: Point, slot: Point | None) -> float:
    """The squared distance to a drone's slot. A spare drone has none, and costs nothing."""
    return 0.0 if slot is None else math.dist(position, slot) ** 2


def swap_gain(here: Point, mine: Point | None, there: Point, theirs: Point | None) -> float:
    """By how much a swap would lower the cost to go of two drones, each given by its position and slot."""
    before = cost_to_go(here, mine) + cost_to_go(there, theirs)
    return before - cost_to_go(here, theirs) - cost_to_go(there, mine)
