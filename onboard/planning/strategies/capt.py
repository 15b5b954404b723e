"""CAPT (Turpin, Michael and Kumar): slots by least summed squared distance, flown to in step.

With as many drones as slots, in open space and spaced wider than sqrt(2) separations, those straight
lines never conflict. Anywhere else the timing step repairs them.
"""

from collections.abc import Sequence

import numpy as np

from onboard import _core
from onboard.planning.allocate.optimise import optimise
from onboard.planning.allocate.slots import candidates, usable_slots
from onboard.planning.draft.draft_plan import DraftPlan, draft_plan
from onboard.planning.formations.in_step import in_step
from onboard.planning.geometry import Table, straight_distances
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission

MOST_DETOUR = 2.0
"""If obstacles multiply the summed squared distance by more than this, real paths are assigned instead."""


def plan(prepared: PreparedMission) -> DraftPlan:
    slots = assign(prepared)
    prepared = prepared.filling(slots)
    return in_step(draft_plan(prepared, optimise(prepared)), dict.fromkeys(slots, ()))


def assign(prepared: PreparedMission) -> dict[int, int]:
    """The index of each drone's slot, by its id. A spare drone has none."""
    drones, slots = candidates(prepared), usable_slots(prepared)
    if not drones or not slots:
        return {}
    starts, goals, indices = [drone.launch for drone in drones], list(slots.values()), list(slots)
    squared = straight_distances(starts, goals)
    pairs = _core.assign(np.square(squared, out=squared))

    # Beyond the paper: straight lines know nothing of walls or batteries.
    ways = np.array([prepared.space.distance(starts[row], goals[column]) for row, column in pairs])
    flown = _squared_if_in_range([drones[row] for row, _ in pairs], ways[:, None]).sum()
    if flown > MOST_DETOUR * sum(squared[pair] for pair in pairs):
        lengths = prepared.table([*starts, *goals])[: len(drones), len(drones) :]
        pairs = _core.assign(_squared_if_in_range(drones, lengths))
    return {drones[row].id: indices[column] for row, column in pairs}


def _squared_if_in_range(drones: Sequence[PreparedDrone], lengths: Table) -> Table:
    """`lengths` has a row for each drone. Those beyond its endurance become infinite."""
    ranges = np.array(
        [[(drone.endurance - drone.take_off_loss) * drone.speed - drone.climb] for drone in drones]
    )
    return np.ascontiguousarray(np.where(lengths <= ranges, lengths**2, np.inf))
