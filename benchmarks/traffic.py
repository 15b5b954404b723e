"""The timing step: Moving AI's multi-agent problems, a corridor with and without a bay, and open air.

The maps are planar missions with goals (speed 1, separation 0.7, clearance 0.2), planned whole by
`onboard.plan` and judged by the referee. The sum of arrival times is set against the optimum of
4-connected moves where that is listed; flights at any angle can beat it. A room is also run with the
most drones for which it is listed. Times are of the processor, over all threads.
"""

import csv
import random
import statistics
from collections.abc import Iterator
from functools import partial

import onboard
from benchmarks.data import DATA
from benchmarks.meter import timed
from benchmarks.table import Row, main
from onboard.mission.model import Mission
from onboard.planning.result import Plan
from onboard.planning.timing.itinerary import Itinerary, Stop
from onboard.planning.timing.schedule import schedule
from onboard.sim.referee import judge_plan
from onboard.world.world import World

MAPS = ("empty-16-16", "random-32-32-20", "room-32-32-4", "warehouse-10-20-10-2-1")
DRONES = 30
LIMITS = {"speed": 1, "separation": 0.7, "clearance": 0.2}


def planar(ends: list, size: tuple[int, int], **keys: object) -> Mission:
    drones = [{"id": n, "start": (*a, 1), "goal": (*b, 1)} for n, (a, b) in enumerate(ends, 1)]
    bounds = [(0, 0, 1), (*size, 1)]
    return Mission.model_validate(
        {"version": 1, "drones": drones, "bounds": bounds, "limits": LIMITS, **keys}
    )


def scenario(name: str, number: int, drones: int) -> Mission:
    lines = (DATA / "mapf" / f"{name}-even-{number}.scen").read_text().splitlines()[1 : drones + 1]
    rows = [[int(field) for field in line.split()[2:8]] for line in lines]
    width, height = rows[0][:2]
    ends = [[(x + 0.5, height - y - 0.5) for x, y in (row[2:4], row[4:6])] for row in rows]
    return planar(ends, (width, height), map={"file": DATA / "mapf" / f"{name}.map"})


def timed_plan(mission: Mission) -> tuple[Plan, float]:
    return timed(lambda: onboard.plan(mission))


def map_row(name: str) -> Row:
    with (DATA / "mapf" / "optimal_costs.csv").open() as file:
        optima = {
            (row["scenario"], int(row["agents"])): int(row["sum_of_costs"]) for row in csv.DictReader(file)
        }
    valid, ratios, seconds = [], [], []
    for number in (1, 2, 3):
        listed = {
            n: cost
            for (key, n), cost in optima.items()
            if key == f"{name}-even-{number}.scen" and n <= DRONES
        }
        for drones in {DRONES, max(listed)}:
            mission = scenario(name, number, drones)
            plan, took = timed_plan(mission)
            valid.append(not plan.undone and not judge_plan(mission, plan).violations)
            seconds.append(took)
            if drones in listed:
                ratios.append(sum(route.trajectory[-1][0] for route in plan.routes) / listed[drones])
    figure = (
        f"{sum(valid)} of {len(valid)} valid; "
        f"at worst {max(ratios):.2f} of the grid optimum; {max(seconds):.2f} s"
    )
    return Row(f"{DRONES} drones on {name}", figure, "all valid, at most 1.05")


def corridor_rows() -> Iterator[Row]:
    ends = [((0.5, 0.5), (20.5, 0.5)), ((20.5, 0.5), (0.5, 0.5))]
    for work, walls in (("one bay", [(0, 10), (11, 21)]), ("no bay", [(0, 21)])):
        boxes = [{"box": [(west, 1, -9), (east, 2, 9)]} for west, east in walls]
        plan, took = timed_plan(planar(ends, (21, 2), obstacles=[*boxes, {"box": [(0, -1, -9), (21, 0, 9)]}]))
        outcome = plan.undone[0].reason if plan.undone else f"done in {plan.makespan:.1f} s"
        yield Row(
            f"two drones swap ends of a 20 m corridor, {work}", f"{outcome}; planned in {1000 * took:.0f} ms"
        )


def open_air_row(drones: int) -> Row:
    """Five tasks each, on a site of 200 m between 10 and 30 m up, from a launch line and back."""
    world, seconds = World(Mission(version=1)), []
    for seed in range(50):
        draw, itineraries = random.Random(seed), []
        for number in range(drones):
            home, above = (5.0 * number, 0.0, 0.0), (5.0 * number, 0.0, 10.0)
            tasks = [
                Stop(((draw.uniform(0, 200), draw.uniform(0, 200), draw.uniform(10, 30)),), str(n))
                for n in range(5)
            ]
            stops = (Stop((above,), column=True), *tasks, Stop((above,)), Stop((home,), column=True))
            itineraries.append(Itinerary(number, home, 5.0, stops, grounded=True, lands=True))
        seconds.append(timed(partial(schedule, itineraries, world, [], 4.0, 10.0, seed))[1])
    figure = f"median {1000 * statistics.median(seconds):.2f} ms, worst of 50 {1000 * max(seconds):.1f} ms"
    return Row(f"timing {drones} drones in open air", figure, "about 1 ms")


def run(full: bool = False) -> Iterator[Row]:
    yield from map(map_row, MAPS)
    yield from corridor_rows()
    yield from map(open_air_row, (2, 5, 12))


if __name__ == "__main__":
    main(run)
