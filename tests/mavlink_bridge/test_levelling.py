"""Heights are levelled against the GPS: the filter alone, then through the bridge and judged by the truth."""

import math
from random import Random

import pytest

from mavlink_bridge.framing import mav
from mavlink_bridge.levelling import SLEW_M_S, Levelling
from mavlink_bridge.state import Phase, PositionTarget
from mavlink_bridge.vehicle import Vehicle
from onboard.sim.autopilot.gps import DRIFT_S, GpsError
from tests.mavlink_bridge.rig import HOME, STILL, Rig, Simulated

INTERVAL = 0.2
RTK = 0.02


def levelled_on_the_ground(bias, accuracy=RTK):
    levelling = Levelling()
    levelling.observe(0.0, 100 + bias, 100.0, accuracy, on_ground=True)
    return levelling


def fly(levelling, seconds, estimate, gps, accuracy=RTK):
    """The bias and the error after each fix. `estimate` and `gps` are functions of the time."""
    results = []
    for step in range(1, round(seconds / INTERVAL)):
        now = step * INTERVAL
        levelling.observe(now, estimate(now), gps(now), accuracy, on_ground=False)
        results.append((levelling.bias, levelling.error))
    return results


@pytest.mark.parametrize("first_accuracy", [RTK, 3.0])
def test_on_the_ground_a_new_disagreement_is_corrected_at_once(first_accuracy):
    levelling = levelled_on_the_ground(0.0, first_accuracy)
    levelling.observe(INTERVAL, 100.0, 96.0, RTK, on_ground=True)
    assert (levelling.bias, levelling.error) == (4.0, 0.0)


@pytest.mark.parametrize("lag", [0.0, 0.2, 0.5])
def test_a_late_gps_in_a_long_climb_changes_nothing(lag):
    def height(now):
        return 100 + 3 * min(max(now - 1, 0), 40)

    results = fly(levelled_on_the_ground(4.0), 50, lambda t: height(t) + 4, lambda t: height(t - lag))
    assert results == [pytest.approx((4, 0), abs=1e-6)] * len(results)


def test_noise_and_a_single_wild_fix_are_not_followed():
    random = Random(1)

    def gps(now):
        return 100 + random.gauss(0, 0.5) + (30 if round(now / INTERVAL) == 100 else 0)

    results = fly(levelled_on_the_ground(4.0, 0.5), 60, lambda t: 104, gps, accuracy=0.5)
    assert max(abs(bias - 4) + error for bias, error in results) < 0.35


def test_in_the_air_a_step_counts_as_error_until_it_is_slewed_away():
    results = fly(levelled_on_the_ground(0.0), 30, lambda t: 102, lambda t: 100)
    assert all(bias + error == pytest.approx(2) for bias, error in results[round(1 / INTERVAL) - 1 :])
    assert all(bias <= SLEW_M_S * INTERVAL * (step + 1) + 1e-9 for step, (bias, _) in enumerate(results))
    assert results[-1] == pytest.approx((2, 0))


def test_a_first_fix_in_the_air_counts_at_once_unless_the_altitude_is_being_flown_by():
    fresh, flown = Levelling(), Levelling()
    flown.put_to_use()
    for levelling in (fresh, flown):
        levelling.observe(0.0, 104.0, 100.0, RTK, on_ground=False)
        levelling.observe(INTERVAL, math.nan, 100.0, RTK, on_ground=False)
    assert [(each.bias, each.error) for each in (fresh, flown)] == [(4, 0), (0, 4)]


def test_the_simulated_gps_never_errs_by_more_than_it_reports():
    gps, sizes, vertical = GpsError(0.0, Random(1)), [], []
    for level in (3.0, 0.0, 1.5) * 10:
        gps.set_bound(level)
        for _ in range(round(2 * DRIFT_S)):
            before = gps.offset
            gps.advance(1.0)
            assert math.dist(before, gps.offset) <= 2 * 3.0 / DRIFT_S
            assert math.hypot(*gps.offset) <= gps.bound
            sizes.append(math.hypot(*gps.offset))
            vertical.append(gps.offset[2])
        assert gps.bound == max(level, 0.05)
    assert math.hypot(*vertical) > math.hypot(*sizes) / math.sqrt(3)


def test_a_vehicle_with_a_height_error_flies_at_the_true_height_even_after_a_restart(kind):
    rig = Rig(Simulated(kind, height_error=4.0)).connect()
    rig.until(lambda: rig.plans, 8)
    assert rig.vehicle.home[2] == pytest.approx(HOME[2], abs=0.1) == rig.plans[0].home[2]
    rig.take_off(2.0)
    target = PositionTarget((*HOME[:2], HOME[2] + 3.5), STILL, STILL, 0.0)
    rig.demand = target
    rig.run(6)
    assert rig.autopilot.true_place[2] == pytest.approx(HOME[2] + 3.5, abs=0.1)

    rig.vehicle, rig.telemetry, rig.demand = Vehicle(7), None, None
    rig.until(lambda: rig.telemetry, 4)
    assert rig.telemetry.place[2] == pytest.approx(rig.autopilot.true_place[2], abs=0.1)
    rig.vehicle.consent()
    rig.until(lambda: rig.phase is Phase.FLYING, 3)
    rig.demand = target
    assert max(rig.track(3, lambda: abs(rig.autopilot.true_place[2] - HOME[2] - 3.5))) < 0.2
    assert rig.telemetry.position_error < 0.06


@pytest.mark.parametrize(
    ("fix_type", "accuracy", "error"), [(2, 4000, 8.0), (3, 0, 2 * 1.5 * 1.2), (6, 0, 2 * 0.03 * 1.2)]
)
def test_a_fix_that_is_lost_or_gives_no_accuracy_still_counts_in_the_error(
    hovering, fix_type, accuracy, error
):
    port, altitude = hovering.autopilot.ports[0], round(1000 * (HOME[2] + 10)) if fix_type > 2 else 0
    port.set_interval(mav.MAVLINK_MSG_ID_GPS_RAW_INT, -1)
    fields = (0, fix_type, 0, 0, altitude, 80, 120, 0, 0, 9)
    port.send_buffer.send(mav.MAVLink_gps_raw_int_message(*fields, h_acc=accuracy, v_acc=accuracy))
    hovering.tick()
    assert hovering.telemetry.position_error == pytest.approx(error, abs=0.005)
    assert hovering.telemetry.place[2] == pytest.approx(HOME[2] + 10, abs=0.1)


def test_a_barometer_that_drifts_in_flight_is_followed(hovering):
    estimator = hovering.autopilot.copter.estimator
    for _ in range(400):
        estimator.height_error += 0.002
        hovering.tick()
    hovering.run(8)
    assert hovering.autopilot.true_place[2] == pytest.approx(HOME[2] + 10, abs=0.15)


@pytest.mark.parametrize(
    ("kind", "source"), [("px4", {"EKF2_HGT_REF": 3}), ("ardupilot", {"EK3_SRC1_POSXY": 6})]
)
def test_under_motion_capture_a_stray_fix_is_ignored(kind, source):
    rig = Rig(Simulated(kind, height_error=4.0))
    rig.autopilot.parameters.update(source)
    rig.autopilot.set_gps_error(3.0)
    rig.connect().run(1)
    assert rig.telemetry.place[2] == pytest.approx(HOME[2] + 4, abs=0.2)
    assert rig.telemetry.position_error == pytest.approx(0.5)
