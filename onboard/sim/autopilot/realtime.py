"""A simulated autopilot on the real clock and real links."""

import time
from collections.abc import Callable, Sequence

from mavlink_bridge.links import Link
from onboard.sim.autopilot.base import Autopilot

PERIOD_S = 0.02
LONGEST_STEP_S = 0.25
"""If this process is held up for longer, the rest is skipped, and not taken for a loss of setpoints."""


def serve(autopilot: Autopilot, links: Sequence[Link], warn: Callable[[str], None]) -> None:
    """Run for ever. The first link is the companion's; messages are forwarded between all of them."""
    others = [(link, autopilot.add_port()) for link in links[1:]]
    told: set[str] = set()
    last = time.monotonic()
    while True:
        time.sleep(PERIOD_S - time.monotonic() % PERIOD_S)
        for index, link in enumerate(links):
            autopilot.receive(link.read(), index)
        now = time.monotonic()
        step, last = min(now - last, LONGEST_STEP_S), now
        autopilot.epoch = time.time() - autopilot.time - step
        links[0].write(autopilot.advance(step))
        for link, port in others:
            link.write(port.send_buffer.take())
        for trouble in {link.trouble for link in links if link.trouble} - told:
            told.add(trouble)
            warn(trouble)
