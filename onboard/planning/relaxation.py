"""Routing problems with ideal motion, whose routes cost no more than any that real motion can fly.

A real path passes each place anywhere within its reach, so every way is shortened by the reach at both
ends. Rests, take-off and landing are counted, and turns are not.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from onboard._core import MotionLimits
from onboard.mission.model import Point
from onboard.planning.allocate.problem import lay_out, tabulate
from onboard.planning.geometry import Table, straight_distances
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import PreparedTask
from onboard.planning.reach import passing_reach
from onboard.planning.routing.problem import RoutingProblem
from onboard.world.motion import TAKE_OFF_SECONDS


@dataclass(frozen=True)
class Yardstick:
    """A measure of ways in metres, of which no drone covers more in a second than its speed."""

    axes: Point = (1.0, 1.0, 1.0)
    """1 for each axis along which distance counts, else 0."""
    climb: float = 0.0
    descent: float = 0.0
    """What a metre up, and a metre down, count as at the least."""
    speed: float = math.inf
    """m/s that every drone must gather after a rest, before it loses no more time by this measure."""

    def between(self, origins: Sequence[Point], targets: Sequence[Point], slack: Table | float) -> Table:
        """From each origin (row) to each target (column), less `slack` for missing both."""
        starts, ends = (np.array(points, dtype=np.float64).reshape(-1, 3) for points in (origins, targets))
        metres = straight_distances(starts * self.axes, ends * self.axes) - slack
        if self.climb:
            rise = ends[:, 2] - starts[:, 2:]
            np.maximum(metres, self.climb * (rise - slack), out=metres)
            np.maximum(metres, self.descent * (-rise - slack), out=metres)
        return np.maximum(metres, 0.0, out=metres)

    def along(self, line: Sequence[Point], reach: float) -> float:
        """In either direction, past each point within `reach`."""
        east, north, up = self.axes
        length = _least_length([(x * east, y * north, z * up) for x, y, z in line], reach)
        rise = _least_length([(0.0, 0.0, z) for _, _, z in line], reach)
        return max(length, min(self.climb, self.descent) * rise)

    def loss(self, motion: MotionLimits, metres: float) -> float:
        """The seconds that starting and stopping add to a flight of at least these metres."""
        return motion.straight_seconds(metres, self.speed) - metres / self.speed


def yardsticks(prepared: PreparedMission) -> list[Yardstick]:
    """Each gives a bound. Speed is gathered on the level while a drone climbs, so none can count both."""
    motion = prepared.space.motion
    if motion is None or prepared.mission.objective == "distance":
        return [Yardstick()]
    limits = (task.stop.speed for task in prepared.tasks if task.stop.speed)
    slowest = min([*(drone.speed for drone in prepared.drones), *limits])
    vertical = min(slowest, motion.climb, motion.descent)
    sloped = Yardstick(climb=slowest / motion.climb, descent=slowest / motion.descent, speed=vertical)
    level = Yardstick(axes=(1.0, 1.0, 0.0), speed=slowest)
    return [level] if prepared.mission.planar else [level, sloped]


def relaxed_problem(
    prepared: PreparedMission,
    drones: Sequence[PreparedDrone],
    tasks: Sequence[PreparedTask],
    yardstick: Yardstick,
) -> RoutingProblem:
    """For the mission's objective. The drones' columns must be no higher than they need be."""
    mission, motion = prepared.mission, prepared.space.motion
    if motion is None:
        return tabulate(prepared, drones, tasks, lambda at: straight_distances(at, at), mission.objective)
    given = {task.id: task for task in mission.tasks}
    tasks = [task._replace(places=given[task.id].points) for task in tasks]
    places, routed, ends = lay_out(drones, tasks)
    reaches = np.full(len(places), mission.limits.reach)
    reaches[: len(drones)] = 0.0
    for index, (task, each) in enumerate(zip(tasks, routed, strict=True)):
        reaches[each.entry] = reaches[each.exit] = reach = passing_reach(mission, given[task.id])
        if each.entry != each.exit:
            routed[index] = each._replace(length=yardstick.along(task.places, reach))
    distances = yardstick.between(places, places, reaches[:, np.newaxis] + reaches)

    floor = prepared.space.lowest
    heights = np.array(places)[:, 2] - reaches
    to_floor = np.maximum(heights - floor, 0.0) * max(yardstick.axes[2], yardstick.descent)
    last_legs = np.zeros((len(drones), len(places)))
    for index, (drone, end) in enumerate(zip(drones, ends, strict=True)):
        if end is not None:
            last_legs[index] = distances[:, end]
        elif drone.ending.ground is not None and drone.ending.ground <= floor:
            last_legs[index] = to_floor
        idle = yardstick.between([drone.start], [idle_end(drone)], mission.limits.reach)
        last_legs[index, index] = idle.item()

    problem = tabulate(prepared, drones, tasks, lambda _: distances, mission.objective)
    problem = replace(problem, finish=last_legs, tasks=routed)
    if mission.objective == "makespan":
        problem = _with_rests(problem, [task.stop.rests for task in tasks], motion, yardstick)
    return _with_columns(problem, drones, floor, motion)


def idle_end(drone: PreparedDrone) -> Point:
    """Where it ends if it has no task."""
    if drone.grounded and not drone.ending.exact:
        return drone.start
    east, north, up = drone.ending.point or drone.start
    return east, north, up - drone.ending.descent(up)


def _with_rests(
    problem: RoutingProblem, rests: Sequence[tuple[bool, bool]], motion: MotionLimits, yardstick: Yardstick
) -> RoutingProblem:
    """Adds the loss of each flight where it ends. It has come at least from the nearest place of rest."""
    resting = np.arange(len(problem.distances)) < len(problem.speeds)
    ways = problem.distances.copy()
    for task, rest in zip(problem.tasks, rests, strict=True):
        resting[task.entry] = resting[task.exit] = any(rest)
        ways[task.entry : task.exit + 1, task.entry : task.exit + 1] = math.inf
    since_rest = ways[resting].min(axis=0)
    tasks = []
    for task, (at_entry, at_exit) in zip(problem.tasks, rests, strict=True):
        approach = min(since_rest[task.entry], since_rest[task.exit])
        flights = [approach] * at_entry + [task.length + (0.0 if at_entry else approach)] * at_exit
        tasks.append(task._replace(hold=task.hold + sum(yardstick.loss(motion, way) for way in flights)))
    last_flights = problem.finish + np.where(resting, 0.0, since_rest)
    losses = np.array([[yardstick.loss(motion, way) for way in row] for row in last_flights.tolist()])
    return replace(problem, tasks=tasks, finish=problem.finish + losses * np.c_[problem.speeds])


def _with_columns(
    problem: RoutingProblem, drones: Sequence[PreparedDrone], floor: float, motion: MotionLimits
) -> RoutingProblem:
    """Adds taking off and landing. For the makespan, they count as the metres flown in their time."""
    finish = problem.finish.copy()
    for index, drone in enumerate(drones):
        climb, speed = drone.climb, drone.speed
        descent = drone.ending.descent(drone.ending.point[2] if drone.ending.point else floor)
        if problem.objective == "distance":
            finish[index, len(drones) :] += climb + descent
            continue
        spin_up = TAKE_OFF_SECONDS if drone.grounded else 0.0
        columns = climb / min(speed, motion.climb) + descent / min(speed, motion.descent)
        finish[index, len(drones) :] += speed * (spin_up + columns + drone.flare_loss(motion, descent))
        if finish[index, index]:
            finish[index, index] += speed * spin_up
    return replace(problem, finish=finish)


def _least_length(line: Sequence[Point], reach: float) -> float:
    """Moving a point shortens a line by no more than its move, times how much the direction changes there."""
    length, turns, heading = 0.0, 0.0, (0.0, 0.0, 0.0)
    for start, end in pairwise(line):
        if side := math.dist(start, end):
            direction = ((end[0] - start[0]) / side, (end[1] - start[1]) / side, (end[2] - start[2]) / side)
            length, turns, heading = length + side, turns + math.dist(heading, direction), direction
    return max(length - reach * (turns + 1), math.dist(line[0], line[-1]) - 2 * reach, 0.0)
