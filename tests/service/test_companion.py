"""The companion between a simulated autopilot and an agent that does as the test says."""

import math
from dataclasses import replace

import pytest

from mavlink_bridge.framing import Parser, mav
from mavlink_bridge.state import Phase, TakeOff
from mavlink_bridge.vehicle import Vehicle
from onboard.agent.io import Inputs, Notice, Order, Outputs, Status
from onboard.control.motion import PERIOD, Setpoint
from onboard.mission.geodesy import Frame
from onboard.mission.model import STILL, Action, Drone, Mission
from onboard.service.companion import Companion
from onboard.sim.autopilot import create
from onboard.world.moving import distance_to

HOME = (47.0, 8.0, 400.0)
ORIGIN = (47.0003, 8.0004, 398.0)
KINDS = ["px4", "ardupilot"]


class Puppet:
    """Adopts every upload, and otherwise gives the outputs that it is handed."""

    def __init__(self):
        self.outputs = Outputs(Status("ready"))
        self.uploads, self.sightings = [], []

    def step(self, now, inputs):
        missions = [order.mission for order in inputs.orders if order.mission]
        self.uploads += missions
        self.sightings += inputs.sightings
        return replace(self.outputs, mission=missions[-1] if missions else None)

    def expects(self, point):
        return False

    def clearance(self, point):
        return math.inf


class Bench:
    def __init__(self, kind="px4"):
        self.autopilot = create(kind, 1, HOME, seed=0)
        self.now, self.sent, self.notices, self.parser = 0.0, [], [], Parser()
        self.restart(None)

    def restart(self, stored_plan):
        self.agent = Puppet()
        self.companion = Companion(self.agent, Vehicle(1), stored_plan)

    def run(self, seconds, *orders, **outputs):
        self.agent.outputs = Outputs(Status("ready"), **outputs)
        for step in range(round(seconds / PERIOD)):
            self.now += PERIOD
            self.companion.receive(self.now, self.autopilot.advance(PERIOD))
            result = self.companion.step(self.now, Inputs(orders=() if step else orders))
            self.agent.outputs = Outputs(Status("ready"), outputs.get("demand"))
            self.autopilot.receive(result.to_autopilot)
            self.sent += self.parser.feed(result.to_autopilot)
            self.notices += result.notices
        return result.inputs.vehicle

    def upload(self, origin):
        return self.run(0.1, Order("upload", mission=Mission(version=1, origin=origin)))

    def take_off(self):
        self.run(4)
        self.upload(ORIGIN)
        assert self.run(10, consent=True, demand=TakeOff(5.0)).phase is Phase.FLYING

    def store(self, *rows):
        """Upload as a ground station would: rows of a command, and metres north of home."""
        station = mav.MAVLink(None, 255, 190)
        rows = [(16, 0)] * (self.companion.vehicle.kind == "ardupilot") + list(rows)
        self.autopilot.receive(station.mission_count_encode(1, 1, len(rows)).pack(station))
        for seq, (command, north) in enumerate(rows):
            latitude, longitude, _ = Frame(HOME).to_global((0, north, 0))
            place = round(latitude * 1e7), round(longitude * 1e7), 10
            item = station.mission_item_int_encode(1, 1, seq, 3, command, 0, 1, 0, 0, 0, 0, *place)
            self.autopilot.receive(item.pack(station))


@pytest.mark.parametrize("kind", KINDS)
def test_a_setpoint_in_the_missions_frame_takes_the_vehicle_there(kind):
    bench = Bench(kind)
    bench.take_off()
    goal = (-27.0, -35.0, 8.0)
    state = bench.run(1, demand=Setpoint(goal, STILL, STILL, 0.0))
    assert state.motion.velocity[0] > 0 > state.motion.velocity[1]
    state = bench.run(9, demand=Setpoint(goal, STILL, STILL, 0.0))
    assert math.dist(Frame(ORIGIN).to_local(*bench.autopilot.true_place), goal) < 0.2
    assert math.dist(state.motion.position, goal) < 0.2


@pytest.mark.parametrize(
    ("given", "filled"), [(None, HOME), ((47.1, 8.1, None), (47.1, 8.1, 400)), (ORIGIN, ORIGIN)]
)
def test_what_the_origin_lacks_comes_from_the_ground(given, filled):
    bench = Bench()
    bench.run(4)
    bench.upload(given)
    assert math.dist(Frame(filled).to_local(*bench.agent.uploads[0].origin), STILL) < 0.2


def test_an_origin_cannot_be_filled_in_without_a_position():
    bench = Bench()
    bench.upload(None)
    assert bench.agent.uploads == []
    assert [notice.kind for notice in bench.notices] == ["refusal"]


@pytest.mark.parametrize(
    ("altitude", "start", "taken"), [(0.0, 0.0, False), (412.0, 0.0, False), (380.0, 20.0, True)]
)
def test_an_origin_at_another_height_than_the_ground_needs_a_start_there(altitude, start, taken):
    bench = Bench()
    bench.run(4)
    mission = Mission(version=1, origin=(*HOME[:2], altitude), drones=(Drone(id=1, start=(0, 0, start)),))
    bench.run(0.1, Order("upload", mission=mission))
    assert bench.agent.uploads == [mission] * taken
    assert (
        taken or f"is {altitude:.0f} m above sea level, but this drone stands at 400" in bench.notices[0].text
    )


def test_in_flight_an_upload_keeps_the_running_origin():
    bench = Bench()
    bench.take_off()
    bench.upload(None)
    assert bench.agent.uploads[-1].origin == ORIGIN


@pytest.mark.parametrize("kind", KINDS)
def test_a_ground_stations_plan_is_uploaded_once_even_over_a_restart(kind):
    bench = Bench(kind)
    bench.run(5)
    bench.store((16, 20), (16, 30))
    bench.run(7)
    (mission,) = bench.agent.uploads
    assert [task.at[1] for task in mission.tasks] == pytest.approx([20, 30], abs=0.1)
    bench.restart(bench.companion.plan.fingerprint)
    bench.run(7)
    assert bench.agent.uploads == []
    bench.store((16, 20), (16, 40))
    bench.run(7)
    assert [mission.tasks[1].at[1] for mission in bench.agent.uploads] == pytest.approx([40], abs=0.1)


def test_a_plan_left_in_the_autopilot_does_not_replace_the_fleets_mission():
    bench = Bench()
    bench.store((16, 20))
    bench.upload(ORIGIN)
    bench.run(7)
    assert [mission.tasks for mission in bench.agent.uploads] == [()]
    assert any("not used" in notice.text for notice in bench.notices)


def test_notices_and_actions_go_out_as_mavlink():
    bench = Bench()
    bench.run(4)
    bench.run(
        0.5, notices=(Notice("trouble", "blocked"),), actions=(Action(command=206, params=(12.0, None)),)
    )
    assert ("blocked", 4) in [(m.text, m.severity) for m in bench.sent if m.get_type() == "STATUSTEXT"]
    trigger = next(m for m in bench.sent if m.get_type() == "COMMAND_LONG" and m.command == 206)
    assert trigger.param1 == 12
    assert math.isnan(trigger.param2)


def test_ranges_count_in_the_air_only():
    bench = Bench()
    east_at_ten = [math.inf, 10.0, math.inf, math.inf]
    bench.run(4)
    bench.upload(ORIGIN)
    bench.autopilot.emit_ranges(east_at_ten, 30.0)
    bench.take_off()
    assert bench.agent.sightings == []
    bench.autopilot.emit_ranges(east_at_ten, 30.0)
    east, north, up = bench.run(0.2, demand=TakeOff(5.0)).motion.position
    (sighting,) = bench.agent.sightings
    seen = (east + 10, north, up)
    assert distance_to(sighting.obstacle, seen, seen) < 0.2
