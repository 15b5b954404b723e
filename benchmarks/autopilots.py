"""What the bridge and a simulated autopilot cost.

A `Vehicle` holds a simulated autopilot in a gusty hover, over MAVLink bytes at 20 Hz. Each side's CPU time is
taken apart, after the start-up's parameter and mission traffic. The peer is pymavlink alone: its parser on
the same telemetry, which any companion must at least pay.
"""

import time
from collections.abc import Iterator

from benchmarks.table import Row, main
from mavlink_bridge.firmware import Kind
from mavlink_bridge.framing import mav
from mavlink_bridge.state import PositionTarget
from mavlink_bridge.vehicle import Vehicle
from onboard.control.motion import PERIOD
from onboard.mission.model import STILL
from onboard.sim.autopilot import create

HOME = (47.397742, 8.545594, 488.0)
HEIGHT_M = 10.0
START_UP_S = 5
MEASURED_S = 120


def _row(kind: Kind) -> Row:
    autopilot = create(kind, 1, HOME, seed=0, height=HEIGHT_M, wind=(3.0, 0.0, 0.0), gusts=0.5)
    vehicle, peer = Vehicle(1), mav.MAVLink(None)
    hover = PositionTarget(autopilot.true_place, STILL, STILL, 0.0)
    simulating = bridging = parsing = 0.0
    sent = b""
    for tick in range(round(-START_UP_S / PERIOD), round(MEASURED_S / PERIOD)):
        now, began = tick * PERIOD, time.process_time()
        autopilot.receive(sent)
        telemetry = autopilot.advance(PERIOD)
        simulated = time.process_time()
        vehicle.receive(now, telemetry)
        if vehicle.telemetry(now):
            vehicle.consent()
        sent = vehicle.step(now, hover)
        bridged = time.process_time()
        peer.parse_buffer(telemetry)
        if tick >= 0:
            simulating += simulated - began
            bridging += bridged - simulated
            parsing += time.process_time() - bridged
    total = (simulating + bridging) / MEASURED_S * 1000
    figure = f"{total:.1f} ms; the bridge takes {bridging / parsing:.1f} x pymavlink's parsing alone"
    return Row(
        f"bridge and simulated {autopilot.FIRMWARE.name}, CPU a simulated second", figure, "under 10 ms"
    )


def run(full: bool = False) -> Iterator[Row]:
    yield _row("px4")
    yield _row("ardupilot")


if __name__ == "__main__":
    main(run)
