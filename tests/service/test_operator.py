"""The ground's commands against real control loops and sockets, with an agent that does as the test says.

The clock is the test's: the drones run while the ground sleeps.
"""

import json
import math
import queue
import random
import shutil
from contextlib import ExitStack, closing
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import onboard
from mavlink_bridge.state import TakeOff
from mavlink_bridge.vehicle import Vehicle
from onboard.agent.io import Notice, Order, Outputs, Setup, Status
from onboard.cli.app import app
from onboard.control.motion import PERIOD
from onboard.ground import orders, station, status
from onboard.ground.maps import with_fleet_map
from onboard.ground.station import Station
from onboard.link import commands, seal
from onboard.link.fleet_link import FleetLink
from onboard.link.folder import SETTINGS, create_fleet
from onboard.link.udp import Udp
from onboard.mission.maps import read_map
from onboard.mission.model import MapFile, Mission, Task
from onboard.planning.result import Undone
from onboard.service.companion import Companion
from onboard.service.journal import Entry, Journal
from onboard.service.loop import NOTICE_LIFE, Loop, Outside
from onboard.service.recorder import JournalKeeper, Recorder
from onboard.sim.autopilot import create
from tests.ports import free_port

MISSION = Mission(version=1, origin=(47.0, 8.0, 400.0), tasks=(Task(id="a", at=(1, 2, 3)),))
WARM_UP_STEPS = 80


class Clerk:
    """Notes its orders. The clerks of a fleet share one `shelf`, as agents would share an upload."""

    def __init__(self, shelf):
        self.shelf, self.orders, self.sightings = shelf, [], []
        self.demand = None
        self.status, self.refusal, self.deaf = Status("ready", (1.0, 2.0, 3.0)), None, False

    def step(self, now, inputs):
        self.sightings += inputs.sightings
        if inputs.orders and self.refusal:
            return Outputs(self.status, notices=(Notice("refusal", self.refusal),))
        self.orders += inputs.orders
        self.shelf += [order.mission for order in inputs.orders if order.mission]
        if self.shelf and not self.deaf:
            self.status = replace(self.status, mission=str(len(self.shelf)))
        return Outputs(self.status, self.demand, consent=True if inputs.orders else None)

    @property
    def verbs(self):
        return [order.verb for order in self.orders]


class AutopilotLink:
    """A simulated autopilot where the loop expects a link."""

    trouble = None

    def __init__(self, drone):
        self.autopilot = create("px4", drone, (47.0, 8.0, 400.0), seed=drone)
        self.write = self.autopilot.receive

    def read(self):
        return self.autopilot.advance(PERIOD)


class NoPlanner:
    def answers(self):
        return ()


class Drones:
    """Drones 1 and 2. To the ground it is also the `time` module."""

    def __init__(self, folder, stack):
        self.fleet = create_fleet(folder / "fleet", [f"{n}=127.0.0.1:{free_port()}" for n in (1, 2)])
        self.shelf, self.clerks, self.loops, self.steps = [], {}, {}, 0
        for drone in self.fleet.roster:
            self.clerks[drone] = Clerk(self.shelf)
            self.loops[drone] = self._loop(drone, folder / str(drone), stack)
        self.let_pass(WARM_UP_STEPS)

    def _loop(self, drone, state, stack):
        state.mkdir()
        vehicle, troubles = Vehicle(drone), queue.SimpleQueue()
        parts = (
            FleetLink(self.fleet, drone, vehicle.send_tunnel),
            JournalKeeper(Journal(state), Entry(), troubles),
            Recorder(state, Setup(drone, (1, 2), 0), 0.0, troubles),
        )
        link, journal_keeper, recorder = (stack.enter_context(closing(part)) for part in parts)
        outside = Outside(
            AutopilotLink(drone), link, NoPlanner(), journal_keeper, recorder, troubles, lambda _: None
        )
        return Loop(Companion(self.clerks[drone], vehicle), Entry(), outside)

    def let_pass(self, steps):
        for _ in range(steps):
            self.steps += 1
            for loop in self.loops.values():
                loop.tick(self.monotonic())

    def monotonic(self):
        return self.steps * PERIOD

    def sleep(self, seconds):
        self.let_pass(math.ceil(seconds / PERIOD))

    def covey(self, *words, folder=None):
        result = CliRunner().invoke(
            app, [*map(str, words), "--json", "--fleet", str(folder or self.fleet.folder)]
        )
        return result.exit_code, json.loads(result.stdout)


@pytest.fixture
def drones(tmp_path, monkeypatch):
    with ExitStack() as stack:
        running = Drones(tmp_path, stack)
        monkeypatch.chdir(running.fleet.folder)
        for module in (station, status):
            monkeypatch.setattr(module, "time", running)
        yield running


@pytest.fixture
def lossy(monkeypatch):
    chance, send = random.Random(0), Udp.send
    monkeypatch.setattr(Udp, "send", lambda *args: chance.random() < 0.3 or send(*args))


def test_each_command_reaches_each_drone_once_through_loss(drones, lossy):
    drones.shelf.append(MISSION)
    verbs = ["start", "pause", "resume", "return", "land"]
    for verb in verbs:
        assert drones.covey(verb) == (0, {"command": verb, "confirmed": [1, 2], "unconfirmed": []})
    assert [clerk.verbs for clerk in drones.clerks.values()] == [verbs, verbs]


def test_a_long_mission_arrives_whole_through_loss(drones, lossy):
    chance = random.Random(1)
    tasks = tuple(Task(id=str(n), at=(chance.random(), chance.random(), 5)) for n in range(2000))
    mission = MISSION.model_copy(update={"tasks": tasks})
    with closing(Station(drones.fleet)) as ground:
        assert orders.upload(ground, mission, 10.0) == orders.Confirmations([1, 2], {})
    assert drones.shelf == [mission]


def test_a_silent_drone_is_named_and_the_others_obey(drones):
    del drones.loops[2]
    code, result = drones.covey("land", "--timeout", 1)
    assert (code, result["confirmed"], drones.clerks[1].verbs) == (1, [1], ["land"])
    assert drones.fleet.members[2].address in result["unconfirmed"][0]["reason"]


def test_a_refusal_comes_back_with_its_reason(drones):
    drones.clerks[1].refusal = "not now"
    code, result = drones.covey("pause")
    assert (code, result["confirmed"], result["unconfirmed"]) == (1, [2], [{"drone": 1, "reason": "not now"}])


@pytest.mark.parametrize("fault", ["silent", "lacks the mission"])
def test_nothing_starts_unless_all_can(drones, fault):
    drones.clerks[2].deaf = True
    drones.shelf.append(MISSION)
    if fault == "silent":
        del drones.loops[2]
    code, result = drones.covey("start", "--timeout", 1.5)
    assert (code, [row["drone"] for row in result["unconfirmed"]]) == (1, [2])
    assert drones.clerks[1].orders == drones.clerks[2].orders == []


def test_a_struck_drone_is_not_waited_for_and_a_flying_one_is_not_struck(drones):
    drones.clerks[2].demand = TakeOff(3.0)
    drones.covey("resume")
    drones.let_pass(160)
    assert drones.covey("strike", 2)[0] == 1
    del drones.loops[2]
    assert drones.covey("strike", 2) == (0, {"command": "strike", "confirmed": [1], "unconfirmed": []})
    assert drones.clerks[1].orders[-1] == Order("strike", 2)
    drones.clerks[1].status = Status("flying", struck=(2,))
    began = drones.monotonic()
    assert drones.covey("land")[0] == 0
    assert drones.monotonic() - began < 1


def test_a_drone_in_the_air_is_not_struck_though_a_pilot_has_it(drones):
    drones.clerks[2].demand = TakeOff(3.0)
    drones.covey("resume")
    drones.let_pass(160)
    drones.loops[2]._outside.autopilot.autopilot.pilot_takes_over()
    drones.let_pass(40)
    assert not drones.loops[2]._companion.vehicle.has_consent
    code, result = drones.covey("strike", 2)
    assert (code, drones.clerks[1].verbs) == (1, ["resume"])
    assert "in the air" in result["unconfirmed"][0]["reason"]


def test_a_drone_that_only_its_peers_hear_in_the_air_is_not_struck(drones):
    del drones.loops[2]
    drones.clerks[1].status = Status("flying", peers_in_flight=(2,))
    assert (drones.covey("strike", 2)[0], drones.clerks[1].orders) == (1, [])


def test_a_note_goes_when_it_is_no_longer_true(drones):
    def note():
        drones.let_pass(1)
        return drones.covey("status")[1]["drones"][0]["note"]

    clerk, companion = drones.clerks[1], drones.loops[1]._companion
    companion.tell(Notice("trouble", "braking"))
    assert note() == "braking"
    drones.sleep(NOTICE_LIFE)
    assert note() is None
    companion.tell(Notice("trouble", "braking"))
    drones.let_pass(1)
    clerk.status = Status("flying")
    assert note() is None
    clerk.status = Status("blocked", trouble="waiting", cautions=("a poor fix",))
    drones.sleep(2 * NOTICE_LIFE)
    assert note() == "waiting"
    clerk.status = Status("flying", cautions=("a poor fix",))
    assert note() == "a poor fix"


def test_a_start_passes_the_drones_cautions_on(drones):
    drones.shelf.append(MISSION)
    drones.clerks[2].status = Status("ready", cautions=("a poor fix",))
    result = CliRunner().invoke(app, ["start", "--fleet", "."])
    assert (result.exit_code, result.stderr) == (0, "warning: drone 2: a poor fix\n")


def test_status_merges_what_the_drones_know(drones):
    drones.clerks[1].status = Status("flying", (1.0, 2.0, 3.0), done=("a",), open=("b", "[c]"))
    drones.clerks[2].status = Status("landed", done=("b",), open=("a", "[c]"), undone=(Undone("[c]", "far"),))
    code, result = drones.covey("status")
    rows = [(row["id"], row["state"], row["position"]) for row in result["drones"]]
    assert (code, rows) == (0, [(1, "flying", [1, 2, 3]), (2, "landed", None)])
    assert (result["done"], result["open"]) == (["a", "b"], ["[c]"])
    assert "undone: [c]: far" in CliRunner().invoke(app, ["status", "--fleet", "."]).stdout


def test_a_wrong_key_is_named_and_commands_nothing(drones, tmp_path):
    other = create_fleet(tmp_path / "other", ["1=tunnel"]).folder
    (other / SETTINGS).write_text((drones.fleet.folder / SETTINGS).read_text())
    code, result = drones.covey("land", "--timeout", 1, folder=other)
    assert (code, drones.clerks[1].orders) == (1, [])
    assert ["key" in row["reason"] for row in result["unconfirmed"]] == [True, True]


def test_another_fleets_answer_does_not_keep_a_command_from_its_drone(drones):
    stranger = seal.Seal(bytes(32), (1, 2), 1).close(seal.MessageKind.STRANGER)
    running, drones.loops = drones.loops, {}
    with closing(Station(drones.fleet)) as ground, closing(Udp(drones.fleet.members)) as other:
        other.send(stranger, ground._udp._socket.getsockname())
        ground.survey(0.5)
        assert ground.contacts[1].foreign
        drones.loops = running
        assert ground.deliver(commands.Instruction(type="order", verb="land"), [1], 10.0) == {}
    assert drones.clerks[1].verbs == ["land"]


def test_a_command_that_is_repeated_or_held_back_is_void(drones, monkeypatch):
    kept, send = [], Udp.send
    monkeypatch.setattr(Udp, "send", lambda *args: kept.append(args[1:]) or send(*args))
    assert drones.covey("pause")[0] == 0
    with closing(Station(drones.fleet)) as ground, monkeypatch.context() as jam:
        ground.survey(10.0)
        jam.setattr(Udp, "send", lambda *args: kept.append(args[1:]))
        assert ground.deliver(commands.Instruction(type="order", verb="resume"), [1], 0.1)
    drones.sleep(seal.TICKET_LIFE)
    with closing(Udp(drones.fleet.members)) as player:
        for packet, to in list(kept):
            if to == drones.fleet.members[1].endpoint:
                send(player, packet, to)
    drones.let_pass(5)
    assert drones.clerks[1].verbs == ["pause"]


def test_a_map_travels_in_the_fleet_folder(drones, tmp_path, monkeypatch):
    (tmp_path / "hall.map").write_text("type octile\nheight 5\nwidth 5\nmap\n....@\n" + ".....\n" * 4)
    (tmp_path / "m.toml").write_text('version = 1\norigin = [47, 8, 400]\nmap = "hall.map"\n')
    with monkeypatch.context() as elsewhere:
        elsewhere.chdir(tmp_path)
        code, result = drones.covey("upload", tmp_path / "m.toml")
    assert (code, drones.shelf) == (1, [])
    assert "Copy the folder" in result["unconfirmed"][0]["reason"]
    assert drones.covey("upload", tmp_path / "m.toml")[0] == 0
    assert not drones.shelf[0].map.file.is_absolute()
    assert drones.shelf[0].map.file.read_text() == (tmp_path / "hall.map").read_text()


def test_a_ros_map_takes_its_image_along(tmp_path):
    (tmp_path / "pictures").mkdir()
    (tmp_path / "pictures" / "a b.pgm").write_bytes(b"P5 2 1 255\n\x00\xfe")
    settings = "resolution: 1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.2\n"
    (tmp_path / "hall.txt").write_text(f'image:\n  "pictures/a b.pgm"  # a note\n{settings}')
    mission = Mission(version=1, map=MapFile(file=tmp_path / "hall.txt"))
    copied = with_fleet_map(mission, tmp_path / "fleet").map.file
    shutil.rmtree(tmp_path / "pictures")
    occupancy = read_map(MapFile(file=tmp_path / "fleet" / copied))
    assert (len(occupancy.occupied), len(occupancy.free)) == (1, 1)


def test_a_users_program_reports_an_obstacle(drones):
    crane = {"cylinder": {"centre": [40, 10], "radius": 6}}
    assert not onboard.report_obstacle(drones.fleet.folder, "crane", crane)
    drones.shelf.append(MISSION)
    drones.let_pass(2)
    assert onboard.report_obstacle(drones.fleet.folder, "crane", crane, lifetime=5, drone=2)
    (sighting,) = drones.clerks[2].sightings
    assert (sighting.obstacle.cylinder.radius, sighting.obstacle.name, sighting.lifetime) == (6, "crane", 5)
    for shape, timeout, words in [
        ({}, 3, "exactly one of"),
        (None, 3, "obstacle"),
        (crane, math.nan, "time"),
    ]:
        with pytest.raises(onboard.InputError, match=words):
            onboard.report_obstacle(drones.fleet.folder, "bad", shape, timeout=timeout)
