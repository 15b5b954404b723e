"""The whole of `onboard.plan`: the world, the paths, allocation, timing and the bound.

DrMaMP's case is a 50 x 50 grid with 150 occupied cells, 8 drones and 40 tasks at the centres of free cells,
flown as a planar mission with open routes and ideal motion. OR-Tools' routing solver gets the finished
table of path lengths. It is timed to its first local optimum (cheapest arc, then greedy descent), which is
where it stops by default, and to its first answer (cheapest arc alone). Building its model is not timed.
Times are wall-clock: the least of three runs, and the median over the seeds. The large cases get two runs, in
processes of their own for their memory. The referee judges every plan that is timed.
"""

import math
import random
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import mean, median

import numpy as np
from numpy.typing import NDArray

import onboard
from benchmarks import turns
from benchmarks.meter import in_own_process, least_seconds, peak_megabytes
from benchmarks.table import Row, main
from onboard.mission.model import Drone, Limits, Mission, Obstacle, Point, Polygon, Shape, Task
from onboard.planning.result import Plan
from onboard.world.world import World

PAPERS_GAPS = {(2, 4): 4.3, (3, 6): 8.3}


def cluttered(seed: int, drones: int = 8, tasks: int = 40, obstacles: int = 150, side: int = 50) -> Mission:
    cells = [
        divmod(cell, side) for cell in random.Random(seed).sample(range(side**2), drones + tasks + obstacles)
    ]
    places = [(east + 0.5, north + 0.5, 1.0) for east, north in cells]
    return Mission(
        version=1,
        motion="ideal",
        objective="distance",
        finish="hold",
        bounds=((0, 0, 1), (side, side, 1)),
        limits=Limits(speed=1, separation=0.7, clearance=0.2, reach=0.1),
        drones=tuple(Drone(id=n, start=place) for n, place in enumerate(places[:drones], 1)),
        tasks=tuple(Task(id=str(n), at=place) for n, place in enumerate(places[drones : drones + tasks], 1)),
        obstacles=tuple(Obstacle(box=((x, y, 0), (x + 1, y + 1, 2))) for x, y in cells[drones + tasks :]),
    )


def wide_site(seed: int = 0, side: float = 5000.0) -> Mission:
    """5 x 5 km with 200 keep-out zones, 200 tasks outside them, and 8 drones in a line on the ground."""
    chance = random.Random(seed)

    def zone() -> Shape:
        east, north, radius = chance.uniform(0, side), chance.uniform(300, side), chance.uniform(30, 130)
        turns = (math.tau * (corner + chance.random()) / 6 for corner in range(6))
        corners = tuple((east + radius * math.cos(turn), north + radius * math.sin(turn)) for turn in turns)
        return Shape(polygon=Polygon(points=corners))

    drones = tuple(Drone(id=n, start=(side / 2 + 6 * n, 0, 0)) for n in range(1, 9))
    limits = Limits(speed=12, floor=30, ceiling=120)
    site = Mission(version=1, limits=limits, drones=drones, keep_out=tuple(zone() for _ in range(200)))
    world, places = World(site), []
    while len(places) < 200:
        place = (chance.uniform(0, side), chance.uniform(0, side), 50.0)
        places += [place] if world.why_blocked(place) is None else []
    return site.model_copy(update={"tasks": tuple(Task(id=str(n), at=at) for n, at in enumerate(places, 1))})


def judged(mission: Mission, plan: Plan) -> Plan:
    from onboard.sim.referee import judge_plan

    assert not judge_plan(mission, plan).violations
    return plan


def path_lengths(mission: Mission) -> NDArray[np.float64]:
    places: list[Point] = [drone.start for drone in mission.drones] + [t.points[0] for t in mission.tasks]
    return World(mission).distances(places)


def or_tools_seconds(lengths: NDArray[np.float64], drones: int, first_answer: bool) -> float:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    size = len(lengths)
    costs = np.zeros((size + 1, size + 1), np.int64)
    costs[:size, :size] = np.rint(np.minimum(lengths, 1e6) * 1000)
    manager = pywrapcp.RoutingIndexManager(size + 1, drones, list(range(drones)), [size] * drones)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(costs.tolist()))
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    if first_answer:
        options.solution_limit = 1
    return least_seconds(lambda: model.SolveWithParameters(options), runs=1, clock=time.perf_counter)


def drmamp_rows() -> Iterator[Row]:
    ours, optimum, answer = [], [], []
    for mission in map(cluttered, range(10)):
        judged(mission, onboard.plan(mission, strategy="drmamp"))
        ours.append(least_seconds(partial(onboard.plan, mission, strategy="drmamp"), clock=time.perf_counter))
        lengths = path_lengths(mission)
        optimum.append(min(or_tools_seconds(lengths, 8, first_answer=False) for _ in range(3)))
        answer.append(min(or_tools_seconds(lengths, 8, first_answer=True) for _ in range(3)))
    figure = f"{median(ours) * 1e3:.1f} ms; {median(optimum) / median(ours):.1f}x faster"
    yield Row(
        "whole plan, 8 x 40, 150 obstacles, drmamp, against OR-Tools' first local optimum", figure, "5x"
    )
    yield Row("the same, against OR-Tools' first answer", f"{median(ours) / median(answer):.1f}x as long")


def gap_row(drones: int, tasks: int) -> Row:
    """The optimum is exact on the same path lengths, and may leave a drone idle."""
    gaps = []
    for seed in range(50):
        mission = cluttered(seed, drones, tasks)
        lengths = path_lengths(mission)
        routes = onboard.plan(mission, strategy="drmamp").routes
        orders = [
            [row, *(drones + int(task) - 1 for task in route.tasks)] for row, route in enumerate(routes)
        ]
        flown = sum(lengths[order[:-1], order[1:]].sum() for order in orders)
        gaps.append(100 * (flown / onboard.route(lengths, drones).value - 1))
    figure = f"mean {mean(gaps):.1f}%, median {median(gaps):.1f}% (the paper: {PAPERS_GAPS[drones, tasks]}%)"
    return Row(f"drmamp over the optimum, {drones} x {tasks}", figure)


def measure(mission: Mission, strategy: str) -> str:
    plan = partial(onboard.plan, mission, strategy=strategy)
    seconds = least_seconds(plan, runs=2, clock=time.perf_counter)
    peak = peak_megabytes()
    undone = len(judged(mission, plan()).undone)
    return f"{seconds * 1e3:.0f} ms, {peak:.0f} MB at peak, {undone} undone"


def size_rows() -> Iterator[Row]:
    cases = [("whole plan, 5 x 5 km, 200 zones, 8 x 200", wide_site(), "auto", "about 1 s, 300 MB")]
    for strategy in ("drmamp", "auto"):
        cases += [
            (f"whole plan, 8 x 40, 150 obstacles, {strategy}", cluttered(0), strategy, ""),
            ("ten times the drones, tasks and map", cluttered(0, 80, 400, 1500, 158), strategy, ""),
        ]
    for work, mission, strategy, target in cases:
        yield Row(work, in_own_process(partial(measure, mission, strategy)), target)


def motion_rows() -> Iterator[Row]:
    """Processor time, the least of five runs."""
    missions = {
        "the demo, 3 drones": onboard.load(Path(__file__).parents[1] / "examples" / "demo.plan", drones=3),
        "8 x 40, 150 obstacles": cluttered(0),
        "the same, drmamp": cluttered(0).model_copy(update={"strategy": "drmamp"}),
        "5 x 5 km, 200 zones": wide_site(),
        "10 level points, 2 drones": turns.scattered(0, 2, 10, 200, (20, 20)),
        **{kind: make(0) for kind, make in turns.KINDS.items()},
    }
    for name, mission in missions.items():
        real, ideal = (
            least_seconds(partial(onboard.plan, mission.model_copy(update={"motion": motion})), runs=5)
            for motion in ("real", "ideal")
        )
        yield Row(
            f"a real plan against an ideal one, {name}", f"{real * 1e3:.0f} ms; {real / ideal:.2f}x", "2x"
        )


def run(full: bool = False) -> Iterator[Row]:
    yield from drmamp_rows()
    yield from (gap_row(*size) for size in PAPERS_GAPS)
    yield from size_rows()
    yield from motion_rows()


if __name__ == "__main__":
    main(run)
