"""The keys that say how a drone moves, and what other programs' files say of them."""

import json
import math

import pytest

import onboard
from onboard.mission.formats.native import dump_toml
from tests.mission.samples import degrees, item, plan, wpl
from tests.mission.test_inspect import inspect

TASK = "version = 1\n[[tasks]]\nat = [0, 20, 5]\n"


def within(radius, north=50, hold=0):
    return item(16, hold, radius, 0, None, at=(0, north), up=20)


@pytest.mark.parametrize("save", [plan, wpl])
def test_an_accept_radius_is_the_reach(write, save):
    radii = [3, 0.2, 0, None]
    mission = onboard.load(write(save([within(r, 20 * n) for n, r in enumerate(radii, 1)])), keep_order=True)
    assert [task.reach for task in mission.tasks] == [3, 0.2, None, None]
    assert not any(task.rests_at_entry for task in mission.tasks)
    assert mission.warnings == ()


@pytest.mark.parametrize("radius", [-1, 1e-9, 101, 1e30])
def test_an_absurd_radius_is_named_and_not_used(write, radius):
    mission = onboard.load(write(plan([within(radius)])))
    assert mission.tasks[0].reach is None
    assert "item 1: the accept radius is not within 0.1 to 100 m" in mission.warnings[0]


def test_a_wait_or_a_loiter_is_a_stop_and_a_loiters_parameters_are_no_reach(write):
    loiters = [item(command, 0, 1, 30, at=(10 * command, 0), up=20) for command in (17, 18, 19, 31)]
    tasks = onboard.load(write(plan([within(4, hold=2), *loiters]))).tasks
    assert [task.reach for task in tasks] == [4, None, None, None, None]
    assert all(task.rests_at_entry for task in tasks)


@pytest.mark.parametrize(("radii", "reach"), [((5, 3, 4), 3), ((5, 0, 4), None)])
def test_a_line_has_the_least_reach_of_its_waypoints(write, radii, reach):
    first, *others = (within(radius, 50 * n) for n, radius in enumerate(radii, 1))
    (line,) = onboard.load(write(plan([first, item(206, 10), *others, item(206, 0)]))).tasks
    assert (len(line.line), line.reach) == (3, reach)


@pytest.mark.parametrize(
    ("title", "reach"), [("reach", 10), ("Acceptance radius (ft)", 3.048), ("curvesize(m)", None)]
)
def test_a_table_gives_a_reach_but_litchis_curve_is_none(write, title, reach):
    latitude, longitude = degrees(0, 50)
    (task,) = onboard.load(write(f"latitude,longitude,altitude,{title}\n{latitude},{longitude},20,10")).tasks
    assert task.reach == pytest.approx(reach)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TASK + "reach = 0", "tasks #1, reach: 0 is not allowed"),
        (TASK + "reach = nan", "tasks #1, reach: nan is not a finite number"),
        (TASK + "stop = 1", "tasks #1, stop: 1 is not true or false"),
        ('version = 1\nmotion = "true"', "motion: 'true' is not allowed. It must be 'real' or 'ideal'"),
        ("version = 1\njerk = 4", "Did you mean to put it under 'limits'"),
        *(
            (f"version = 1\n[limits]\n{key} = {value}", f"limits, {key}: {value}")
            for key in ("acceleration", "jerk", "climb", "descent")
            for value in (0, -1.5, math.inf)
        ),
    ],
)
def test_a_bad_value_is_named(write, text, message):
    with pytest.raises(onboard.InputError, match=message):
        onboard.load(write(text))


def test_the_keys_are_merged_shown_and_written_back(write):
    files = [
        write(TASK + "reach = 2.0\nstop = true\n[limits]\nclimb = 4.0"),
        write('version = 1\nmotion = "ideal"\n[limits]\njerk = 8.0\ndescent = 1.0'),
        write(plan([within(3)])),
    ]
    text, shown = inspect(*files).stdout, json.loads(inspect(*files, "--json").stdout)
    assert "speed 5 m/s, acceleration 2.5 m/s^2, jerk 8 m/s^3, climb 4 m/s, descent 1 m/s; ideal" in text
    assert "stop, reach 2 m" in text
    assert (shown["motion"], shown["limits"]["jerk"]) == ("ideal", 8)
    assert [(task["reach"], task.get("stop")) for task in shown["tasks"]] == [(2, True), (3, None)]
    mission = onboard.load(*files)
    again = onboard.load(write(dump_toml(mission)))
    assert (again.motion, again.limits, again.tasks) == ("ideal", mission.limits, mission.tasks)
    with pytest.raises(onboard.InputError, match="gives another climb"):
        onboard.load(*files, write("version = 1\n[limits]\nclimb = 3.0"))
