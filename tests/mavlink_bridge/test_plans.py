"""A downloaded plan is always one that was uploaded whole."""

import pytest

from mavlink_bridge.framing import mav
from tests.mavlink_bridge.plans import route
from tests.mavlink_bridge.rig import Rig, Simulated


def heights(plan):
    return {row.altitude for row in plan.mission[1:]}


@pytest.fixture
def idle(simulated):
    simulated.until(lambda: simulated.vehicle.plan_is_current, 4)
    simulated.events.clear()
    return simulated


def test_a_mission_that_changes_during_the_download_is_never_mixed(idle):
    lists = idle.autopilot.missions.lists
    lists[mav.MAV_MISSION_TYPE_MISSION] = route(40, 20.0)
    idle.until(lambda: any(m.get_type() == "MISSION_REQUEST_INT" and m.seq > 20 for m in idle.sent), 6)
    lists[mav.MAV_MISSION_TYPE_MISSION] = route(40, 30.0)
    idle.until(lambda: idle.vehicle.plan_is_current, 15)
    assert [heights(plan) for plan in idle.plans] == [{30.0}]


def test_nothing_is_taken_from_an_upload_that_is_under_way(idle):
    idle.upload(route(10, 20.0))
    idle.until(lambda: idle.plans, 8)
    idle.upload(route(10, 30.0), stop_after=5)
    idle.vehicle.look_again()
    idle.run(4)
    assert [heights(plan) for plan in idle.plans] == [{20.0}]


def test_arducopters_invisible_edit_is_found_by_looking_again_in_flight():
    rig = Rig(Simulated("ardupilot", height=5.0))
    rig.autopilot.missions.lists[mav.MAV_MISSION_TYPE_MISSION] = route(4, 20.0)
    rig.connect().run(4)
    rig.upload(route(4, 30.0))
    rig.run(4)
    assert len(rig.plans) == 1
    rig.vehicle.look_again()
    assert not rig.vehicle.plan_is_current
    rig.until(lambda: rig.vehicle.plan_is_current, 4)
    assert heights(rig.plans[-1]) == {30.0}


def test_a_look_that_finds_no_change_is_quick_and_silent_even_if_home_moved(idle):
    idle.autopilot.copter.home = (5.0, 0.0, 0.0)
    idle.vehicle.look_again()
    assert idle.until(lambda: idle.vehicle.plan_is_current, 2) < 0.7
    assert idle.plans == []


def test_px4_is_left_free_for_the_operators_upload():
    rig = Rig(Simulated("px4")).connect()
    rig.upload(route(3, 20.0))
    rig.run(4)
    rig.sent.clear()
    rig.run(7)
    assert not any(message.get_type().startswith("MISSION") for message in rig.sent)
