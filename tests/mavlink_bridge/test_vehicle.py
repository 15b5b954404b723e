"""The bridge on bad links, with bad input, and among other senders."""

import math
from random import Random

import pytest

from mavlink_bridge.framing import Parser, SendBuffer, mav
from mavlink_bridge.state import AttitudeTarget, Land, Phase, PositionTarget, TakeOff
from mavlink_bridge.vehicle import Vehicle
from tests.mavlink_bridge.rig import HOME, PERIOD, STILL, Rig, Simulated, lossy, ramp


def strangers():
    """Heartbeats and a position from a ground station, our own gimbal, and another vehicle."""
    data = b""
    for address, make in [((255, 190), 8), ((7, 154), 8), ((2, 1), 12)]:
        send_buffer = SendBuffer(*address)
        send_buffer.send(mav.MAVLink_heartbeat_message(mav.MAV_TYPE_QUADROTOR, make, 0, 5, 3, 3))
        send_buffer.send(mav.MAVLink_local_position_ned_message(1, 99, 99, 99, 0, 0, 0))
        data += send_buffer.take()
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
    commands = [(206, 10.0), (2500, 0.0), (206, 0.0), (2501, 0.0), (206, 20.0)] * 2
    for command, first in commands:
        simulated.vehicle.command(command, (first, math.nan))
    simulated.vehicle.command(mav.MAV_CMD_DO_SET_SERVO, (1e39,))
    simulated.run(8)
    assert [
        (command, params[0]) for command, params in simulated.autopilot.payload.camera.commands
    ] == commands
    assert "cannot carry" in simulated.reports


def test_a_command_that_nothing_carries_out_is_reported(simulated):
    command = {"px4": mav.MAV_CMD_DO_SET_SERVO, "ardupilot": mav.MAV_CMD_DO_SET_ACTUATOR}[simulated.kind]
    simulated.vehicle.command(command, (1, 1500))
    simulated.run(1)
    assert simulated.reports.startswith(f"payload command {command}: ")
    assert simulated.reports.endswith("refused")


def test_a_slow_take_off_is_given_up_only_when_it_stops_rising(kind):
    rig = Rig(Simulated(kind))
    rig.autopilot.parameters.update(
        {"px4": {"MPC_Z_VEL_MAX_UP": 0.5}, "ardupilot": {"WPNAV_SPEED_UP": 50}}[kind]
    )
    rig.connect().vehicle.consent()
    rig.demand = TakeOff(15.0)
    assert rig.until(lambda: rig.phase is Phase.FLYING, 45) > 20
    assert rig.reports == ""

    rig = Rig(Simulated(kind)).connect()
    rig.vehicle.consent()
    rig.demand, airframe = TakeOff(15.0), rig.autopilot.copter.airframe
    while "gave up climbing" not in rig.reports:  # It is tethered.
        assert rig.now < 30
        if airframe.position[2] < -2:
            airframe.position, airframe.velocity = (0.0, 0.0, -2.0), STILL
        rig.tick()


@pytest.mark.parametrize("charge", [1.0, 0.5, 0.3])
@pytest.mark.parametrize("voltages_known", [True, False])
def test_the_charge_is_right_whatever_the_pack_held_at_boot(kind, charge, voltages_known):
    rig = Rig(Simulated(kind, charge=charge))
    if not voltages_known:
        rig.autopilot.parameters.update(MOT_BAT_VOLT_MIN=0.0, MOT_BAT_VOLT_MAX=0.0)
    rig.connect().take_off(1.0)
    assert rig.telemetry.battery == pytest.approx(charge, abs=0.05)
    rig.autopilot.set_charge(charge - 0.1)
    rig.run(1.5)
    assert rig.telemetry.battery == pytest.approx(charge - 0.1, abs=0.05)


def test_after_a_restart_in_the_air_the_voltage_still_shows_a_low_pack():
    rig = Rig(Simulated("ardupilot", height=10.0, charge=0.15)).connect()
    rig.run(1.5)
    assert rig.autopilot.battery.percentage() == 100
    assert 0.1 < rig.telemetry.battery < 0.25


def test_a_helicopter_is_refused_by_name():
    send_buffer, vehicle = SendBuffer(7, 1), Vehicle(7)
    send_buffer.send(
        mav.MAVLink_heartbeat_message(mav.MAV_TYPE_HELICOPTER, mav.MAV_AUTOPILOT_ARDUPILOTMEGA, 0, 0, 0, 3)
    )
    vehicle.receive(0.0, send_buffer.take() + strangers())
    assert "system 7 is a helicopter" in vehicle.why_not_ready(0.0)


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
    hovering.run(5.5)
    assert [bytes(m.payload) for m in hovering.heard if m.get_type() == "TUNNEL"] == payloads
    assert (
        next(m for m in hovering.sent if m.get_type().startswith(("SET_", "TUNNEL"))).get_type() != "TUNNEL"
    )
