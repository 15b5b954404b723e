"""The mission that an autopilot holds."""

from collections.abc import Sequence

from mavlink_bridge.items import MissionItem
from onboard.mission.assemble import Source, Sources, assemble
from onboard.mission.drawing import Datum, Place
from onboard.mission.errors import blaming
from onboard.mission.items import commands
from onboard.mission.items.interpret import interpret
from onboard.mission.items.walk import Walk
from onboard.mission.model import Autopilot, Mission

SOURCE = "the autopilot's mission"


def from_autopilot(
    mission_items: Sequence[MissionItem],
    fence_items: Sequence[MissionItem],
    rally_items: Sequence[MissionItem],
    home: tuple[float, float, float],
    kind: Autopilot,
) -> Mission:
    """A mission without drones, whose origin is `home` (latitude, longitude, metres above sea level).

    Pass the lists as downloaded: ArduPilot's item 0, which is its home, is left out here.
    Raises `InputError` for what must not be flown.
    """
    if kind == "ardupilot":
        mission_items = [i for i in mission_items if (i.seq, i.command) != (0, commands.WAYPOINT)]
    with blaming(SOURCE):
        walk = Walk(zero_yaw_is_north=kind == "px4", has_mount_modes=kind == "px4")
        drawing = interpret(
            [*mission_items, *fence_items, *rally_items], Place(*home, Datum.SEA, "home"), walk
        )
    return assemble(Sources(drawings=[Source(SOURCE, drawing)])).aloft(SOURCE).flyable()
