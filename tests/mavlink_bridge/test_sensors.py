import math

import pytest

from mavlink_bridge import sensors
from mavlink_bridge.events import RangeScan, Traffic
from mavlink_bridge.framing import mav
from tests.mavlink_bridge.rig import HOME, Rig, Simulated

FACING_EAST = (0.0, 0.0, math.pi / 2)


def beam(orientation, centimetres=500, attitude=FACING_EAST, height=10.0, **more):
    message = mav.MAVLink_distance_sensor_message(0, 20, 1200, centimetres, 0, 0, orientation, 0, **more)
    return sensors.distance_sensor(message, HOME, attitude, height)


def test_a_scan_comes_through_the_link_as_fine_as_the_autopilot_leaves_it(hovering):
    assert hovering.telemetry.sensor_range is None
    ranges = [math.inf] * 72
    ranges[22] = 10.0  # A pole at a bearing of 110 degrees.
    hovering.autopilot.emit_ranges(ranges, max_range=20.0)
    hovering.tick()
    (scan,) = (event for event in hovering.events if isinstance(event, RangeScan))
    ((north, east, _),) = scan.hits
    bearing, spread = {"px4": (110, 5), "ardupilot": (90, 45)}[hovering.kind]
    assert math.degrees(math.atan2(east, north)) == pytest.approx(bearing, abs=0.1)
    assert (math.hypot(north, east), math.degrees(scan.spread)) == pytest.approx((10, spread), abs=0.01)
    assert scan.place[2] == pytest.approx(HOME[2] + 10, abs=0.1)
    hovering.run(6)
    assert hovering.telemetry.sensor_range == 20


def test_the_range_of_a_scanner_that_sees_nothing_is_known(kind):
    rig = Rig(Simulated(kind)).connect()
    rig.autopilot.emit_ranges([math.inf] * 72, max_range=12.0)
    rig.until(lambda: rig.telemetry.sensor_range == 12, 4)


def test_the_shortest_sighted_level_sensor_gives_the_range(simulated):
    for orientation, centimetres in [(0, 4000), (2, 1500), (mav.MAV_SENSOR_ROTATION_PITCH_270, 800)]:
        message = mav.MAVLink_distance_sensor_message(0, 20, centimetres, 500, 0, 0, orientation, 0)
        simulated.autopilot.ports[0].send_buffer.send(message)
    simulated.tick()
    assert simulated.telemetry.sensor_range == 15


@pytest.mark.parametrize("weather", [990.0, 1013.25, 1023.0])
def test_traffic_is_placed_at_its_true_height_in_any_weather(hovering, weather):
    hovering.autopilot.sea_level_pressure = weather
    hovering.run(1.5)
    hovering.autopilot.emit_traffic(0xABCDEF, (47.4, 8.55, 520.0), (0.0, -30.0, -2.0))
    hovering.tick()
    (traffic,) = (event for event in hovering.events if isinstance(event, Traffic))
    assert (traffic.icao, traffic.latitude) == (0xABCDEF, 47.4)
    assert traffic.altitude == pytest.approx(520, abs=4)
    assert traffic.velocity == pytest.approx((0, -30, -2), abs=1e-9)


@pytest.mark.parametrize(("hectopascals", "metres"), [(1013.25, 0), (898.75, 1000), (700.0, 3012)])
def test_pressure_altitude_is_that_of_the_standard_atmosphere(hectopascals, metres):
    assert sensors.pressure_altitude(hectopascals) == pytest.approx(metres, abs=0.5)


@pytest.mark.parametrize(
    ("kind", "correction", "read"), [(0, None, (400, 120)), (0, 80.0, (480, 30)), (1, 80.0, (400, 0))]
)
def test_only_a_pressure_altitude_is_corrected_or_else_doubted(kind, correction, read):
    flags = mav.ADSB_FLAGS_VALID_COORDS | mav.ADSB_FLAGS_VALID_ALTITUDE
    message = mav.MAVLink_adsb_vehicle_message(1, 10, 20, kind, 400_000, 0, 0, 0, b"", 0, 0, flags, 0)
    traffic = sensors.traffic(message, correction)
    assert (traffic.altitude, traffic.altitude_error) == read


def test_sectors_in_the_body_frame_turn_with_the_nose():
    distances = [300, 0xFFFF, 2001, 400] + [0xFFFF] * 68
    message = mav.MAVLink_obstacle_distance_message(
        0, 0, distances, 0, 20, 2000, -30, 90, mav.MAV_FRAME_BODY_FRD
    )
    hits = sensors.obstacle_distance(message, HOME, FACING_EAST).hits
    assert hits == (pytest.approx((-3, 0, 0), abs=1e-9), pytest.approx((0, 4, 0), abs=1e-9))


@pytest.mark.parametrize(
    ("orientation", "hit"),
    [
        (mav.MAV_SENSOR_ROTATION_NONE, (0, 5, 0)),
        (2, (-5, 0, 0)),
        (mav.MAV_SENSOR_ROTATION_PITCH_90, (0, 0, -5)),
    ],
)
def test_a_beam_points_the_way_that_it_is_mounted(orientation, hit):
    assert beam(orientation).hits == (pytest.approx(hit, abs=1e-9),)


def test_a_custom_mounting_is_read_from_its_quaternion():
    to_the_left = [math.sqrt(0.5), 0, 0, -math.sqrt(0.5)]
    assert beam(mav.MAV_SENSOR_ROTATION_CUSTOM, quaternion=to_the_left).hits[0] == pytest.approx(
        (5, 0, 0), abs=1e-9
    )


def test_the_ground_and_readings_out_of_range_are_not_obstacles():
    assert beam(mav.MAV_SENSOR_ROTATION_PITCH_270) is None
    assert beam(0, centimetres=1200).hits == ()
    assert beam(0, signal_quality=1).hits == ()
    assert beam(0, attitude=(0.0, -math.asin(0.2), 0.0), height=1.0).hits == ()


def test_traffic_is_believed_only_as_far_as_its_flags():
    def read(flags):
        return sensors.traffic(
            mav.MAVLink_adsb_vehicle_message(1, 10, 20, 1, 30, 0, 900, 0, b"HB", 0, 2, flags, 0)
        )

    assert read(0) is None
    assert read(mav.ADSB_FLAGS_VALID_COORDS) == Traffic(1, "HB", 1e-6, 2e-6, None, (0, 0, 0), 2)
