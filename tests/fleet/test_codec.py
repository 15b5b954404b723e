import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from onboard.fleet import codec
from onboard.fleet.airspace import Bulletin, Known, Reply, Stamp
from onboard.fleet.briefing import Briefing, amend
from onboard.fleet.claim import ROUNDING, Claim, Runoff
from onboard.fleet.document import Chunk, Holding, Version
from onboard.fleet.ledger import Page
from onboard.fleet.messages import (
    BriefingChunk,
    Broadcast,
    Flag,
    Hearsay,
    Mode,
    PlanChunk,
    ProgressReport,
    Sighting,
    Sightings,
    Unbriefed,
)
from onboard.fleet.shared_plan import SharedPlan
from onboard.mission.model import Obstacle
from onboard.planning.result import Route, Undone, Visit
from tests.flights.missions import FIELD, LINE, mission

CLAIM = Claim(
    ((0.0, 1.5, 2.0), (8.0, 1.5, 2.0)),
    2.0,
    ((8.0, 9.0, 2.0),),
    (Runoff((8.0, 1.5, 2.0), (12.0, 1.5, 2.0), 0.0),),
    (Runoff((8.0, 9.0, 2.0), (9.0, 400.0, 3.0), 1.5),),
)
BULLETIN = Bulletin(3, Stamp(70_000, 9), CLAIM, frozenset([2]), {1: Reply(Stamp(65_540, 77), True)})
REPORT = ProgressReport(
    Mode.WORKING,
    Flag.VOTING | Flag.IDLE,
    (1.0, 2.0, 3.0),
    (0.0, 0.0, 0.0),
    0.5,
    12.5,
    None,
    4.0,
    1,
    (0, 70_000),
)
CHUNK = Chunk(Version(2, 99), 1, 3, b"part")
MESSAGES = [
    Broadcast(
        7, BULLETIN, Holding(Version(1, 5)), Holding(Version(2, 6), 3, 0b101), Page(1, 1 << 127), REPORT
    ),
    Unbriefed(4, Holding()),
    BriefingChunk(CHUNK),
    PlanChunk(7, CHUNK),
    Hearsay(7, 2, Known(Stamp(1, 2), CLAIM)),
    Sightings(7, (Sighting("tree", Obstacle(box=((0, 0, 0), (1, 1, 8))), 60.0),)),
]


@pytest.mark.parametrize("message", MESSAGES, ids=lambda message: type(message).__name__)
def test_a_message_survives_the_wire_and_no_part_of_it_does(message):
    packet = codec.encode(message)
    assert codec.decode(packet) == message
    assert [codec.decode(packet[:length]) for length in range(len(packet))] == [None] * len(packet)


@given(st.sampled_from(MESSAGES), st.data())
def test_a_damaged_packet_never_raises(message, data):
    packet = bytearray(codec.encode(message))
    packet[data.draw(st.integers(0, len(packet) - 1))] = data.draw(st.integers(0, 255))
    decoded = codec.decode(bytes(packet))
    assert decoded is None or codec.decode(codec.encode(decoded)) is not None


def test_a_claim_that_is_not_finite_is_no_message():
    claim = Claim(((0.0, 1.0, 2.0),), math.nan)
    assert codec.decode(codec.encode(Hearsay(7, 2, Known(Stamp(1, 2), claim)))) is None


@given(
    st.lists(st.tuples(*[st.floats(-90, 90)] * 3), min_size=3, max_size=9),
    st.floats(-5e4, 5e4),
    st.floats(0, 9),
)
def test_a_claim_comes_back_within_its_rounding_and_no_thinner(points, east, width):
    *path, start, end = ((e + east, n, u) for e, n, u in points)
    sent = Claim(tuple(path), 2.0, runoffs=(Runoff(start, end, width),))
    heard = codec.decode(codec.encode(Hearsay(7, 2, Known(Stamp(1, 2), sent)))).known.claim
    assert max(map(math.dist, (*path, start, end), (*heard.held, *heard.runoffs[0][:2]))) < ROUNDING
    assert width - 1e-9 <= heard.runoffs[0].width < width + ROUNDING


def test_an_allocation_comes_back_to_the_millimetre():
    trajectory = [(0.0, -4000.1234, 17.0, 0.0), (2.5, -4000.1234, 17.0, 2.0), (900.0, 300.0, 20.0011, 8.0)]
    way = Route(2, ["a"], trajectory, [Visit("a", 2, 2)], False)
    sent = SharedPlan(Version(1, 2), 3.0, 0.5, frozenset([1]), frozenset(), {2: way}, (Undone("b", "why"),))
    received = SharedPlan.decode(sent.encode())
    assert received.routes[2].trajectory == [pytest.approx(point, abs=1e-3) for point in trajectory]
    assert vars(received) | {"routes": None} == vars(sent) | {"routes": None}
    assert vars(received.routes[2]) | {"trajectory": None} == vars(way) | {"trajectory": None}


def test_a_briefing_carries_the_mission_but_not_the_simulators_plans():
    sent = Briefing(5, 2, mission(LINE, FIELD, [{"time": 3, "kill": 1}]))
    assert Briefing.decode(sent.encode()) == Briefing(5, 2, mission(LINE, FIELD))
    with pytest.raises(ValueError, match="damaged"):
        Briefing.decode(sent.encode()[:-1])


def test_an_amendment_changes_tasks_but_not_limits():
    running = mission(LINE, FIELD)
    assert amend(running, mission(LINE[:1], FIELD[:2])) == mission(LINE, FIELD[:2])
    with pytest.raises(ValueError, match="cannot change limits"):
        amend(running, mission(LINE, FIELD, limits={"separation": 1}))
