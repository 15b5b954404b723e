"""Real operators' files, against values from a parser written apart from covey."""

import json

import numpy as np
import pymap3d
import pytest

import onboard
from onboard.mission.load import read
from onboard.mission.options import Options

UNREADABLE = {
    "qgc_structure_scan.plan": "item 2: a structure scan",
    "qgc_survey_no_items.plan": "item 2: the survey has no stored",
    "projected_metres.geojson": "projected coordinates in metres",
}
UNFLYABLE = {
    "qgc_do_jump_amsl.plan": "item 1, .*underground, 138 m below",
    "wpl_amsl.txt": "item 2, .*underground, 484 m below",
    "wpl_no_home_row.txt": "item 1, item 2: .*above sea level",
    "wpl_terrain_km.txt": "item 3, .*above terrain",
    "wpl_comments_spaces.txt": "item 4, .*above terrain",
    "litchi.csv": "item 1, .*above terrain",
    "path_google_earth.kml": "no altitude.*--altitude",
    "track.gpx": "above sea level.*--altitude",
    "points_airfields.geojson": "km from home",
}


@pytest.fixture(scope="module")
def expected(shared):
    return json.loads((shared / "missions/expected.json").read_text())


def height_of(altitude, datum, origin):
    return (altitude or 0) - ((origin[2] or 0) if datum == "amsl" else 0)


def test_every_readable_file_gives_its_places_and_zones(shared, expected):
    assert {name for name, entry in expected.items() if entry["kind"] == "refuse"} == UNREADABLE.keys()
    for name in expected.keys() - UNREADABLE.keys():
        entry, mission = expected[name], read([shared / "missions" / name], Options()).mission
        origin, level = mission.origin, mission.origin[2] or 0
        places = [
            (
                *pymap3d.geodetic2enu(lat, lon, level, *origin[:2], level)[:2],
                height_of(altitude, datum, origin),
            )
            for lat, lon, altitude, datum in entry["waypoints"]
        ]
        points = [point for task in mission.tasks for point in task.points]
        np.testing.assert_allclose(points, places, atol=0.001, rtol=0, err_msg=name)
        if entry["home"]:
            assert list(origin) == entry["home"], name
        zones = (entry["keep_in"], entry["keep_out"])
        assert (len(mission.keep_in), len(mission.keep_out)) == (
            (0, sum(zones)) if entry["kind"] == "area" else zones
        ), name
        assert len(mission.rally) == entry["rally"], name


@pytest.mark.parametrize(("name", "message"), {**UNREADABLE, **UNFLYABLE}.items())
def test_what_must_not_be_flown_is_refused_by_item(shared, name, message):
    with pytest.raises(onboard.InputError, match=f"{name}.*{message}"):
        onboard.load(shared / "missions" / name)


def test_all_the_rest_loads_with_a_fleet(shared, expected):
    for name in expected.keys() - UNREADABLE.keys() - UNFLYABLE.keys():
        assert len(onboard.load(shared / "missions" / name, drones=3).drones) == 3, name


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("first_flight.plan", ["item 3: the region of interest", "item 11", "any order"]),
        (
            "wpl_zero_coords.txt",
            ["item 2, item 5: an altitude of 0", "CONDITION_YAW", "item 10: the jump", "item 11"],
        ),
        ("qgc_vtol.plan", ["VTOL take-off", "covey flies multicopters"]),
        ("qgc_2018_camera.plan", ["25 m/s", "item 4: a photo"]),
        ("qgc_old_format.mission", ["loiter of turns"]),
    ],
)
def test_what_is_not_honoured_is_named(shared, name, words):
    warnings = "\n".join(onboard.load(shared / "missions" / name).warnings)
    assert [word for word in words if word not in warnings] == []


@pytest.mark.parametrize(("name", "sizes"), [("qgc_survey.plan", [4, 4]), ("qgc_corridor.plan", [9, 9])])
def test_scans_become_whole_transects_that_carry_the_camera(shared, name, sizes):
    tasks = onboard.load(shared / "missions" / name).tasks
    assert [len(task.line) for task in tasks] == sizes
    for task in tasks:
        assert [(action.command, action.params[0]) for action in task.on_entry] == [(530, 0), (206, 25)]
        assert [(action.command, action.params[0]) for action in task.on_exit] == [(206, 0)]
