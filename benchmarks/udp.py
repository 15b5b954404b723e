"""What a fleet puts on an IP network, where each broadcast goes as one UDP datagram to every peer.

The flights are those of the radio rows of `faults`. Each of the agents' packets is sealed by the service's
own code, given its UDP and IPv4 headers, and counted once for each peer. The network's own framing, its
retries and the ground's commands are not counted.
By default the fleets have up to 8 drones; 32 with `--full`.
"""

from collections import Counter
from collections.abc import Iterator
from unittest.mock import patch

from benchmarks.sites import site
from benchmarks.table import Row, main
from onboard.link.seal import MessageKind, Seal
from onboard.sim.flight import simulate
from onboard.sim.radio import SimulatedRadio

HEADER_BYTES = 8 + 20


def load_row(drones: int) -> Row:
    with patch.object(SimulatedRadio, "send", autospec=True, side_effect=SimulatedRadio.send) as send:
        flight = simulate(site(0, drones, 4 * drones), fast=True)
    seal, sent = Seal(bytes(32), (1,), 1), Counter[int]()
    for _, now, sender, packet, *_ in (call.args for call in send.call_args_list):
        if now >= 0:
            sent[sender] += (len(seal.close(MessageKind.AGENT, packet)) + HEADER_BYTES) * (drones - 1)
    figure = (
        f"{max(sent.values()) / flight.duration / 1000:.1f} kB a second from the busiest drone, "
        f"for {flight.radio_bytes_per_s:,.0f} bytes of payload; "
        f"{sum(sent.values()) / flight.duration / 1000:.1f} kB from all"
    )
    return Row(f"over UDP, a fleet of {drones}", figure)


def run(full: bool = False) -> Iterator[Row]:
    yield from map(load_row, (2, 4, 8, 16, 32) if full else (2, 4, 8))


if __name__ == "__main__":
    main(run)
