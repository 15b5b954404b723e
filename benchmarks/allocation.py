"""The route optimiser, linear assignment and k-means, beside PyVRP, SciPy and scikit-learn.

Times are the CPU time of one thread, and every peer is held to one thread. Gaps are over proved optima
or, for mtsp, the best known. PyVRP gets costs in units of 0.1 mm and an end depot that is free to reach;
its time starts once its data is built, while ours is the whole of `onboard.route`.

"Equal quality" is judged at marks: PyVRP's mean value over the cases after 10 and 100 iterations, and
with `--full` after 1,000. Its time is until it first had that mean. Ours is that of the least budget, in
steps of a quarter, that reaches the mark and whose next two steps do too. Both searches are seeded and
count their work, so only the clock varies from run to run.

By default the mtsp cases get 0.5 s each and the tsplib ones 0.2 s; `--full` gives them 5 s and 1 s.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from statistics import mean
from typing import NamedTuple, TypeVar

import numpy as np
import pyvrp
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

import onboard
from benchmarks import meter, routing_data
from benchmarks.data import DATA
from benchmarks.routing_data import Case, table_of, uniform_points
from benchmarks.table import Row, main
from onboard import _core

PYVRP_UNITS = 10_000
PYVRP_ROUNDING = 1e-5
"""The share by which its rounded legs can make a value seem better than the same routes' true one."""
BUDGETS_MS = [0.0, *(0.05 * 1.25**step for step in range(40))]
SIZES = {(8, 40): 30, (20, 60): 10, (3, 60): 10, (20, 200): 5, (50, 500): 3}
"""By drones and tasks, the number of cases."""
T = TypeVar("T")


class Progress(NamedTuple):
    """Where PyVRP stands before an iteration."""

    seconds: float
    value: float


def timed(work: Callable[[], T]) -> tuple[T, float]:
    return meter.timed(work, time.thread_time)


def ours(cases: Sequence[Case], budget_ms: float) -> tuple[list[float], float]:
    """The value of each case, and the mean seconds."""
    route = onboard.route
    routings, seconds = timed(
        lambda: [
            route(c.costs, c.drones, objective=c.objective, returns=c.returns, budget_ms=budget_ms)
            for c in cases
        ]
    )
    return [routing.value for routing in routings], seconds / len(cases)


def pyvrp_trace(case: Case, seconds: float = 0.0, iterations: int = 0) -> list[Progress]:
    """Runs until it has had both the seconds and the iterations."""
    size = len(case.costs)
    costs = np.zeros((size + 1, size + 1), np.int64)
    costs[:size, :size] = np.rint(case.costs * PYVRP_UNITS)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in costs],
        [pyvrp.Client(place) for place in range(case.drones, size)],
        [pyvrp.Depot(place) for place in (*range(case.drones), size)],
        [pyvrp.VehicleType(start_depot=drone, end_depot=case.drones) for drone in range(case.drones)],
        [costs],
        [np.zeros_like(costs)],
    )
    trace: list[Progress] = []
    started = time.thread_time()

    def stop(best: int) -> bool:
        trace.append(Progress(time.thread_time() - started, best / PYVRP_UNITS))
        return trace[-1].seconds >= seconds and len(trace) > iterations

    pyvrp.solve(data, stop, collect_stats=False)
    return trace


def gaps(values: Sequence[float], cases: Sequence[Case]) -> list[float]:
    return [max(100 * (value / case.best - 1), 0.0) for value, case in zip(values, cases, strict=True)]


def gap_row(work: str, cases: Sequence[Case], budget_ms: float, target: str) -> Row:
    values, seconds = ours(cases, budget_ms)
    over = gaps(values, cases)
    return Row(work, f"mean gap {mean(over):.2f}%, worst {max(over):.2f}%, in {seconds * 1e3:.3g} ms", target)


def open_route_rows() -> Iterator[Row]:
    cases = list(routing_data.open_routes(DATA))

    def sized(*names: str) -> list[Case]:
        return [case for case in cases if case.name in names]

    yield gap_row("open routes, 2 x 4 and 3 x 6", sized("2 x 4", "3 x 6"), 10, "exact")
    large = sized("8 x 40", "20 x 60", "3 x 60")
    yield gap_row("open routes, 8 x 40, 20 x 60 and 3 x 60, budget 10 ms", large, 10, "mean 0.3%")
    peer = gaps([pyvrp_trace(case, seconds=0.05)[-1].value for case in large], large)
    yield Row("the same, PyVRP in 50 ms", f"mean gap {mean(peer):.2f}%, worst {max(peer):.2f}%", "no better")
    yield gap_row("makespan, 6 x 10 and 6 x 20, budget 10 ms", sized("6 x 10", "6 x 20"), 10, "0.5%")


def uniform_cases(drones: int, tasks: int, count: int) -> list[Case]:
    tables = (table_of(uniform_points(drones, tasks, seed)) for seed in range(count))
    return [Case("", costs, drones, "distance", False, 0.0) for costs in tables]


def equal_quality_row(drones: int, tasks: int, count: int, marks: Sequence[int]) -> Row:
    cases = uniform_cases(drones, tasks, count)
    their_seconds, their_values = np.mean([pyvrp_trace(c, iterations=max(marks)) for c in cases], axis=0).T

    @cache
    def our_value(step: int) -> float:
        return mean(ours(cases, BUDGETS_MS[step])[0])

    def race(iterations: int) -> str:
        mark = their_values[iterations] * (1 + PYVRP_ROUNDING)
        steps = range(len(BUDGETS_MS) - 2)
        step = next((s for s in steps if all(our_value(s + ahead) <= mark for ahead in range(3))), None)
        if step is None:
            return "never reached"
        seconds = mean(ours(cases, BUDGETS_MS[step])[1] for _ in range(5))
        return f"{their_seconds[np.argmax(their_values <= mark)] / seconds:.0f}x ({seconds * 1e3:.2g} ms)"

    named = ", ".join(map(str, marks))
    work = f"allocation to equal quality, {drones} x {tasks}, against PyVRP after {named} iterations"
    return Row(work, ", ".join(map(race, marks)), "10x")


def pyvrp_rows(marks: Sequence[int]) -> Iterator[Row]:
    yield from (equal_quality_row(*size, count, marks) for size, count in SIZES.items())
    cases = uniform_cases(50, 500, 3)
    values, seconds = ours(cases, 100)
    peer = mean(pyvrp_trace(case, seconds=1.0)[-1].value for case in cases)
    figure = f"{100 * (1 - mean(values) / peer):.1f}% shorter, in {seconds * 1e3:.0f} ms"
    yield Row("50 x 500, budget 100 ms, against PyVRP in 1 s", figure, "no worse")


def large_row() -> Row:
    onboard.route([[0]])  # So that loading the planner is not counted.
    points = np.random.default_rng(0).uniform(0, [50, 50, 0], (5050, 3))
    costs = _core.straight_distances(points, points)
    before = meter.peak_megabytes()
    _, seconds = ours([Case("", costs, 50, "distance", False, 0.0)], 1000)
    memory = f"{meter.peak_megabytes() - before:.0f} MB beside the table's {costs.nbytes / 2**20:.0f} MB"
    return Row("50 x 5,000, budget 1 s", f"{seconds:.2f} s; {memory}")


def assignment_row(kind: str, costs: NDArray[np.float64]) -> Row:
    pairs, seconds = timed(lambda: _core.assign(costs))
    optimum, theirs = timed(lambda: linear_sum_assignment(costs))
    assert np.isclose(sum(costs[pair] for pair in pairs), costs[optimum].sum(), rtol=1e-12)
    figure = f"{seconds * 1e3:.0f} ms; {theirs / seconds:.1f}x its speed, same optimum"
    return Row(f"assignment, 1,000 x 1,000 {kind}, against SciPy", figure)


def kmeans_row() -> Row:
    spent, squares = np.zeros(2), np.zeros(2)
    for seed in range(5):
        points = np.random.default_rng(seed).uniform(0, [1000, 1000, 50], (10_000, 3))
        (centres, labels), seconds = timed(partial(_core.kmeans, points, 50, np.empty((0, 3)), seed))
        peer, theirs = timed(partial(KMeans(50, n_init=1, random_state=seed).fit, points))
        spent += seconds, theirs
        squares += ((points - np.array(centres)[labels]) ** 2).sum(), peer.inertia_
    excess = 100 * (squares[0] / squares[1] - 1)
    figure = f"{spent[0] / 5 * 1e3:.1f} ms; {spent[1] / spent[0]:.1f}x faster; sum of squares {excess:+.2f}%"
    return Row("k-means++, 10,000 tasks, 50 clusters, against scikit-learn", figure, "3x, within 1%")


def building_block_rows() -> list[Row]:
    random = np.random.default_rng(0)
    squared = np.ascontiguousarray(table_of(random.uniform(0, 50, (2000, 2)))[:1000, 1000:] ** 2)
    with threadpool_limits(1):
        return [
            assignment_row("random costs", random.random((1000, 1000))),
            assignment_row("squared distances", squared),
            kmeans_row(),
        ]


def run(full: bool = False) -> Iterator[Row]:
    mtsp_ms, tsplib_ms = (5000, 1000) if full else (500, 200)
    yield from open_route_rows()
    yield gap_row(f"mtsp, budget {mtsp_ms} ms", list(routing_data.mtsp(DATA)), mtsp_ms, "mean 1.5% in 5 s")
    yield gap_row(f"tsplib, budget {tsplib_ms} ms", list(routing_data.tsplib(DATA)), tsplib_ms, "0.5% in 1 s")
    yield from pyvrp_rows((10, 100, 1000) if full else (10, 100))
    yield meter.in_own_process(large_row)
    yield from building_block_rows()


if __name__ == "__main__":
    main(run)
