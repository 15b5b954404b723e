import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from mavlink_bridge.events import RangeScan, Traffic
from onboard.agent.agent import Agent
from onboard.agent.io import Inputs, Order, Setup
from onboard.mission.geodesy import Frame
from onboard.mission.model import MapFile, Mission, Obstacle
from onboard.service.sensing import SURFACE_LIFETIME, SURFACE_REFRESH, TRAFFIC_RADIUS, Sensing
from onboard.world.moving import distance_to
from onboard.world.world import World

FRAME = Frame((47.0, 8.0, 400.0))
HERE = (0.0, 0.0, 10.0)
PEER = (-8.0, 0.0, 10.0)
SHED = Obstacle(box=((-5, -20, 0), (5, -15, 30)))


@pytest.fixture
def sensing():
    mission = Mission(version=1, obstacles=(SHED,))
    known = SimpleNamespace(expects=lambda at: math.dist(at, PEER) < 2, clearance=World(mission).clearance)
    return Sensing(mission, FRAME, known)


def scan(*hits):
    return RangeScan(FRAME.to_global(HERE), hits, 0.1)


def aircraft(point, velocity=(0.0, 0.0, 0.0), age=0.0, with_height=True):
    latitude, longitude, amsl = FRAME.to_global(point)
    return Traffic(0xABC123, "HB-XYZ", latitude, longitude, amsl if with_height else None, velocity, age)


def test_a_level_return_becomes_a_column_round_its_place(sensing):
    (sighting,) = sensing.sightings(0.0, [scan((12.3, 4.6, -0.5))], HERE)
    assert sighting.obstacle.box == ((4, 12, 0), (5, 13, 10_000))


def test_a_surface_in_view_is_reported_seldom_but_before_it_expires(sensing):
    times = [n / 10 for n in range(1000)]
    seen = [
        (t, s.key)
        for t in times
        for s in sensing.sightings(t, [scan((12.5 + math.sin(t) / 5, 4.5, -0.5))], HERE)
    ]
    assert [t for t, _ in seen] == pytest.approx([n * SURFACE_REFRESH for n in range(5)], abs=0.5)
    assert len({key for _, key in seen}) == 1
    assert SURFACE_REFRESH < SURFACE_LIFETIME / 2


def test_the_ground_a_peer_and_a_known_obstacle_do_not_count(sensing):
    hits = (20.0, 0.0, 9.8), (0.0, -7.7, 0.0), (-14.9, 0.0, 0.0), (math.nan, 0.0, 0.0)
    assert sensing.sightings(0.0, [scan(*hits)], HERE) == []


def test_the_walls_of_the_map_do_not_count(tmp_path):
    (tmp_path / "hall.map").write_text("type octile\nheight 9\nwidth 9\nmap\n" + "......@..\n" * 9)
    mission = Mission(version=1, origin=(47.0, 8.0, 400.0), map=MapFile(file=tmp_path / "hall.map"))
    agent = Agent(Setup(1, (1,), seed=0, nmpc=False))
    agent.step(0.0, Inputs(orders=(Order("upload", mission=mission),)))
    sensing = Sensing(mission, FRAME, agent)
    (sighting,) = sensing.sightings(0.0, [scan((4.5, 5.9, 0.0), (4.5, 3.5, 0.0))], HERE)
    assert sighting.obstacle.box[0] == (3, 4, 0)


def sector(bearing, metres):
    """An eighth of a turn, as ArduCopter reports it."""
    hit = (metres * math.cos(math.radians(bearing)), metres * math.sin(math.radians(bearing)), 0.0)
    return RangeScan(FRAME.to_global(HERE), (hit,), math.pi / 4)


@pytest.mark.parametrize("metres", [2.0, 10.0, 30.0])
def test_a_return_in_a_wide_sector_marks_the_whole_arc_and_little_else(sensing, metres):
    (sighting,) = sensing.sightings(0.0, [sector(45, metres)], HERE)

    def gap(bearing, distance):
        point = (distance * math.sin(math.radians(bearing)), distance * math.cos(math.radians(bearing)), 10.0)
        return distance_to(sighting.obstacle, point, point)

    assert max(gap(22.5 + step, metres) for step in range(46)) < 0.001
    assert min(gap(45, 0.98 * metres - 0.5), gap(45, 1.02 * metres + 1.5), gap(5, metres)) > 0.45
    assert sensing.sightings(1.0, [sector(45, metres)], HERE) == []
    assert sensing.sightings(sighting.lifetime / 2, [sector(45, metres)], HERE) == [sighting]


def test_an_arc_that_touches_a_known_obstacle_or_a_peer_is_taken_for_that(sensing):
    assert sensing.sightings(0.0, [sector(200, 15.0), sector(250, 8.0)], HERE) == []
    assert len(sensing.sightings(0.0, [sector(200, 12.0)], HERE)) == 1


def test_doubt_about_a_height_widens_the_berth_and_our_own_transponder_is_still_known(sensing):
    doubtful = [replace(aircraft(point), altitude_error=120.0) for point in [(0, 1, -70), (500, 0, -70)]]
    (sighting,) = sensing.sightings(0.0, doubtful, HERE)
    assert sighting.obstacle.cylinder.centre == pytest.approx((500, 0), abs=0.01)
    assert sighting.obstacle.heights == pytest.approx((-220, 80), abs=0.1)


def test_traffic_is_a_moving_cylinder_where_it_is_by_now(sensing):
    (sighting,) = sensing.sightings(0.0, [aircraft((-900, 50, 60), (0.0, 40.0, 1.0), age=2.0)], HERE)
    keep_out = sighting.obstacle.cylinder
    assert (*keep_out.centre, keep_out.bottom, keep_out.top) == pytest.approx((-820, 50, 28, 88), abs=0.01)
    assert (keep_out.radius, sighting.obstacle.velocity) == (TRAFFIC_RADIUS, (40, 0, -1))
    assert sighting.obstacle.name == "aircraft HB-XYZ"


def test_a_jet_is_not_lost_for_its_speed(sensing):
    (sighting,) = sensing.sightings(0.0, [aircraft((-3000, 0, 60), (0.0, 600.0, 0.0))], HERE)
    assert sighting.obstacle.velocity[0] > 90


def test_traffic_without_a_height_is_at_every_height(sensing):
    (sighting,) = sensing.sightings(0.0, [aircraft((300, 0, 0), with_height=False)], HERE)
    assert sighting.obstacle.heights == (-math.inf, math.inf)


@pytest.mark.parametrize(
    "report",
    [
        aircraft(HERE),
        aircraft(PEER),
        aircraft((0, 0, 9000), (200.0, 0.0, 0.0)),
        aircraft((20_000, 0, 50), (0.0, -50.0, 0.0)),
        aircraft((200, 0, 50), age=60.0),
        aircraft((200, 0, 50), (math.nan, 0.0, 0.0)),
    ],
    ids=["our own", "a peer's", "an airliner", "far off", "stale", "not finite"],
)
def test_traffic_that_does_not_count(sensing, report):
    assert sensing.sightings(0.0, [report], HERE) == []
