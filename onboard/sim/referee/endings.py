"""Whether each drone ended its flight as the mission's `finish` asks."""

import math
from collections.abc import Iterator, Mapping

from onboard.mission.model import Drone, Mission
from onboard.planning.result import Undone
from onboard.sim.ground import Ground, worst_gps_error
from onboard.sim.referee.track import Track


def ending_name(mission: Mission, drone: int) -> str:
    return f"{'return' if mission.finish == 'return' else 'landing'} of drone {drone}"


def lost_drones(mission: Mission) -> set[int]:
    """Those that the events leave with no companion, in a pilot's hands or struck."""
    dead: set[int] = set()
    piloted: set[int] = set()
    struck: set[int] = set()
    for event in sorted(mission.simulation.events, key=lambda event: event.time):
        for drone, drones in ((event.kill, dead), (event.pilot, piloted), (event.strike, struck)):
            drones.update([] if drone is None else [drone])
        dead -= {event.restart}
        if event.order is not None and event.order.command == "resume":
            piloted = set() if event.order.drone is None else piloted - {event.order.drone}
    return dead | piloted | struck


def missed_endings(mission: Mission, tracks: Mapping[int, Track]) -> Iterator[Undone]:
    """Of the drones that covey flew to the end, and that had no goal, slot or order to land instead."""
    if mission.finish == "hold" or mission.slots:
        return
    lost = lost_drones(mission)
    for drone in mission.drones:
        if drone.goal is None and drone.id not in lost:
            east, north, up = tracks[drone.id].points[-1].tolist()
            gap = math.dist((east, north), mission.home_of(drone)[:2])
            if _must_be_home(mission, drone) and gap > _near_home(mission):
                yield Undone(ending_name(mission, drone.id), f"it ended {gap:.3g} m from its home")
            elif not (mission.planar or Ground.of(mission, drone).is_touched((east, north, up))):
                yield Undone(ending_name(mission, drone.id), "it ended in the air")


def _must_be_home(mission: Mission, drone: Drone) -> bool:
    orders = (event.order for event in mission.simulation.events if event.order)
    told_to_land = any(order.command == "land" and order.drone in (None, drone.id) for order in orders)
    return mission.finish == "return" and not told_to_land


def _near_home(mission: Mission) -> float:
    """A drone lands beside its pad where that is taken, or too near another for both their errors."""
    return 2 * mission.limits.separation + 4 * worst_gps_error(mission)
