"""Seeded sites to fly: a launch line, buildings, and tasks among them."""

import math
import random

from onboard.mission.model import Drone, Limits, Mission, Obstacle, Point, Simulation, Task

SPACING = 6.0
"""Metres between drones on the launch line."""
KEPT_FREE = 2.5
"""Metres round a building within which no task is put."""
FLEET_SIZES = (*range(2, 13), *range(2, 8), *range(2, 6), 3, 4, 5, 3)
"""Small fleets come up more often: they are quicker to fly, and more often near to losing their majority."""


def site(seed: int, drones: int = 5, tasks: int = 20, side: float = 100.0, wind: float = 0.0) -> Mission:
    """A square of that side, with the drones in rows along its southern edge."""
    chance = random.Random(seed)
    per_row = int(side // SPACING)
    starts = [(SPACING * (i % per_row), -SPACING * (1 + i // per_row), 0.0) for i in range(drones)]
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
    """A small site, so that drones meet often: 2 to 12 of them, and two more tasks than drones."""
    drones = FLEET_SIZES[seed % len(FLEET_SIZES)]
    return site(seed, drones, drones + 2, side=36.0)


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
