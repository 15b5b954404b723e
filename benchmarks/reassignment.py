"""The experiment of Thorne and Lopez: tasks that arrive during a mission.

6 robots at 1 m/s start with 10 tasks on a 50 x 50 office, forest or random (20%) map. In each second one
more arrives with a chance of 25%, until 10 have. The robots follow their planned trajectories exactly,
and the fleet replans at the end of each 2 s window in which a task arrived. The makespan is when the
last task is done.

- greedy appends each new task to the route where it puts off the end the least;
- complete is `tsotan` with gamma 1, which reassigns everything each time;
- `auto` has its in-flight budget of 10 ms.

All but `auto` start from the same first plan. As in the paper, planning time leaves that plan out; it
is CPU time, and includes the paths and the timing step. A time-out is a plan that takes over 10 s.

Later tasks are unknown when a plan is made, so two good methods end one mission some 4% apart either way.
Each difference in makespan is therefore given with its standard error. The default is two missions on each
map; `--full` flies twenty.
"""

import math
import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, stdev
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from benchmarks.table import Row, main
from onboard.mission.model import Drone, Limits, MapFile, Mission, Point, Task
from onboard.planning.pipeline import solve
from onboard.planning.result import Plan, Route
from onboard.sim.referee import judge_plan
from onboard.world.world import World

SIDE, ROBOTS, FIRST_TASKS, QUEUED_TASKS = 50, 6, 10, 10
ARRIVAL_CHANCE, WINDOW = 0.25, 2
BUDGET_MS, TIME_OUT = 10, 10.0
METHODS = {
    "greedy": {"keep_order": True},
    "complete": {"strategy": "tsotan", "gamma": 1.0},
    "tsotan": {"strategy": "tsotan"},
    "auto": {},
}


class Outcome(NamedTuple):
    makespan: float
    planning: list[float]


def occupied_cells(kind: str, draw: np.random.Generator) -> np.ndarray:
    if kind == "random":
        return draw.random((SIDE, SIDE)) < 0.2
    if kind == "forest":
        return ndimage.binary_dilation(draw.random((SIDE, SIDE)) < 0.02, np.ones((2, 2)))
    walls = np.zeros((SIDE, SIDE), bool)
    walls[10::10] = walls[:, 10::10] = True
    for wall in range(10, SIDE, 10):
        for room in range(0, SIDE, 10):
            across, along = room + draw.integers(1, 8, 2)
            walls[wall, across : across + 2] = walls[along : along + 2, wall] = False
    return walls


def scenario(kind: str, seed: int, folder: Path) -> tuple[Mission, list[tuple[int, Task]]]:
    """The first mission, and the later tasks with the ends of the windows in which they arrive."""
    occupied = occupied_cells(kind, np.random.default_rng(seed))
    file = folder / f"{kind}-{seed}.map"
    rows = ("".join(row) for row in np.where(occupied.T[::-1], "@", "."))
    file.write_text("\n".join(["type octile", f"height {SIDE}", f"width {SIDE}", "map", *rows, ""]))
    regions, _ = ndimage.label(~occupied)
    connected = np.argwhere(regions == np.bincount(regions[regions > 0]).argmax()).tolist()
    chance = random.Random(seed)
    places = [
        (x + 0.5, y + 0.5, 1.0) for x, y in chance.sample(connected, ROBOTS + FIRST_TASKS + QUEUED_TASKS)
    ]
    tasks = [Task(id=str(n), at=place) for n, place in enumerate(places[ROBOTS:], 1)]
    seconds = (second for second in range(1, 10_000) if chance.random() < ARRIVAL_CHANCE)
    mission = Mission(
        version=1,
        motion="ideal",
        finish="hold",
        bounds=((0, 0, 1), (SIDE, SIDE, 1)),
        limits=Limits(speed=1, separation=0.7, clearance=0.2, reach=0.1),
        drones=tuple(Drone(id=n, start=place) for n, place in enumerate(places[:ROBOTS], 1)),
        tasks=tuple(tasks[:FIRST_TASKS]),
        map=MapFile(file=file),
    )
    return mission, [
        (at + -at % WINDOW, task) for at, task in zip(seconds, tasks[FIRST_TASKS:], strict=False)
    ]


def position(route: Route, seconds: float) -> Point:
    times, *axes = np.array(route.trajectory).T
    east, north, up = (float(np.interp(seconds, times, axis)) for axis in axes)
    return east, north, up


def advanced(mission: Mission, plan: Plan, seconds: float) -> Mission:
    """The mission once the plan has run this long. The open tasks are listed in the plan's order."""
    tasks = {task.id: task for task in mission.tasks}
    drones = tuple(Drone(id=route.drone, start=position(route, seconds)) for route in plan.routes)
    visits = [(route, visit) for route in plan.routes for visit in route.visits]
    still_open = tuple(
        tasks[visit.task] for route, visit in visits if route.trajectory[visit.last][0] > seconds
    )
    return mission.model_copy(update={"drones": drones, "tasks": still_open})


def pinned_greedily(mission: Mission, plan: Plan, world: World) -> Mission:
    owners = {task: route.drone for route in plan.routes for task in route.tasks}
    ends = {drone.id: (0.0, drone.start) for drone in mission.drones}

    def extended(drone: int, task: Task) -> float:
        seconds, place = ends[drone]
        return seconds + float(world.distances([place, task.points[0]])[0, 1])

    pinned = []
    for task in mission.tasks:
        drone = owners.get(task.id) or min(ends, key=lambda drone: extended(drone, task))
        ends[drone] = (extended(drone, task), task.points[0])
        pinned.append(task.model_copy(update={"drone": drone}))
    return mission.model_copy(update={"tasks": tuple(pinned)})


def fly(method: str, mission: Mission, arrivals: list[tuple[int, Task]], plan: Plan, world: World) -> Outcome:
    mission, now, planning = mission.model_copy(update=METHODS[method]), 0, []
    for window in sorted({at for at, _ in arrivals}):
        mission = advanced(mission, plan, window - now)
        arrived = tuple(task for at, task in arrivals if at == window)
        mission, now = mission.model_copy(update={"tasks": mission.tasks + arrived}), window
        started = time.process_time()
        if method == "greedy":
            mission = pinned_greedily(mission, plan, world)
        running = {route.drone: route.tasks for route in plan.routes}
        plan = solve(mission, budget_ms=BUDGET_MS, seed=0, world=world, running=running, tracked=plan.tracked)
        planning.append(time.process_time() - started)
        assert not plan.undone
        assert not judge_plan(mission, plan).violations
    last_task = max(route.trajectory[visit.last][0] for route in plan.routes for visit in route.visits)
    return Outcome(now + last_task, planning)


def compare(kind: str, seed: int) -> dict[str, Outcome]:
    with tempfile.TemporaryDirectory() as folder:
        mission, arrivals = scenario(kind, seed, Path(folder))
        world = World(mission)

        def first(strategy: str) -> Plan:
            return solve(
                mission.model_copy(update={"strategy": strategy}), budget_ms=100, seed=0, world=world
            )

        plans = dict.fromkeys(METHODS, first("tsotan")) | {"auto": first("auto")}
        return {method: fly(method, mission, arrivals, plan, world) for method, plan in plans.items()}


def run(full: bool = False) -> Iterator[Row]:
    missions = [
        compare(kind, seed) for kind in ("office", "forest", "random") for seed in range(20 if full else 2)
    ]
    outcomes = {method: [mission[method] for mission in missions] for method in METHODS}
    span = {method: mean(outcome.makespan for outcome in runs) for method, runs in outcomes.items()}
    spent = {method: mean(sum(outcome.planning) for outcome in runs) for method, runs in outcomes.items()}
    longest = max(max(outcome.planning) for outcome in outcomes["tsotan"])

    def longer(one: str, other: str) -> str:
        excesses = [100 * (runs[one].makespan - runs[other].makespan) / span[other] for runs in missions]
        return f"makespan {mean(excesses):+.1f}% ± {stdev(excesses) / math.sqrt(len(excesses)):.1f}"

    def against(one: str, other: str) -> str:
        return f"{longer(one, other)}, {spent[one] / spent[other]:.3f} of the time"

    yield Row(
        f"tasks arriving in flight, tsotan, {len(missions)} missions",
        f"makespan {span['tsotan']:.1f} s, {spent['tsotan']:.2f} s of planning",
    )
    yield Row("tsotan against complete reassignment", against("tsotan", "complete"), "+2.8%")
    yield Row("tsotan against greedy", longer("tsotan", "greedy"), "the paper: -24.5%")
    yield Row("tsotan's longest replanning", f"{longest:.1f} s", f"no time-out at {TIME_OUT:g} s")
    yield Row("auto against tsotan", against("auto", "tsotan"), "no longer, 0.1 of the time")


if __name__ == "__main__":
    main(run)
