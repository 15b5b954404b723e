"""How traffic flows: drones that swap across a circle, and a queue through a door, flown with `--fast`.

The swap of sixteen and the door are `cases/` of the public data. With `--full` each is flown with five seeds.
"""

import math
from collections.abc import Iterator

import joblib

import onboard
from benchmarks.data import SHARED, require
from benchmarks.table import Row, main
from onboard.mission.model import Drone, Mission

RADIUS, HEIGHT = 25.0, 10.0


def swap(count: int) -> Mission:
    """Each drone flies to the far side of a circle."""
    angles = (math.tau * index / count for index in range(count))
    places = [(RADIUS * math.cos(angle), RADIUS * math.sin(angle)) for angle in angles]
    drones = (Drone(id=i, start=(e, n, HEIGHT), goal=(-e, -n, HEIGHT)) for i, (e, n) in enumerate(places, 1))
    return Mission(version=1, drones=tuple(drones))


def _durations(mission: Mission, seeds: int) -> list[float]:
    """Infinite for a flight that broke a limit or left something undone."""
    calls = (joblib.delayed(onboard.simulate)(mission, seed, fast=True) for seed in range(seeds))
    flights = joblib.Parallel(n_jobs=-1)(calls)
    return sorted(math.inf if flight.undone or flight.violations else flight.duration for flight in flights)


def _row(work: str, mission: Mission, seeds: int, target: float) -> Row:
    flown = ", ".join(f"{seconds:.1f}" for seconds in _durations(mission, seeds))
    return Row(work, f"{flown} s; planned {onboard.plan(mission).makespan:.1f} s", f"{target:.1f} s")


def run(full: bool = False) -> Iterator[Row]:
    seeds, (alone,) = 5 if full else 1, _durations(swap(1), 1)
    yield _row(f"ten swap across a circle, which takes one {alone:.1f} s", swap(10), seeds, 1.8 * alone)
    for name, target in (("swap16.json", 0.6 * 49), ("door16.json", 0.6 * 110)):
        yield _row(name, onboard.load(require(SHARED / "cases" / name)), seeds, target)


if __name__ == "__main__":
    main(run)
