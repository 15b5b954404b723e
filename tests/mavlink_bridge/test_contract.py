"""What PX4 and ArduCopter do, and what the bridge makes of it: on the simulated ones and on SITL builds.

The figures are those measured on PX4 367a8a7 with low drag and on ArduCopter 4.6.2. Each test starts an
autopilot, so each covers a whole topic. On SITL they need a quiet machine: a stall lengthens every distance.
"""

import math

import numpy as np
import pytest

from mavlink_bridge import ardupilot, px4
from mavlink_bridge.channel import command_long
from mavlink_bridge.events import TunnelPayload
from mavlink_bridge.framing import SendBuffer, mav
from mavlink_bridge.items import MissionItem
from mavlink_bridge.setpoints import quaternion
from mavlink_bridge.state import AttitudeTarget, Land, Phase, PositionTarget, TakeOff
from mavlink_bridge.tunnel import TUNNEL_TYPE, tunnel_message
from mavlink_bridge.vehicle import Vehicle
from tests.mavlink_bridge.plans import FENCE, RALLY, route
from tests.mavlink_bridge.rig import HOME, STILL, circle, lossy, ramp

ACCEPTED, REJECTED, DENIED, UNSUPPORTED, FAILED = range(5)
FIT = 0.2
"""How far the simulated autopilots may be from the real ones."""
LOW_THROTTLE = "the throttle stick is low, so a takeover would descend; centre it"
STOCK_DYNAMICS = {
    "px4": {"COM_OF_LOSS_T": 1.0, "MPC_ACC_HOR": 3.0, "MPC_JERK_AUTO": 4.0},
    "ardupilot": {"GUID_TIMEOUT": 3.0, "WPNAV_ACCEL": 250.0, "PSC_JERK_XY": 5.0},
}


def noise(rig):
    """Metres that the estimate wanders. PX4's SITL has a poor GPS."""
    return 1.0 if rig.backend.is_real and rig.kind == "px4" else 0.2


def run_on(rig, motion, seconds, stopping=7):
    """Fly `motion`, kill the companion, and return how far the vehicle gets from the last setpoint."""
    rig.fly(motion)
    rig.run(seconds)
    last = rig.flight_messages()[-1]
    rig.vehicle = None
    return max(rig.track(stopping, lambda: math.dist((last.x, last.y, last.z), rig.position)))


def restart(rig):
    rig.vehicle, rig.telemetry, rig.demand, rig.stream = Vehicle(), None, None, None
    rig.sent.clear()
    rig.until(lambda: rig.telemetry, 8)


def test_refusals_and_time_outs(rig):
    rig.vehicle = None
    rig.run(1.5)
    assert rig.set_mode(rig.firmware.guided_mode) == ACCEPTED
    if rig.kind == "px4":
        assert rig.arm() == REJECTED  # Offboard without setpoints.
        rig.stream = rig.target(velocity=(0, 0, 0.5))
        rig.run(2.5)
    else:
        assert rig.command(mav.MAV_CMD_NAV_TAKEOFF, 0, 0, 0, 0, 0, 0, 5) == FAILED  # Disarmed.
        rig.set_mode(ardupilot.LAND)
        assert rig.arm() == FAILED
        rig.until(lambda: "LAND mode not armable" in getattr(rig.latest.get("STATUSTEXT"), "text", ""), 2)
        rig.set_mode(ardupilot.GUIDED)
        rig.stream = rig.target(position=(0, 0, -5))
    assert rig.arm() == ACCEPTED
    armed_at = rig.now
    if rig.kind == "ardupilot":  # The next setpoint replaces the take-off, and cannot lift it.
        assert rig.command(mav.MAV_CMD_NAV_TAKEOFF, 0, 0, 0, 0, 0, 0, 5) == ACCEPTED
    rig.until(lambda: rig.armed, 2)
    rig.until(lambda: not rig.armed, 16)
    assert rig.now - armed_at == pytest.approx(10.5, rel=FIT)
    assert abs(rig.position[2]) < 2 * noise(rig)


def test_two_flights_and_nothing_before_consent(rig):
    rig.demand = TakeOff(1.0)
    rig.run(3)
    assert not rig.armed
    assert all(message.get_type() != "COMMAND_LONG" for message in rig.flight_messages())
    rig.vehicle.consent()
    for _ in range(2):
        rig.demand, ground = TakeOff(1.0), rig.telemetry.place
        assert rig.until(lambda: rig.phase is Phase.FLYING, 10) > 3
        target = rig.firmware.projection(ground).to_place((4.0, -3.0, -2.0))
        rig.demand = PositionTarget(target, STILL, STILL, 1.0)
        rig.run(8)
        assert math.hypot(*rig.firmware.projection(target).to_local(rig.telemetry.place)) < noise(rig)
        assert rig.telemetry.attitude[2] == pytest.approx(1.0, abs=0.1)
        assert rig.arm(False) == {"px4": REJECTED, "ardupilot": FAILED}[rig.kind]
        rig.demand = Land()
        rig.until(lambda: rig.phase is Phase.READY, 20)
        assert rig.telemetry.consent
        assert rig.telemetry.on_ground
    assert set(rig.reports.split(" | ")) <= {"", LOW_THROTTLE}  # ArduCopter's SITL has a radio, left so.


def test_the_pilot_hands_over_and_takes_back(rig):
    rig.demand = TakeOff(5.0)
    rig.run(1)
    assert rig.set_mode(rig.firmware.guided_mode) == ACCEPTED
    rig.run(1)
    assert not rig.telemetry.consent
    assert rig.arm() == ACCEPTED
    rig.until(lambda: rig.phase is Phase.FLYING, 12)
    rig.fly(ramp(2))
    rig.run(2)

    assert rig.set_mode(rig.firmware.hold_mode) == ACCEPTED
    assert rig.until(lambda: rig.phase is Phase.OVERRIDDEN, 2) < 0.35
    rig.sent.clear()
    rig.demand = Land()
    rig.run(4)
    assert rig.flight_messages() == []
    assert rig.mode == rig.firmware.hold_mode

    rig.demand = None
    rig.vehicle.consent()
    assert rig.until(lambda: rig.phase is Phase.FLYING, 3) < 1
    rig.run(2)
    rig.shut_down()
    rig.run(3)
    assert rig.mode == rig.firmware.hold_mode
    assert rig.armed
    assert math.hypot(*rig.velocity) < 0.2 + noise(rig)


def test_it_stops_within_the_run_on_and_waits_for_resume(rig):
    rig.take_off(10)
    bound = rig.telemetry.run_on
    cruising = run_on(rig, ramp(5), 8)
    assert cruising == pytest.approx({"px4": 7.5, "ardupilot": 5.1}[rig.kind], rel=FIT)
    assert 0.7 * bound.distance(5) < cruising < bound.distance(5) + noise(rig) / 2
    assert rig.mode == {"px4": px4.HOLD, "ardupilot": ardupilot.GUIDED}[rig.kind]

    for motion, seconds, speed, acceleration in [(ramp(9), 1, 2.5, 2.5), (circle(10, 5), 9, 5, 2.5)]:
        restart(rig)
        rig.demand = PositionTarget(HOME, STILL, STILL, 0.0)
        rig.run(2)
        assert rig.phase is Phase.OVERRIDDEN
        assert rig.flight_messages() == []
        rig.demand = None
        rig.take_off()
        assert run_on(rig, motion, seconds) < bound.distance(speed, acceleration) + noise(rig) / 2

    if rig.kind == "px4":  # This is why nothing may be sent.
        rig.stream = rig.target(velocity=STILL)
        rig.until(lambda: rig.mode == px4.OFFBOARD, 2.5)


@pytest.mark.parametrize("limits", ["deployed", "gentle"])
def test_it_stops_within_the_run_on_from_high_speed_and_with_gentle_limits(boot, kind, limits):
    """The lean and the top speed are raised, so that SITL's airframes reach 15 m/s."""
    parameters, measured = {
        ("px4", "deployed"): ({"MPC_XY_VEL_MAX": 20.0}, (7.7, 18.1, 33.7)),
        ("px4", "gentle"): ({"MPC_XY_VEL_MAX": 20.0, "MPC_JERK_AUTO": 1.0}, (9.4, 22.0, 40.9)),
        ("ardupilot", "deployed"): ({"ANGLE_MAX": 4500}, (5.3, 16.1, 36.5)),
        ("ardupilot", "gentle"): ({"ANGLE_MAX": 4500, "ATC_ACCEL_P_MAX": 20000.0}, (6.3, 18.0, 38.0)),
    }[kind, limits]
    rig = boot(parameters)
    rig.take_off(10)
    for speed, expected, north in zip((5, 10, 15), measured, (1.0, -1.0, 1.0), strict=True):
        bound = rig.telemetry.run_on.distance(speed)
        distance = run_on(rig, ramp(speed, 2.0, (north, 0.0, 0.0)), speed / 2 + 7, stopping=7 + speed / 2)
        print(f"{kind}, {limits}, from {speed} m/s: {distance:.1f} m, against a bound of {bound:.1f} m")
        assert distance == pytest.approx(expected, rel=FIT)
        assert distance < bound + noise(rig) / 2
        restart(rig)
        rig.take_off()


def test_on_a_slope_it_levels_off_no_sooner_than_is_allowed_for(rig):
    rig.take_off()
    rig.fly(ramp(5, direction=(0.88, 0.0, -0.475)))
    rig.run(7)
    last, bound, rig.vehicle = rig.flight_messages()[-1], rig.telemetry.run_on, None
    ahead, above = np.transpose(rig.track(5, lambda: (rig.position[0] - last.x, last.z - rig.position[2])))
    assert above[-1] > bound.vertical * -last.vz - noise(rig) / 2
    assert max(above - ahead * -last.vz / last.vx) < noise(rig) / 2


def test_steps_stops_and_run_on_with_stock_dynamics(rig):
    rise, stop, error, distance = {"px4": (0.75, 3.6, 0.54, 7.4), "ardupilot": (1.55, 6.9, 0.32, 21.7)}[
        rig.kind
    ]
    rig.set_parameters(**STOCK_DYNAMICS[rig.kind])
    rig.take_off(10)
    motion, start, began = circle(5, 3), np.array(rig.position), rig.now
    rig.fly(motion)
    rig.run(6)
    errors = rig.track(10, lambda: math.dist(rig.position, start + motion(rig.now - began)[0]))
    assert math.hypot(*errors) / math.sqrt(len(errors)) == pytest.approx(error, abs=noise(rig) / 2)

    rig.vehicle, rig.stream = None, rig.target(velocity=STILL)
    rig.run(8)
    rig.stream = rig.target(velocity=(5, 0, 0))
    assert rig.until(lambda: rig.velocity[0] > 0.63 * 5, 3) == pytest.approx(rise, rel=FIT)
    rig.run(7)
    rig.stream, north = rig.target(velocity=STILL), rig.position[0]
    assert max(rig.track(4, lambda: rig.position[0])) - north == pytest.approx(stop, rel=FIT)

    restart(rig)
    rig.take_off()
    assert run_on(rig, ramp(5), 8) == pytest.approx(distance, rel=FIT)


def test_attitude_and_thrust(rig):
    rig.take_off(10)
    rig.demand = AttitudeTarget(STILL, 1.0)
    rig.run(1)
    rig.demand = AttitudeTarget((0.175, 0.0, 0.0), 1.2)
    assert 0.15 < rig.until(lambda: rig.latest["ATTITUDE"].roll > 0.11, 1) < 0.36
    rig.run(1)
    assert rig.velocity[1] == pytest.approx(1.9, rel=0.3)
    assert rig.velocity[2] < -1
    assert rig.flight_messages()[-1].q == pytest.approx(quaternion(0.175, 0, 0))


def test_a_new_origin_causes_no_dash(rig):
    place = rig.take_off()
    frame, before = rig.firmware.projection(place), rig.position
    latitude, longitude, _ = frame.to_place((20.0, 0.0, 0.0))
    origin = (round(latitude * 1e7), round(longitude * 1e7), round(HOME[2] * 1000))
    rig.send(mav.MAVLink_set_gps_global_origin_message(rig.address[0], *origin))
    for _ in range(100):
        rig.tick()
        assert math.hypot(*frame.to_local(rig.telemetry.place)) < 0.3 + noise(rig)
    assert rig.position[0] - before[0] == pytest.approx({"px4": -20, "ardupilot": 0}[rig.kind], abs=1.5)


def test_an_upload_is_noticed_and_downloaded_over_a_poor_link(rig):
    rig.until(lambda: rig.plans, 8)
    rig.uplink, rig.downlink = lossy(0.2, 1), lossy(0.2, 2)
    for height in (20.0, 30.0):  # The second is an edit of equal length.
        items = route(12, height)
        assert rig.upload(items) == mav.MAV_MISSION_ACCEPTED
        assert rig.upload(FENCE, mav.MAV_MISSION_TYPE_FENCE) == mav.MAV_MISSION_ACCEPTED
        assert rig.upload(RALLY, mav.MAV_MISSION_TYPE_RALLY) == mav.MAV_MISSION_ACCEPTED
        rig.events.clear()
        rig.until(lambda: rig.plans, 60)
        plan = rig.plans[0]
        for got, sent in [(plan.mission[1:], items[1:]), (plan.fence, FENCE), (plan.rally, RALLY)]:
            assert [row.command for row in got] == [row.command for row in sent]
            assert [row.latitude for row in got] == pytest.approx([row.latitude for row in sent], abs=1e-7)
        assert plan.mission[-1].altitude == height
        assert plan.mission[-1].frame == {"px4": 6, "ardupilot": 3}[rig.kind]
        assert plan.mission[0].altitude == pytest.approx(
            {"px4": height, "ardupilot": HOME[2]}[rig.kind], abs=1
        )
    rig.vehicle = None
    rig.run(6)
    unknown = [*route(1, 20.0), MissionItem(1, 3, 4321, (0, 0, 0, 0), *HOME)]
    assert rig.upload(unknown) == mav.MAV_MISSION_UNSUPPORTED


def test_text_and_tunnel_are_forwarded(rig):
    rig.run(1.5)
    payload = bytes(range(127)) + b"\0"
    rig.vehicle.send_tunnel(payload)
    rig.vehicle.say("hello from the companion")
    rig.send(mav.MAVLink_tunnel_message(0, 0, TUNNEL_TYPE, 3, b"ab\0".ljust(128, b"x")))
    rig.send(mav.MAVLink_tunnel_message(99, 0, TUNNEL_TYPE, 1, bytes(128)))
    rig.run(1)
    ours = [message for message in rig.heard if message.get_srcComponent() == 191]
    assert [bytes(m.payload) for m in ours if m.get_type() == "TUNNEL"] == [payload]
    assert [m.text for m in ours if m.get_type() == "STATUSTEXT"] == ["hello from the companion"]
    assert {m.get_type() for m in ours} == {"HEARTBEAT", "STATUSTEXT", "TUNNEL"}
    assert [event for event in rig.events if isinstance(event, TunnelPayload)] == [
        TunnelPayload(255, b"ab\0")
    ]


def test_a_burst_from_the_companion_overfills_only_px4s_forwarding_buffer(rig):
    def tunnels_heard():
        rig.run(1)
        heard, rig.heard = rig.heard, []
        return sum(message.get_type() == "TUNNEL" for message in heard)

    rig.run(1.5)
    payload, send_buffer = bytes([1]) * 128, SendBuffer(rig.address[0], 191)
    for _ in range(80):
        rig.vehicle.send_tunnel(payload)
    rig.run(2)
    assert tunnels_heard() == 80
    for _ in range(20):
        for _ in range(4):
            send_buffer.send(tunnel_message(payload))
        rig.uplink = lambda data: data + send_buffer.take()
        rig.tick()
    assert tunnels_heard() == pytest.approx({"px4": 60, "ardupilot": 80}[rig.kind], abs=6)


def test_an_altitude_that_is_4_m_out_stays_so_and_is_levelled(boot, kind):
    """ArduCopter's first fix is too high. PX4 would follow its GPS, so its barometer is put out instead."""
    at_boot, later = {
        "px4": ({"EKF2_HGT_REF": 0, "EKF2_GPS_CTRL": 5}, {"SIM_BARO_OFF_P": -45.0}),
        "ardupilot": ({"SIM_GPS_ALT_OFS": 4}, {"SIM_GPS_ALT_OFS": 0}),
    }[kind]
    rig = boot(on_sitl=at_boot, height_error=4.0)
    if rig.backend.is_real:
        rig.set_parameters(**later)
    rig.run(30 if rig.backend.is_real else 1)
    rig.command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT)
    rig.run(0.2)
    assert rig.latest["GLOBAL_POSITION_INT"].alt / 1000 == pytest.approx(HOME[2] + 4, abs=0.2 + noise(rig))
    assert rig.telemetry.place[2] == pytest.approx(HOME[2], abs=noise(rig) / 2 + 0.1)


@pytest.mark.parametrize("kind", ["px4"])
def test_px4s_filter_claims_more_than_its_gps_and_is_not_believed(boot):
    rig = boot(gps_error=3.56)
    rig.run(20 if rig.backend.is_real else 1)
    for message_id in (mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS, mav.MAVLINK_MSG_ID_GPS_RAW_INT):
        rig.command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, message_id, 200_000)
    rig.run(1)
    claimed = rig.latest["ESTIMATOR_STATUS"]
    assert 2 * max(claimed.pos_horiz_accuracy, claimed.pos_vert_accuracy) == pytest.approx(0.59, rel=FIT)
    assert rig.latest["GPS_RAW_INT"].v_acc == pytest.approx(1780, abs=1)
    assert rig.telemetry.position_error == pytest.approx(3.56, abs=0.01)


def test_a_parameter_fence_is_on_after_take_off_and_acts_only_outside_what_is_reported(boot, kind):
    """PX4 has no automatic fence: its own is on from arming."""
    parameters, margin = {
        "px4": ({"GF_MAX_HOR_DIST": 30.0, "GF_MAX_VER_DIST": 20.0}, 1),
        "ardupilot": ({"FENCE_AUTOENABLE": 1, "FENCE_RADIUS": 30.0, "FENCE_ALT_MAX": 20.0}, 2),
    }[kind]
    rig = boot(parameters)

    def is_on():
        rig.command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_SYS_STATUS)
        rig.run(0.2)
        return bool(rig.latest["SYS_STATUS"].onboard_control_sensors_enabled & mav.MAV_SYS_STATUS_GEOFENCE)

    assert rig.telemetry.fence.radius == 30 - margin
    assert not is_on()
    rig.demand, ground = TakeOff(3.0), rig.telemetry.place
    rig.vehicle.consent()
    rig.until(lambda: rig.phase is Phase.FLYING, 20)
    rig.demand = PositionTarget(rig.telemetry.place, STILL, STILL, 0.0)
    rig.run(2)
    assert is_on() == (kind == "ardupilot")
    fence = rig.telemetry.fence
    assert math.hypot(*rig.firmware.projection(ground).to_local(fence.centre)) < 0.5 + noise(rig)
    assert (fence.ceiling, fence.floor) == (fence.centre[2] + 20 - margin, -math.inf)

    frame, start, began = rig.firmware.projection(fence.centre), rig.position, rig.now
    edge = np.array([fence.radius, 0.0, fence.centre[2] - fence.ceiling]) * 0.98

    def to_the_edge(now):
        share = min(0.15 + (now - began) / 15, 1.0)
        return PositionTarget(frame.to_place(tuple(edge * share)), STILL, STILL, 0.0)

    rig.demand = to_the_edge
    rig.run(18)
    assert rig.phase is Phase.FLYING
    assert rig.position[0] - start[0] == pytest.approx(edge[0], abs=0.5 + noise(rig))
    rig.fly(ramp(5))
    rig.until(lambda: rig.phase is Phase.OVERRIDDEN, 6)
    rig.until(lambda: rig.mode == {"px4": px4.HOLD, "ardupilot": ardupilot.RTL}[kind], 2)


@pytest.mark.parametrize("kind", ["ardupilot"])
def test_guided_drops_a_setpoint_outside_a_fence_that_was_left_at_its_defaults(boot):
    rig = boot({"FENCE_ENABLE": 1, "FENCE_RADIUS": 300.0})
    place, fence = rig.take_off(), rig.telemetry.fence
    assert (fence.radius, fence.ceiling - fence.centre[2]) == pytest.approx((298, 98))
    rig.demand = PositionTarget((*place[:2], place[2] + 100), STILL, STILL, 0.0)
    rig.run(3)
    assert rig.telemetry.place[2] == pytest.approx(place[2], abs=0.3)
    assert rig.mode == ardupilot.GUIDED


def test_a_takeover_with_the_throttle_down_descends_and_is_warned_of(rig):
    rig.take_off(10)
    if rig.kind == "px4":  # Moving the stick would itself take over.
        rig.set_parameters(COM_RC_OVERRIDE=1)
    rig.hold_throttle(0.0)
    rig.run(2)
    rig.events.clear()
    rig.run(2)
    assert rig.reports == ""
    rig.hold_throttle(-1.0)
    rig.run(4)
    assert rig.reports == LOW_THROTTLE
    assert rig.set_mode({"px4": px4.POSITION, "ardupilot": ardupilot.LOITER}[rig.kind]) == ACCEPTED
    descent = max(rig.track(2.5, lambda: rig.velocity[2]))
    assert descent == pytest.approx({"px4": 1.5, "ardupilot": 2.5}[rig.kind], rel=FIT)


@pytest.mark.parametrize("kind", ["ardupilot"])
def test_arducopter_calls_a_half_empty_pack_full_and_is_not_believed(boot):
    pack = {"SIM_BATT_VOLTAGE": 3 * 3.84, "MOT_BAT_VOLT_MIN": 9.9, "MOT_BAT_VOLT_MAX": 12.6}
    rig = boot(on_sitl=pack, charge=0.5)
    rig.command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_SYS_STATUS)
    rig.run(2)
    assert rig.latest["SYS_STATUS"].battery_remaining == 100
    assert rig.telemetry.battery == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("kind", ["ardupilot"])
def test_an_autopilot_that_wants_signing_is_named(rig):
    rig.send(mav.MAVLink_setup_signing_message(*rig.address, bytes(range(32)), 1))
    rig.run(1)
    rig.vehicle = Vehicle(rig.address[0])
    rig.run(6)
    assert "wants MAVLink signing" in rig.vehicle.why_not_ready(rig.now)


GIMBAL = {"px4": {"MNT_MODE_IN": 4, "MNT_MODE_OUT": 2}, "ardupilot": {"MNT1_TYPE": 1, "CAM1_TYPE": 1}}
CAMERA_COMMANDS = [
    (202, (1, 100)),
    (203, (0, 0, 0, 0, 1)),
    (206, (12.5,)),
    (214, (500,)),
    (530, (0, 1)),
    (531, (2, 50)),
    (532, (2, 50)),
    (2000, (0, 0, 1)),
    (2001, (0,)),
    (2003, (0, -1, -1)),
    (2500, (0,)),
    (2501, (0,)),
]


def result_of(rig, command, *params):
    """The autopilot's answer to a command that is addressed to it; None if there is none."""
    seen = len(rig.heard)
    rig.send(command_long(rig.address, command, params))
    rig.run(0.5)
    acks = (m for m in rig.heard[seen:] if m.get_type() == "COMMAND_ACK" and m.command == command)
    return next((ack.result for ack in acks), None)


def carry_out(rig, command, *params):
    rig.vehicle.command(command, params)
    rig.run(1)


@pytest.mark.parametrize("kind", ["px4"])
def test_on_px4_the_camera_and_the_gimbal_get_every_kind_of_command(boot):
    rig = boot(on_sitl=GIMBAL["px4"])
    camera, gimbal = rig.backend.camera, rig.backend.gimbal
    rig.run(3)
    results = {command: result_of(rig, command, *params) for command, params in CAMERA_COMMANDS}
    assert results == {c: UNSUPPORTED if c in (202, 2000, 2001, 2500, 2501) else None for c in results}
    assert result_of(rig, 1000, -30, 0) == DENIED
    assert camera.commands == []

    for command, params in CAMERA_COMMANDS:
        rig.vehicle.command(command, params)
    rig.run(4)
    expected = [*CAMERA_COMMANDS[:4], (2003, (1, -1, 0)), *CAMERA_COMMANDS[4:]]
    pairs = zip(camera.commands, expected, strict=True)
    assert [(command, got[: len(sent)]) for (command, got), (_, sent) in pairs] == expected
    carry_out(rig, 214, 0)
    assert camera.commands[-1] == (2003, (0, -1, 1, 0, 0, 0, 0))

    carry_out(rig, 1001, -2, -2, -1, -1)  # As QGroundControl's plans have it.
    carry_out(rig, 1000, -30, 0, math.nan, math.nan)
    assert gimbal.pitch == pytest.approx(-30, abs=0.1)
    carry_out(rig, 204, 2)
    carry_out(rig, 205, -60, 0, 0, 0, 0, 0, 2)
    assert gimbal.pitch == pytest.approx(-60, abs=0.1)
    carry_out(rig, 195, 0, 0, 0, 0, *HOME)
    carry_out(rig, 197)
    carry_out(rig, 201, 0)
    rig.run(2)
    assert rig.reports == ""


@pytest.mark.parametrize("kind", ["px4"])
def test_px4s_trigger_ignores_an_interval_of_zero_and_is_still_started_and_stopped(boot):
    rig = boot({"TRIG_MODE": 1})

    def photos_in(seconds):
        rig.backend.camera.commands.clear()
        rig.run(seconds)
        return sum(command == mav.MAV_CMD_IMAGE_START_CAPTURE for command, _ in rig.backend.camera.commands)

    rig.run(3)
    carry_out(rig, 214, 500)
    assert photos_in(3) == pytest.approx(6, abs=1)
    assert result_of(rig, 214, 0) == ACCEPTED
    assert photos_in(3) == pytest.approx(6, abs=1)
    carry_out(rig, 214, 0)
    assert photos_in(2) == 0
    rig.vehicle.command(2000, (0, 0, 1))
    assert photos_in(2) == 1
    assert rig.reports == ""


@pytest.mark.parametrize("kind", ["ardupilot"])
def test_arducopter_lacks_a_trigger_interval_and_is_sent_a_capture_instead(boot):
    rig = boot(on_sitl=GIMBAL["ardupilot"])
    assert [result_of(rig, command, 500) for command in (214, 2003, 530)] == [UNSUPPORTED] * 3
    assert result_of(rig, 1000, -30, 0) == ACCEPTED
    rig.sent.clear()
    for interval in (500, 0):
        carry_out(rig, 214, interval)
    assert [(m.command, m.param2) for m in rig.flight_messages()] == [(2000, 0.5), (2001, 0)]
    assert rig.reports == ""
