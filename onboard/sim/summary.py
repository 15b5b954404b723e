"""A simulated flight in words."""

from collections import Counter

from onboard.mission.model import Mission
from onboard.mission.wording import counted
from onboard.sim.flight import Outcome

MOST_TROUBLES = 20
"""The report lists them all."""


def as_lines(outcome: Outcome, mission: Mission) -> list[str]:
    flight, limits = outcome.flight, mission.limits
    shares = Counter(done.drone for done in outcome.verdict.done)
    states = {drone: status.state for drone, status in outcome.record.statuses.items()}
    peers = len(mission.drones) - 1
    closest = (
        ("separation", flight.min_separation, limits.separation),
        ("clearance", flight.min_clearance, limits.clearance),
    )
    return [
        f"Did {counted(len(flight.done), 'task')} in {flight.duration:.1f} s of simulated flight.",
        *(
            f"drone {d.id}: {counted(shares[d.id], 'task')}, {states.get(d.id, 'companion dead')}"
            for d in mission.drones
        ),
        *(
            f"least {name}: {least:.2f} m (limit {limit:g} m)"
            for name, least, limit in closest
            if least is not None
        ),
        f"tracking error: {flight.tracking_rms:.2f} m RMS",
        f"radio: {flight.radio_bytes_per_s:.0f} bytes a second of payload from the busiest drone"
        + (f"; over UDP each of its {counted(peers, 'peer')} is sent a copy" if peers > 1 else ""),
        *(f"undone: {row.task}: {row.reason}" for row in flight.undone),
        *(f"violation: {violation}" for violation in flight.violations),
    ]


def troubles(outcome: Outcome) -> list[str]:
    """What the drones told the operator had gone wrong."""
    lines = [
        f"{time:.1f} s, drone {drone}: {notice.text}"
        for time, drone, notice in outcome.record.notices
        if notice.kind == "trouble"
    ]
    more = len(lines) - MOST_TROUBLES
    return lines[:MOST_TROUBLES] + ([f"and {more} more"] if more > 0 else [])
