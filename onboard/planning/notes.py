"""What a reader should know of a plan, whichever strategy made it."""

import math
from collections.abc import Iterator

from onboard.planning.prepare.mission import PreparedMission
from onboard.world.motion import LEVEL_SHARE

STOCK_XY_VEL_MAX = 12.0
"""PX4's top level speed as it comes, in m/s."""


def notes_on(prepared: PreparedMission) -> Iterator[str]:
    for drone in prepared.drones:
        if not drone.grounded and (reason := prepared.space.world.why_blocked(drone.launch)):
            yield f"drone {drone.id} starts {reason}, so its route does not keep the limits at first"
    motion, limits = prepared.space.motion, prepared.mission.limits
    if motion is None:
        return
    speed, stock = max(drone.speed for drone in prepared.drones), LEVEL_SHARE * STOCK_XY_VEL_MAX
    if speed > stock:
        yield (
            f"PX4 with its stock MPC_XY_VEL_MAX is flown at {stock:.1f} m/s at the most; "
            f"these times, at {speed:g} m/s, need that raised to {math.ceil(speed / LEVEL_SHARE)}"
        )
    if motion.acceleration < limits.acceleration:
        yield (
            f"the acceleration is {motion.acceleration:.3g} m/s², not {limits.acceleration:g}: "
            f"a jerk of {limits.jerk:g} m/s³ is too little for more"
        )
