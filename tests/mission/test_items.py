"""What mission items mean, in a .plan, in WPL and from an autopilot alike."""

import math

import numpy as np
import pytest

import onboard
from mavlink_bridge.items import MissionItem
from onboard.mission.items import from_autopilot
from onboard.mission.load import read
from onboard.mission.options import Options
from tests.mission import samples
from tests.mission.samples import HOME, SQUARE, item, plan, survey, waypoint, wpl


def downloaded(entries, first=0):
    values = [[math.nan if value is None else value for value in entry["params"]] for entry in entries]
    return [
        MissionItem(seq, entry["frame"], entry["command"], tuple(params[:4]), *params[4:])
        for seq, (entry, params) in enumerate(zip(entries, values, strict=True), first)
    ]


def commands(actions):
    return [(action.command, action.params[0]) for action in actions]


def test_each_item_keeps_its_own_altitude_frame(write):
    resolved = waypoint(30, 0, 25, frame=10) | {"AltitudeMode": 4, "AMSLAltAboveTerrain": 530.0}
    items = [
        item(22, up=15),
        waypoint(10, 0, 30),
        waypoint(20, 0, 528, frame=0),
        resolved,
        waypoint(40, 0, 0),
    ]
    mission = onboard.load(write(plan(items)))
    assert [task.at[2] for task in mission.tasks] == [30, 40, 42, 42]
    assert [up for _, _, up in mission.drawn[0]] == [15, 30, 40, 42, 42]


def test_relative_altitudes_count_from_the_plans_home_not_the_origin(write):
    own = write(f"version = 1\norigin = [{HOME[0]}, {HOME[1]}, 480]")
    assert onboard.load(own, write(plan([waypoint(10, 0, 30)]))).tasks[0].at[2] == 38


def test_a_home_altitude_of_0_is_believed_only_on_the_coast(write):
    at_0 = (*HOME[:2], 0)
    assert onboard.load(write(plan([waypoint(10, 0, 30, frame=0)], at_0))).tasks[0].at[2] == 30
    inland = write(plan([waypoint(10, 0, 518, frame=0)], at_0))
    with pytest.raises(onboard.InputError, match=r"item 1: .*no file gives home's"):
        onboard.load(inland)
    for level in (488, 0):
        stated = write(f"version = 1\norigin = [{HOME[0]}, {HOME[1]}, {level}]")
        assert onboard.load(inland, stated).tasks[0].at[2] == 518 - level


def test_a_real_fleet_measures_homes_altitude_unless_the_mission_rests_on_it(write, origin):
    relative, over_sea = write(plan([waypoint(10, 0, 30)])), write(plan([waypoint(10, 0, 518, frame=0)]))
    for files, level in (([relative], None), ([over_sea], 488), ([relative, origin], 488)):
        mission = read(files, Options(real_fleet=True)).flyable()
        assert (mission.origin, mission.tasks[0].at[2], mission.drones) == ((*HOME[:2], level), 30, ())


@pytest.mark.parametrize(
    ("text", "tasks"),
    [
        (wpl([waypoint(10, 0)]), 1),
        (wpl([item(22, up=20), waypoint(10, 0)], None), 1),
        (wpl([waypoint(10, 0), waypoint(20, 0)], None).replace("110", "120", 1), 2),
        (wpl([waypoint(10, 0)], (0, 0, 0)), 1),
    ],
)
def test_row_0_is_home_only_when_it_is(write, text, tasks):
    mission = onboard.load(write(text))
    assert len(mission.tasks) == tasks
    assert mission.origin[0] == pytest.approx(HOME[0])


def test_holds_yaws_and_speeds_are_honoured(write):
    items = [waypoint(10, 0, hold=3), item(93, 2), item(178, 1, 8), item(16, 0, 0, 0, -90, at=(20, 0), up=20)]
    items += [item(178, 1, 2), item(19, 7, at=(30, 0), up=20), item(178, 1, -2), waypoint(40, 0)]
    mission = onboard.load(write(wpl(items)))
    assert mission.limits.speed == 8
    assert [(t.hold, t.yaw, t.speed) for t in mission.tasks] == [
        (5, None, 5),
        (0, 270, None),
        (7, None, 2),
        (0, None, 5),
    ]
    capped = onboard.load(write(wpl(items)), write("version = 1\nlimits.speed = 4"))
    assert (capped.limits.speed, [task.speed for task in capped.tasks]) == (4, [None, None, 2, None])


@pytest.mark.parametrize(
    "command", [17, 18, 21, 30, 31, 82, 112, 115, 177, 179, 183, 189, 195, 211, 3000, 60000]
)
def test_no_item_is_dropped_silently(write, command):
    mission = onboard.load(write(wpl([waypoint(10, 0), item(command, 1, at=(50, 50), up=20)])))
    assert any("item 2" in warning for warning in mission.warnings)


@pytest.mark.parametrize("film_turns", [False, True])
def test_a_survey_is_the_same_transects_from_a_file_or_an_autopilot(write, film_turns):
    scan, setup = survey(5, film_turns=film_turns), [item(22, up=40), item(205, -90, 0, 0, 0, 0, 0, 2)]
    flat = [*setup, *scan["TransectStyleComplexItem"]["Items"], item(20)]
    tasks = onboard.load(write(plan([*setup, scan, item(20)]))).tasks
    assert [len(task.line) for task in tasks] == [4] * 5
    for task in tasks:
        assert task.payload_span == (None if film_turns else (1, 2))
        assert (commands(task.on_entry), commands(task.on_exit)) == ([(205, -90), (206, 12)], [(206, 0)])
    assert onboard.load(write(wpl(flat))).tasks == tasks
    assert from_autopilot(downloaded(flat), [], [], HOME, "px4").tasks == tasks
    assert (
        from_autopilot(
            downloaded([item(16, 0, 0, 0, 0, *HOME, frame=0), *flat]), [], [], HOME, "ardupilot"
        ).tasks
        == tasks
    )


def test_a_downloaded_corridor_splits_into_its_passes():
    out = [(0, 50), (100, 80), (150, 200)]
    points = [waypoint(*p) for p in out] + [waypoint(east + 20, north - 20) for east, north in reversed(out)]
    tasks = from_autopilot(
        downloaded([points[0], item(206, 9), *points[1:], item(206, 0)]), [], [], HOME, "px4"
    ).tasks
    assert [len(task.line) for task in tasks] == [3, 3]


def test_a_survey_that_follows_terrain_splits_at_its_drawn_corners(write):
    scan = survey(2)
    scan["TransectStyleComplexItem"]["Items"].insert(6, waypoint(10, 260, 45))  # On the hop between them.
    scan["TransectStyleComplexItem"]["Items"].insert(3, waypoint(0, 150, 48))
    tasks = onboard.load(write(plan([scan]))).tasks
    assert [len(task.points) for task in tasks] == [5, 1, 4]
    assert tasks[0].payload_span == (1, 3)


def test_the_payload_belongs_to_exactly_its_stretch(write):
    items = [waypoint(0, 10), item(2000, 0, 0, 1), item(1000, -45), waypoint(30, 40), item(2500)]
    items += [waypoint(60, 10), item(1000, -90), waypoint(90, 70), item(2501), waypoint(0, 90)]
    tasks = onboard.load(write(plan(items))).tasks
    assert [(len(t.points), commands(t.on_entry), commands(t.on_exit)) for t in tasks] == [
        (1, [(2000, 0)], []),
        (2, [(1000, -45), (2500, 0)], [(2501, 0)]),
        (2, [(1000, -90), (2500, 0)], [(2501, 0)]),
        (1, [(1000, -90)], []),
    ]


def test_litchi_actions_keep_their_order(write):
    header = "latitude,longitude,altitude(ft),heading(deg),speed(m/s)"
    header += "".join(f",actiontype{slot},actionparam{slot}" for slot in range(1, 6))
    mission = onboard.load(write(header + "\n" + samples.rows("{},{},100,0,3,0,1500,5,-90,1,0,5,-30,1,0")))
    task = mission.tasks[1]
    assert (task.at[2], task.hold, task.yaw, task.speed) == (pytest.approx(30.48), 1.5, 0, 3)
    assert commands(task.on_entry) == [(205, -90), (2000, 0), (205, -30), (2000, 0)]


def test_downloaded_fences_and_rally_points():
    fence = [item(5001, 4, at=p) for p in SQUARE] + [item(5002, 3, at=p) for p in SQUARE[:3] * 2]
    fence.append(item(5004, 12, at=(7, 8)))
    mission = from_autopilot([], downloaded(fence), downloaded([item(5100, at=(3, 4), up=30)]), HOME, "px4")
    assert (mission.origin, mission.drones, len(mission.keep_in), len(mission.keep_out)) == (HOME, (), 1, 3)
    assert mission.keep_out[2].cylinder.radius == 12
    np.testing.assert_allclose(mission.rally, [(3, 4, 0)], atol=0.01)


def test_a_download_is_refused_like_a_file():
    with pytest.raises(onboard.InputError, match=r"the autopilot's mission, item 0: .*above terrain"):
        from_autopilot(downloaded([waypoint(5, 5, frame=10)]), [], [], HOME, "px4")
