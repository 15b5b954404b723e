"""Nothing is sent that could move a vehicle which is not ours."""

import math

import pytest

from mavlink_bridge import ardupilot, px4
from mavlink_bridge.commands import OTHER_PAYLOAD_COMMANDS, PAYLOAD_COMMANDS
from mavlink_bridge.framing import mav
from mavlink_bridge.state import Land, Phase, TakeOff
from onboard.mission.items import payload
from onboard.sim.autopilot import arducopter
from tests.mavlink_bridge.rig import PERIOD, Rig, Simulated, ramp


def assert_hands_off(rig):
    """Whatever is demanded, and at shutdown too."""
    rig.until(lambda: not rig.telemetry.consent, 2)
    rig.sent.clear()
    for demand in (rig.demand, TakeOff(1.0), Land(), None):
        rig.demand = demand
        rig.run(0.6)
    assert rig.phase is Phase.OVERRIDDEN
    rig.shut_down()
    assert rig.flight_messages() == []


@pytest.mark.parametrize("command", [mav.MAV_CMD_NAV_LAND, mav.MAV_CMD_NAV_RETURN_TO_LAUNCH])
def test_a_landing_or_return_that_we_did_not_ask_for(hovering, command):
    hovering.command(command)
    assert_hands_off(hovering)


@pytest.mark.parametrize("seconds", [2.0, 4.0], ids=["spooling up", "climbing"])
def test_a_takeover_during_the_take_off(simulated, seconds):
    simulated.demand = TakeOff(3.0)
    simulated.vehicle.consent()
    simulated.run(seconds)
    simulated.autopilot.pilot_takes_over()
    assert_hands_off(simulated)


def test_a_takeover_during_our_landing(hovering):
    hovering.demand = Land()
    hovering.run(2)
    hovering.autopilot.pilot_takes_over()
    assert_hands_off(hovering)


def test_selecting_guided_during_our_landing_stops_it():
    rig = Rig(Simulated("ardupilot", height=10.0)).connect()
    rig.take_off()
    rig.demand = Land()
    rig.run(2)
    rig.set_mode(ardupilot.GUIDED)
    assert_hands_off(rig)


def test_a_takeover_cancels_the_retries_of_an_unanswered_command(hovering):
    hovering.demand, hovering.uplink = Land(), lambda data: b""
    hovering.run(0.3)
    hovering.autopilot.pilot_takes_over()
    assert_hands_off(hovering)


def test_setpoints_do_not_return_after_a_gap(hovering):
    demand = hovering.demand
    hovering.run(0.5)
    hovering.demand = None
    hovering.run(1.2)
    hovering.demand = demand
    assert_hands_off(hovering)


def test_px4_returning_to_offboard_by_itself_is_not_consent():
    rig = Rig(Simulated("px4", height=10.0)).connect()
    rig.take_off()
    rig.run(0.5)
    rig.demand = None
    rig.until(lambda: rig.mode == px4.HOLD, 3)
    rig.stream = rig.target(velocity=(0, 0, 0))
    rig.until(lambda: rig.mode == px4.OFFBOARD, 2)
    assert_hands_off(rig)


def test_withdrawing_leaves_the_vehicle_to_its_autopilot(hovering):
    hovering.fly(ramp(3))
    hovering.run(2)
    hovering.vehicle.withdraw_consent()
    assert_hands_off(hovering)


def test_a_pilot_who_took_off_by_hand_can_hand_over(simulated):
    simulated.autopilot.pilot_takes_over()
    assert simulated.arm() == mav.MAV_RESULT_ACCEPTED
    simulated.run(3.5)
    copter = simulated.autopilot.copter
    copter.lift_off()
    copter.airframe.position = (0.0, 0.0, -20.0)
    simulated.run(2)
    assert simulated.phase is Phase.OVERRIDDEN
    assert simulated.set_mode(simulated.firmware.guided_mode) == mav.MAV_RESULT_ACCEPTED
    simulated.until(lambda: simulated.phase is Phase.FLYING, 1)


def test_with_nothing_to_do_it_leaves_guided_to_the_ground_station():
    rig = Rig(Simulated("ardupilot")).connect()
    rig.set_mode(ardupilot.GUIDED)
    rig.arm()
    rig.command(mav.MAV_CMD_NAV_TAKEOFF, 0, 0, 0, 0, 0, 0, 5)
    rig.run(9)
    rig.shut_down()
    assert rig.position[2] == pytest.approx(-5, abs=0.2)
    assert rig.flight_messages() == []


def test_arming_in_another_mode_ends_consent(simulated):
    simulated.vehicle.consent()
    simulated.run(0.2)
    simulated.arm()
    simulated.until(lambda: not simulated.telemetry.consent, 2)
    assert "armed in" in simulated.reports


def test_a_vehicle_that_will_not_arm_is_not_armed_later(simulated, monkeypatch):
    monkeypatch.setattr(simulated.autopilot, "_arm", lambda *_: mav.MAV_RESULT_FAILED)
    simulated.demand = TakeOff(1.0)
    simulated.vehicle.consent()
    simulated.run(16)
    assert simulated.reports.count("refused to arm") == 1
    assert "ground station" in simulated.reports
    monkeypatch.undo()
    simulated.run(3)
    assert not simulated.armed


@pytest.mark.parametrize("height", [math.nan, 0.0, -1.0])
def test_no_take_off_to_a_height_that_is_none(simulated, height):
    simulated.demand = TakeOff(height)
    simulated.vehicle.consent()
    simulated.run(2)
    assert not simulated.armed
    assert "height" in simulated.reports


def test_a_payload_command_cannot_fly_the_vehicle(simulated):
    names = "COMPONENT_ARM_DISARM NAV_TAKEOFF DO_SET_MODE DO_PARACHUTE DO_MOTOR_TEST DO_FENCE_ENABLE"
    for name in names.split():
        simulated.vehicle.command(getattr(mav, f"MAV_CMD_{name}"), (1.0,))
    simulated.run(0.5)
    assert [m for m in simulated.flight_messages() if m.get_type() == "COMMAND_LONG"] == []
    assert simulated.reports.count("not a payload command") == 6


def test_every_payload_command_that_a_plan_can_hold_is_sent():
    assert payload.COMMANDS <= PAYLOAD_COMMANDS


@pytest.mark.parametrize("command", sorted(OTHER_PAYLOAD_COMMANDS))
def test_a_sprayers_or_another_payloads_command_goes_out_as_given(simulated, command):
    simulated.vehicle.command(command, (1.0, 2.0))
    simulated.run(0.5)
    sent = (m for m in simulated.sent if m.get_type() == "COMMAND_LONG")
    assert (command, 1.0, 2.0) in {(m.command, m.param1, m.param2) for m in sent}


def test_the_request_to_hover_at_shutdown_is_repeated_until_it_is_obeyed(hovering):
    hovering.run(0.5)
    vehicle, answers = hovering.vehicle, []
    assert vehicle.hold(hovering.now)  # The link loses this one.
    for period in range(1, 5):
        now = hovering.now + period * PERIOD
        answers.append(vehicle.hold(now))
        vehicle.receive(now, hovering.backend.exchange(answers[-1], b"")[1])
    assert hovering.autopilot.mode == hovering.firmware.hold_mode
    assert answers[1:] == [b""] * 3


def test_our_own_arming_is_no_handover_when_it_is_seen_after_letting_go(simulated):
    simulated.demand = TakeOff(3.0)
    simulated.vehicle.consent()
    arm = mav.MAV_CMD_COMPONENT_ARM_DISARM
    simulated.until(lambda: any(getattr(m, "command", None) == arm for m in simulated.sent), 3)
    simulated.downlink = lambda data: b""
    simulated.until(lambda: not simulated.telemetry.consent, 2)
    simulated.downlink = lambda data: data
    simulated.run(6)
    assert simulated.vehicle.armed
    assert not simulated.telemetry.consent
    assert simulated.autopilot.on_ground


def test_a_refusal_comes_with_the_autopilots_own_reason(monkeypatch):
    rig = Rig(Simulated("ardupilot")).connect()
    monkeypatch.setattr(arducopter, "_NOT_ARMABLE", (ardupilot.GUIDED,))
    rig.demand = TakeOff(1.0)
    rig.vehicle.consent()
    rig.run(1)
    assert "refused to arm (Arm: GUIDED mode not armable)" in rig.reports
