"""The bridge on bad links, with bad input, and among other senders."""

import math
from random import Random

import pytest

from mavlink_bridge.state import AttitudeTarget, Land, Phase, PositionTarget, TakeOff
from mavlink_bridge.vehicle import Vehicle
from mavlink_bridge.wire import Outbox, Parser, mav
from tests.mavlink_bridge.rig import HOME, PERIOD, STILL, Rig, Simulated, lossy, ramp


def strangers():
    """Heartbeats and a position from a ground station, our own gimbal, and another vehicle."""
    data = b""
    for address, make in [((255, 190), 8), ((7, 154), 8), ((2, 1), 12)]:
        outbox = Outbox(*address)
        outbox.send(mav.MAVLink_heartbeat_message(mav.MAV_TYPE_QUADROTOR, make, 0, 5, 3, 3))
        outbox.send(mav.MAVLink_local_position_ned_message(1, 99, 99, 99, 0, 0, 0))
        data += outbox.take()
    return data


def test_it_finds_and_flies_its_autopilot_among_strangers_and_noise(kind):
    rig, random, others = Rig(Simulated(kind)), Random(1), strangers()
    rig.vehicle = Vehicle()
    rig.downlink = lambda data: others + random.randbytes(20) + data
    place = rig.connect().take_off(2)
    assert (rig.vehicle.system_id, rig.vehicle.kind) == (7, kind)
    assert place[2] == pytest.approx(HOME[2] + 2, abs=0.2)
    assert rig.reports == ""


def test_it_does_not_guess_between_two_autopilots_that_answer():
    vehicle, output = Vehicle(), b""
    backends = [Simulated("px4", 1), Simulated("ardupilot", 2)]
    for tick in range(60):
        vehicle.receive(tick * PERIOD, b"".join(backend.exchange(output, b"")[1] for backend in backends))
        output = vehicle.step(tick * PERIOD, None)
    assert vehicle.system_id is None
    assert "several autopilots answer on this link (system ids 1, 2)" in vehicle.why_not_ready(3)


@pytest.mark.parametrize(
    ("data", "words"),
    [(b"", "check the port"), (Random(1).randbytes(5000), "baud rate"), (strangers(), "only 2")],
    ids=["silence", "wrong baud rate", "wrong id"],
)
def test_it_says_why_it_has_no_autopilot(data, words):
    vehicle = Vehicle(7)
    vehicle.receive(0.0, data)
    assert words in vehicle.why_not_ready(0.0)


def test_a_whole_flight_in_wind_with_a_fifth_of_the_messages_lost(kind):
    rig = Rig(Simulated(kind, wind=(3.0, 0.0, 0.0), gusts=0.3))
    rig.uplink, rig.downlink = lossy(0.2, 3), lossy(0.2, 4)
    rig.connect().vehicle.consent()
    drift = []
    for rig.demand, seconds, phase in [(TakeOff(1.0), 9, Phase.FLYING), (Land(), 11, Phase.READY)]:
        drift += rig.track(seconds, lambda: math.hypot(*rig.autopilot.copter.airframe.position[:2]))
        assert rig.phase is phase
    assert max(drift) < 0.4
    assert rig.telemetry.consent


def test_telemetry_that_queued_during_a_stall_is_old(hovering):
    hovering.run(0.5)
    queued = [hovering.backend.exchange(b"", b"")[1] for _ in range(40)]
    vehicle, now = hovering.vehicle, hovering.now + 2
    vehicle.receive(now, b"".join(queued[:20]))  # The buffer filled, and the newest were dropped.
    assert vehicle.telemetry(now).age == pytest.approx(1.0, abs=0.1)
    assert not vehicle.telemetry(now).consent
    sent = Parser().feed(vehicle.step(now, hovering.demand))
    assert not any(message.get_type().startswith("SET_") for message in sent)
    vehicle.receive(now + PERIOD, hovering.backend.exchange(b"", b"")[1])
    assert vehicle.telemetry(now + PERIOD).age < 0.05


def test_an_autopilot_whose_clock_runs_slow_stays_fresh():
    backend, vehicle, output = Simulated("px4"), Vehicle(7), b""
    for tick in range(200):
        now = tick * PERIOD / 0.7
        vehicle.receive(now, backend.exchange(output, b"")[1])
        output = vehicle.step(now, None)
    assert vehicle.telemetry(now).age < 0.05


def test_it_lets_go_when_telemetry_stops(hovering):
    hovering.downlink = lambda data: b""
    assert hovering.until(lambda: not hovering.telemetry.consent, 2) > 1
    assert "position stopped coming" in hovering.reports


def test_a_reboot_ends_consent_and_the_streams_come_back(simulated):
    simulated.vehicle.consent()
    simulated.run(1)
    simulated.autopilot.reboot()
    simulated.until(lambda: "rebooted" in simulated.reports, 7)
    simulated.until(lambda: simulated.phase is Phase.READY, 3)
    assert not simulated.telemetry.consent
    assert simulated.telemetry.age < 0.05


def test_a_stream_that_somebody_slowed_is_asked_for_again(simulated):
    simulated.autopilot.ports[0].set_interval(mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED, 1e6)
    simulated.run(6.5)
    assert max(simulated.track(1, lambda: simulated.telemetry.age)) < 0.06


def test_an_unannounced_move_of_the_origin_causes_no_dash(hovering):
    hovering.autopilot.origin = (30.0, -10.0, 2.0)
    airframe = hovering.autopilot.copter.airframe
    assert max(hovering.track(4, lambda: math.dist(airframe.position, (0, 0, -10)))) < 0.4


def test_setpoints_far_from_the_origin_use_the_autopilots_own_projection(hovering):
    hovering.autopilot.copter.airframe.position = (3000.0, 4000.0, -10.0)
    place = hovering.autopilot.true_place
    hovering.demand = PositionTarget(place, STILL, STILL, 0.0)
    hovering.run(0.5)
    setpoint = hovering.flight_messages()[-1]
    assert (setpoint.x, setpoint.y, setpoint.z) == pytest.approx((3000, 4000, -10), abs=0.15)


@pytest.mark.parametrize(
    "demand",
    [
        PositionTarget((math.nan, 8.5, 500.0), STILL, STILL, 0.0),
        PositionTarget(HOME, (0.0, 1e39, 0.0), STILL, math.inf),
        AttitudeTarget(STILL, math.nan),
    ],
)
def test_what_is_not_finite_is_not_sent_and_the_vehicle_brakes(hovering, demand):
    hovering.fly(ramp(3))
    hovering.run(2)
    hovering.demand = demand
    hovering.run(3)
    assert math.hypot(*hovering.velocity) < 0.4
    assert hovering.phase is Phase.FLYING
    assert hovering.reports == "braking: a setpoint was not finite"
    assert all(math.isfinite(m.x + m.vy + m.yaw) for m in hovering.flight_messages()[-60:])


def test_arducopter_is_sent_no_thrust_that_it_would_take_for_a_climb_rate():
    rig = Rig(Simulated("ardupilot", height=10.0))
    rig.autopilot.parameters["GUID_OPTIONS"] = 0
    rig.connect().take_off()
    rig.demand = AttitudeTarget(STILL, 1.0)
    rig.run(0.5)
    assert "GUID_OPTIONS" in rig.reports
    assert all(message.get_type() != "SET_ATTITUDE_TARGET" for message in rig.sent)


def test_payload_commands_arrive_in_order_over_a_poor_link(simulated):
    simulated.uplink = lossy(0.3, 1)
    for distance in (10.0, 0.0, 20.0):
        simulated.vehicle.command(mav.MAV_CMD_DO_SET_CAM_TRIGG_DIST, (distance, math.nan))
    simulated.vehicle.command(mav.MAV_CMD_DO_SET_SERVO, (1e39,))
    simulated.run(4)
    assert [params[0] for _, _, params in simulated.autopilot.payload_commands] == [10, 0, 20]
    assert "cannot carry" in simulated.reports


def test_a_long_text_reaches_the_ground_station_whole(simulated):
    text = "a refusal that names the file, the place in it, the cause, and at last the fix"
    simulated.vehicle.say(text)
    simulated.run(0.5)
    assert " ".join(m.text for m in simulated.heard if m.get_type() == "STATUSTEXT") == text


def test_the_position_error_is_reported_honestly(kind):
    rig = Rig(Simulated(kind, gps_error=1.5)).connect()
    frame = rig.firmware.projection(rig.autopilot.true_place)
    errors = rig.track(25, lambda: math.hypot(*frame.to_local(rig.telemetry.place)))
    assert 0.5 < max(errors) <= rig.telemetry.position_error == pytest.approx(1.5)


def test_a_burst_of_tunnel_messages_does_not_crowd_setpoints_off_the_line(hovering):
    hovering.uplink = lambda data: data[:1024]  # A serial port takes what its buffer has room for.
    payloads = [bytes([number]) * 128 for number in range(1, 201)]
    for payload in payloads:
        hovering.vehicle.send_tunnel(payload)
    hovering.sent.clear()
    hovering.run(3)
    assert [bytes(m.payload) for m in hovering.heard if m.get_type() == "TUNNEL"] == payloads
    assert (
        next(m for m in hovering.sent if m.get_type().startswith(("SET_", "TUNNEL"))).get_type() != "TUNNEL"
    )
