"""CAPT (Turpin, Michael and Kumar): slots by least summed squared distance, flown to in step.

With as many drones as slots, in open space and spaced wider than sqrt(2) separations, those straight
lines never conflict. Anywhere else the timing step repairs them.
"""

from collections.abc import Sequence

import numpy as np

from onboard import _core
from onboard.planning.allocation import optimise
from onboard.planning.crew import Flyer
from onboard.planning.drafting import draft
from onboard.planning.formation import candidates, in_step, usable_slots
from onboard.planning.job import Draft, Job
from onboard.planning.routing import Table
from onboard.planning.tables import straight_distances

MOST_DETOUR = 2.0
"""If obstacles multiply the summed squared distance by more than this, real paths are assigned instead."""


def plan(job: Job) -> Draft:
    slots = assign(job)
    job = job.filling(slots)
    return in_step(draft(job, optimise(job)), dict.fromkeys(slots, ()))


def assign(job: Job) -> dict[int, int]:
    """The index of each drone's slot, by its id. A spare drone has none."""
    crew, slots = candidates(job), usable_slots(job)
    if not crew or not slots:
        return {}
    starts, goals, indices = [flyer.launch for flyer in crew], list(slots.values()), list(slots)
    squared = straight_distances(starts, goals)
    pairs = _core.assign(np.square(squared, out=squared))

    # Beyond the paper: straight lines know nothing of walls or batteries.
    ways = np.array([job.site.distance(starts[row], goals[column]) for row, column in pairs])
    flown = _squared_if_in_range([crew[row] for row, _ in pairs], ways[:, None]).sum()
    if flown > MOST_DETOUR * sum(squared[pair] for pair in pairs):
        lengths = job.table([*starts, *goals])[: len(crew), len(crew) :]
        pairs = _core.assign(_squared_if_in_range(crew, lengths))
    return {crew[row].id: indices[column] for row, column in pairs}


def _squared_if_in_range(crew: Sequence[Flyer], lengths: Table) -> Table:
    """`lengths` has a row for each drone. Those beyond its endurance become infinite."""
    ranges = np.array([[flyer.endurance * flyer.speed - flyer.climb] for flyer in crew])
    return np.ascontiguousarray(np.where(lengths <= ranges, lengths**2, np.inf))
