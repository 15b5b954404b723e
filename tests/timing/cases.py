"""Missions whose tasks are all pinned, timed in the order written and judged by the referee."""

import math
import random

from onboard.mission.model import Mission
from onboard.planning.result import Plan, Undone
from onboard.planning.timing.itinerary import Itinerary, Stop
from onboard.planning.timing.schedule import schedule
from onboard.sim.referee import judge_plan
from onboard.world.world import World

CRUISE = 6.0


def mission(**keys):
    return Mission.model_validate({"version": 1, "finish": "hold", **keys})


def crossing(*ends, **keys):
    """A mission of drones that each fly from a start to a goal, or have none."""
    drones = [{"id": n, "start": start, "goal": goal} for n, (start, goal) in enumerate(ends, 1)]
    return mission(drones=drones, **keys)


def itinerary(mission, drone):
    stops = [
        Stop(task.points, task.id, task.hold, task.velocity, task.speed)
        for task in mission.tasks
        if task.drone == drone.id
    ]
    above, grounded = (*drone.start[:2], CRUISE), mission.is_grounded(drone)
    lands = bool(stops) and drone.goal is None and mission.finish == "return"
    if drone.goal is not None:
        stops.append(Stop((drone.goal,)))
    if lands:
        stops += [Stop((above,)), Stop((mission.home_of(drone),), column=True)]
    if stops and grounded:
        stops.insert(0, Stop((above,), column=True))
    return Itinerary(drone.id, drone.start, mission.speed_of(drone), tuple(stops), grounded, lands)


def timed(mission, budget_ms=10.0, seed=0):
    itineraries = [itinerary(mission, drone) for drone in mission.drones]
    return schedule(
        itineraries, World(mission), mission.obstacles, mission.limits.separation, budget_ms, seed
    )


def violations(mission, result):
    """What the referee finds, taking the failures as owned up to."""
    stops = {drone.id: itinerary(mission, drone).stops for drone in mission.drones}
    undone = [
        Undone(stops[failure.drone][failure.stop].task or f"goal of drone {failure.drone}", failure.reason)
        for failure in result.failures
        if failure.stop is not None
    ]
    return judge_plan(mission, Plan("auto", 0.0, makespan(result), None, result.routes, undone)).violations


def makespan(result):
    return max(route.trajectory[-1][0] for route in result.routes)


def random_mission(seed, size=40.0):
    """A crowded site with buildings, lines, holds, moving things, and drones on the ground and in the air."""
    draw = random.Random(seed)
    corners = [(draw.uniform(0, size), draw.uniform(0, size)) for _ in range(draw.randint(0, 6))]
    obstacles = [{"box": [(e, n, 0), (e + 5, n + 5, draw.uniform(5, 20))]} for e, n in corners]
    world = World(mission(obstacles=obstacles))

    def place(apart_from=()):
        while True:
            point = (draw.uniform(0, size), draw.uniform(0, size), draw.uniform(4, 9))
            open_sky = world.clear((*point[:2], 1.0), (*point[:2], 10.0))
            if open_sky and all(math.dist(point[:2], other[:2]) > 3.1 for other in apart_from):
                return point

    drones, tasks, ends = [], [], []
    for number in range(1, draw.randint(2, 12) + 1):
        ends.append(place(ends))
        start = ends[-1] if draw.random() < 0.4 else (*ends[-1][:2], 0.0)
        drones.append({"id": number, "start": start, "speed": draw.uniform(2, 8)})
        if draw.random() < 0.2:
            ends.append(place(ends))
            drones[-1]["goal"] = ends[-1]
        for _ in range(draw.randint(0, 5)):
            task = {"id": str(len(tasks)), "drone": number, "hold": draw.choice([0, 0, 3])}
            line = [place(), place(), place()]
            if draw.random() < 0.2 and world.clear(*line[:2]) and world.clear(*line[1:]):
                tasks.append({**task, "line": line})
            elif draw.random() < 0.1:
                tasks.append(
                    {**task, "at": line[0], "velocity": (draw.uniform(-1, 1), draw.uniform(-1, 1), 0)}
                )
            else:
                tasks.append({**task, "at": line[0]})
    for _ in range(draw.randint(0, 2)):
        cylinder = {
            "centre": (-8, draw.uniform(0, size)),
            "radius": draw.uniform(1, 4),
            "bottom": 2,
            "top": 12,
        }
        obstacles.append(
            {"cylinder": cylinder, "velocity": (draw.uniform(0.3, 3), draw.uniform(-0.3, 0.3), 0)}
        )
    return mission(drones=drones, tasks=tasks, obstacles=obstacles, finish=draw.choice(["return", "hold"]))
