"""Orders, amendments and lost votes that come while a drone is in the middle of something else."""

from dataclasses import replace

import numpy as np
import pytest

from onboard.agent.agent import Agent
from onboard.agent.airspace.keeper import Keeper
from onboard.agent.course.handover import LANDING_HEIGHT
from onboard.agent.course.leg import legs_of
from onboard.agent.io import Inputs, Memory, Order, Setup
from onboard.agent.knowledge.margins import Margins
from onboard.fleet import codec
from onboard.fleet.airspace import Airspace
from onboard.fleet.briefing import Briefing
from onboard.fleet.document import Chunk, version_of
from onboard.fleet.messages import BriefingChunk
from onboard.planning.result import Route, Visit
from onboard.sim.flight import fly
from onboard.sim.point_mass import PointMass
from tests.flights.missions import LINE, completed, end_of, flown, mission, said

ALONE = [(0, 0, 0)]


def nearest(outcome, place):
    return min(np.linalg.norm(track - place, axis=1).min() for track in outcome.truth.positions.values())


def test_a_withdrawn_extension_that_ends_where_it_began_is_not_flown(monkeypatch):
    want = Airspace.want

    def refuse_loops(airspace, points, runoffs):
        if points and points[-1] != airspace.claim.held[-1]:
            want(airspace, points, runoffs)

    monkeypatch.setattr(Airspace, "want", refuse_loops)
    monkeypatch.setattr(Keeper, "arc_to_ask", lambda keeper, snapshot, course, *_: course.path.length)
    there_and_back = {"line": [(0, 0, 5), (4, 0, 5), (0, 0, 5)]}
    outcome = flown(mission([(0, 0, 5)], [there_and_back], finish="hold"))
    assert outcome.truth.positions[1][:, 0].max() < 0.1


def test_a_line_is_not_begun_again_across_an_obstacle_when_another_task_is_cancelled():
    line = {"line": [(0, 0, 5), (0, 30, 5), (30, 30, 5), (30, 0, 5)]}
    block = {"box": [(4, -10, 0), (26, 26, 30)]}
    events = [{"time": 18, "cancel_task": "2"}]
    outcome = completed(mission(ALONE, [line, (35, -5, 5)], events, obstacles=[block], finish="land"))
    assert outcome.flight.duration < 45


def test_a_task_that_is_moved_during_its_hold_is_done_at_its_new_place():
    events = [{"time": 12, "cancel_task": "1"}, {"time": 12, "add_task": {"id": "1", "at": (20, 10, 5)}}]
    outcome = flown(mission(ALONE, [{"at": (0, 10, 5), "hold": 10}], events))
    assert nearest(outcome, (20, 10, 5)) < 0.5


def test_a_hold_is_left_for_a_moving_obstacle_and_done_later_though_a_new_plan_left_it_out():
    crossing = {"cylinder": {"centre": (-120, 10), "radius": 1}, "velocity": (4, 0, 0)}
    events = [{"time": 10, "add_task": {"id": "late", "at": (5, 30, 5)}}]
    completed(mission(ALONE, [{"at": (0, 10, 5), "hold": 30}], events, obstacles=[crossing]))


def test_a_struck_drone_lands_when_told_to(order):
    order(10, "strike", drone=1)
    order(12, "land")
    outcome = flown(mission(LINE[:2], [(0, 60, 5), (8, 60, 5)]))
    assert end_of(outcome, 1)[2] == 0


def flat_battery(monkeypatch, after):
    state = PointMass.state
    monkeypatch.setattr(
        PointMass,
        "state",
        lambda mass, time: replace(state(mass, time), battery=0.2 if mass._time > after else 1),
    )


def test_only_the_operator_can_have_a_drone_land_without_a_grant(monkeypatch):
    flat_battery(monkeypatch, after=24)
    drones = [(0, 0, 5), (0, 0, 12)]
    tasks = [{"at": start, "hold": 40, "drone": i} for i, start in enumerate(drones, 1)]
    events = [{"time": 5, "kill": 1}]
    outcome = flown(mission(drones, tasks, events, finish="land"))
    assert said(outcome, "battery")
    assert said(outcome, "no majority")


def test_a_drone_on_its_way_to_a_goal_turns_home_on_a_low_battery(monkeypatch):
    flat_battery(monkeypatch, after=14)
    outcome = flown(mission([{"start": (0, 0, 0), "goal": (0, 100, 5)}]))
    assert end_of(outcome, 1) == pytest.approx((0, 0, 0), abs=0.1)


def test_a_meeting_does_not_hold_a_drone_to_one_that_a_pilot_has_taken():
    tasks = [{"at": (0, 80, 6), "drone": 1}, {"at": (6, 80, 6), "drone": 2}]
    meeting = {"drones": [1, 2], "within": 15, "during": [0, 300]}
    events = [{"time": 25, "pilot": 2}]
    outcome = fly(mission([(0, 0, 0), (6, 0, 0)], tasks, events, meetings=[meeting]), fast=True)
    assert outcome.flight.duration < 120


def test_a_leaderless_formation_takes_up_an_added_task():
    events = [{"time": 8, "add_task": {"id": "late", "at": (0, 30, 5)}}]
    completed(mission(LINE[:2], [], events, strategy="dcapt", slots=[(0, 15, 5), (8, 15, 5)]))


def test_a_route_kept_out_of_radio_range_may_name_a_cancelled_task():
    route = Route(1, ["gone"], [(0, 0, 0, 5), (1, 5, 0, 5), (2, 5, 5, 5)], [Visit("gone", 1, 1)], False)
    (leg,) = legs_of(route, {}, 5.0, None)
    assert (leg.task, leg.path.length) == (None, 10)


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
@pytest.mark.parametrize(
    "time", [1.2, 2.0, *(pytest.param(t / 10, marks=pytest.mark.slow) for t in range(5, 50, 4))]
)
def test_a_drone_that_must_stop_while_it_speeds_up_stays_inside_its_claim(order, autopilot, time):
    order(time, "pause")
    order(time + 5, "resume")
    weather = {"autopilot": autopilot, "wind": (3, 0, 0)}
    outcome = completed(mission([(0, 0, 10)], [(35, 0, 10)], simulation=weather, finish="hold"), fast=False)
    assert max(outcome.record.tracking) < Margins.for_speed(5.0).tracking


@pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
def test_a_drone_that_may_go_on_while_it_brakes_stays_inside_its_claim(order, autopilot):
    for time in (4, 8, 12):
        order(time, "pause")
        order(time + 1.6, "resume")
    weather, limits = {"autopilot": autopilot, "wind": (3, 0, 0)}, {"speed": 8}
    slope = mission([(0, 0, 20)], [(60, 35, 12)], simulation=weather, limits=limits, finish="hold")
    assert max(completed(slope, fast=False).record.tracking) < Margins.for_speed(8.0).tracking / 2


def test_a_change_of_way_at_speed_is_no_slower_than_a_planned_corner():
    events = [{"time": 5, "cancel_task": "1"}, {"time": 5, "add_task": {"id": "late", "at": (30, 40, 10)}}]
    outcome = completed(mission([(0, 0, 10)], [(100, 0, 10)], events, finish="hold"))
    track = outcome.truth.positions[1]
    corner = track[track[:, 1] < 0.01][-1]
    planned = completed(mission([(0, 0, 10)], [tuple(corner), (30, 40, 10)], finish="hold", keep_order=True))
    assert outcome.flight.duration < planned.flight.duration + 1


def test_a_mission_faster_than_px4_flies_is_slowed_and_says_so():
    outcome = completed(
        mission([(0, 0, 10)], [(120, 40, 10)], limits={"speed": 15}, finish="hold"), fast=False
    )
    assert said(outcome, "the autopilot limits it to 10.2 m/s")
    assert max(outcome.record.tracking) < Margins.for_speed(15.0).tracking / 2


def test_a_short_hop_down_a_slope_stays_inside_the_claim():
    hops = [(0, 4, 10), (-2, 0, 8), (2, 3, 6), (0, -2, 4)]
    windy = mission([(0, 0, 10)], hops, simulation={"wind": (2, 2, 0)}, finish="hold", keep_order=True)
    assert max(completed(windy, fast=False).record.tracking) < Margins.for_speed(5.0).tracking


def test_a_pause_during_touchdown_gives_no_airspace_back(order):
    plain = mission(ALONE, [(0, 5, 3)])
    record = flown(plain).record
    heights = zip(record.times, record.positions[1], strict=True)
    order(max(time for time, (_, _, up) in heights if up >= LANDING_HEIGHT / 2), "pause")
    assert not said(flown(plain), "pushed out")


@pytest.mark.parametrize("fast", [True, pytest.param(False, marks=pytest.mark.slow)])
@pytest.mark.parametrize("verb", ["pause", "return", "land"])
def test_an_order_before_the_drone_has_armed_keeps_it_on_the_ground(order, verb, fast):
    order(0.6, verb)
    order(10, "resume")
    events = [{"time": 10, "cancel_task": "2"}]
    outcome = completed(mission(ALONE, [(0, 5, 3), (0, 6, 3)], events), fast)
    assert outcome.truth.positions[1][:100, 2].max() < 0.05


def test_no_two_sorties_share_a_boot_number():
    agent = Agent(Setup(1, (1, 2), seed=0, nmpc=False))
    upload = Inputs(orders=(Order("upload", mission=mission(LINE[:2])),))
    first, second = (agent.step(now, upload).memory.boot for now in (0.0, 1.0))
    assert second > first


def test_an_amendment_needs_no_map_file(tmp_path):
    """The control loop must not wait for the disk, nor fail with it."""
    file = tmp_path / "yard.map"
    file.write_text("type octile\nheight 9\nwidth 9\nmap\n" + "....@....\n" * 9)
    first = mission([(2, 2, 0)], map={"file": file})
    agent = Agent(Setup(1, (1,), seed=0, memory=Memory(briefing=Briefing(7, 1, first).encode()), nmpc=False))
    agent.step(0.0, Inputs())
    file.unlink()
    amended = Briefing(7, 2, mission([(2, 2, 0)], [(2, 6, 3)], map={"file": file})).encode()
    chunk = BriefingChunk(Chunk(version_of(2, amended), 0, 1, amended))
    assert agent.step(0.1, Inputs(packets=(codec.encode(chunk),))).mission.tasks
    assert agent.clearance((2, 2, 3)) == 2
