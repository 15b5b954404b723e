import re
from pathlib import Path

import pytest

from mavlink_bridge.ardupilot import ARDUPILOT
from mavlink_bridge.framing import Parser, mav
from mavlink_bridge.preflight import Preflight
from mavlink_bridge.state import Phase, TakeOff
from tests.mavlink_bridge.rig import FIRMWARE, PERIOD, Rig, Simulated, lossy

DEPLOY = Path(__file__).parents[2] / "deploy"


def failures(*backends, **options):
    """The failed findings by name."""
    return {finding.name: finding.detail for finding in findings(*backends, **options) if not finding.ok}


def findings(*backends, downlink=lambda data: data, system_id=None):
    """Checking never sends what could move or change a vehicle."""
    preflight, output, elapsed, parser = Preflight(system_id), b"", 0.0, Parser()
    while not preflight.is_done(elapsed):
        elapsed += PERIOD
        output = preflight.step(elapsed, downlink(b"".join(b.exchange(output, b"")[1] for b in backends)))
        for message in parser.feed(output):
            assert message.get_type() in ("HEARTBEAT", "PARAM_REQUEST_READ") or message.command in (511, 512)
    return preflight.findings(elapsed)


def test_a_vehicle_with_the_deployed_parameters_passes(kind):
    assert failures(Simulated(kind)) == {}
    text = (DEPLOY / {"px4": "px4.params", "ardupilot": "arducopter.param"}[kind]).read_text()
    rows = re.findall(r"^(?:1\t1\t)?([A-Z_]+)[,\t]([\d.]+)", text, re.MULTILINE)
    assert {name: float(value) for name, value in rows} == FIRMWARE[kind].recommended


@pytest.mark.parametrize(
    ("kind", "changes", "fix", "flies"),
    [
        ("px4", {"COM_OBL_RC_ACT": 0}, "set COM_OBL_RC_ACT to 5", False),
        ("px4", {"COM_OBL_RC_ACT": 3}, "set COM_OBL_RC_ACT to 5", False),
        ("px4", {"COM_OF_LOSS_T": 30.0}, "set COM_OF_LOSS_T to 1", False),
        ("px4", {"COM_RC_OVERRIDE": 1}, "set COM_RC_OVERRIDE to 3", True),
        ("px4", {"MAN_OVERRIDE_SPD": -1.0}, "set MAN_OVERRIDE_SPD to 1", True),
        ("px4", {"MPC_JERK_AUTO": 0.0}, "set MPC_JERK_AUTO", False),
        ("px4", {"COM_LOW_BAT_ACT": 0}, "set COM_LOW_BAT_ACT to 2", True),
        ("px4", {"EKF2_HGT_REF": 2}, "set EKF2_HGT_REF to 1", True),
        ("px4", {"GF_PREDICT": 1}, "set GF_PREDICT to 0", True),
        ("ardupilot", {"BATT_FS_LOW_ACT": 2}, "set BATT_FS_LOW_ACT to 1", True),
        ("ardupilot", {"BATT_LOW_VOLT": 0.0}, "set BATT_LOW_VOLT", True),
        ("ardupilot", {"MOT_BAT_VOLT_MAX": 0.0}, "set MOT_BAT_VOLT_MIN and MOT_BAT_VOLT_MAX", True),
        ("ardupilot", {"EK3_SRC1_POSZ": 2}, "set EK3_SRC1_POSZ to 1", True),
        ("ardupilot", {"PRX1_TYPE": 2}, "set PRX1_MAX", True),
        (
            "ardupilot",
            {"FENCE_AUTOENABLE": 1, "FENCE_TYPE": 15, "FENCE_ALT_MIN": 5.0},
            "AUTOENABLE to 3",
            False,
        ),
        ("ardupilot", {"GUID_TIMEOUT": 3.0}, "set GUID_TIMEOUT to 0.3", True),
        ("ardupilot", {"GUID_OPTIONS": 24}, "set GUID_OPTIONS to 8", False),
        ("ardupilot", {"WPNAV_ACCEL": 0.0}, "set WPNAV_ACCEL", False),
        ("ardupilot", {"WPNAV_ACCEL_Z": 100.0}, "set WPNAV_ACCEL_Z", True),
        ("ardupilot", {"FS_GCS_ENABLE": 1, "SYSID_MYGCS": 7}, "set SYSID_MYGCS", False),
    ],
)
def test_a_bad_parameter_is_named_and_an_unbounded_run_on_is_not_flown(kind, changes, fix, flies):
    rig = Rig(Simulated(kind))
    rig.autopilot.parameters.update(changes)
    assert fix in failures(rig.backend)["parameters"]
    rig.until(lambda: rig.telemetry, 3)
    assert rig.phase is (Phase.READY if flies else Phase.WAITING)
    rig.demand = TakeOff(1.0)
    rig.vehicle.consent()
    rig.run(2)
    assert rig.autopilot.armed == flies
    assert flies or fix in rig.reports


def test_a_parameter_put_right_from_the_ground_station_is_noticed():
    rig = Rig(Simulated("px4"))
    rig.autopilot.parameters["COM_OBL_RC_ACT"] = 0
    rig.until(lambda: rig.phase is Phase.WAITING, 2)
    rig.set_parameters(COM_OBL_RC_ACT=5)
    rig.until(lambda: rig.phase is Phase.READY, 4)


def test_arducopter_4_7s_names_and_units_give_the_same_run_on():
    old = dict(Simulated("ardupilot").autopilot.parameters)
    old |= {"ANGLE_MAX": 2000, "ATC_ACCEL_R_MAX": 20000.0}
    renamed = ("WPNAV", "PSC", "SYSID", "ANGLE", "ATC_ACCEL")
    new = {name: value for name, value in old.items() if not name.startswith(renamed)}
    new |= {"ATC_ANGLE_MAX": 20.0, "ATC_ACC_R_MAX": 200.0, "ATC_ACC_P_MAX": 1100.0}
    new |= {"WP_ACC": 5.0, "WP_ACC_Z": 3.5, "PSC_NE_JERK": 20.0, "PSC_D_JERK": 20.0, "MAV_GCS_SYSID": 255}
    assert ARDUPILOT.behaviour(new, 1) == ARDUPILOT.behaviour(old, 1)


@pytest.mark.parametrize("head_start", [0.3, 30.0])
def test_two_vehicles_with_one_id(kind, head_start):
    twin = Simulated(kind)
    for _ in range(round(head_start / PERIOD)):
        twin.exchange(b"", b"")
    assert "duplicate id" in failures(Simulated(kind), twin)["ids"]


def test_an_autopilot_that_wants_signing_fails_the_link_even_when_it_is_named(kind):
    backend = Simulated(kind)
    backend.autopilot.ports[0].want_signing(bytes(range(32)))
    failed = failures(backend, system_id=backend.system_id)
    assert list(failed) == ["link"]
    assert "wants MAVLink signing" in failed["link"]


def test_it_says_what_it_finds_aboard(kind):
    backend = Simulated(kind, height_error=4.0, charge=0.5)
    fences = {"px4": {"GF_MAX_HOR_DIST": 49.0}, "ardupilot": {"FENCE_ENABLE": 1, "FENCE_RADIUS": 50.0}}
    backend.autopilot.parameters.update(fences[kind])
    assert "no level range sensor" in next(
        each.detail for each in findings(backend) if each.name == "sensors"
    )

    def scanning(data):
        backend.autopilot.emit_ranges([5.0] * 72, 20.0)
        return data

    found = {finding.name: finding.detail for finding in findings(backend, downlink=scanning) if finding.ok}
    assert {"px4": "from GPS", "ardupilot": "from the barometer"}[kind] + ", 4.0 m above" in found["height"]
    assert "48 m of home" in found["fence"]
    assert found["battery"] == "50% is left"
    assert found["sensors"].endswith({"px4": "a scanner", "ardupilot": "eight sectors"}[kind] + " to 20 m")
    assert "a camera as component 100, a gimbal as component 154" in found["payload"]


def test_a_link_that_is_too_slow(kind):
    assert "921" in failures(Simulated(kind), downlink=lossy(0.6, 1))["rates"]


def test_no_fix_and_a_poor_one():
    parser = Parser()

    def without_position(data):
        kept = (m for m in parser.feed(data) if m.get_msgId() != mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED)
        return b"".join(bytes(message.get_msgbuf()) for message in kept)

    assert "no position fix" in failures(Simulated("ardupilot"), downlink=without_position)["position"]
    assert "good to only 8.0 m" in failures(Simulated("px4", gps_error=8.0))["position"]
