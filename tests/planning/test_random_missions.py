"""Random missions with every feature at once: the plan is valid, and accounts for everything."""

import math
import random

import pytest

from onboard.world.world import World
from tests.planning.missions import STRATEGIES, mission_of, solved


def random_mission(seed, strategy):
    draw = random.Random(seed)
    planar = draw.random() < 0.2
    floor = draw.choice([None, None, 4.0])

    def place():
        return draw.uniform(0, 40), draw.uniform(0, 40), 5.0 if planar else draw.uniform(3, 12)

    def drift():
        return draw.uniform(-0.5, 0.5), draw.uniform(-0.5, 0.5), 0.0

    def sometimes(**options):
        return {key: value for key, value in options.items() if draw.random() < 0.2}

    def block():
        east, north, _ = place()
        return {"box": [(east, north, 0), (east + draw.uniform(1, 9), north + draw.uniform(1, 9), 8)]}

    keys = {
        "strategy": strategy,
        "objective": draw.choice(["makespan", "distance"]),
        "finish": draw.choice(["return", "land", "hold"]),
        "keep_order": draw.random() < 0.1,
        "limits": {"floor": floor},
        # Risk is weighed cell by cell, which takes long on the grid that would be chosen.
        "resolution": 1.0 if strategy == "hungarian" else None,
        "obstacles": [block() for _ in range(draw.randrange(6))],
        "bounds": [(0, 0, 5), (40, 40, 5)] if planar else draw.choice([None, [(0, 0, 0), (40, 40, 15)]]),
    }
    world, drones = World(mission_of([], **keys)), []
    for _ in range(draw.randint(1, 5)):
        east, north, up = place()
        apart = all(math.dist(other["start"][:2], (east, north)) > 3 for other in drones)
        if apart and world.clearance((east, north, 0)) > 1:
            extras = sometimes(speed=draw.uniform(1, 8), goal=place(), endurance=draw.uniform(10, 40))
            drones.append({"start": (east, north, draw.choice([0, up])), **extras})
    if not drones:
        return random_mission(seed + 10_000, strategy)
    tasks = [
        (
            {"line": [place(), place()]}
            if draw.random() < 0.2
            else {"at": place()} | sometimes(velocity=drift())
        )
        | sometimes(hold=draw.uniform(0, 5), drone=draw.randint(1, len(drones)), speed=2.0)
        for _ in range(draw.randrange(7 if strategy == "tsotan" else 14))
    ]
    return mission_of(drones, tasks, **keys)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("margin", [0.0, 0.4])
def test_every_plan_is_valid(strategy, margin):
    for seed in range(4 if strategy == "tsotan" else 25):
        solved(random_mission(seed, strategy), seed=seed, margin=margin)
