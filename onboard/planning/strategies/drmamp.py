"""Lu, Zhou and Mou, "DrMaMP: Distributed Real-time Multi-agent Mission Planning in Cluttered Environment".

Cluster the tasks, give each cluster to a drone, and let each drone order its own.
"""

import numpy as np

from onboard import _core
from onboard.planning.allocate.optimise import mend, steady
from onboard.planning.allocate.problem import (
    Allocation,
    allocation_of,
    lists_of,
    routing_problem,
    running_lists,
)
from onboard.planning.allocate.slots import fill_slots
from onboard.planning.draft.draft_plan import DraftPlan, draft_plan
from onboard.planning.geometry import Table
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import PreparedTask
from onboard.planning.routing.problem import ample_steps, steps_in


def plan(prepared: PreparedMission) -> DraftPlan:
    prepared = fill_slots(prepared)
    centres, clusters = _segment_tasks(prepared)
    shares = _assign_clusters(prepared, centres, clusters)
    allocation = [
        _order_tasks(prepared, drone, share) for drone, share in zip(prepared.drones, shares, strict=True)
    ]
    if sum(map(len, allocation)) < len(prepared.tasks):
        # k-means knows nothing of walls or endurance: hand on what a drone could not do.
        allocation = mend(prepared, lists_of(prepared, allocation))
    return draft_plan(prepared, steady(prepared, allocation))


def _segment_tasks(prepared: PreparedMission) -> tuple[Table, list[list[PreparedTask]]]:
    """Algorithm 1. At run time (Algorithm 4) it starts from the centres of the running clusters."""
    shared = [task for task in prepared.tasks if task.pinned is None]
    running = [[prepared.tasks[index] for index in indices] for indices in running_lists(prepared)]
    warm = np.array([_positions(tasks).mean(axis=0) for tasks in running if tasks]).reshape(-1, 3)
    count = sum(not drone.stuck for drone in prepared.drones)
    centres, labels = _core.kmeans(_positions(shared), count, warm, prepared.seed)
    clusters: list[list[PreparedTask]] = [[] for _ in centres]
    for task, label in zip(shared, labels, strict=False):
        clusters[label].append(task)
    return np.array(centres).reshape(-1, 3), clusters


def _assign_clusters(
    prepared: PreparedMission, centres: Table, clusters: list[list[PreparedTask]]
) -> Allocation:
    """Algorithm 2, without the sum of squares within a cluster, which is the same for every drone."""
    starts = np.array([drone.launch for drone in prepared.drones])
    costs = ((starts[:, np.newaxis] - centres) ** 2).sum(axis=2)
    costs[[drone.stuck is not None for drone in prepared.drones]] = np.inf
    shares = [[task for task in prepared.tasks if task.pinned == drone.id] for drone in prepared.drones]
    for row, cluster in _core.assign(costs):
        shares[row] += clusters[cluster]
    return shares


def _order_tasks(
    prepared: PreparedMission, drone: PreparedDrone, tasks: list[PreparedTask]
) -> list[PreparedTask]:
    """Algorithm 3: a travelling salesman's route on the lengths of the paths within one cluster."""
    if not tasks:
        return []
    steps = min(ample_steps(len(tasks)), steps_in(prepared.budget_ms * len(tasks) / len(prepared.tasks)))
    tours = routing_problem(prepared, [drone], tasks).optimise(
        steps, prepared.seed, deadline=prepared.deadline
    )
    return allocation_of(tasks, tours)[0]


def _positions(tasks: list[PreparedTask]) -> Table:
    """The place of each task; for a line, midway between its ends."""
    ends = np.array([(task.places[0], task.places[-1]) for task in tasks], dtype=np.float64)
    return np.asarray(ends.reshape(-1, 2, 3).mean(axis=1))
