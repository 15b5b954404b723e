"""Seeded sites to fly: a launch line, buildings, and tasks among them."""

import math
import random

from onboard.mission.model import Drone, Limits, Meeting, Mission, Obstacle, Point, Simulation, Task

SPACING = 6.0
"""Metres between drones on the launch line."""
AUTOPILOTS = ("px4", "ardupilot")
KEPT_FREE = 2.5
"""Metres round a building within which no task is put."""
FLEET_SIZES = (*range(2, 13), *range(2, 8), *range(2, 6), 3, 4, 5, 3)
"""Small fleets come up more often: they are quicker to fly, and more often near to losing their majority."""
SPEEDS = (5.0, 3.0, 8.0, 5.0, 12.0, 5.0, 15.0)


def site(
    seed: int,
    drones: int = 5,
    tasks: int = 20,
    side: float = 100.0,
    wind: float = 0.0,
    spacing: float = SPACING,
) -> Mission:
    """A square of that side, with the drones in rows along its southern edge."""
    chance = random.Random(seed)
    per_row = int(side // spacing)
    starts = [(spacing * (i % per_row), -spacing * (1 + i // per_row), 0.0) for i in range(drones)]
    boxes = [_building(chance, side) for _ in range(round(side * side / 1200))]
    places: list[Point] = []
    while len(places) < tasks:
        place = (chance.uniform(0, side), chance.uniform(0, side), chance.uniform(4, 15))
        if all(_distance(place, box) > KEPT_FREE for box in boxes):
            places.append(place)
    bearing = chance.uniform(0, math.tau)
    return Mission(
        version=1,
        drones=tuple(Drone(id=i, start=start) for i, start in enumerate(starts, 1)),
        tasks=tuple(Task(id=str(i), at=place) for i, place in enumerate(places, 1)),
        obstacles=tuple(Obstacle(box=box) for box in boxes),
        simulation=Simulation(wind=(wind * math.cos(bearing), wind * math.sin(bearing), 0.0)),
    )


def _building(chance: random.Random, side: float) -> tuple[Point, Point]:
    east, north = chance.uniform(0, side - 15), chance.uniform(3, side - 15)
    return (east, north, 0.0), (
        east + chance.uniform(5, 15),
        north + chance.uniform(5, 15),
        chance.uniform(6, 25),
    )


def _distance(place: Point, box: tuple[Point, Point]) -> float:
    return math.hypot(*(max(low - x, 0.0, x - high) for x, low, high in zip(place, *box, strict=True)))


def campaign_site(seed: int) -> Mission:
    """2 to 12 drones, and two more tasks than drones, on a site just large enough to reach their speed."""
    drones, speed = FLEET_SIZES[seed % len(FLEET_SIZES)], SPEEDS[seed % len(SPEEDS)]
    mission = site(seed, drones, drones + 2, side=max(36.0, 8.0 * speed))
    return mission.model_copy(update={"limits": Limits(speed=speed)})


def crossed_site(seed: int) -> Mission:
    """2 to 4 drones work in the lanes of 1 to 3 moving obstacles. A third of the sites are planar."""
    chance = random.Random(seed)
    drones, planar = chance.choice((2, 3, 4)), chance.random() < 0.35
    obstacles = [_mover(chance) for _ in range(chance.choice((1, 2, 3)))]
    if chance.random() < 0.5:
        east, north = chance.uniform(0, 25), chance.uniform(8, 30)
        obstacles.append(Obstacle(box=((east, north, 0.0), (east + 5, north + 5, 20.0))))
    tasks = []
    for number in range(1, 2 * drones + 1):
        east, north = chance.uniform(0, 30), chance.uniform(8, 40)
        up = 5.0 if planar else round(chance.uniform(4, 9), 1)
        tasks.append(Task(id=str(number), at=(east, north, up), hold=chance.choice((0, 0, 3, 8))))
    return Mission(
        version=1,
        finish="hold" if planar else chance.choice(("return", "hold")),
        limits=Limits(speed=chance.choice((3, 5))),
        bounds=((-10, -10, 5), (40, 50, 5)) if planar else None,
        drones=tuple(Drone(id=i + 1, start=(SPACING * i, -3, 5 if planar else 0)) for i in range(drones)),
        tasks=tuple(tasks),
        obstacles=tuple(obstacles),
    )


def _mover(chance: random.Random) -> Obstacle:
    """A box that goes east or west, and passes the middle of the site after 8 to 25 s."""
    speed, half, north, due = (chance.uniform(*span) for span in ((0.5, 3), (1, 3), (12, 35), (8, 25)))
    velocity = speed * chance.choice((-1, 1))
    east, top = 15 - velocity * due, chance.choice((8, 30))
    box = (east - half, north - half, 0), (east + half, north + half, top)
    return Obstacle(box=box, velocity=(velocity, 0, 0))


def meeting_site(seed: int) -> Mission:
    """2 or 3 drones and 1 to 5 tasks. Two meet after 25 to 45 s, at an instant or for up to 20 s."""
    chance = random.Random(seed)
    places = [
        (chance.uniform(-25, 35), chance.uniform(10, 50), chance.uniform(4, 8))
        for _ in range(chance.randint(1, 5))
    ]
    due = chance.uniform(25, 45)
    when = {"at": due} if chance.random() < 0.7 else {"during": (due, due + chance.uniform(3, 20))}
    return Mission(
        version=1,
        finish=chance.choice(("land", "return", "hold")),
        drones=tuple(Drone(id=i + 1, start=(SPACING * i, 0, 0)) for i in range(chance.choice((2, 2, 3)))),
        tasks=tuple(Task(id=str(i), at=place) for i, place in enumerate(places, 1)),
        meetings=(Meeting(drones=(1, 2), within=chance.choice((8, 10, 15)), **when),),
        simulation=Simulation(autopilot=chance.choice(AUTOPILOTS)),
    )


def zigzag(seed: int) -> Mission:
    """One drone, five hops and long legs, level or sloping, at 2 to 12 m/s in 3 m/s of wind."""
    chance = random.Random(seed)
    speed, bearing = chance.choice((2, 3, 5, 8, 12)), chance.uniform(0, math.tau)
    places: list[Point] = [(0.0, 0.0, 30.0)]
    for _ in range(5):
        (east, north, up), far = places[-1], chance.choice((2, 5, 10, 8 * speed))
        climb = chance.choice((0, 0, chance.uniform(-5, 5)))
        places.append((east + chance.uniform(-far, far), north + chance.uniform(-far, far), up + climb))
    line = Task(id="line", line=tuple(places[1:4]))
    wind = 3 * math.cos(bearing), 3 * math.sin(bearing), 0.0
    return Mission(
        version=1,
        finish="hold",
        keep_order=True,
        limits=Limits(speed=speed),
        drones=(Drone(id=1, start=places[0]),),
        tasks=(line, *(Task(id=str(i), at=place) for i, place in enumerate(places[4:], 1))),
        simulation=Simulation(autopilot=chance.choice(AUTOPILOTS), wind=wind),
    )
