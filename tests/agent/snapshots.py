"""Snapshots made by hand, so that a part of the agent can be tried alone and on a clock of the test's."""

from dataclasses import replace

from mavlink_bridge.state import Phase, RunOn
from onboard.agent.io import Setup, VehicleState
from onboard.agent.knowledge.hazards import Hazards
from onboard.agent.knowledge.margins import Margins
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.control.motion import Motion
from onboard.fleet.document import Version
from onboard.fleet.ledger import Ledger
from onboard.fleet.peers import Peers
from onboard.mission.model import STILL, Mission, Task
from onboard.world.world import World

MISSION = Mission(version=1, tasks=(Task(id="far", at=(0, 100, 10)),))
MARGINS = Margins(tracking=0.5)
WORLD = World(MISSION, MARGINS.total)
ALONE = Peers(1, {}, {})
CUT_OFF = replace(ALONE, quorate=False)


def flying(position=(0.0, 0.0, 10.0), velocity=STILL, **changes):
    vehicle = VehicleState(Phase.FLYING, True, False, Motion(position, velocity), 0.05, None, RunOn(1.0, 3.0))
    return replace(vehicle, **changes)


def standing(position=STILL, **changes):
    return flying(position, **{"phase": Phase.READY, "on_ground": True, **changes})


def snapshot(now, vehicle, **changes):
    hazards, ledger = Hazards.of(MISSION, 5.0), Ledger.of(["far"])
    setup, version = Setup(1, (1, 2, 3), seed=0, nmpc=False), Version(1, 1)
    return replace(
        Snapshot(now, 0.0, setup, MISSION, version, vehicle, MARGINS, WORLD, hazards, ledger, ALONE),
        **changes,
    )


def told(outbox):
    """The causes that it was given since it was last asked."""
    return [entry.cause for entry in outbox.empty().told]
