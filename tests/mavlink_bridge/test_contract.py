"""What PX4 and ArduCopter do, and what the bridge makes of it: on the simulated ones and on SITL builds.

The figures are those measured on PX4 367a8a7 with low drag and on ArduCopter 4.6.2. Each test starts an
autopilot, so each covers a whole topic. On SITL they need a quiet machine: a stall lengthens every distance.
"""

import math

import numpy as np
import pytest

from mavlink_bridge import ardupilot, px4
from mavlink_bridge.events import TunnelPayload
from mavlink_bridge.items import MissionItem
from mavlink_bridge.setpoints import quaternion
from mavlink_bridge.state import AttitudeTarget, Land, Phase, PositionTarget, TakeOff
from mavlink_bridge.tunnel import TUNNEL_TYPE
from mavlink_bridge.vehicle import Vehicle
from mavlink_bridge.wire import mav
from tests.mavlink_bridge.plans import FENCE, RALLY, route
from tests.mavlink_bridge.rig import HOME, STILL, circle, lossy, ramp

ACCEPTED, REJECTED, FAILED = 0, 1, 4
FIT = 0.2
"""How far the simulated autopilots may be from the real ones."""
STOCK_DYNAMICS = {
    "px4": {"COM_OF_LOSS_T": 1.0, "MPC_ACC_HOR": 3.0, "MPC_JERK_AUTO": 4.0},
    "ardupilot": {"GUID_TIMEOUT": 3.0, "WPNAV_ACCEL": 250.0, "PSC_JERK_XY": 5.0},
}


def noise(rig):
    """Metres that the estimate wanders. PX4's SITL has a poor GPS."""
    return 1.0 if rig.backend.is_real and rig.kind == "px4" else 0.2


def run_on(rig, motion, seconds):
    """Fly `motion`, kill the companion, and return how far the vehicle gets from the last setpoint."""
    rig.fly(motion)
    rig.run(seconds)
    last = rig.flight_messages()[-1]
    rig.vehicle = None
    return max(rig.track(7, lambda: math.dist((last.x, last.y, last.z), rig.position)))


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
    assert rig.reports == ""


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
