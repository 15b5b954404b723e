"""Version 1 of the mission file, plan.json, fleet.toml, the journal and the log opens whole, for ever."""

import json
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
from mcap.reader import make_reader

import onboard
from onboard.link.folder import read_fleet
from onboard.service.journal import Journal
from onboard.service.log import Log, as_logged
from tests.cli.test_failures import covey
from tests.ports import free_port
from tests.released.samples import HOME, LOG, RELEASE, layout, lost, stored

STEPS = 748
PATIENCE = 120.0
"""Seconds in which a service has started, even if it must build its solver on a busy machine."""


def test_the_mission_loads():
    mission = onboard.load(RELEASE / "mission.toml")
    assert mission.origin == HOME
    assert [(task.id, task.at) for task in mission.tasks] == [("near", (0, 6, 3)), ("far", (0, 300, 3))]
    assert [obstacle.box for obstacle in mission.obstacles] == [((-5, 295, 0), (5, 305, 9))]


def test_a_mission_file_has_all_its_keys():
    schema = onboard.Mission.model_json_schema(mode="serialization")

    def keys(table, prefix):
        if "$ref" in table:
            table = schema["$defs"][table["$ref"].rpartition("/")[2]]
        for key, inner in table.get("properties", {}).items():
            yield prefix + key
            yield from keys(inner, f"{prefix}{key}.")
        for inner in filter(None, [*table.get("anyOf", ()), table.get("items")]):
            yield from keys(inner, prefix)

    assert set(stored("signatures.json")["mission_keys"]) - set(keys(schema, "")) == set()


def test_a_reader_of_the_released_plan_reads_todays(tmp_path):
    """Covey only writes plan.json, so the promise is to the programs that read it."""
    assert covey("plan", RELEASE / "mission.toml", "--out", tmp_path) == 1
    old, new = stored("plan.json"), json.loads((tmp_path / "plan.json").read_text())
    assert set(lost(layout(old), layout(new))) <= {".notes"}
    assert (new["version"], [row["task"] for row in new["undone"]]) == (1, ["far"])
    (route,) = new["routes"]
    assert (route["drone"], route["tasks"]) == (1, ["near"])
    assert {len(row) for row in route["trajectory"]} == {4}
    assert route["trajectory"][0] == old["routes"][0]["trajectory"][0]
    assert route["trajectory"][-1][0] == pytest.approx(new["makespan"])


@pytest.mark.parametrize("copy", ["journal.1", "journal.2"])
def test_the_journal_is_read_whole(copy, tmp_path):
    shutil.copy(RELEASE / "state" / copy, tmp_path)
    journal = Journal(tmp_path)
    journal.write(journal.read())
    old, new = (json.loads((f / copy).read_text().splitlines()[1]) for f in (RELEASE / "state", tmp_path))
    assert old["memory"]["done"] == ["near"]
    assert lost(old, new) == []


def test_the_log_is_read_whole():
    with LOG.open("rb") as stream:
        written = [json.loads(found[2].data) for found in make_reader(stream).iter_messages("/covey/step")]
    log = Log(LOG)
    steps = list(log.steps())
    assert (len(steps), log.cut_short, log.release, log.setup.roster) == (STEPS, False, "0.1.0", (1,))
    assert lost(written, [as_logged(step) for step in steps]) == []
    assert (steps[-1].outputs.status.done, steps[-1].outputs.status.open) == (("near",), ("far",))


def test_the_log_opens_in_report(tmp_path, capsys):
    assert covey("report", LOG, "--out", tmp_path) == 0
    assert "1 undone, no limit broken" in capsys.readouterr().out
    assert "inside obstacle 1" in (tmp_path / "report.html").read_text()


def test_the_log_opens_in_replay_though_todays_code_may_decide_otherwise(capsys):
    assert covey("replay", LOG, "--json") in (0, 1)
    result = json.loads(capsys.readouterr().out)
    assert (result["steps"], result["cut_short"]) == (STEPS, False)


@pytest.fixture
def fleet(tmp_path):
    folder = shutil.copytree(RELEASE / "fleet", tmp_path / "fleet")
    (folder / "fleet.key").write_text("5a" * 32 + "\n")
    return folder


def test_the_fleet_folder_is_read_whole(fleet):
    read = read_fleet(fleet)
    assert (read.roster, read.settings.tracking_margin, read.key) == ((1,), 1.0, b"\x5a" * 32)
    assert read.members[1].address == "127.0.0.1:24711"


@contextmanager
def running(*words):
    with subprocess.Popen([sys.executable, "-m", "onboard.cli", *map(str, words)]) as process:
        try:
            yield process
        finally:
            process.terminate()


def test_the_fleet_folder_serves_and_the_journal_gives_near_done_and_far_open(fleet, tmp_path, capsys):
    # Two runs of the tests on one machine cannot share the released port.
    settings = fleet / "fleet.toml"
    settings.write_text(settings.read_text().replace("24711", str(free_port())))
    state, link = shutil.copytree(RELEASE / "state", tmp_path / "state"), f"127.0.0.1:{free_port()}"
    with ExitStack() as stack:
        stack.enter_context(
            running("autopilot", "--link", f"udpout:{link}", "--home", "{},{},{}".format(*HOME))
        )
        service = stack.enter_context(
            running("run", "--autopilot", f"udpin:{link}", "--fleet", fleet, "--state", state)
        )
        status, deadline = {}, time.monotonic() + PATIENCE
        while not status.get("open") and service.poll() is None and time.monotonic() < deadline:
            covey("status", "--fleet", fleet, "--json", "--timeout", 1)
            status = json.loads(capsys.readouterr().out)
        assert (status["done"], status["open"]) == (["near"], ["far"])
        (drone,) = status["drones"]
        assert {"id", "state", "position", "battery", "mission", "note"} <= drone.keys()
        assert onboard.report_obstacle(fleet, "van", {"box": [[20, 20, 0], [25, 22, 3]]}, timeout=PATIENCE)
