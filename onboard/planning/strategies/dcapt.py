"""D-CAPT (Turpin, Michael and Kumar): each drone starts with the slot of its rank, and swaps in range.

This is the flight that the swaps would give with a perfect radio. In the air there is no such plan:
each drone swaps for itself. The timing step repairs what the paper leaves open, such as two groups
that come into range too late.
"""

import math

import numpy as np

from onboard.planning.allocate.optimise import optimise
from onboard.planning.allocate.slots import candidates, usable_slots
from onboard.planning.draft.draft_plan import DraftPlan, draft_plan
from onboard.planning.formations.in_step import in_step
from onboard.planning.formations.swap_simulation import SwapSimulation
from onboard.planning.prepare.mission import PreparedMission


def plan(prepared: PreparedMission) -> DraftPlan:
    drones, slots = candidates(prepared), usable_slots(prepared)
    if not drones or not slots:
        return draft_plan(prepared, optimise(prepared))
    starts, indices = np.array([drone.launch for drone in drones]), list(slots)
    radio_range = prepared.mission.radio_range or math.inf
    flown = SwapSimulation(starts, np.array(list(slots.values())), radio_range).fly()
    held = {
        drone.id: indices[slot] for drone, slot in zip(drones, flown.held, strict=True) if slot is not None
    }
    world = prepared.space.world
    bends = {
        drone.id: [(share, at) for share, at in own if world.lifted(at) == at and not world.blockage(at)]
        for drone, own in zip(drones, flown.bends, strict=True)
        if drone.id in held
    }
    prepared = prepared.filling(held)
    return in_step(draft_plan(prepared, optimise(prepared)), bends)
