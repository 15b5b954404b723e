"""Many flights with random faults, on every core or on a Dask cluster."""

import asyncio
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import joblib

from onboard.errors import InputError
from onboard.mission.model import Mission
from onboard.planning.pipeline import solve
from onboard.sim.excuses import unexcused
from onboard.sim.faults import with_faults
from onboard.sim.flight import Flight, fly

SLOWER_THAN_PLANNED = 1.3
"""Faults fall within that many times the planned makespan, as the first of them lengthen the flight."""
CONNECT_TIMEOUT = 10
"""Seconds."""


@dataclass(frozen=True)
class Trial:
    """One flight of a campaign. Its seed only picks the faults, so the mission alone reproduces it."""

    seed: int
    mission: Mission
    flight: Flight
    failures: list[str]
    """Broken limits, and tasks undone for no reason that the faults account for."""


def run(missions: Iterable[tuple[int, Mission]], fast: bool, scheduler: str | None = None) -> Iterator[Trial]:
    """Fly each mission with the faults of its seed. Results come in order, as they are ready."""
    if scheduler is not None:
        return _on_cluster(missions, fast, scheduler)
    calls = (joblib.delayed(trial)(mission, seed, fast) for seed, mission in missions)
    trials: Iterator[Trial] = joblib.Parallel(n_jobs=-1, return_as="generator")(calls)
    return trials


def trial(mission: Mission, seed: int, fast: bool) -> Trial:
    plan = solve(mission, budget_ms=1, seed=0)
    faulty = with_faults(mission, seed, SLOWER_THAN_PLANNED * plan.makespan)
    outcome = fly(faulty, fast=fast)
    ends = {drone: track[-1] for drone, track in outcome.record.positions.items()}
    undone = unexcused(faulty, outcome.flight.undone, outcome.record.last_claims, ends)
    failures = outcome.flight.violations + [f"undone: {row.task}: {row.reason}" for row in undone]
    return Trial(seed, faulty, outcome.flight, failures)


def _on_cluster(missions: Iterable[tuple[int, Mission]], fast: bool, address: str) -> Iterator[Trial]:
    """Not through joblib, which flies them all here instead if the cluster has only one thread."""
    with _connect(address) as client:
        futures = [client.submit(trial, mission, seed, fast, pure=False) for seed, mission in missions]
        for future in futures:
            yield future.result()


def _connect(address: str) -> Any:  # noqa: ANN401 (Dask's client has no types)
    def refusal(cause: str, fix: str) -> InputError:
        return InputError.at("--scheduler", address, cause, fix)

    try:
        from distributed import Client
    except ImportError as error:
        raise refusal("Dask is not installed", "Install covey with its `cluster` extra") from error
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise refusal("no Dask scheduler answers there", "Check the address") from error
    try:
        client.wait_for_workers(1, timeout=CONNECT_TIMEOUT)
    except asyncio.TimeoutError as error:
        client.close()  # type: ignore[no-untyped-call]
        raise refusal("that cluster has no workers", "Start one with `dask worker`") from error
    return client
