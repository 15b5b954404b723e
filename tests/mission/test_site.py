"""What covey places itself: drones at home, and lines over an area."""

import itertools
import math
from pathlib import Path

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import onboard
from onboard.mission import cover
from onboard.mission.model import Mission, Polygon, Shape
from tests.mission import samples

U_SHAPE = [(0, 0), (300, 0), (300, 200), (200, 200), (200, 60), (100, 60), (100, 200), (0, 200)]
POND = [(20, 100), (80, 100), (80, 150), (20, 150)]


def test_the_demo_needs_detours():
    mission = onboard.load(Path(__file__).parents[2] / "examples/demo.plan", drones=3)
    assert [drone.start for drone in mission.drones] == [(0, 0, 0), (6, 0, 0), (-6, 0, 0)]
    assert (len(mission.tasks), len(mission.keep_in), len(mission.keep_out)) == (12, 1, 3)
    first_leg = shapely.LineString([task.at[:2] for task in mission.tasks[:2]])
    assert first_leg.intersects(shapely.Polygon(mission.keep_out[0].polygon.points))


@pytest.mark.parametrize(("count", "separation"), [(2, 1), (12, 3), (300, 5)])
def test_drones_line_up_apart_and_clear_of_zones(write, count, separation):
    text = f"""version = 1
    limits.separation = {separation}
    keep_in = [{{ box = [[-2, -500, 0], [500, 500, 50]] }}]
    keep_out = [{{ cylinder = {{ centre = [8, 0], radius = 4 }} }}]"""
    starts = [drone.start for drone in onboard.load(write(text), drones=count).drones]
    assert len(starts) == count
    assert min(itertools.starmap(math.dist, itertools.combinations(starts, 2))) >= max(
        2 * separation, separation + 3
    )
    assert all(east > -1 and math.dist((east, north), (8, 0)) > 6 and up == 0 for east, north, up in starts)


def test_a_home_deep_in_a_keep_out_zone_is_refused(write):
    zone = samples.area([(-500, -500), (500, -500), (500, 500), (-500, 500)])
    with pytest.raises(onboard.InputError, match="no room for 1 drone"):
        onboard.load(write(samples.ROUTES["plan"]), write(zone))


def test_drones_that_a_file_names_stand(write):
    mission = onboard.load(write(samples.OWN), drones=5)
    assert len(mission.drones) == 2
    assert "--drones 5 is ignored" in mission.warnings[0]


def test_a_concave_area_with_a_hole_is_swept(write, origin):
    mission = onboard.load(origin, cover=write(samples.area(U_SHAPE, POND)), spacing=10, altitude=30)
    area, lines = shapely.Polygon(U_SHAPE, [POND]), shapely.MultiLineString([t.line for t in mission.tasks])
    assert area.buffer(0.01).contains(lines)
    assert area.difference(lines.buffer(5.01, cap_style="square")).area < 0.001 * area.area
    assert lines.length == pytest.approx(area.area / 10, rel=0.01)
    assert {point[2] for task in mission.tasks for point in task.line} == {30}


def test_swept_lines_stop_short_of_keep_out_zones(write, origin):
    files = origin, write(samples.area(POND))
    mission = onboard.load(*files, cover=write(samples.area(U_SHAPE)), spacing=10, altitude=30)
    assert (
        shapely.MultiLineString([task.line for task in mission.tasks]).distance(shapely.Polygon(POND)) > 2.4
    )
    assert "is not swept" in mission.warnings[0]


@given(st.lists(st.floats(20, 300), min_size=3, max_size=12), st.floats(5, 60))
def test_no_part_of_any_area_is_further_than_the_spacing_from_a_line(radii, spacing):
    turn = math.tau / len(radii)
    corners = [
        (radius * math.cos(index * turn), radius * math.sin(index * turn))
        for index, radius in enumerate(radii)
    ]
    lines, cut = cover.sweep([Shape(polygon=Polygon(points=corners))], spacing, Mission(version=1), 10)
    area, swept = shapely.Polygon(corners), shapely.MultiLineString(lines)
    assert not cut
    assert area.buffer(1e-6).contains(swept)
    assert area.difference(swept.buffer(spacing)).area < 0.01 * area.area
