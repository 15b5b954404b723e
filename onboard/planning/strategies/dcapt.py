"""D-CAPT (Turpin, Michael and Kumar): each drone starts with the slot of its rank, and swaps in range.

This is the flight that the swaps would give with a perfect radio. In the air there is no such plan:
each drone swaps for itself. The timing step repairs what the paper leaves open, such as two groups
that come into range too late.
"""

import math

import numpy as np

from onboard.planning.allocation import optimise
from onboard.planning.drafting import draft
from onboard.planning.formation import candidates, in_step, usable_slots
from onboard.planning.job import Draft, Job
from onboard.planning.swapping import Fleet


def plan(job: Job) -> Draft:
    crew, slots = candidates(job), usable_slots(job)
    if not crew or not slots:
        return draft(job, optimise(job))
    starts, indices = np.array([flyer.launch for flyer in crew]), list(slots)
    fleet = Fleet(starts, np.array(list(slots.values())), job.mission.radio_range or math.inf).fly()
    held = {flyer.id: indices[slot] for flyer, slot in zip(crew, fleet.held, strict=True) if slot is not None}
    world = job.site.world
    bends = {
        flyer.id: [(share, at) for share, at in own if world.lifted(at) == at and not world.why_blocked(at)]
        for flyer, own in zip(crew, fleet.bends, strict=True)
        if flyer.id in held
    }
    job = job.filling(held)
    return in_step(draft(job, optimise(job)), bends)
