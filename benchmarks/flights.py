"""Whole flights in the simulator, under the NMPC and through MAVLink, judged by the referee.

- The first flight: `missions/first_flight.plan` of the public data, by three drones and by one.
- Seeded sites: 5 drones, 20 tasks, buildings, 3 m/s of wind; the first has a moving task and a moving
  obstacle. Five of them by default, twenty with `--full`.
- Zigzags: one drone, paused and resumed four times at random moments. 20 by default, 300 with `--full`.
- Meetings, flown with `--fast`: 20 by default, 300 with `--full`.
- A control step is the processor time of the companion's step: bridge, agent, claims and NMPC.
"""

import math
import random
import time
from collections.abc import Iterator
from itertools import accumulate

import joblib
import numpy as np

import onboard
from benchmarks.data import SHARED
from benchmarks.sites import meeting_site, site, zigzag
from benchmarks.table import Row, main
from onboard.agent.knowledge.margins import Margins
from onboard.control.motion import PERIOD
from onboard.mission.model import Event, Mission, Obstacle, OperatorOrder, Task
from onboard.sim.flight import Flight, fly


def run(full: bool = False) -> Iterator[Row]:
    yield from _first_flight()
    yield from _sites(20 if full else 5)
    yield _zigzags(300 if full else 20)
    yield _meetings(300 if full else 20)


def _first_flight() -> list[Row]:
    file = SHARED / "missions" / "first_flight.plan"
    if not file.exists():
        return [Row("first flight", f"skipped: no {file.relative_to(SHARED)}; set COVEY_DATA")]
    mission, began = onboard.load(file, drones=3), time.perf_counter()
    outcome = fly(mission)
    seconds, flight = time.perf_counter() - began, outcome.flight
    alone = onboard.simulate(onboard.load(file, drones=1))
    homes = max(math.dist(outcome.record.positions[d.id][-1], d.start) for d in mission.drones)
    step = np.percentile(outcome.record.step_durations, 99)
    return [
        Row(
            "first flight, 3 drones",
            f"{len(flight.done)} of {len(mission.tasks)} waypoints, {len(flight.violations)} violations, "
            f"least separation {flight.min_separation:.1f} m, landed within {homes:.2f} m of home",
            "all, none, 3 m",
        ),
        Row(
            "its time against one drone's",
            f"{flight.duration / alone.duration:.2f} ({flight.duration:.0f} s)",
            "0.85",
        ),
        Row("control step, 99th percentile", f"{1000 * step:.1f} ms", "5 ms"),
        Row("three drones simulated", f"{flight.duration / seconds:.0f} times real time", "4"),
    ]


def _site(seed: int) -> Mission:
    mission = site(seed, side=60.0 + 20 * (seed % 3), wind=3.0)
    if seed:
        return mission
    boat = Task(id="moving", at=(0.0, 30.0, 30.0), velocity=(0.5, 0.0, 0.0))
    crane = Obstacle(box=((-20, 20, 0), (-15, 25, 25)), velocity=(1.0, 0.0, 0.0))
    return mission.model_copy(
        update={"tasks": (*mission.tasks[1:], boat), "obstacles": (*mission.obstacles, crane)}
    )


def _fly_site(seed: int) -> tuple[Flight, float]:
    mission = _site(seed)
    return onboard.simulate(mission, seed), onboard.plan(mission).makespan


def _sites(count: int) -> list[Row]:
    results = joblib.Parallel(n_jobs=-1)(joblib.delayed(_fly_site)(seed) for seed in range(count))
    flights = [flight for flight, _ in results]
    spare = [0.1 * makespan + 5 - abs(flight.duration - makespan) for flight, makespan in results]
    return [
        Row(
            f"{count} sites, 5 drones, 20 tasks, wind",
            f"{sum(len(f.undone) for f in flights)} undone, "
            f"{sum(len(f.violations) for f in flights)} violations",
            "none, none",
        ),
        Row(
            "their tracking error, worst flight", f"{max(f.tracking_rms for f in flights):.2f} m RMS", "0.3 m"
        ),
        Row("their mean time", f"{np.mean([f.duration for f in flights]):.1f} s"),
        Row(
            "their time within 10% + 5 s of the makespan",
            f"{sum(s >= 0 for s in spare)} of {count}; "
            f"{min(spare):.0f} s to spare at the least, {np.median(spare):.0f} s median",
            "all",
        ),
    ]


def _fly_zigzag(seed: int) -> tuple[Flight, float]:
    """The flight, and its worst tracking error as a share of its margin."""
    chance, mission = random.Random(seed), zigzag(seed)
    times = accumulate(PERIOD * chance.randint(4, 100) for _ in range(8))
    orders = zip(times, ("pause", "resume") * 4, strict=True)
    events = tuple(Event(time=time, order=OperatorOrder(command=command)) for time, command in orders)
    simulation = mission.simulation.model_copy(update={"events": events})
    outcome = fly(mission.model_copy(update={"simulation": simulation}), seed)
    return outcome.flight, max(outcome.record.tracking) / Margins.for_speed(mission.limits.speed).tracking


def _zigzags(count: int) -> Row:
    results = joblib.Parallel(n_jobs=-1)(joblib.delayed(_fly_zigzag)(seed) for seed in range(count))
    shares = [share for _, share in results]
    return Row(
        f"{count} zigzags at 2 to 12 m/s, paused and resumed",
        f"{sum(bool(f.undone or f.violations) for f, _ in results)} undone or with a violation; "
        f"{sum(share > 1 for share in shares)} beyond the tracking margin, {max(shares):.2f} of it at worst",
        "none; none",
    )


def _meetings(count: int) -> Row:
    calls = (joblib.delayed(onboard.simulate)(meeting_site(seed), seed, fast=True) for seed in range(count))
    flights = joblib.Parallel(n_jobs=-1)(calls)
    missed = sum(any(row.task == "meeting 1" for row in flight.undone) for flight in flights)
    broken = sum(not line.startswith("meeting") for flight in flights for line in flight.violations)
    return Row(f"{count} sites with a meeting", f"{missed} missed it; {broken} other violations", "none")


if __name__ == "__main__":
    main(run)
