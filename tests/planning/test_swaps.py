"""The swap protocol over a radio that loses, doubles, delays and reorders."""

import math
import random
from collections import defaultdict
from itertools import combinations

import pytest

from onboard.fleet.swaps import LEAST_GAIN, Swaps

TICK = 0.2
SPEED = 3.0
QUIET = 40


def fly(starts, slots, seed, loss=0.3, radio_range=math.inf, speed=SPEED, restarts=0.0, ticks=400):
    """Until the drones have stood settled for `QUIET` ticks, by when no older message is under way."""
    draw = random.Random(seed)
    places = dict(enumerate(starts, 1))
    drones = {me: Swaps(me, places, slots) for me in places}
    arriving, history = defaultdict(list), []
    for tick in range(ticks):
        draw.shuffle(arriving[tick])
        for receiver, *message in arriving.pop(tick):
            drones[receiver].hear(*message)
        for me, drone in drones.items():
            drone.step(places[me])
            message = (me, places[me], drone.outgoing())
            for other in places:
                if other != me and math.dist(places[me], places[other]) <= radio_range:
                    for _ in range(draw.choice([1, 1, 2]) * (draw.random() > loss)):
                        arriving[tick + 1 + int(6 * draw.random())].append((other, *message))
            if drone.slot is not None:
                places[me] = towards(places[me], slots[drone.slot], speed * TICK)
            if draw.random() < restarts:
                drones[me] = Swaps(me, places, slots, saved=drone.outgoing())
        history.append([(places[me], drone.slot, drone.settled) for me, drone in drones.items()])
        if all(drone.settled for drone in drones.values()) and history[-QUIET:] == [history[-1]] * QUIET:
            break
    return drones, places


def towards(here, there, step):
    share = min(step / max(math.dist(here, there), 1e-9), 1.0)
    return tuple(a + share * (b - a) for a, b in zip(here, there, strict=True))


def scatter(draw, count):
    return [(draw.uniform(0, 40), draw.uniform(0, 40), draw.uniform(5, 15)) for _ in range(count)]


@pytest.mark.parametrize("seed", range(24))
def test_every_slot_ends_held_once(seed):
    draw = random.Random(seed)
    starts, slots = scatter(draw, 6), scatter(draw, draw.choice([3, 6]))
    radio = {"loss": draw.choice([0, 0.3, 0.6]), "radio_range": draw.choice([6, 15, math.inf])}
    drones, places = fly(starts, slots, seed, restarts=0.01, **radio)
    holders = {drone.slot: me for me, drone in drones.items() if drone.slot is not None}
    assert sorted(drone.slot for drone in drones.values() if drone.slot is not None) == [*range(len(slots))]
    assert all(math.dist(places[me], slots[slot]) < 1e-6 for slot, me in holders.items())


@pytest.mark.parametrize("seed", range(5))
def test_drones_that_stand_still_swap_until_no_pair_gains(seed):
    draw = random.Random(seed)
    starts, slots = scatter(draw, 6), scatter(draw, 6)
    drones, places = fly(starts, slots, seed, speed=0.0)
    assert all(drone.settled for drone in drones.values())
    for a, b in combinations(drones, 2):
        kept, swapped = (
            math.dist(places[a], slots[drones[one].slot]) ** 2
            + math.dist(places[b], slots[drones[other].slot]) ** 2
            for one, other in ((a, b), (b, a))
        )
        assert kept <= swapped + LEAST_GAIN


def test_of_three_that_ask_at_once_one_is_accepted():
    places = {1: (0, 0, 5), 2: (0, 4, 5), 3: (0, 8, 5), 4: (50, 4, 5)}
    slots = [(50, 0, 5), (50, 4, 5), (50, 8, 5), (0, 4, 9)]
    drones = {me: Swaps(me, places, slots) for me in places}

    def tell(sender, receivers):
        for receiver in receivers:
            drones[receiver].hear(sender, places[sender], drones[sender].outgoing())

    for _ in range(2):
        tell(4, (1, 2, 3))
        for asker in (1, 2, 3):
            drones[asker].step(places[asker])
            tell(asker, [4])
        drones[4].step(places[4])
    assert [drone.slot for drone in drones.values()] == [0, 3, 2, 1]
    assert all(drone.settled for drone in drones.values())


def test_garbage_and_other_formations_are_ignored():
    slots = [(50, 0, 5), (0, 0, 5)]
    drone = Swaps(1, [1, 2], slots)
    for payload in (b"", b"\xff" * 16, Swaps(2, [1, 2], slots[::-1]).outgoing()):
        drone.hear(2, (50, 0, 5), payload)
        drone.step((0, 0, 5))
        assert (drone.slot, drone.settled) == (0, True)
