"""Geographic formats: chosen by content, read as people save them, and refused where ambiguous."""

import json
from pathlib import Path

import numpy as np
import pytest

import onboard
from onboard.mission import caps
from tests.mission import samples
from tests.mission.samples import PLACES, ROUTES, SQUARE, coordinates, geojson, kml, lon_lat, rows

CASES = Path(__file__).parents[1] / "cases"
HOLE = [(140.0, 140.0), (160.0, 140.0), (160.0, 160.0)]
RING = f"<LinearRing>{coordinates([*SQUARE, SQUARE[0]])}</LinearRing>"
HOLE_RING = f"<LinearRing>{coordinates([*HOLE, HOLE[0]])}</LinearRing>"
BOUNDARIES = f"<outerBoundaryIs>{RING}</outerBoundaryIs><innerBoundaryIs>{HOLE_RING}</innerBoundaryIs>"
POLYGON = f"<Polygon>{BOUNDARIES}</Polygon>"


def assert_the_route(mission, height=20):
    np.testing.assert_allclose([task.at for task in mission.tasks], [(*p, height) for p in PLACES], atol=0.01)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("kind", ROUTES)
def test_every_format_gives_the_same_route_in_any_encoding(write, origin, kind, encoding):
    text = "\n" + ROUTES[kind].replace("site", "café") + "\n\n"
    assert_the_route(onboard.load(origin, write(text.replace("\n", "\r\n").encode(encoding))))


@pytest.mark.parametrize(
    "content",
    [
        "Latitude;Longitude;Altitude (m)\n" + rows("{};{};20.0").replace(".", ","),
        "Points by latitude and longitude\n\nsep=,\n LNG , Height , LAT ,,\n,,,\n"
        + rows("{1} , 20 , {0},,\n"),
        "lat,lon,alt\n" + rows('"{}","{}","20.0"').replace(".", ","),
        "lat\tlon\talt_ft\n" + rows("{}° N\t{}E\t65.6168"),
        "lat,lon,alt\n" + rows("{},{},65.6168 ft"),
        ROUTES["plan"].replace('"command": 16', '"command": 16.0'),
        "X   Y   Z\n" + rows("{1}  {0}   20"),
        "lat,lon,alt\n°,-,[ft]\n" + rows("{},{},65.6168"),
        "|lat|lon|alt|\n|---|---|---|\n" + rows("|{}|{}|20|"),
        "PK,lat,lon,alt\n" + rows("7,{},{},20"),
        "lat,lon,Height above sea level (m)\n" + rows("{},{},508"),
        "gps_lat|gps_lon|alt_amsl\n" + rows("{}|{}|508"),
        ROUTES["wpl"].replace("\t", "  "),
        ROUTES["wpl"].replace(".", ","),
        ROUTES["wpl"].replace("\t", ";").replace(".", ","),
        "Monday's flight\n" + ROUTES["wpl"].replace("\t", ","),
        ROUTES["kml"].replace(",", ", "),
        samples.zipped(ROUTES["kml"]),
        kml(f"<LineString><altitudeMode>absolute</altitudeMode>{coordinates(PLACES, 508)}</LineString>"),
        geojson("MultiPoint", lon_lat(PLACES), altitude=20),
        geojson("MultiLineString", [lon_lat(PLACES, 20)]),
    ],
    ids=lambda content: repr(content[:24]),
)
def test_files_as_people_save_them(write, origin, content):
    assert_the_route(onboard.load(origin, write(content)))


def test_names_survive_mixed_encodings(write):
    table = "lat,lon,alt,name\n47,8,20,Cafe\u0301\n".encode() + "47,8,20,Süd\n".encode("cp1252")
    assert [task.id for task in onboard.load(write(table)).tasks] == ["Café", "Süd"]


@pytest.mark.parametrize(
    "text",
    ["lat,lon,alt,name\n47,8,20,{}", 'version = 1\n[[tasks]]\nid = "{}"\nat = [1, 2, 3]'],
    ids=["csv", "own"],
)
def test_only_a_doubtful_code_page_is_pointed_out(write, text):
    (warning,) = onboard.load(write(text.format("вышка").encode("cp1251"))).warnings
    assert "save it as UTF-8" in warning
    for name, encoding in (("вышка", "utf-8"), ("Größe", "cp1252")):
        mission = onboard.load(write(text.format(name).encode(encoding)))
        assert (mission.tasks[0].id, mission.warnings) == (name, ())


def test_an_area_given_without_cover_is_pointed_out(write):
    area = write(samples.area(SQUARE))
    assert "--cover" in onboard.load(area).warnings[0]
    assert not onboard.load(area, write(ROUTES["plan"]), keep_order=True).warnings


def test_metres_without_an_origin_beside_degrees_are_pointed_out(write):
    own = write("version = 1\n[[tasks]]\nat = [-20, -20, 5]")
    assert "no file gives an origin" in onboard.load(own, write(samples.area(SQUARE))).warnings[0]


def test_degrees_minutes_and_seconds(write):
    mission = onboard.load(write("lat;lon;alt\n33°51'36\"S;W 70°30.6';20"))
    assert mission.origin[:2] == pytest.approx((-33.86, -70.51))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon,alt\n" + rows("{1},{0},20"), "line 2, .*latitude and longitude look swapped"),
        ("lat,lon,alt\n151.2,-33.8,20", "line 2: .*look swapped"),
        (geojson("Polygon", [[p[::-1] for p in lon_lat(SQUARE)]]), "latitude and longitude swapped"),
        ("x,y,z\n465000,5250000,20", "projected"),
        ("easting,northing\n4,5", "projected"),
        (json.dumps({"features": [], "crs": {"properties": {"name": "EPSG:3857"}}}), "crs: .*projected"),
        ("lat,lon,alt\n" + rows("{},{},20").replace(".", ","), "line 2: .*decimal commas"),
        ("lat,lon,alt\n" + rows('{},{},"1,200"'), "thousands separator"),
        ("lat,lon,alt\n" + rows("{},{},nan"), "line 2: the altitude is 'nan'"),
        ("lat,lon,alt\n" + rows("{},{},1_0"), "not a finite number"),
        ("lat,lon,alt,name\n" + rows('{},{},20,"open', PLACES[:1]) + rows("{},{},20,a"), "quotes"),
        ("lat,lon,alt,hold\n" + rows("{},{},20,2m"), "line 2: 'm' is no unit of hold"),
        ("lat,lon,alt (kn)\n" + rows("{},{},20"), "'kn' is no unit of altitude"),
        ("lat,lon,alt,height\n", "both give the altitude"),
        ("lat,lon,alt\n", "holds no point"),
        (rows("{},{},20"), "add a header"),
        (ROUTES["wpl"][:-9], "line 7: the row has"),
        (ROUTES["wpl"].replace("110", "130"), "version '130'"),
        (ROUTES["kml"][:-20], "not valid XML"),
        (
            '<!DOCTYPE kml [<!ENTITY a "aa">]>' + kml("", "&a;").partition("\n")[2],
            "entities are not expanded",
        ),
        ("<kml>" + "<Folder>" * 100 + "</Folder>" * 100 + "</kml>", "nested deeper"),
        ("<kml><missionConfig/></kml>", "DJI WPML"),
        (samples.zipped(ROUTES["kml"])[:-30], "zip archive cannot be read"),
        (geojson("Point", ["8.5", 47.4]), "feature 1: .*not a position"),
        (geojson("Polygon", [lon_lat(SQUARE[:2])]), "fewer than 3"),
        (geojson("Polygon", [[]]), "fewer than 3"),
        (samples.plan([], geoFence={"version": 3}), "geoFence: version 3 is newer"),
        (samples.plan([samples.waypoint(1, 1, frame=1)]), "item 1: frame 1"),
        (samples.plan([samples.waypoint(1, 1, up=-5)]), "item 1: -5 m above home is underground"),
        (samples.plan([samples.waypoint(1, 1, up=None)]), "item 1: there is no altitude"),
        (samples.plan([samples.waypoint(1, 1, up="20")]), "items #1, params #7: '20' is not a number"),
        (samples.plan([samples.waypoint(60_000, 0)]), "item 1: .*50 km from home"),
        (samples.wpl([samples.item(5001, 4, at=p) for p in SQUARE[:3]], None), "item 0: .*states 4 vertices"),
        (b"\x00\x01\x02\x03" * 9, "not text"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_what_is_ambiguous_or_broken_is_refused_with_its_cause(write, origin, content, message):
    with pytest.raises(onboard.InputError, match=message):
        onboard.load(origin, write(content))


def test_size_limits(write):
    with (large := write(b"")).open("wb") as file:
        file.truncate(caps.MAX_FILE_BYTES + 1)
    with pytest.raises(onboard.InputError, match="larger than the limit of 64 MB"):
        onboard.load(large)
    with pytest.raises(onboard.InputError, match="unzipped, it is larger"):
        onboard.load(write(samples.zipped(bytes(caps.MAX_FILE_BYTES + 1))))
    with pytest.raises(onboard.InputError, match="not a regular file"):
        onboard.load(large.parent)


@pytest.mark.parametrize(
    ("start", "repeated", "end"),
    [
        ("version = 1\n", "[[tasks]]\n", ""),
        (
            "<kml><Placemark><LineString><coordinates>",
            "8,47 ",
            "</coordinates></LineString></Placemark></kml>",
        ),
        ('{"type": "MultiPoint", "coordinates": [', "[8,47],", "[8,47]]}"),
        ("QGC WPL 110\n", "1\n1\n1\n", ""),
    ],
)
def test_too_many_points_are_refused_before_they_are_read(write, start, repeated, end):
    with pytest.raises(onboard.InputError, match=r"than the limit of [13]00,000"):
        onboard.load(write(start + repeated * (caps.MAX_TASKS + 1) + end))


def test_altitude_is_for_points_without_one(write, origin):
    clamped = write(kml(f"<LineString>{coordinates(PLACES, 7)}</LineString>"))
    assert_the_route(onboard.load(origin, clamped, altitude=35), 35)
    assert_the_route(onboard.load(origin, write(ROUTES["csv"]), altitude=35), 20)
    track = onboard.load(write(ROUTES["gpx"]), altitude=35)
    assert {task.at[2] for task in track.tasks} == {35}
    assert "replaced by --altitude" in track.warnings[0]


@pytest.mark.parametrize("content", [kml(POLYGON), samples.area(SQUARE, HOLE)], ids=["kml", "geojson"])
def test_bare_polygons_keep_out_unless_given_as_keep_in(write, origin, content):
    (zone,) = onboard.load(origin, write(content)).keep_out
    np.testing.assert_allclose(zone.polygon.points, SQUARE, atol=0.01)
    np.testing.assert_allclose(zone.polygon.holes, [HOLE], atol=0.01)
    fenced = onboard.load(write("lat,lon,alt\n" + rows("{},{},20", [(120, 180)])), keep_in=write(content))
    assert (len(fenced.keep_in), len(fenced.keep_out)) == (1, 0)


def test_a_multi_polygon_is_a_zone_for_each_part(write, origin):
    parts = geojson("MultiPolygon", [[lon_lat(SQUARE)], [lon_lat(PLACES)]], name="masts")
    assert [zone.name for zone in onboard.load(origin, write(parts)).keep_out] == ["masts", "masts"]


def test_outline_lists_differ_by_which_point_closes_them(write):
    outline = rows("{} {}", [*SQUARE, SQUARE[0]])
    polygon, fence = (
        write("#saved by Mission Planner\n" + outline),
        write(rows("{} {}", [(150, 150)]) + outline),
    )
    assert len(onboard.load(polygon).keep_out[0].polygon.points) == 4
    assert len(onboard.load(fence).keep_in[0].polygon.points) == 4


def test_a_closed_table_without_a_header_is_an_outline(write):
    mission = onboard.load(cover=CASES / "outline_closed.csv", spacing=20, altitude=30)
    assert [round(np.ptp(task.line, axis=0)[0]) for task in mission.tasks] == [100] * 3
    assert "taken as an outline" in mission.warnings[0]
    with pytest.raises(onboard.InputError, match="repeat its first corner last"):
        onboard.load(cover=write(rows("{},{}", SQUARE), "open.csv"), spacing=20, altitude=30)


def test_an_outline_may_have_a_title_but_no_header_that_is_not_understood(write, origin):
    outline = rows("{};{}", [*SQUARE, SQUARE[0]])
    (zone,) = onboard.load(origin, write("sep=;\nThe north field;\n;\n" + outline, "a.csv")).keep_out
    np.testing.assert_allclose(zone.polygon.points, SQUARE, atol=0.01)
    with pytest.raises(onboard.InputError, match="header that names the latitude"):
        onboard.load(origin, write("dlugosc;szerokosc\n" + outline, "b.csv"))


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon,alt\n" + rows("{},{},0", [*SQUARE, SQUARE[0]]),
        geojson("LineString", lon_lat([*SQUARE, SQUARE[0]])),
        kml(f"<LineString>{coordinates([*SQUARE, SQUARE[0]])}</LineString>"),
    ],
    ids=["csv", "geojson", "kml"],
)
def test_a_closed_path_is_an_area_to_cover(write, origin, content):
    assert len(onboard.load(origin, cover=write(content), spacing=25, altitude=30).tasks) == 4


def test_a_litchi_table_with_heights_above_sea_level_is_pointed_out():
    assert (
        "item 1, item 2, item 3: up to 617 m above home" in onboard.load(CASES / "litchi_asl.csv").warnings[0]
    )


@pytest.mark.parametrize(
    "at",
    [
        lambda up: "lat,lon,alt\n" + rows(f"{{}},{{}},{up}"),
        lambda up: samples.plan([samples.waypoint(10, 10, up)]),
        lambda up: samples.wpl([samples.waypoint(10, 10, up)]),
        lambda up: geojson("MultiPoint", lon_lat(PLACES), altitude=up),
        lambda up: kml(
            f"<Point><altitudeMode>relativeToGround</altitudeMode>{coordinates(PLACES[:1], up)}</Point>"
        ),
        lambda up: f"version = 1\norigin = {list(samples.HOME)}\n[[tasks]]\nat = [1, 2, {up}]",
    ],
    ids=["csv", "plan", "wpl", "geojson", "kml", "own"],
)
def test_an_implausible_height_above_home_is_pointed_out_in_every_format(write, at):
    assert "up to 508 m above home" in " ".join(onboard.load(write(at(508))).warnings)
    assert "m above home" not in " ".join(onboard.load(write(at(121.92))).warnings)


def test_a_crossed_keep_out_zone_is_widened_and_a_crossed_fence_refused(write, origin):
    bow_tie = write(samples.area([SQUARE[0], SQUARE[2], SQUARE[1], SQUARE[3]]))
    mission = onboard.load(origin, bow_tie)
    assert {tuple(map(round, point)) for point in mission.keep_out[0].polygon.points} == set(SQUARE)
    assert "convex hull" in mission.warnings[0]
    with pytest.raises(onboard.InputError, match="edges cross"):
        onboard.load(origin, keep_in=bow_tie)


def test_a_zone_at_the_antipode_does_not_land_on_the_site(write, origin):
    ring = [[-171.454406 + x, -47.397742 + y] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    (zone,) = onboard.load(origin, write(geojson("Polygon", [ring]))).keep_out
    assert min(east for east, _ in zone.polygon.points) > 1e6


def test_a_long_edge_follows_its_parallel(write):
    """Drawn straight across the plane, this edge would pass about 420 m north of where maps show it."""
    zone = geojson("Polygon", [[[24, 60], [26, 60], [26, 61], [24, 61]]])
    (shape,) = onboard.load(write("version = 1\norigin = [59.999, 25.1, 0]"), write(zone)).keep_out
    south = np.array([point for point in shape.polygon.points if abs(point[0]) < 5000 and point[1] < 5000])
    assert np.interp(0, *south.T) == pytest.approx(111.4, abs=0.3)


def test_a_site_across_the_180th_meridian(write):
    points = write("lat,lon,alt\n-16.8,179.999,20\n-16.8,-179.999,20")
    zone = write(
        geojson("Polygon", [[[179.99, -16.79], [-179.99, -16.79], [-179.99, -16.78], [179.99, -16.78]]])
    )
    mission = onboard.load(points, zone)
    assert mission.tasks[1].at[0] == pytest.approx(213.2, abs=0.1)
    assert np.abs(mission.keep_out[0].polygon.points).max() < 2500


def test_names_become_ids_only_where_they_are_unique(write):
    names = ["<b>mast</b>", "twin", "twin", "2", ""]
    table = "lat,lon,alt,name,colour\n" + "".join(f"47,8,20,{name},red\n" for name in names)
    mission = onboard.load(write(table))
    assert [task.id for task in mission.tasks] == ["<b>mast</b>", "2'", "3", "2", "5"]
    assert "not used: 'colour'" in mission.warnings[0]
