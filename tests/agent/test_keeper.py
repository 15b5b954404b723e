"""The claim's keeper alone, with two voters that hear it only when the test says so."""

import ast
import math
import random
from dataclasses import replace
from pathlib import Path

import pytest

import onboard.agent
from onboard.agent.airspace.keeper import VOTE_TIMEOUT, Keeper, Vote
from onboard.agent.course.course import Course
from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.events import News
from onboard.agent.outbox import Outbox
from onboard.control.polyline import Polyline
from onboard.control.reference import RunoffInUse
from onboard.fleet.airspace import BOOT_STEP, Airspace
from onboard.fleet.claim import Claim, Runoff
from onboard.fleet.quorum import Majority
from tests.agent.snapshots import MARGINS, flying, snapshot, standing, told
from tests.fleet.test_airspace import talk

START = (0.0, 0.0, 10.0)
NORTH = (START, (0.0, 100.0, 10.0))
RADIUS = 1.5 + MARGINS.total


class Rig:
    def __init__(self):
        self.airspace, *self.voters = (Airspace(me, BOOT_STEP, Majority(me, (1, 2, 3))) for me in (1, 2, 3))
        for east, voter in zip((500.0, 600.0), self.voters, strict=True):
            voter.stand(((east, 0.0, 0.0),), RADIUS)
        self.outbox = Outbox()
        self.keeper = Keeper(self.airspace, self.outbox)

    def on_course(self, points):
        self.keeper.stand(snapshot(0.0, standing(points[0])))
        self.vote(0.0)
        self.keeper.begin_course()
        self.course = Course(points[0], ramp=0.6)
        self.course.halt(0.0, [Leg(Purpose.PARK, Polyline(points), points[-1], 5.0)])
        self.course.end_halt(lambda leg, *_: leg)
        return self

    def ask(self, now, end, *runoffs):
        self.keeper.ask(now, self.course, end, runoffs)

    def length_to_ask(self):
        arc = self.keeper.arc_to_ask(snapshot(9.0, flying()), self.course, self.keeper.claim, 5.0)
        return arc - self.keeper.extent.front

    def vote(self, now):
        talk(self.airspace, *self.voters)
        return self.keeper.count_votes(now)

    def fly_to(self, arc, aside=0.0, **changes):
        self.course.place_reference(arc, 1.0)
        east, north, up = self.course.here
        return self.keeper.follow(
            snapshot(9.0, flying((east + aside, north, up)), **changes), self.course, False
        )


def test_a_drone_on_the_ground_claims_where_it_stands():
    keeper = Rig().keeper
    assert keeper.stand(snapshot(0.0, standing((3.0, 4.0, 0.0)))) == (3, 4, 0)
    assert keeper.claim == Claim(((3.0, 4.0, 0.0),), RADIUS)


def test_a_drone_in_the_air_claims_nothing_until_it_has_rested_for_a_second():
    keeper = Rig().keeper
    speeds = {0.0: 2.0, 1.0: 0.1, 1.8: 0.5, 2.0: 0.1, 2.8: 0.1}
    assert [keeper.stand(snapshot(now, flying(START, (v, 0, 0)))) for now, v in speeds.items()] == [None] * 5
    assert keeper.claim is None
    assert keeper.stand(snapshot(3.0, flying(START))) == START


def test_a_drone_that_a_pilot_flies_off_claims_its_run_on():
    keeper = Rig().keeper
    keeper.stand(snapshot(0.0, standing()))
    keeper.stand(snapshot(9.0, flying((20.0, 0.0, 10.0), (6.0, 0.0, 0.0))))
    assert keeper.claim.held == ((20, 0, 10), pytest.approx((20 + 6 * 1.0 + 6**2 / (2 * 3.0), 0, 10)))


def test_the_extent_grows_only_when_the_vote_is_in():
    rig = Rig().on_course(NORTH)
    rig.ask(1.0, 20.0)
    rig.keeper.count_votes(1.2)
    assert (rig.keeper.is_asking, rig.keeper.extent.front, rig.keeper.claim.held) == (True, 0, (START,))
    rig.vote(1.4)
    assert (rig.keeper.is_asking, rig.keeper.extent.front, rig.keeper.claim.held[-1]) == (
        False,
        20,
        (0, 20, 10),
    )


def test_a_vote_that_comes_after_a_withdrawal_grants_nothing():
    rig = Rig().on_course(NORTH)
    rig.ask(1.0, 20.0)
    rig.voters[0].hear(rig.airspace.announce())
    rig.keeper.withdraw()
    rig.vote(1.4)
    assert (rig.keeper.extent.front, rig.keeper.claim.path) == (0, (START,))


def test_an_extension_into_another_claim_lapses():
    rig = Rig().on_course(NORTH)
    rig.voters[0].stand(((1.0, 15.0, 10.0),), RADIUS)
    rig.ask(1.0, 20.0)
    assert rig.vote(1.4) is Vote.WITHDRAWN
    assert (rig.keeper.is_asking, rig.keeper.extent.front) == (False, 0)


def test_an_unanswered_extension_is_withdrawn_and_the_next_is_half_as_long():
    rig = Rig().on_course(NORTH)
    whole = rig.length_to_ask()
    rig.ask(1.0, whole)
    assert [rig.keeper.count_votes(1.0 + VOTE_TIMEOUT + late) for late in (0, 0.1)] == [None, Vote.UNANSWERED]
    assert (rig.keeper.claim.wanted, rig.length_to_ask()) == ((), pytest.approx(whole / 2))


def test_it_asks_further_ahead_when_votes_are_slow():
    lengths = []
    for delay in (0.4, 3.0):
        rig = Rig().on_course(NORTH)
        rig.ask(0.0, 1.0)
        rig.vote(delay)
        rig.course.place_reference(0.0, 5.0)
        lengths.append(rig.length_to_ask())
    assert lengths[1] - lengths[0] == pytest.approx(2 * 5.0 * (3.0 - 0.4) / 4)


@pytest.fixture
def granted():
    rig = Rig().on_course(NORTH)
    rig.ask(1.0, 20.0)
    rig.vote(1.4)
    return rig


def test_the_claim_is_released_behind_the_drone_and_beyond_a_halt(granted):
    granted.fly_to(5.0)
    assert granted.keeper.claim == Claim(((0, 5, 10), (0, 20, 10)), RADIUS)
    granted.keeper.give_back(beyond=12.0)
    granted.fly_to(12.0)
    assert granted.keeper.claim == Claim(((0, 12, 10),), RADIUS)


BESIDE = RunoffInUse(Runoff((0.0, 12.0, 10.0), (9.0, 22.0, 10.0), 1.0), (8.0, 12.0))


def test_a_runoff_is_held_from_its_grant_until_the_drone_has_passed_its_stretch(granted):
    granted.ask(2.0, 20.0, BESIDE)
    assert (granted.keeper.extent.runoffs, granted.keeper.claim.runoffs) == ((), ())
    assert granted.vote(2.4) is Vote.GRANTED
    granted.fly_to(12.1)
    assert granted.keeper.claim.runoffs == (BESIDE.runoff,), "the mean still has a part of that stretch"
    granted.fly_to(12.5)
    assert granted.keeper.claim.runoffs == ()


def test_a_runoff_into_another_claim_lapses_with_its_extension(granted):
    granted.voters[0].stand(((9.0, 22.0 + 2 * RADIUS + 0.9, 10.0),), RADIUS)
    granted.ask(2.0, 25.0, BESIDE)
    assert granted.vote(2.4) is Vote.WITHDRAWN
    assert (granted.keeper.extent.front, granted.keeper.claim.runoffs) == (20, ())


def test_a_vehicle_that_runs_on_into_its_runoff_needs_no_new_claim(granted):
    granted.ask(2.0, 20.0, BESIDE)
    granted.vote(2.4)
    held = granted.keeper.claim
    granted.keeper.stand(snapshot(3.0, flying((7.0, 20.5, 10.0), (2.0, 2.0, 0.0))))
    assert granted.keeper.claim == held


def test_a_drone_that_strays_widens_its_claim_to_hold_it_and_says_so_once(granted):
    for aside in (0.4, 0.9, 1.6):
        granted.fly_to(5.0, aside)
        assert aside - MARGINS.tracking <= granted.keeper.claim.radius - RADIUS < max(aside, 0.25)
    granted.fly_to(5.0)
    assert (granted.keeper.claim.radius, told(granted.outbox)) == (RADIUS, [News.PUSHED_OUT])


def test_a_claim_that_widens_withdraws_what_it_wanted_with_the_old_radius(granted):
    granted.ask(2.0, 40.0)
    granted.voters[0].hear(granted.airspace.announce())
    worse = replace(MARGINS, error=1.0)
    granted.fly_to(5.0, margins=worse)
    granted.vote(2.4)
    assert granted.keeper.claim == Claim(((0, 5, 10), (0, 20, 10)), 1.5 + worse.total)


@pytest.mark.parametrize("error", [0.05, 1.0], ids=["the same radius", "a wider one"])
def test_a_course_that_is_changed_under_the_claim_is_found_out(granted, error):
    granted.course.path = Polyline((START, (9.0, 100.0, 10.0)))
    assert not granted.fly_to(5.0, margins=replace(MARGINS, error=error))
    assert granted.keeper.claim.held[-1] == granted.course.path.at(20)
    assert told(granted.outbox) == [News.LEFT_ITS_CLAIM]


@pytest.mark.parametrize("seed", range(20))
def test_on_bends_and_slopes_it_never_holds_what_was_not_granted(seed):
    """Between two grants, every point that it holds must lie on what it held just after the first."""
    chance = random.Random(seed)
    corners = [(chance.uniform(0, 40), chance.uniform(0, 40), chance.uniform(5, 25)) for _ in range(4)]
    rig, along = Rig().on_course((START, *corners)), 0.0
    for _ in range(12):
        rig.ask(0.0, min(rig.keeper.extent.front + chance.uniform(1, 25), rig.course.leg.path.length))
        rig.vote(0.4)
        voted = Polyline(rig.keeper.claim.held)
        for _ in range(2):
            along = chance.uniform(along, (along + rig.keeper.extent.front) / 2)
            if chance.random() < 0.5:
                rig.keeper.give_back(chance.uniform(along, rig.keeper.extent.front))
            rig.fly_to(along)
            held = Polyline(rig.keeper.claim.held)
            assert max(voted.nearest(held.at(held.length * i / 40))[1] for i in range(41)) < 0.005
            assert math.dist(held.points[0], rig.course.here) < 1e-6
    assert told(rig.outbox) == []


def test_no_other_part_of_the_agent_changes_the_claim():
    def changes_it(node):
        calls = isinstance(node, ast.Attribute) and node.attr in ("stand", "narrow", "want", "withdraw")
        return calls and "keeper" not in ast.unparse(node.value)

    sources = Path(onboard.agent.__file__).parent.rglob("*.py")
    writers = [path.name for path in sources if any(map(changes_it, ast.walk(ast.parse(path.read_text()))))]
    assert writers == ["keeper.py"]
