"""What would be unsafe to fly, or would not be done, is refused on loading, with the cause."""

import json
from pathlib import Path

import pytest

import onboard
from mavlink_bridge.commands import PAYLOAD_COMMANDS
from mavlink_bridge.items import MissionItem
from onboard.fleet.briefing import Briefing
from onboard.mission.items import from_autopilot
from onboard.mission.model import Mission
from tests.mission.samples import HOME, degrees, item, plan, waypoint, wpl

CASES = Path(__file__).parents[1] / "cases"
SET_MODE, MOUNT_CONTROL = 176, 205


def own(**keys):
    return json.dumps({"version": 1, **keys})


def test_tasks_on_the_ground_are_refused_by_name():
    with pytest.raises(onboard.InputError, match=r"'pick', task 'drop': it is on the ground.*\"land\""):
        onboard.load(CASES / "ground_stop.toml")


@pytest.mark.parametrize(
    "text",
    [
        own(tasks=[{"line": [[0, 9, 5], [0, 30, 0]]}]),
        own(slots=[[5, 5, 0]]),
        own(drones=[{"id": 1, "start": [0, 0, 0], "goal": [9, 9, 0.02]}]),
        own(simulation={"events": [{"time": 1, "add_task": {"at": [5, 5, 0]}}]}),
        plan([waypoint(0, 50, HOME[2], frame=0)]),
    ],
    ids=["line", "slot", "goal", "added", "plan"],
)
def test_so_is_any_other_place_on_the_ground(write, text):
    with pytest.raises(onboard.InputError, match="on the ground"):
        onboard.load(write(text))


def test_a_planar_mission_may_lie_at_height_0(write):
    mission = onboard.load(write(own(bounds=[[0, 0, 0], [400, 400, 0]], tasks=[{"at": [300, 300, 0]}])))
    assert {point[3] for point in onboard.plan(mission, budget_ms=1).routes[0].trajectory} == {0}


def test_the_fence_or_zone_that_leaves_home_out_is_named(write):
    with pytest.raises(onboard.InputError, match=r"60 m outside the fence, keep-in zone 2, .* every fence"):
        onboard.load(CASES / "two_fields.plan")
    zone = {"name": "airfield", "cylinder": {"centre": [0, 0], "radius": 500}}
    with pytest.raises(onboard.InputError, match=r"inside keep-out zone 1 \(airfield\)"):
        onboard.load(write(plan([waypoint(0, 900)])), write(own(keep_out=[zone])))


@pytest.mark.parametrize("key", ["on_entry", "on_exit"])
@pytest.mark.parametrize("added", [False, True])
def test_a_command_that_would_not_be_sent_is_refused(write, key, added):
    task = {"id": "t", "at": [0, 9, 5], key: [{"command": SET_MODE}]}
    text = own(simulation={"events": [{"time": 1, "add_task": task}]}) if added else own(tasks=[task])
    with pytest.raises(onboard.InputError, match=r"task 't': DO_SET_MODE \(176\) is not a payload command"):
        onboard.load(write(text))


def test_every_command_that_is_sent_loads(write):
    actions = [{"command": command} for command in PAYLOAD_COMMANDS]
    (task,) = onboard.load(write(own(tasks=[{"at": [0, 9, 5], "on_entry": actions}]))).tasks
    assert {action.command for action in task.on_entry} == PAYLOAD_COMMANDS


def test_a_stored_mission_with_such_a_command_still_opens():
    stored = Mission(version=1, tasks=[{"id": "t", "at": (0, 9, 5), "on_entry": [{"command": SET_MODE}]}])
    assert Briefing.decode(Briefing(1, 1, stored).encode()).mission == stored


def mount_mode(mission):
    (action,) = mission.tasks[0].on_entry
    assert (action.command, action.params[0]) == (MOUNT_CONTROL, -60)
    return action.params[6]


def test_the_mode_of_a_mount_command_counts_only_where_the_autopilot_obeys_it(write):
    items = [item(MOUNT_CONTROL, -60), waypoint(0, 50)]
    assert mount_mode(onboard.load(write(wpl(items)))) == 2
    for_px4 = plan(items)
    assert mount_mode(onboard.load(write(for_px4))) == 0
    assert mount_mode(onboard.load(write(for_px4.replace('"firmwareType": 12', '"firmwareType": 3')))) == 2
    held = [
        MissionItem(1, 2, MOUNT_CONTROL, (-60, 0, 0, 0), 0, 0, 0),
        MissionItem(2, 3, 16, (0,) * 4, *degrees(0, 50), 20),
    ]
    assert [mount_mode(from_autopilot(held, [], [], HOME, kind)) for kind in ("ardupilot", "px4")] == [2, 0]
