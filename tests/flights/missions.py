"""Small missions, written as in a mission file."""

from onboard.mission.model import Mission
from onboard.sim.flight import fly


def mission(drones, tasks=(), events=(), simulation=None, **keys):
    """A drone may be given as its start, and a task as its place."""
    return Mission.model_validate(
        {
            "version": 1,
            "drones": [
                {"id": i, **(d if isinstance(d, dict) else {"start": d})} for i, d in enumerate(drones, 1)
            ],
            "tasks": [
                {"id": str(i), **(t if isinstance(t, dict) else {"at": t})} for i, t in enumerate(tasks, 1)
            ],
            "simulation": {"events": events, **(simulation or {})},
            **keys,
        }
    )


LINE = [(0, 0, 0), (8, 0, 0), (16, 0, 0)]
WALL = {"box": [[-15, 40, 0], [15, 44, 20]]}
FIELD = [(-20, 30, 6), (-10, 50, 8), (8, 40, 6), (10, 60, 9), (30, 30, 7), (40, 50, 6)]


def flown(mission, fast=True, **options):
    """The outcome of a flight that broke no limit."""
    outcome = fly(mission, fast=fast, **options)
    assert outcome.flight.violations == []
    assert not said(outcome, "left the claim that was granted")
    return outcome


def completed(mission, fast=True, **options):
    """The outcome of a flight that did everything, too."""
    outcome = flown(mission, fast, **options)
    assert outcome.flight.undone == []
    return outcome


def end_of(outcome, drone):
    return outcome.record.positions[drone][-1]


def said(outcome, words):
    """The times at which any drone told the operator so."""
    return [time for time, _, notice in outcome.record.notices if words in notice.text]
