"""What routing gains by knowing of turns and climbs.

Each site is planned twice. Routing by length is the plan under ideal motion, whose routes are then timed
as they are under real motion. Both have the default budget, and both makespans are the timing step's.
The default is four sites of each kind; `--full` plans twenty.
"""

import math
import random
from collections.abc import Callable, Iterator
from statistics import geometric_mean

import onboard
from benchmarks.sites import site
from benchmarks.table import Row, main
from onboard.mission.model import Drone, Limits, Mission, Task


def open_site(drones: int, tasks: list[dict[str, object]]) -> Mission:
    return Mission(
        version=1,
        limits=Limits(speed=10, reach=2),
        drones=tuple(Drone(id=n, start=(8 * n, -10, 0)) for n in range(1, drones + 1)),
        tasks=tuple(Task.model_validate({"id": str(n), **task}) for n, task in enumerate(tasks, 1)),
    )


def scattered(seed: int, drones: int, tasks: int, side: float, heights: tuple[float, float]) -> Mission:
    draw = random.Random(seed).uniform
    return open_site(drones, [{"at": (draw(0, side), draw(0, side), draw(*heights))} for _ in range(tasks)])


def lattice(seed: int) -> Mission:
    """Many routes through it are equally short."""
    chance = random.Random(seed)
    rows, columns, step = chance.randint(5, 7), chance.randint(5, 7), chance.uniform(15, 30)
    return open_site(1, [{"at": (step * x, step * y, 20)} for x in range(columns) for y in range(rows)])


def strips(seed: int) -> Mission:
    draw = random.Random(seed).uniform
    lines = []
    for _ in range(20):
        east, north, bearing = draw(0, 200), draw(0, 200), draw(0, math.tau)
        lines.append([(east, north, 20), (east + 40 * math.sin(bearing), north + 40 * math.cos(bearing), 20)])
    return open_site(2, [{"line": line} for line in lines])


def survey(seed: int) -> Mission:
    draw = random.Random(seed).uniform
    length, step = draw(80, 200), draw(4, 15)
    return open_site(2, [{"line": [(step * n, 0, 30), (step * n, length, 30)]} for n in range(16)])


KINDS: dict[str, Callable[[int], Mission]] = {
    "40 level points, 1 drone": lambda seed: scattered(seed, 1, 40, 200, (20, 20)),
    "150 level points, 5 drones": lambda seed: scattered(seed, 5, 150, 400, (20, 20)),
    "40 points from 10 to 50 m up, 2 drones": lambda seed: scattered(seed, 2, 40, 200, (10, 50)),
    "a lattice of points, 1 drone": lattice,
    "20 scattered lines, 2 drones": strips,
    "16 survey lines, 2 drones": survey,
    "20 points among buildings, 5 drones": site,
}


def routed_by_length(mission: Mission) -> Mission:
    """The mission with each task pinned, in the order and direction of its ideal plan."""
    given, tasks = {task.id: task for task in mission.tasks}, []
    for route in onboard.plan(mission.model_copy(update={"motion": "ideal"})).routes:
        for visit in route.visits:
            task, entry = given[visit.task], route.trajectory[visit.first][1:]
            backwards = math.dist(entry, task.points[-1]) < math.dist(entry, task.points[0])
            line = task.points[::-1] if backwards else task.line
            tasks.append(task.model_copy(update={"drone": route.drone, "line": line}))
    return mission.model_copy(update={"tasks": tuple(tasks), "keep_order": True})


def run(full: bool = False) -> Iterator[Row]:
    for kind, make in KINDS.items():
        missions = map(make, range(20 if full else 4))
        shares = [onboard.plan(m).makespan / onboard.plan(routed_by_length(m)).makespan for m in missions]
        mean, best, worst = (
            100 * (share - 1) for share in (geometric_mean(shares), min(shares), max(shares))
        )
        yield Row(
            f"makespan against routing by length, {kind}", f"{mean:+.1f}% ({best:+.1f} to {worst:+.1f})"
        )


if __name__ == "__main__":
    main(run)
