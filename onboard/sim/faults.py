"""Random faults for a campaign's flights: what a fleet meets in the field, within the promise."""

import math
import random
from itertools import combinations

import shapely

from onboard.agent.knowledge.margins import Margins
from onboard.control.wind import WIND_LIMIT
from onboard.mission.model import Cut, Cylinder, Event, FlatPoint, GpsChange, Mission, Obstacle, Point, Radio
from onboard.planning.reach import keeps_reach
from onboard.world.world import World

WORST_LOSS = 0.5
WORST_DELAY = 1.0
"""Seconds."""
WORST_DUPLICATES = 0.2
WORST_CLOCK_ERROR = 2.0
"""Seconds in ten minutes."""
MOST_MISHAPS = 3
GUSTINESS = 0.2
"""The most that gusts are of the wind, as their standard deviation."""
RTK_ERROR, WORST_GPS_ERROR = 0.15, 3.0
WORST_HEIGHT_ERROR = 7.5
"""Metres. ArduCopter takes a first fix that is this far out."""
LEVELLING = 1.5
"""The most that a drone's reported error is of its GPS's, counting the height that is still uncorrected."""
MOST_PILLARS, TRIES = 2, 20
"""Hidden obstacles in a flight, and spots tried for each."""
PILLAR_RADII = (1.5, 4.0)
PILLAR_ROOM = 5.0
"""Metres, beyond the clearance and the errors, between a hidden obstacle and any place of the mission.
A drone marks the whole width of a beam, in cells, and so takes the obstacle to be about that much larger."""


def with_faults(mission: Mission, seed: int, duration: float) -> Mission:
    """The mission, with faults beside its own that happen within its first `duration` seconds.

    Its reach is widened to what covey asks for with that GPS, as an operator would.
    """
    chance, own = random.Random(seed), mission.simulation
    drones = [drone.id for drone in mission.drones]
    radio = Radio(
        loss=_up_to(chance, WORST_LOSS),
        delay=_up_to(chance, WORST_DELAY),
        duplicates=_up_to(chance, WORST_DUPLICATES),
        burst=chance.choice((0, 0, 0.5)),
    )
    count = chance.randint(0, MOST_MISHAPS)
    mishaps = [event for _ in range(count) for event in _mishap(chance, drones, duration)]
    worst_error = _up_to(chance, _room_for_error(mission) if chance.random() < 0.6 else RTK_ERROR)
    first_error, changes = _gps(chance, worst_error, drones, [*own.events, *mishaps], duration)
    wind, bearing = _up_to(chance, WIND_LIMIT), chance.uniform(0, math.tau)
    height_error = chance.choice((0.0, WORST_HEIGHT_ERROR))
    update = {
        "autopilot": chance.choice(("px4", "ardupilot")),
        "wind": (round(wind * math.sin(bearing), 2), round(wind * math.cos(bearing), 2), 0.0),
        "gusts": _up_to(chance, GUSTINESS * wind),
        "gps_error": first_error,
        "height_errors": tuple(round(chance.uniform(-1, 1) * height_error, 1) for _ in drones),
        "clock_error": _up_to(chance, WORST_CLOCK_ERROR),
        "radio": radio,
        "events": tuple(sorted((*own.events, *mishaps, *changes), key=lambda event: event.time)),
        "hidden_obstacles": (*own.hidden_obstacles, *_pillars(chance, mission, worst_error)),
    }
    margins, limits = margins_for(mission, worst_error), mission.limits
    if not keeps_reach(limits.reach, margins.error):
        limits = limits.model_copy(update={"reach": margins.least_reach})
    return mission.model_copy(update={"limits": limits, "simulation": own.model_copy(update=update)})


def margins_for(mission: Mission, gps_error: float) -> Margins:
    """The widest that the fastest drone may come to allow itself with that GPS."""
    return Margins.for_speed(max(map(mission.speed_of, mission.drones))).allowing_for(LEVELLING * gps_error)


def _up_to(chance: random.Random, worst: float) -> float:
    """The worst case and none at all each come up often."""
    return round(worst * min(max(chance.uniform(-0.25, 1.25), 0.0), 1.0), 2)


def _mishap(chance: random.Random, drones: list[int], duration: float) -> list[Event]:
    time, drone = round(chance.uniform(0, duration), 1), chance.choice(drones)
    later = round(time + chance.uniform(0.2, 20), 1)
    cut_off = tuple(sorted(chance.sample(drones, chance.randint(1, max(len(drones) // 2, 1)))))
    split = Cut(drones=cut_off, seconds=round(chance.uniform(2, 30), 1), one_way=chance.random() < 0.3)
    return chance.choice(
        (
            [Event(time=time, cut=split)],
            [Event(time=time, cut=split)],
            [Event(time=time, kill=drone)],
            [Event(time=time, kill=drone), Event(time=later, restart=drone)],
            [Event(time=time, restart=drone)],
            [Event(time=time, kill=drone), Event(time=later, strike=drone)],
            [Event(time=time, pilot=drone)],
        )
    )


def _room_for_error(mission: Mission) -> float:
    """The largest GPS error with which no drone breaks a limit just by hovering where it starts.

    An error can swing from one side to the other, which moves a hovering drone by twice its size.
    """
    starts = [drone.start for drone in mission.drones]
    aloft = [drone.start for drone in mission.drones if not mission.is_grounded(drone)]
    gaps = [math.dist(*pair) for pair in combinations(starts, 2) if set(pair) & set(aloft)]
    error = min(WORST_GPS_ERROR, (min(gaps, default=math.inf) - mission.limits.separation) / 4)
    while error > RTK_ERROR and (mission.planar or any(map(World(mission, 2 * error).why_blocked, aloft))):
        error /= 2
    return max(error, 0.0)


def _gps(
    chance: random.Random, worst: float, drones: list[int], events: list[Event], duration: float
) -> tuple[float, list[Event]]:
    """The error at the start, and its changes: none, corrections that come, or corrections that stop.

    They stop only for drones that can make room for the larger error, which takes a companion and a majority.
    """
    time, good = round(chance.uniform(0, duration), 1), min(worst, _up_to(chance, RTK_ERROR))
    stricken = {drone for event in events for drone in _stricken_by(event)}
    able = [drone for drone in drones if drone not in stricken]
    kind = chance.choice(("steady", "better", "worse", "worse"))
    if kind == "better":
        return worst, [Event(time=time, gps=GpsChange(error=good))]
    if kind == "worse" and 2 * len(able) > len(drones):
        losers = able if chance.random() < 0.7 else [chance.choice(able)]
        return good, [Event(time=time, gps=GpsChange(error=worst, drone=drone)) for drone in losers]
    return worst, []


def _stricken_by(event: Event) -> list[int]:
    named = (event.kill, event.restart, event.strike, event.pilot, *(event.cut.drones if event.cut else ()))
    return [drone for drone in named if drone is not None]


def _pillars(chance: random.Random, mission: Mission, gps_error: float) -> list[Obstacle]:
    """Hidden obstacles on the ways between the mission's places, too tall for a level sensor to miss."""
    places: list[Point] = [*mission.slots, *(point for task in mission.all_tasks for point in task.points)]
    places += [point for drone in mission.drones for point in (drone.start, drone.goal, drone.home) if point]
    lines = [
        shapely.LineString([point[:2] for point in task.line]) for task in mission.all_tasks if task.line
    ]
    kept_free = shapely.GeometryCollection([shapely.MultiPoint([place[:2] for place in places]), *lines])
    room, pillars = mission.limits.clearance + PILLAR_ROOM + 3 * gps_error, []
    for _ in range(chance.randint(0, MOST_PILLARS)):
        radius = round(chance.uniform(*PILLAR_RADII), 1)
        spots = (
            _between(chance.choice(places), chance.choice(places), chance.random()) for _ in range(TRIES)
        )
        free = (spot for spot in spots if kept_free.distance(shapely.Point(spot)) > radius + room)
        if (centre := next(free, None)) is not None:
            pillars.append(Obstacle(cylinder=Cylinder(centre=centre, radius=radius)))
    return pillars


def _between(start: Point, end: Point, share: float) -> FlatPoint:
    east, north = (round(a + (b - a) * share, 1) for a, b in zip(start[:2], end[:2], strict=True))
    return east, north
