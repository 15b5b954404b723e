"""From a prepared mission to the route optimiser's tables, and from its tours back to an allocation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from onboard.mission.model import STILL, Objective, Point
from onboard.planning.geometry import Table
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import PreparedTask
from onboard.planning.routing.problem import RoutingMotion, RoutingProblem, RoutingTask, TaskShape, Tour

Allocation = list[list[PreparedTask]]
"""For each drone, in the mission's order, the tasks in the order and direction flown."""


def routing_problem(
    prepared: PreparedMission, drones: Sequence[PreparedDrone], tasks: Sequence[PreparedTask]
) -> RoutingProblem:
    """The routing problem of these drones and tasks, on the lengths of real paths."""
    objective = prepared.mission.objective
    if objective == "makespan" or any(drone.endurance < math.inf for drone in drones):
        return timed_problem(prepared, drones, tasks, objective)
    # Risk is no time, so it can count only where time does not.
    measure = partial(prepared.table, with_risk=bool(prepared.mission.risk_radius))
    return tabulate(prepared, drones, tasks, measure, objective)


def timed_problem(
    prepared: PreparedMission,
    drones: Sequence[PreparedDrone],
    tasks: Sequence[PreparedTask],
    objective: Objective,
) -> RoutingProblem:
    """As `routing_problem`, for any objective, and in the seconds of the mission's motion."""
    problem = tabulate(prepared, drones, tasks, prepared.table, objective)
    if prepared.space.motion is None:
        return problem
    places, _, ends = lay_out(drones, tasks)
    overheads = np.empty_like(problem.finish)
    heights, levels = np.unique([place[2] for place in places], return_inverse=True)
    for index, (drone, end) in enumerate(zip(drones, ends, strict=True)):
        if end is None:
            overheads[index] = np.array([drone.landing_loss(height) for height in heights.tolist()])[levels]
        else:
            overheads[index] = drone.landing_loss(places[end][2])
        overheads[index] += drone.take_off_loss
        overheads[index, index] = drone.idle_loss
    shapes = [TaskShape(task.places, task.stop.leeway, task.stop.rests) for task in tasks]
    return replace(problem, motion=RoutingMotion(prepared.space.motion, places, shapes, ends, overheads))


def tabulate(
    prepared: PreparedMission,
    drones: Sequence[PreparedDrone],
    tasks: Sequence[PreparedTask],
    measure: Callable[[list[Point]], Table],
    objective: Objective,
) -> RoutingProblem:
    """As `routing_problem`, with any measure of the distances between points, and ideal motion."""
    places, routed, ends = lay_out(drones, tasks)
    distances = measure(places)
    finish = np.zeros((len(drones), len(places)))
    for index, (drone, end) in enumerate(zip(drones, ends, strict=True)):
        if end is not None:
            finish[index] = distances[:, end] + (drone.climb + drone.ending.descent(places[end][2]))
        elif drone.ending.ground is not None:
            finish[index] = [drone.climb + drone.ending.descent(place[2]) for place in places]
        else:
            finish[index] = drone.climb
        finish[index, index] = drone.idle
    allowed = np.isfinite(distances[: len(drones), [each.entry for each in routed]], order="C")
    restricted = bool(prepared.barred) or any(drone.stuck for drone in drones)
    for index, task in enumerate(tasks):
        if restricted or task.pinned is not None or task.stop.velocity != STILL:
            allowed[:, index] &= [prepared.may_do(drone, task) for drone in drones]
    speeds, endurances = [drone.speed for drone in drones], [drone.endurance for drone in drones]
    return RoutingProblem(distances, finish, allowed, speeds, endurances, routed, objective)


def lay_out(
    drones: Sequence[PreparedDrone], tasks: Sequence[PreparedTask]
) -> tuple[list[Point], list[RoutingTask], list[int | None]]:
    """The places of a problem, its tasks, and the place where each drone must end, if there is one."""
    places = [drone.launch for drone in drones]
    routed = [_routing_task(task, places) for task in tasks]
    return places, routed, [_end_place(index, drone, places) for index, drone in enumerate(drones)]


def allocation_of(tasks: Sequence[PreparedTask], tours: Sequence[Tour]) -> Allocation:
    """The tours of a problem that was posed with these tasks."""
    return [
        [tasks[index].reversed() if backwards else tasks[index] for index, backwards in tour.visits]
        for tour in tours
    ]


def running_lists(prepared: PreparedMission) -> list[list[int]]:
    """For each drone, the indices of the tasks that it has in the running plan."""
    index_of = {task.id: index for index, task in enumerate(prepared.tasks)}
    return [
        [index_of.pop(task_id) for task_id in prepared.running.get(drone.id, ()) if task_id in index_of]
        for drone in prepared.drones
    ]


def lists_of(prepared: PreparedMission, allocation: Allocation) -> list[list[int]]:
    """The allocation as indices into the prepared mission's tasks."""
    index_of = {task.id: index for index, task in enumerate(prepared.tasks)}
    return [[index_of[task.id] for task in tasks] for tasks in allocation]


def _routing_task(task: PreparedTask, places: list[Point]) -> RoutingTask:
    """Adds the task's one or two places to the list."""
    entry = len(places)
    places.append(task.places[0])
    if len(task.places) > 1:
        places.append(task.places[-1])
    return RoutingTask(entry, len(places) - 1, task.length, task.stop.hold, task.stop.speed or math.inf)


def _end_place(index: int, drone: PreparedDrone, places: list[Point]) -> int | None:
    """The place where the drone's route must end, added to the list if it is not its start."""
    point = drone.ending.point
    if point is None or point == drone.launch:
        return None if point is None else index
    places.append(point)
    return len(places) - 1
