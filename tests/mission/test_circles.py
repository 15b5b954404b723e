"""A point with a radius is a zone, however a tool writes it, and is never flown to."""

import json
from pathlib import Path

import pytest
import shapely

import onboard
from onboard.mission.load import read
from onboard.mission.options import Options
from tests.mission.samples import degrees, geojson, lon_lat, rows

CASES = Path(__file__).parents[1] / "cases"
CENTRE = (100.0, 50.0)
POINT = {"type": "Point", "coordinates": lon_lat([CENTRE])[0]}
EXTENT = {"extent": {"subType": "Circle", "radius": 926}}
LATITUDE, LONGITUDE = degrees(*CENTRE)


def feature(geometry=POINT, beside=(), **properties):
    return json.dumps({"type": "Feature", "geometry": geometry, "properties": properties, **dict(beside)})


def test_a_route_goes_round_a_prohibited_circle():
    mission = onboard.load(CASES / "route.waypoints", CASES / "ed318_circle.geojson", altitude=30)
    (zone,) = mission.keep_out
    assert (len(mission.tasks), zone.name, zone.cylinder.radius) == (2, "Made-up pad", 40)
    assert zone.cylinder.centre == pytest.approx((0, 100), abs=0.1)
    assert "holds at every height" in mission.warnings[0]
    plan = onboard.plan(mission, budget_ms=1)
    track = shapely.LineString([point[1:3] for point in plan.routes[0].trajectory])
    assert not plan.undone
    assert track.distance(shapely.Point(0, 100)) > 40.9


@pytest.mark.parametrize(
    "content",
    [
        feature(POINT | EXTENT),
        feature(POINT | EXTENT | {"layer": {"lower": 0, "upper": 400, "uom": "ft"}}),
        feature({"type": "GeometryCollection", "geometries": [POINT | EXTENT]}),
        json.dumps(POINT | EXTENT),
        feature(POINT | {"radius": 926}),
        feature(beside={"radius": 926}),
        feature(radius=926, altitude=30),
        feature(Radius="926"),
        feature(radius="926 m"),
        feature(radius="0.926 km"),
        feature(radius="0,5NM"),
        feature(radius=0.5, radius_units="nautical miles"),
        feature(radius=0.926, units="kilometers"),
        feature(radius_km=0.926),
        feature(radiusInFeet=926 / 0.3048),
        feature(_radius=926),
        geojson("MultiPoint", lon_lat([CENTRE]), radius=926),
        f"name,lat,lon,radius\npad,{LATITUDE},{LONGITUDE},926",
        f"Lat;Lon;Radius (NM)\n{LATITUDE};{LONGITUDE};0.5",
        f"lat,lon,radius_km\n{LATITUDE},{LONGITUDE},0.926",
    ],
    ids=lambda content: content[-40:],
)
def test_a_circle_as_tools_write_it(write, origin, content):
    mission = read([origin, write(content)], Options(altitude=30)).mission
    (zone,) = mission.keep_out
    assert mission.tasks == ()
    assert (*zone.cylinder.centre, zone.cylinder.radius) == pytest.approx((*CENTRE, 926), abs=0.01)


def test_a_circle_can_be_a_fence_or_an_area(write, origin):
    circle = write(feature(radius=200))
    assert onboard.load(origin, keep_in=circle).keep_in[0].cylinder.radius == 200
    assert len(onboard.load(origin, cover=circle, spacing=100, altitude=30).tasks) == 4


@pytest.mark.parametrize("radius", [None, 0, ""])
def test_an_empty_radius_leaves_a_place_to_visit(write, origin, radius):
    mission = onboard.load(origin, write(feature(radius=radius, altitude=30)))
    assert (len(mission.tasks), mission.keep_out) == (1, ())


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon,alt,radius\n" + rows("{},{},20,2"),
        geojson("LineString", lon_lat([CENTRE, (0, 9)], 20), radius=2),
    ],
    ids=["table", "line"],
)
def test_the_radius_of_a_route_is_pointed_out(write, origin, content):
    mission = onboard.load(origin, write(content))
    assert mission.keep_out == ()
    assert "radius is not used" in mission.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (feature(POINT | {"extent": {"subType": "Circle"}}), "its extent has no radius"),
        (feature(type="PROHIBITED"), "marked as a zone"),
        (feature(radius="wide"), "'wide' is not a number"),
        (feature(radius=[40]), "not a finite number"),
        (feature(radius=-40), "a radius of -40 m"),
        (feature(radius="1,200"), "thousands separator"),
        (feature(radius=40, units="px"), "'px' is no unit of radius"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_zone_of_unknown_size_is_refused(write, origin, content, message):
    with pytest.raises(onboard.InputError, match=f"feature 1: .*{message}"):
        onboard.load(origin, write(content), altitude=30)
