"""Lu, Zhou and Mou, "DrMaMP: Distributed Real-time Multi-agent Mission Planning in Cluttered Environment".

Cluster the tasks, give each cluster to a drone, and let each drone order its own.
"""

import numpy as np

from onboard import _core
from onboard.planning.allocation import (
    allocation_of,
    fill_slots,
    lists_of,
    mend,
    pose,
    running_lists,
    steady,
)
from onboard.planning.crew import Flyer
from onboard.planning.drafting import draft
from onboard.planning.errands import Errand
from onboard.planning.job import Allocation, Draft, Job
from onboard.planning.routing import Table, ample_steps, steps_in


def plan(job: Job) -> Draft:
    job = fill_slots(job)
    centres, clusters = _segment_tasks(job)
    shares = _assign_clusters(job, centres, clusters)
    allocation = [_order_tasks(job, flyer, share) for flyer, share in zip(job.crew, shares, strict=True)]
    if sum(map(len, allocation)) < len(job.errands):
        # k-means knows nothing of walls or endurance: hand on what a drone could not do.
        allocation = mend(job, lists_of(job, allocation))
    return draft(job, steady(job, allocation))


def _segment_tasks(job: Job) -> tuple[Table, list[list[Errand]]]:
    """Algorithm 1. At run time (Algorithm 4) it starts from the centres of the running clusters."""
    shared = [errand for errand in job.errands if errand.pinned is None]
    running = [[job.errands[index] for index in indices] for indices in running_lists(job)]
    warm = np.array([_positions(errands).mean(axis=0) for errands in running if errands]).reshape(-1, 3)
    count = sum(not flyer.stuck for flyer in job.crew)
    centres, labels = _core.kmeans(_positions(shared), count, warm, job.seed)
    clusters: list[list[Errand]] = [[] for _ in centres]
    for errand, label in zip(shared, labels, strict=False):
        clusters[label].append(errand)
    return np.array(centres).reshape(-1, 3), clusters


def _assign_clusters(job: Job, centres: Table, clusters: list[list[Errand]]) -> Allocation:
    """Algorithm 2, without the sum of squares within a cluster, which is the same for every drone."""
    starts = np.array([flyer.launch for flyer in job.crew])
    costs = ((starts[:, np.newaxis] - centres) ** 2).sum(axis=2)
    costs[[flyer.stuck is not None for flyer in job.crew]] = np.inf
    shares = [[errand for errand in job.errands if errand.pinned == flyer.id] for flyer in job.crew]
    for drone, cluster in _core.assign(costs):
        shares[drone] += clusters[cluster]
    return shares


def _order_tasks(job: Job, flyer: Flyer, errands: list[Errand]) -> list[Errand]:
    """Algorithm 3: a travelling salesman's route on the lengths of the paths within one cluster."""
    if not errands:
        return []
    steps = min(ample_steps(len(errands)), steps_in(job.budget_ms * len(errands) / len(job.errands)))
    tours = pose(job, [flyer], errands).optimise(steps, job.seed, deadline=job.deadline)
    return allocation_of(errands, tours)[0]


def _positions(errands: list[Errand]) -> Table:
    """The place of each errand; for a line, midway between its ends."""
    ends = np.array([(errand.places[0], errand.places[-1]) for errand in errands], dtype=np.float64)
    return np.asarray(ends.reshape(-1, 2, 3).mean(axis=1))
