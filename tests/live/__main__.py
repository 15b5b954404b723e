"""`make sitl`: three vehicles of the user's own SITL builds, a `covey run` beside each, and one mission."""

import argparse
import signal
import sys
import time
from itertools import cycle
from pathlib import Path

from onboard.errors import InputError
from onboard.sim import sitl
from tests.live.field import MEADOW
from tests.live.flights import fly
from tests.live.rig import Rig

STOCK_DRAG = {"SIH_KDV": 1.0}


def main():
    options = _options()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    builds = [kind for kind in sitl.VARIABLES if sitl.find(kind)]
    if not builds:
        raise InputError(f"Set {' or '.join(sitl.VARIABLES.values())} to your SITL build; see docs/sitl.md.")
    folder = options.out or Path("out", time.strftime("sitl-%Y%m%d-%H%M%S"))
    with Rig(folder, options.drones) as rig:
        for drone, kind in zip(rig.drones, cycle(builds)):
            print(f"drone {drone}: {kind}", flush=True)
            rig.real(drone, kind, STOCK_DRAG if options.stock_drag and kind == "px4" else None)
            rig.companion(drone)
        print(f"Watch with: covey status --fleet {rig.fleet.folder}", flush=True)
        if options.practice:
            return _wait_for_ctrl_c()
        figures = fly(rig, MEADOW, options.mishap)
    print(*_lines(figures), f"For a report: covey report {folder}/drone-*/logs/*.mcap", sep="\n")
    excused = figures.mishap.blocked if figures.mishap else ()
    return 1 if set(figures.missed) - set(excused) or figures.violations else 0


def _options():
    parser = argparse.ArgumentParser(prog="make sitl SITL=", description=__doc__)
    parser.add_argument("--drones", type=int, default=3, choices=range(1, 6))
    parser.add_argument("--mishap", choices=["kill", "pilot"], help="befalls drone 1 at full speed")
    parser.add_argument("--stock-drag", action="store_true", help="leave PX4's heavy drag as it is")
    parser.add_argument("--practice", action="store_true", help="fly nothing, and wait for your commands")
    parser.add_argument("--out", type=Path, help="a new folder for the logs")
    options = parser.parse_args()
    if options.mishap and options.drones < 3:
        parser.error("--mishap needs three drones, so that a majority is left")
    return options


def _wait_for_ctrl_c():
    print("Upload a mission and start it. Ctrl-C ends everything.", flush=True)
    try:
        while True:
            time.sleep(1)
    except KeyboardInterrupt:
        return 0


def _lines(figures):
    waypoints = len(MEADOW.waypoints)
    yield f"waypoints reached: {waypoints - len(figures.missed)} of {waypoints}, in {figures.duration:.0f} s"
    if figures.separation:
        yield f"least separation: {figures.separation:.2f} m"
    yield f"least distance from the keep-out zone: {figures.clearance:.2f} m"
    yield f"tracking: {figures.tracking_rms:.2f} m RMS, {figures.tracking_worst:.2f} m at worst"
    yield f"landed and disarmed: drones {', '.join(map(str, figures.landed))}"
    yield f"the slowest autopilot ran at {figures.pace:.2f} of real time"
    if mishap := figures.mishap:
        yield f"drone {mishap.drone} ran on {mishap.run_on:.1f} m from {mishap.speed:.1f} m/s"
        yield f"it strayed {mishap.off_path:.2f} m from its claim's path, which allows {mishap.room:.2f} m"
        if blocked := [task for task in figures.missed if task in mishap.blocked]:
            yield f"its claim kept the others from waypoints {', '.join(blocked)}"
    yield from (f"BROKEN {violation}" for violation in figures.violations)


try:
    sys.exit(main())
except (InputError, TimeoutError) as error:
    sys.exit(f"error: {error}")
