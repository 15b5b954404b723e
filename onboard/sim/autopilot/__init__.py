"""Simulated PX4 and ArduCopter autopilots that speak MAVLink, each on its own airframe."""

from collections.abc import Callable

from mavlink_bridge.firmware import Behaviour, Kind
from mavlink_bridge.state import Ned, Place
from onboard.mission.model import STILL, Point
from onboard.sim.autopilot.airframe import Surroundings
from onboard.sim.autopilot.arducopter import ArduCopter
from onboard.sim.autopilot.base import Autopilot
from onboard.sim.autopilot.px4 import Px4


def create(
    kind: Kind,
    system_id: int,
    home: Place,
    *,
    seed: int,
    height: float = 0.0,
    ground: Callable[[Ned], float] = lambda _: 0.0,
    wind: Point = STILL,
    gusts: float = 0.0,
    gps_error: float = 0.0,
    height_error: float = 0.0,
    charge: float = 1.0,
) -> Autopilot:
    """An autopilot that is ready to arm, with the parameters in deploy/.

    It starts `height` metres above `home`; if that is in the air, it is armed and hovering. `ground` gives
    the ground's height above `home`, under a position that is north, east and down from there. `wind` is
    east, north and up, and `gusts` its standard deviation, in metres per second. Its GPS drifts by up to
    `gps_error` metres, or 0.05 if that is more. Its altitude is too high by `height_error` besides, which its
    GPS does not share. `charge` is the battery's, from 0 to 1.
    """
    surroundings = Surroundings(
        home, height, ground, (wind[1], wind[0], -wind[2]), gusts, gps_error, height_error, charge
    )
    return (Px4 if kind == "px4" else ArduCopter)(system_id, surroundings, seed)


def behaviour(kind: Kind) -> Behaviour:
    """What the bridge makes of the parameters that such an autopilot is created with."""
    autopilot = Px4 if kind == "px4" else ArduCopter
    return autopilot.FIRMWARE.behaviour({**autopilot.STOCK_PARAMETERS, **autopilot.FIRMWARE.recommended}, 1)
