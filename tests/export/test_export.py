"""Exported plans are judged only by what their files say when read back."""

import itertools
import json
import math
import random
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pymavlink import mavwp
from scipy.spatial import KDTree
from typer.testing import CliRunner

import onboard
from onboard.cli.app import app
from onboard.export import stations, summary
from onboard.export.apart import keep_apart
from onboard.export.plan_files import write_plan_files
from onboard.mission.geodesy import Frame
from onboard.mission.model import Drone, Limits, Mission, Task
from onboard.world.motion import LANDING_SECONDS, TAKE_OFF_SECONDS
from tests.mission import samples

DEMO = Path(__file__).parents[2] / "examples/demo.plan"
CASES = Path(__file__).parents[1] / "cases"


def exported(mission, folder, format="plan"):
    result = keep_apart(mission, budget_ms=10, seed=0)
    return result, stations.write_all(folder, mission, result.routes, format)


def flown(path, mission):
    """The whole path that a .plan's items describe, in the mission's frame."""
    plan, frame = json.loads(path.read_text())["mission"], Frame(mission.origin)
    home = plan["plannedHomePosition"]
    places = [item["params"][4:] for item in plan["items"] if item["frame"] == 3]
    return [frame.to_local(*home), *(frame.to_local(lat, lon, home[2] + up) for lat, lon, up in places)]


def sampled(path, step=0.1):
    legs = (
        np.linspace(a, b, 2 + int(math.dist(a, b) / step)) for a, b in itertools.pairwise([path[0], *path])
    )
    return np.vstack(list(legs))


def least_gap(paths):
    pairs = itertools.combinations(map(sampled, paths), 2)
    return min(KDTree(a).query(b, distance_upper_bound=10)[0].min() for a, b in pairs)


def site(places, drones=3, **limits):
    return Mission(
        version=1,
        origin=samples.HOME,
        limits=Limits(floor=10, **limits),
        drones=tuple(Drone(id=id, start=(6 * id, 0, 0)) for id in range(1, drones + 1)),
        tasks=tuple(Task(id=str(index), at=place) for index, place in enumerate(places)),
    )


@pytest.mark.parametrize("seed", range(8))
def test_routes_of_a_crowded_site_never_come_near_each_other(tmp_path, seed):
    rng = random.Random(seed)
    mission = site([(rng.uniform(-20, 40), rng.uniform(-30, 30), rng.choice((10, 12))) for _ in range(25)])
    result, files = exported(mission, tmp_path)
    paths = [flown(file, mission) for file in files]
    assert least_gap(paths) >= 3 + 2 * result.margin - 0.01
    assert sum(len(path) > 1 for path in paths) >= 2
    assert KDTree(np.vstack(paths)).query([task.at for task in mission.tasks])[0].max() < 0.01
    assert all(point[2] >= 9.99 for path in paths for point in path[1:-1])


@pytest.mark.parametrize("format", ["plan", "wpl"])
def test_exports_read_back_to_the_same_routes(tmp_path, format):
    mission = onboard.load(DEMO, drones=3)
    result, files = exported(mission, tmp_path, format)
    for route, file in zip(result.routes, files, strict=True):
        again = onboard.load(file, keep_order=True)
        points = [
            Frame(mission.origin).to_local(*Frame(again.origin).to_global(task.at)) for task in again.tasks
        ]
        np.testing.assert_allclose(points, [waypoint.at for waypoint in route.waypoints[1:]], atol=0.01)
        assert sum(task.hold for task in again.tasks) == sum(task.hold for task in route.tasks)
        assert again.warnings == ()
        assert (len(again.keep_in), len(again.keep_out)) == ((1, 3) if format == "plan" else (0, 0))


def test_pymavlink_loads_the_wpl(tmp_path):
    result, files = exported(onboard.load(DEMO, drones=2), tmp_path, "wpl")
    loader = mavwp.MAVWPLoader()
    count = loader.load(str(files[0]))
    commands = [loader.wp(index).command for index in range(count)]
    assert commands == [16, 22, 178, *[16] * (len(result.routes[0].waypoints) - 1), 21]
    assert (loader.wp(0).z, loader.wp(1).z) == (488, 20)


def test_the_camera_runs_on_exactly_the_transects_in_either_direction(tmp_path):
    (source := tmp_path / "survey.plan").write_text(samples.plan([samples.survey(6)]))
    mission = onboard.load(source, drones=2)
    result, files = exported(mission, tmp_path)
    filmed = []
    for file, route in zip(files, result.routes, strict=True):
        for task in onboard.load(file).tasks:
            if task.line:
                first, last = task.payload_span
                filmed.append(
                    sorted((round(e + route.pad[0]), round(n)) for e, n, _ in task.line[first : last + 1])
                )
    assert sorted(filmed) == [[(east, 50), (east, 250)] for east in range(0, 120, 20)]


def farm(spacing):
    """Three drones that must keep 10 m apart sweep one field at 37 m."""
    files = CASES / "farm.toml", CASES / "farmhouse.geojson"
    return onboard.load(*files, cover=CASES / "farm.geojson", spacing=spacing, altitude=37)


@pytest.mark.parametrize(("spacing", "least_margin"), [(10.4, 0), (11, 0.25), (13, 1)])
def test_lines_further_apart_than_the_separation_are_shared(tmp_path, spacing, least_margin):
    mission = farm(spacing)
    result, files = exported(mission, tmp_path)
    tracks = [sampled(flown(file, mission), step=0.5) for file in files]
    gaps = [
        KDTree(a).query(b, distance_upper_bound=20)[0].min() for a, b in itertools.combinations(tracks, 2)
    ]
    assert result.margin >= least_margin
    assert min(gaps) >= 10 + 2 * result.margin - 0.01
    assert sorted(t.id for route in result.routes for t in route.tasks) == sorted(t.id for t in mission.tasks)
    assert max(map(len, tracks)) < 0.4 * sum(map(len, tracks))
    assert max(track[:, 2].max() for track in tracks) <= 37 + 3 * 12 + 0.01
    assert bool(summary.warnings_of(result, files, mission)) == (result.margin < 1)


def test_lines_nearer_than_the_separation_go_to_one_drone_with_the_reason(tmp_path):
    mission = farm(8)
    result, files = exported(mission, tmp_path)
    assert (sorted(len(route.tasks) for route in result.routes), result.margin) == ([0, 0, 96], 1)
    (warning,) = summary.warnings_of(result, files, mission)
    assert "takes 2.8 times as long as planned" in warning
    assert "Space the tasks more than 12 m apart" in warning


def test_a_fleet_with_no_work_stays_on_the_ground(tmp_path):
    mission = site([], drones=1)
    result, files = exported(mission, tmp_path)
    assert "no work, so it stays on the ground" in summary.as_lines(result, files, mission)[0]


def test_routes_that_must_cross_with_no_height_to_spare_are_refused():
    ends = [((0, 10, 5), (20, 10, 5)), ((10, 0, 5), (10, 20, 5))]
    drones = tuple(Drone(id=id, start=start, goal=goal) for id, (start, goal) in enumerate(ends, 1))
    flat = Mission(version=1, origin=samples.HOME, bounds=((0, 0, 5), (20, 20, 5)), drones=drones)
    with pytest.raises(onboard.InputError, match="cannot be kept apart"):
        keep_apart(flat, budget_ms=10, seed=0)
    roomy = keep_apart(flat.model_copy(update={"bounds": ((0, 0, 5), (20, 20, 30))}), budget_ms=10, seed=0)
    assert least_gap([route.path for route in roomy.routes]) >= 5 - 0.01


def test_what_needs_a_clock_or_a_place_on_earth_is_refused():
    moving = site([]).model_copy(update={"tasks": (Task(id="boat", at=(0, 9, 10), velocity=(1, 0, 0)),)})
    with pytest.raises(onboard.InputError, match="keeps no time, which moving tasks need"):
        keep_apart(moving, budget_ms=10, seed=0)
    with pytest.raises(onboard.InputError, match="no origin"):
        keep_apart(Mission(version=1), budget_ms=10, seed=0)


def test_the_command_writes_a_file_for_each_drone_and_points_out_stale_ones(tmp_path):
    (tmp_path / "drone-9.waypoints").touch()
    result = CliRunner().invoke(app, ["export", str(DEMO), "--drones", "2", "--out", str(tmp_path)])
    assert result.exit_code == 0
    assert sorted(file.name for file in tmp_path.iterdir()) == [
        "drone-1.plan",
        "drone-2.plan",
        "drone-9.waypoints",
    ]
    assert "earlier export" in result.stderr


def test_geojson_and_kml_show_the_plan_and_keep_names_as_text(tmp_path):
    name = "</name><script>&\x07"
    mission = onboard.load(DEMO, drones=2)
    mission = mission.model_copy(update={"tasks": (*mission.tasks, Task(id=name, at=(85, 55, 20)))})
    _, geojson, kml = write_plan_files(tmp_path, mission, onboard.plan(mission, budget_ms=10))
    features = json.loads(geojson.read_text())["features"]
    assert [feature["properties"]["kind"] for feature in features].count("route") == 2
    assert (features[-1]["properties"]["kind"], features[-1]["properties"]["name"]) == ("undone task", name)
    assert features[-1]["geometry"]["coordinates"] == pytest.approx(
        [*samples.degrees(85, 55)[::-1], 508], abs=1e-7
    )
    placemarks = ElementTree.parse(kml).findall(".//{*}Placemark")
    assert (len(placemarks), placemarks[-1].findtext("{*}name")) == (len(features), "</name><script>& ")
    assert "<script>" not in kml.read_text()


def test_an_exported_trigger_interval_is_started_and_stopped_as_px4_needs(tmp_path):
    on, off = ({"command": 214, "params": [interval, 0]} for interval in (2000, 0))
    line = {"id": "a", "line": [(0, 10, 9), (0, 50, 9)], "on_entry": [on], "on_exit": [off]}
    keys = {"origin": (47, 8, 400), "drones": [{"id": 1, "start": (0, 0, 0)}], "tasks": [line]}
    exported(onboard.Mission.model_validate({"version": 1, **keys}), tmp_path)
    (plan,) = tmp_path.glob("*.plan")
    items = json.loads(plan.read_text())["mission"]["items"]
    assert [item["params"][:3] for item in items if item["command"] == 2003] == [[1, -1, 0], [-1, -1, 1]]


def made(tasks, drones=({"id": 1, "start": (0, 0, 0)},), **keys):
    tasks = [{"id": str(id), **task} for id, task in enumerate(tasks, 1)]
    keys |= {"origin": samples.HOME, "transit_height": 10, "drones": drones, "tasks": tasks}
    return Mission.model_validate({"version": 1, **keys})


def waypoints_in(path, mission):
    """The place, hold and accept radius of each waypoint of a .plan."""
    items = [item for item in json.loads(path.read_text())["mission"]["items"] if item["frame"] == 3]
    placed = zip(flown(path, mission)[1:], items, strict=True)
    return [(place, *item["params"][:2]) for place, item in placed if item["command"] == 16]


def cut_corners(path, mission):
    """Points all over the triangles within which the accept radii let an autopilot turn."""
    waypoints, places = waypoints_in(path, mission), np.array(flown(path, mission)[1:])
    for (at, _, radius), before, after in zip(waypoints, places, places[2:], strict=False):
        back, on = (radius * (end - at) / np.linalg.norm(end - at) for end in (before, after))
        shares = itertools.product(np.linspace(0, 1, 21), repeat=2)
        yield from (at + a * back + b * on for a, b in shares if a + b <= 1 and radius > 0.5)


def test_each_task_has_its_own_radius_and_a_hold_wherever_it_rests(tmp_path):
    tasks = [
        {"at": (0, 40, 10), "reach": 4},
        {"at": (40, 40, 10), "stop": True, "reach": 0.3},
        {"at": (80, 40, 10), "hold": 0.4},
        {"at": (120, 40, 10), "yaw": 90},
        {"line": [(160, 40, 10), (160, 80, 10), (120, 80, 10)], "stop": True, "reach": 2},
        {"line": [(80, 80, 10), (40, 80, 10)], "hold": 3},
    ]
    mission = made(tasks, keep_order=True)
    result, (file,) = exported(mission, tmp_path)
    holds, radii = zip(*(rest for _, *rest in waypoints_in(file, mission)), strict=True)
    assert holds == (0, 1, 1, 1, 1, 0, 1, 0, 3, 0)
    assert radii == (4, 0.3, 0.5, 0.5, 2, 2, 2, 0.5, 0.5, 0.5)
    assert summary.warnings_of(result, [file], mission) == ()
    assert [task.reach for task in onboard.load(file).tasks] == list(radii)


def test_a_radius_is_narrowed_where_the_corner_would_be_cut_through_a_mast(tmp_path):
    mast = {"cylinder": {"centre": (5, 55), "radius": 0.2}}
    tasks = [{"at": (0, 60, 10), "reach": 25}, {"at": (60, 60, 10), "reach": 25}]
    mission = made(tasks, keep_order=True, obstacles=[mast])
    result, (file,) = exported(mission, tmp_path)
    (_, _, narrowed), (_, _, whole), _ = waypoints_in(file, mission)
    assert (narrowed, whole) == (pytest.approx(10 - 2.2 * math.sqrt(2), abs=0.25), 25)
    assert min(math.dist(point[:2], (5, 55)) for point in cut_corners(file, mission)) >= 2.2 - 0.01
    assert summary.warnings_of(result, [file], mission)[0].endswith("cut the corner: 1")


@pytest.mark.parametrize("seed", range(4))
def test_wide_radii_keep_the_routes_apart_and_above_the_floor(tmp_path, seed):
    rng = random.Random(seed)
    places = [(rng.uniform(-40, 60), rng.uniform(-50, 50), rng.choice((10, 14))) for _ in range(25)]
    mission = site(places, reach=8)
    result, files = exported(mission, tmp_path)
    cuts = [np.reshape(list(cut_corners(file, mission)), (-1, 3)) for file in files]
    swept = [np.vstack([sampled(flown(f, mission)), cut]) for f, cut in zip(files, cuts, strict=True)]
    gaps = [KDTree(a).query(b, distance_upper_bound=9)[0].min() for a, b in itertools.combinations(swept, 2)]
    assert min(gaps) >= 3 + 2 * result.margin - 0.05
    assert np.vstack(cuts)[:, 2].min() >= 9.99


@pytest.mark.parametrize("finish", ["return", "land", "hold"])
def test_the_waypoints_are_only_the_tasks_and_the_tops_of_the_columns(tmp_path, finish):
    places = [(0, 60, 10), (60, 60, 20), (60, 0, 15)]
    mission = made([{"at": at} for at in places], keep_order=True, finish=finish, limits={"reach": 5})
    _, (file,) = exported(mission, tmp_path)
    end = {"return": [(0, 0, 10), (0, 0, 0)], "land": [(60, 0, 0)], "hold": [(60, 0, 15)]}[finish]
    np.testing.assert_allclose(flown(file, mission), [(0, 0, 0), (0, 0, 10), *places, *end], atol=0.01)


def test_a_route_is_timed_with_its_climb_its_stops_and_its_descent(tmp_path):
    mission = made([{"at": (0, 100, 10), "stop": True}])
    (route,) = exported(mission, tmp_path)[0].routes
    legs = [(10, 2.5), (100, 5), (100, 5), (10, 1.5)]
    from_rest_to_rest = sum(length / speed + speed / 2.5 + 2.5 / 4 for length, speed in legs)
    on_the_ground = TAKE_OFF_SECONDS + LANDING_SECONDS
    assert route.seconds(mission) == pytest.approx(from_rest_to_rest + 1 + on_the_ground, rel=0.03)


@pytest.mark.parametrize("endurance", [70, 85, 100, 115])
def test_a_drone_gets_only_the_work_that_it_can_last_as_exported(tmp_path, endurance):
    tasks = [{"at": (20 * (i % 2), 10 * i, 10), "stop": True} for i in range(1, 21)]
    mission = made(tasks, [{"id": 1, "start": (0, 0, 0), "endurance": endurance}], motion="ideal")
    result, _ = exported(mission, tmp_path)
    assert 0.75 * endurance < result.routes[0].seconds(mission) <= endurance
    assert len(result.routes[0].tasks) + len(result.undone) == 20
