import math
import random

import pytest

from onboard.control.polyline import Polyline
from onboard.fleet.airspace import BOOT_STEP, Airspace, Known, Stamp
from onboard.fleet.claim import Claim
from onboard.fleet.quorum import Majority, Neighbours

RADIUS = 2.0


def fleet(*places):
    roster = range(1, len(places) + 1)
    drones = [Airspace(me, BOOT_STEP, Majority(me, roster)) for me in roster]
    for drone, place in zip(drones, places, strict=True):
        drone.stand((place,), RADIUS)
    talk(*drones)
    return drones


def talk(*drones):
    for _ in range(3):
        for speaker in drones:
            bulletin = speaker.announce()
            for listener in drones:
                if listener is not speaker:
                    listener.hear(bulletin)


def row(count):
    return fleet(*((10.0 * i, 0.0, 5.0) for i in range(count)))


def north_of(drone):
    east, north, up = drone.claim.held[-1]
    return ((east, north + 10, up),)


def is_granted(drone, points, *hearers):
    drone.want(points)
    talk(drone, *hearers)
    return drone.claim.held[-1] == points[-1]


@pytest.mark.parametrize(
    ("size", "together", "granted"),
    [
        (1, [1], True),
        (2, [1], True),
        (2, [2], False),
        (3, [1], False),
        (3, [2, 3], True),
        (4, [2, 1], True),
        (4, [2, 3], False),
        (5, [1, 2], False),
        (5, [3, 4, 5], True),
    ],
)
def test_a_grant_takes_a_majority_or_half_with_the_lowest_id(size, together, granted):
    drones = row(size)
    asker, *hearers = (drones[me - 1] for me in together)
    assert is_granted(asker, north_of(asker), *hearers) == granted


def test_a_silent_drone_keeps_even_what_it_only_wanted():
    one, two, three = row(3)
    three.want(((10.0, 20.0, 5.0),))
    two.hear(three.announce())
    assert not is_granted(one, ((10.0, 22.0, 5.0),), two)


def test_of_two_that_want_the_same_place_the_higher_id_withdraws():
    one, two, three = row(3)
    one.want(((5.0, 20.0, 5.0),))
    two.want(((5.0, 20.0, 5.0),))
    talk(one, two, three)
    assert (len(one.claim.held), two.claim.standing) == (2, True)


def test_a_vote_for_a_withdrawn_extension_does_not_count_for_the_next():
    one, two, _ = row(3)
    one.want(north_of(one))
    two.hear(one.announce())
    late_vote = two.announce()
    one.withdraw()
    one.want(((0.0, -10.0, 5.0),))
    one.hear(late_vote)
    assert one.claim.wanted


@pytest.mark.parametrize(("to", "granted"), [((-5, 0, 5), True), ((0, 0, 9), True), ((0.5, 5, 5), False)])
def test_a_drone_that_is_too_close_may_only_widen_the_gap(to, granted):
    one, two, three = fleet((0.0, 0.0, 5.0), (2.0, 0.0, 5.0), (30.0, 0.0, 5.0))
    assert is_granted(one, (to,), two, three) == granted


def test_two_that_are_too_close_do_not_move_at_once():
    one, two, three = fleet((0.0, 0.0, 0.0), (3.0, 0.0, 0.0), (30.0, 0.0, 0.0))
    one.want(((0.0, 0.0, 5.0),))
    two.want(((3.0, 0.0, 5.0),))
    talk(one, two, three)
    assert (len(one.claim.held), len(two.claim.held)) == (2, 1)


def test_an_old_claim_through_the_start_excuses_nothing():
    old = Claim(((0.0, -10.0, 5.0), (0.0, 10.0, 5.0)), RADIUS, wanted=((20.0, 10.0, 5.0),))
    assert not old.admits(((0.0, 0.0, 5.0), (20.0, 10.0, 5.0)), RADIUS)


def test_a_drone_that_is_too_close_to_a_long_claim_may_leave_it_but_not_run_along_it():
    dead = Claim(((0.0, -10.0, 5.0), (0.0, 10.0, 5.0), (9.0, 10.0, 5.0)), RADIUS)
    ways = [(8.0, 0.0, 5.0), (3.0, 0.0, 9.0), (3.0, 3.0, 5.0), (2.9, 0.0, 5.0), (8.0, 7.0, 5.0)]
    assert [dead.admits(((3.0, 0.0, 5.0), to), RADIUS) for to in ways] == [True, True, False, False, False]


def test_leaving_agrees_with_a_dense_sampling():
    """No point of the claim may come nearer than both the full gap and its own distance from the start."""
    chance, verdicts = random.Random(0), set()
    for _ in range(300):
        theirs, mine = (
            Polyline(tuple(chance.uniform(0, s) for _ in range(3)) for _ in range(3)) for s in (7, 14)
        )
        samples = [theirs.at(theirs.length * step / 150) for step in range(151)] + list(theirs.points)
        room = min(mine.nearest(q)[1] - min(2 * RADIUS, math.dist(q, mine.points[0])) for q in samples)
        if not -0.03 < room < -1e-9:
            verdict = Claim(theirs.points, RADIUS).admits(mine.points, RADIUS)
            assert verdict == (room > -0.03)
            verdicts.add((verdict, theirs.nearest(mine.points[0])[1] < 2 * RADIUS))
    assert len(verdicts) == 4


def test_a_strike_makes_a_majority_of_the_survivors():
    _, two, _ = drones = row(3)
    two.strike([1, 3])
    assert is_granted(two, north_of(two))
    assert drones[0].hear(two.announce())
    assert not is_granted(drones[0], north_of(drones[0]), drones[2])


def test_after_a_strike_the_old_majority_serves_while_a_survivor_is_silent():
    one, two, three, _, _ = row(5)
    one.strike([5])
    talk(one, two, three)
    assert is_granted(one, north_of(one), two, three)
    assert not is_granted(one, north_of(one), two)


def test_a_drone_that_lost_its_count_of_starts_overtakes_its_old_life():
    one, two, three = row(3)
    for drone in (one, two):
        drone.overhear(3, Known(Stamp(9 * BOOT_STEP, 1), three.claim))
        drone._heard[3] = Stamp(9 * BOOT_STEP, 1)
    talk(one, two, three)
    assert is_granted(three, north_of(three), one, two)


def test_under_a_radio_range_every_neighbour_must_agree():
    quorums = [Neighbours() for _ in range(3)]
    one, two, three = (Airspace(me, BOOT_STEP, quorum) for me, quorum in enumerate(quorums, 1))
    for index, drone in enumerate((one, two, three)):
        drone.stand(((10.0 * index, 0.0, 5.0),), RADIUS)
    assert not is_granted(one, north_of(one), two, three)
    quorums[0].in_range = frozenset([2, 3])
    assert not is_granted(one, north_of(one), two)
    assert is_granted(one, north_of(one), two, three)


BENT = ((0.0, 0.0, 5.0), (0.0, 10.0, 5.0), (0.0, 20.0, 5.0), (10.0, 20.0, 5.0))


@pytest.mark.parametrize(
    ("held", "radius", "inside"),
    [
        (((0.0, 3.0, 5.0), *BENT[2:]), RADIUS, True),
        (((0.0, 12.0, 5.0),), RADIUS, True),
        (((0.5, 12.0, 5.0),), RADIUS - 0.5, True),
        (((0.5, 12.0, 5.0),), RADIUS, False),
        (BENT, RADIUS + 0.1, False),
        ((BENT[1], BENT[3]), RADIUS, False),
        ((*BENT, (10.1, 20.0, 5.0)), RADIUS, False),
    ],
    ids=["trimmed", "a point", "thinner", "beside", "wider", "cuts the corner", "longer"],
)
def test_a_claim_is_narrowed_only_to_what_lies_inside_it(held, radius, inside):
    (drone,) = row(1)
    drone.stand(BENT, RADIUS)
    assert drone.narrow(held, radius) == inside
    assert drone.claim == (Claim(held, radius) if inside else Claim(BENT, RADIUS))


def test_narrowing_agrees_with_a_dense_sampling():
    chance, verdicts = random.Random(0), set()
    for _ in range(200):
        old = Polyline(tuple(chance.uniform(0, 9) for _ in range(3)) for _ in range(4))
        arcs = sorted(chance.uniform(0, old.length) for _ in range(3))
        new = Polyline(old.between(arcs[0], arcs[2]) if chance.random() < 0.3 else map(old.at, arcs))
        slack = chance.choice((0.0, 0.5, 1.5))
        furthest = max(old.nearest(new.at(new.length * step / 200))[1] for step in range(201))
        if not slack + 1e-6 < furthest + 0.03 < slack + 0.06 or furthest < 1e-6:
            verdicts.add(verdict := Claim(old.points, RADIUS).contains(new.points, RADIUS - slack))
            assert verdict == (furthest <= slack + 1e-6)
    assert verdicts == {True, False}


def test_what_is_wanted_is_withdrawn_when_the_end_that_it_follows_is_given_back():
    one, _, _ = row(3)
    one.stand(BENT, RADIUS)
    one.want(((10.0, 30.0, 5.0),))
    assert one.narrow(BENT[1:], RADIUS)
    assert one.claim.wanted
    assert one.narrow(BENT[1:3], RADIUS)
    assert not one.claim.wanted
