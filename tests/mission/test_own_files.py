import json

import numpy as np
import pytest

import onboard
from onboard.mission.formats.native import dump_toml
from onboard.mission.model import Mission
from tests.mission import samples

DRONE = "[[drones]]\nid = 1\nstart = [0, 0, 0]\n"


def test_a_mission_reads_back_from_toml_and_json(write):
    mission = onboard.load(write(samples.OWN))
    assert [task.id for task in mission.tasks] == ["1", "wall"]
    assert mission.tasks[1].on_entry[0].params == (5, None, 1)
    assert mission.simulation.events[0].add_task.id == "3"
    stored = mission.model_dump_json(exclude_defaults=True)
    for again in (
        onboard.load(write(dump_toml(mission))),
        onboard.load(write(stored)),
        Mission.model_validate_json(stored),
    ):
        assert again.model_dump() == mission.model_dump()


def test_a_plan_without_a_home_height_reads_back_from_toml(write):
    mission = onboard.load(write(samples.plan([samples.survey(2)], home=(*samples.HOME[:2], None))))
    assert onboard.load(write(dump_toml(mission))).model_dump() == mission.model_dump()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[limits\n", "not valid TOML.*line 2"),
        ("[limits]\nseperation = 2", "limits: unknown key 'seperation'. Did you mean 'separation'"),
        ("speed = 2", "unknown key 'speed'.*under 'limits'"),
        ("[[drones]]\nid = 1\nstrat = [0, 0, 0]", "drones #1: unknown key 'strat'. Did you mean 'start'"),
        ("[[keep_out]]\ncylinder = {center = [0, 0], radius = 1}", "Did you mean 'centre'"),
        ("warnings = []", "unknown key 'warnings'"),
        ("[[tasks]]\nat = [nan, 0, 5]", "tasks #1, at #1: nan is not a finite number"),
        ("[limits]\nspeed = inf", "speed: inf is not a finite number"),
        ("[limits]\nspeed = true", "speed: True is not a number"),
        ('[limits]\nspeed = "5"', "speed: '5' is not a number"),
        ("[limits]\nspeed = 2020-01-01", "is not a number"),
        ("[limits]\nspeed = 0", "speed: 0 is not allowed"),
        ("[limits]\nfloor = 30\nceiling = 20", "floor exceeds ceiling"),
        ("[[tasks]]\nat = [1e300, 0, 5]", "at #1: 1e.300 is not allowed"),
        ("[[tasks]]\nat = [500000, 0, 5]", "task '1'.*implausibly far"),
        ("[[tasks]]\nat = [1, 2]", "at: .1, 2. has too few values"),
        ("[[tasks]]\nline = [[1, 2, 3]]", "too few values. Give at least 2"),
        ("[[tasks]]\nhold = 1", "tasks #1: .*exactly one of at, line"),
        (
            "[[tasks]]\nat = [1, 2, 3]\n[[tasks]]\nid = 1\nat = [1, 2, 3]",
            "duplicate id: 2 tasks have the id '1'",
        ),
        (DRONE * 2, "duplicate id: 2 drones"),
        (DRONE + "[[drones]]\nid = 2\nstart = [1, 0, 0]", "drones 1 and 2 start 1 m apart.*separation of 3"),
        (DRONE + "[[tasks]]\nat = [1, 2, 3]\ndrone = 7", "task '1': there is no drone 7"),
        ("[[simulation.events]]\ntime = 1\nkill = 2", "events #1: there is no drone 2"),
        ("[[simulation.events]]\ntime = 1\ncancel_task = 'x'", "there is no task 'x'"),
        ("[[simulation.events]]\ntime = 1\nkill = 1\npilot = 1", "kill and pilot at once"),
        ("[[meetings]]\ndrones = [1, 2]\nwithin = 2\nat = 1", "must exceed the separation"),
        ("[[obstacles]]\nbox = [[5, 0, 0], [1, 1, 1]]", "corners of box are out of order"),
        (
            "[[obstacles]]\npolygon = {points = [[9, 9], [19, 19], [19, 9], [9, 19]]}",
            "obstacles #1: .*edges cross",
        ),
        ("strategy = 'best'", "'best' is not allowed.*'drmamp'"),
        ("origin = [95, 8, 0]", "origin #1: 95 is not allowed"),
        ("map = 'absent.bt'", "absent.bt: there is no such file"),
        ("slots = " + "[" * 100 + "]" * 100, "nested deeper"),
    ],
)
def test_a_fault_gets_one_message_with_its_place(write, text, message):
    with pytest.raises(onboard.InputError, match=message) as raised:
        onboard.load(path := write(f"version = 1\n{text}\n", "bad.toml"))
    assert str(raised.value).startswith(str(path.parent))
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2\nnew_key = 1", "version 2, newer.*Upgrade"),
        ("version = true", "not a version"),
        ("[limits]\nspeed = 1", "'version' is missing"),
        ('{"version": 1, "version": 1}', "appears twice"),
        ('{"version": 1, "tasks": [', "line 1, column 26: this is not valid JSON"),
        ("[" * 100_000, "nested deeper"),
        (json.dumps({"version": 1, "drones": [{}] * 1001}), "more drones than the limit of 1,000"),
        (" \n", "empty"),
    ],
    ids=lambda value: value[:30],
)
def test_a_file_that_is_not_a_mission_is_refused(write, text, message):
    with pytest.raises(onboard.InputError, match=message):
        onboard.load(write(text))


def test_files_merge_but_may_not_disagree(write):
    first = write("version = 1\n[limits]\nspeed = 3\n[[tasks]]\nat = [1, 2, 3]")
    second = write("version = 1\n[limits]\nreach = 1\n[[tasks]]\nat = [4, 5, 6]")
    mission = onboard.load(first, second)
    assert (mission.limits.speed, mission.limits.reach, [task.id for task in mission.tasks]) == (
        3,
        1,
        ["1", "2"],
    )
    with pytest.raises(onboard.InputError, match="gives another speed"):
        onboard.load(first, write("version = 1\n[limits]\nspeed = 4"))
    with pytest.raises(onboard.InputError, match="floor exceeds ceiling"):
        onboard.load(write("version = 1\nlimits.floor = 40"), write("version = 1\nlimits.ceiling = 30"))


def test_tasks_keep_the_order_of_their_files(write):
    plan = write(samples.plan([samples.waypoint(10, 0), samples.waypoint(20, 0)]))
    own = write("version = 1\n[[tasks]]\nat = [30, 0, 9]")
    for files, easts in (((plan, own), [10, 20, 30]), ((own, plan), [30, 10, 20])):
        tasks = onboard.load(*files).tasks
        assert ([task.id for task in tasks], [round(task.at[0]) for task in tasks]) == (
            ["1", "2", "3"],
            easts,
        )


def test_a_file_given_twice_is_read_once(write):
    plan = write(samples.ROUTES["plan"])
    assert onboard.load(plan, f"{plan.parent}/./{plan.name}").tasks == onboard.load(plan).tasks


def test_a_task_that_an_event_adds_takes_no_waypoints_id(write):
    plan = write(samples.plan([samples.waypoint(10, 0)]))
    events = write("version = 1\n[[simulation.events]]\ntime = 5\nadd_task = { at = [5, 5, 6] }")
    assert [task.id for task in onboard.load(plan, events).all_tasks] == ["1", "2"]
    assert [task.id for task in onboard.load(events, plan).all_tasks] == ["1'", "1"]


@pytest.mark.parametrize(
    "options",
    [
        {"drones": 0},
        {"drones": 10**6},
        {"drones": True},
        {"altitude": float("nan")},
        {"spacing": 5},
        {"strategy": "x"},
    ],
)
def test_bad_options_are_refused_by_name(origin, options):
    with pytest.raises(onboard.InputError, match=f"--{next(iter(options))}"):
        onboard.load(origin, **options)


def test_options_may_be_numpy_numbers(write):
    mission = onboard.load(write("lat,lon\n47,8"), drones=np.int64(2), altitude=np.float32(12))
    assert (len(mission.drones), mission.tasks[0].at[2]) == (2, 12)


@pytest.mark.parametrize("given", [3, None, b"site.toml", ["a.toml", "b.toml"]], ids=repr)
def test_what_is_not_a_path_is_refused(given):
    with pytest.raises(onboard.InputError, match="is not a path"):
        onboard.load(given)
