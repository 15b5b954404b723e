import json
import math

import pytest
from typer.testing import CliRunner

import onboard
from benchmarks.sites import campaign_site
from mavlink_bridge.levelling import Levelling
from onboard.cli.app import app
from onboard.control.wind import WIND_LIMIT
from onboard.fleet.claim import Claim
from onboard.fleet.membership import Membership
from onboard.fleet.quorum import Majority
from onboard.planning.result import Undone
from onboard.sim import campaign, campaign_results
from onboard.sim.excuses import unexcused
from onboard.sim.faults import with_faults
from onboard.sim.flight import fly
from tests.flights.missions import FIELD, LINE, WALL, mission

CROSSROADS = mission(
    [
        {"start": [-15, 0, 5], "goal": [15, 0, 5]},
        {"start": [15, 0, 5], "goal": [-15, 0, 5]},
        {"start": [0, -15, 5], "goal": [0, 15, 5]},
        {"start": [0, 15, 5], "goal": [0, -15, 5]},
    ],
    [{"at": [0, 0, 5], "drone": drone, "hold": 3} for drone in (1, 2, 3, 4)],
)
STACK = mission([(0, 0, 0), (18, 0, 0)], [{"at": (9, 20, 6 * d), "hold": 9, "drone": d} for d in (1, 2)])


@pytest.mark.parametrize(
    "seed", [*range(6), 154, 444, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 11))]
)
def test_a_seeded_slice_of_the_campaign(seed):
    assert campaign.trial(campaign_site(seed), seed, fast=True).failures == []


def forget_the_silent(monkeypatch):
    turn = Membership.turn

    def forgetful(membership, now):
        turn(membership, now)
        peers = membership.peers(now)
        for drone in peers.claims.keys() - peers.in_touch.keys() if now > 10 else ():
            membership.airspace.forget(drone)

    monkeypatch.setattr(Membership, "turn", forgetful)


def skip_the_votes(monkeypatch):
    monkeypatch.setattr(Majority, "carries", lambda quorum, voters: True)


def has_a_long_split(faulty, earliest, latest):
    cuts = [event.cut for event in faulty.simulation.events if event.cut and earliest <= event.time < latest]
    return any(cut.seconds > 15 and not cut.one_way for cut in cuts)


@pytest.mark.parametrize(("sabotage", "span"), [(forget_the_silent, (2, 12)), (skip_the_votes, (0, 2))])
def test_the_campaign_finds_the_collisions_of_a_broken_protocol(monkeypatch, tmp_path, sabotage, span):
    """To be quick, it flies only the seeds with a split that begins in the span that tells on each."""
    sabotage(monkeypatch)
    seeds = (seed for seed in range(1000) if has_a_long_split(with_faults(CROSSROADS, seed, 40), *span))
    trials = (campaign.trial(CROSSROADS, seed, fast=True) for seed in seeds)
    crash = next(t for t in trials if any(line.startswith("separation") for line in t.failures))
    saved = onboard.load(campaign_results.save(crash, tmp_path, fast=True))
    assert fly(saved, fast=True).flight == crash.flight
    monkeypatch.undo()
    assert fly(saved, fast=True).flight.violations == []


def test_the_campaign_finds_collisions_when_heights_are_not_levelled(monkeypatch):
    monkeypatch.setattr(Levelling, "observe", lambda *fix, **named: None)
    faulty = ((seed, with_faults(STACK, seed, 40).simulation) for seed in range(100))
    trials = (campaign.trial(STACK, seed, True) for seed, weather in faulty if any(weather.height_errors))
    crash = next(t for t in trials if any(line.startswith("separation") for line in t.failures))
    monkeypatch.undo()
    assert fly(crash.mission, fast=True).flight.violations == []


def test_the_faults_reach_the_limits_of_the_field():
    drawn = [with_faults(campaign_site(seed), seed, 60) for seed in range(100)]
    weathers = [faulty.simulation for faulty in drawn]
    changes = [(w.gps_error, event.gps.error) for w in weathers for event in w.events if event.gps]
    assert max(after - before for before, after in changes) > 2.8
    assert max(before - after for before, after in changes) > 2.8
    assert max(math.hypot(*weather.wind) for weather in weathers) == pytest.approx(WIND_LIMIT, abs=0.01)
    assert max(max(weather.height_errors) for weather in weathers) > 7
    assert max(faulty.limits.speed for faulty in drawn) == 15
    assert sum(bool(weather.hidden_obstacles) for weather in weathers) > 30


KILL_2, KILL_3 = {"time": 9, "kill": 2}, {"time": 9, "kill": 3}
OVER_TASK_1 = {2: [Claim((FIELD[0],), 2.0)]}


@pytest.mark.parametrize(
    ("name", "events", "claims", "excused"),
    [
        ("1", [KILL_2], {2: [Claim((LINE[1],), 2.0)]}, False),
        ("1", [KILL_2], OVER_TASK_1, True),
        ("1", [KILL_2, {"time": 20, "strike": 2}], OVER_TASK_1, False),
        ("1", [KILL_2, {"time": 20, "restart": 2}], OVER_TASK_1, False),
        ("1", [KILL_2], {2: [Claim(((0.0, 0.0, 4.0), (16.0, 0.0, 4.0)), 2.0)]}, True),
        ("pinned", [KILL_2], {2: []}, True),
        ("pinned", [KILL_3], {3: []}, False),
        ("buried", [], {}, True),
        ("1", [KILL_2, KILL_3], {2: [], 3: []}, True),
        ("1", [KILL_2, {"time": 20, "restart": 3}], {2: []}, True),
        ("1", [{"time": 1, "restart": 3}, {"time": 30, "kill": 2}], {2: []}, False),
        ("return of drone 1", [KILL_2], OVER_TASK_1, False),
        ("return of drone 1", [KILL_2], {2: [Claim(((1.0, 1.0, 4.0),), 2.0)]}, True),
    ],
)
def test_what_is_undone_is_excused_by_the_facts_whatever_reason_is_given(name, events, claims, excused):
    tasks = [FIELD[0], {"id": "pinned", "at": FIELD[4], "drone": 2}, {"id": "buried", "at": (0, 42, 6)}]
    row = Undone(name, "inside the claim of drone 2 and drone 3; it is in touch with no majority")
    faulty = mission(LINE, tasks, events, obstacles=[WALL])
    assert unexcused(faulty, [row], claims, dict(enumerate(LINE, 1))) == ([] if excused else [row])


def run_campaign(tmp_path, *options):
    file = tmp_path / "mission.json"
    file.write_text(mission(LINE, FIELD[:2]).model_dump_json(exclude_defaults=True))
    result = CliRunner().invoke(app, ["campaign", str(file), "--runs", "2", "--fast", "--json", *options])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_a_dask_cluster_flies_the_same_campaign_as_the_cores(tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1, "threads_per_worker": 1}
    with distributed.LocalCluster(**settings) as cluster:
        summary = run_campaign(tmp_path, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.transition_counter > 0
    assert summary == run_campaign(tmp_path)
    assert (summary["runs"], summary["failed"]) == (2, 0)


def test_a_cluster_with_no_workers_is_refused(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(campaign, "CONNECT_TIMEOUT", 1)
    settings = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 0}
    with (
        distributed.LocalCluster(**settings) as cluster,
        pytest.raises(onboard.InputError, match="no workers"),
    ):
        list(campaign.run([(0, CROSSROADS)], True, cluster.scheduler_address))
