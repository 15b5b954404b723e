"""The fleet under faults, and what it costs on the radio. Flights are `--fast` unless the row says full.

- The campaign flies small sites (2 to 12 drones, buildings, 3 to 15 m/s) with the random faults of
  `covey campaign`. By default 44 fast flights and 2 full; `--full` flies 300 and 30.
- Crossed sites have no faults, but moving obstacles that sweep over the tasks.
  By default 10 are flown, and 200 with `--full`.
- The slowdown is the median, over sites, of the time at 30% loss and 0.3 s delay to that on a perfect radio.
- Traffic is the payload of the busiest drone.
- The radio's load is every packet of every drone, sealed, cut up and framed as TUNNEL by the service's own
  code, over the time in which they were sent. The autopilots' own telemetry and the radio's are not counted.
"""

import statistics
import sys
from collections.abc import Iterator
from unittest.mock import patch

import joblib
import numpy as np

from benchmarks.sites import campaign_site, crossed_site, site
from benchmarks.table import Row, main
from mavlink_bridge.vehicle import Vehicle
from onboard.link.fragments import Fragments
from onboard.link.seal import MessageKind, Seal
from onboard.mission.model import Radio
from onboard.sim import campaign, radio
from onboard.sim.flight import fly, simulate

LOSSY = Radio(loss=0.3, delay=0.3)
RADIO_BYTES_PER_S = 5760
"""57,600 baud at ten bits a byte, shared by all."""


def run(full: bool = False) -> Iterator[Row]:
    fast_flights, full_flights = (300, 30) if full else (44, 2)
    yield _campaign(range(fast_flights), True)
    yield _campaign(range(2000, 2000 + full_flights), False)
    yield _crossed(200 if full else 10)
    yield _slowdown()
    yield from _traffic()
    yield _radio_capacity()


def _campaign(seeds: range, fast: bool) -> Row:
    trials = []
    for trial in campaign.run(((seed, campaign_site(seed)) for seed in seeds), fast):
        trials.append(trial)
        for failure in trial.failures:
            print(f"seed {trial.seed}: {failure}", file=sys.stderr)
    flights = [trial.flight for trial in trials]
    return Row(
        f"campaign, {len(trials)} {'fast' if fast else 'full'} flights",
        f"{sum(bool(f.violations) for f in flights)} broke a limit; "
        f"{sum(bool(f.undone) for f in flights)} left tasks undone, "
        f"{sum(bool(t.failures) and not t.flight.violations for t in trials)} without an allowed reason; "
        f"least separation {min(f.min_separation or np.inf for f in flights):.2f} m, "
        f"clearance {min(f.min_clearance or np.inf for f in flights):.2f} m",
        "none, none; 3 m, 1 m",
    )


def _crossed(count: int) -> Row:
    calls = (joblib.delayed(simulate)(crossed_site(seed), seed, fast=True) for seed in range(count))
    flights = joblib.Parallel(n_jobs=-1)(calls)
    for seed, flight in enumerate(flights):
        for violation in flight.violations:
            print(f"crossed site {seed}: {violation}", file=sys.stderr)
    return Row(
        f"{count} sites crossed by moving obstacles",
        f"{sum(bool(f.violations) for f in flights)} broke a limit; "
        f"least separation {min(f.min_separation for f in flights):.2f} m, "
        f"clearance {min(f.min_clearance for f in flights):.2f} m",
        "none; 3 m, 1 m",
    )


def _slowdown() -> Row:
    ratios = []
    for seed in range(9):
        mission = site(seed, side=60.0)
        lossy = mission.model_copy(
            update={"simulation": mission.simulation.model_copy(update={"radio": LOSSY})}
        )
        ratios.append(fly(lossy, fast=True).flight.duration / fly(mission, fast=True).flight.duration)
    return Row(
        "time at 30% loss and 0.3 s delay",
        f"{statistics.median(ratios):.2f} times (worst {max(ratios):.2f})",
        "1.25",
    )


def _traffic() -> list[Row]:
    rows = []
    for drones in (2, 4, 8, 16, 32):
        outcome = fly(site(0, drones, 4 * drones), fast=True)
        step = 1000 * np.percentile(outcome.record.step_durations, 99)
        figure = f"{outcome.flight.radio_bytes_per_s:.0f} bytes a second; "
        figure += f"agent's step {step:.1f} ms at the 99th percentile"
        rows.append(Row(f"fleet of {drones}", figure, "1,500 bytes" if drones == 8 else ""))
    return rows


def _radio_capacity() -> Row:
    loads = {2: _radio_load(2)}
    while (load := loads[drones := max(loads)]) <= RADIO_BYTES_PER_S:
        loads[drones + 1] = _radio_load(drones + 1)
    figure = (
        f"{drones - 1} drones, at {loads.get(drones - 1, 0):,.0f} bytes a second; {drones} need {load:,.0f}"
    )
    return Row(f"largest fleet on a 57,600 baud radio ({RADIO_BYTES_PER_S:,} bytes a second)", figure)


def _radio_load(drones: int) -> float:
    """The bytes a second that the whole fleet hands to its radios."""
    with patch.object(
        radio.SimulatedRadio, "send", autospec=True, side_effect=radio.SimulatedRadio.send
    ) as send:
        fly(site(0, drones, 4 * drones), fast=True)
    sent = [(call.args[1], call.args[3]) for call in send.call_args_list if call.args[1] >= 0]
    vehicle, seal, fragments = Vehicle(1), Seal(bytes(32), (1,), 1), Fragments()
    vehicle.step(0.0, None)  # Its first heartbeat is no part of the load.
    framed = 0
    for _, packet in sent:
        for piece in fragments.split(seal.close(MessageKind.AGENT, packet)):
            vehicle.send_tunnel(piece)
        framed += len(vehicle.step(0.0, None))
    return framed / sent[-1][0]


if __name__ == "__main__":
    main(run)
