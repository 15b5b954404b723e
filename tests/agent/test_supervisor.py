"""The state machine alone."""

import random
import re
from dataclasses import replace
from pathlib import Path

import pytest

from mavlink_bridge.state import Phase
from onboard.agent.events import HandingOn, Hindrance, InTheWay, LowBattery, News, OtherDrone, StayingDown
from onboard.agent.headway import Headway
from onboard.agent.outbox import Outbox
from onboard.agent.sharing.sharing import Share
from onboard.agent.status import Activity, activity_of
from onboard.agent.supervisor import TRANSITIONS, Intent, State, Supervisor, Trigger
from onboard.fleet.messages import Mode
from tests.agent.snapshots import ALONE, CUT_OFF, MISSION, flying, snapshot, standing, told

WAYS = {
    State.STANDBY: [],
    State.STOPPING: [Trigger.CONSENT_GIVEN],
    State.ON_COURSE: [Trigger.CONSENT_GIVEN, Trigger.AT_REST],
    State.TAKING_OFF: [Trigger.CONSENT_GIVEN, Trigger.AT_REST, Trigger.TAKE_OFF_GRANTED],
    State.LANDING: [Trigger.CONSENT_GIVEN, Trigger.AT_REST, Trigger.OVER_LANDING_SPOT],
    State.FORCED_LANDING: [Trigger.CONSENT_GIVEN, Trigger.LANDING_NOT_GRANTED],
}
IN_CONTROL = [state for state in State if state is not State.STANDBY]
SHARE = Share(margin=1.0)
WORKING = Headway(finished=False, getting_on=True, has_work=True, ends_in_landing=True)
BLOCKED = replace(WORKING, getting_on=False, hindrance=InTheWay(OtherDrone(2)))


class Rig:
    def __init__(self, state):
        self.now, self.outbox = 0.0, Outbox()
        self.supervisor = Supervisor(self.now, self.outbox)
        for trigger in WAYS[state]:
            self.supervisor.advance(self.now, trigger)
        self.supervisor.note_legs(serving=state is not State.STOPPING)

    def run(self, seconds, vehicle, headway=WORKING, share=SHARE, spent=None, **changes):
        """Turns, as the agent takes them. The vehicle has consent until the supervisor gives that up."""
        for _ in range(round(seconds / 0.2)):
            self.now += 0.2
            now = snapshot(self.now, replace(vehicle, consent=self.supervisor.in_control), **changes)
            self.supervisor.observe(now)
            self.supervisor.force_landing_if_due(now)
            self.supervisor.judge(now, headway, share, spent)
        return self.supervisor.state

    def obey(self, *verbs):
        for verb in verbs:
            self.supervisor.obey(self.now, verb)


def test_every_state_can_be_reached_and_every_trigger_is_used():
    assert {state: Rig(state).supervisor.state for state in State} == {state: state for state in State}
    assert {trigger for _, trigger in TRANSITIONS} == set(Trigger)


def test_only_consent_leads_out_of_standby_and_a_landing_leads_only_to_it():
    ways_out = {(state, trigger): to for (state, trigger), to in TRANSITIONS.items() if to is not state}
    assert [trigger for state, trigger in ways_out if state is State.STANDBY] == [Trigger.CONSENT_GIVEN]
    landings = (State.LANDING, State.FORCED_LANDING)
    assert {to for (state, _), to in ways_out.items() if state in landings} == {State.STANDBY}


@pytest.mark.parametrize("state", IN_CONTROL)
@pytest.mark.parametrize("vehicle", [flying(consent=False), flying(phase=Phase.OVERRIDDEN)])
def test_a_takeover_ends_control_in_every_state(state, vehicle):
    rig = Rig(state)
    rig.supervisor.observe(snapshot(1.0, vehicle))
    assert (rig.supervisor.state, rig.supervisor.needs_legs) == (State.STANDBY, True)
    assert rig.outbox.empty().consent is None


@pytest.mark.parametrize("state", [State.LANDING, State.FORCED_LANDING])
def test_a_touchdown_gives_up_consent_in_that_very_step(state):
    rig = Rig(state)
    rig.supervisor.observe(snapshot(1.0, standing()))
    said = rig.outbox.empty()
    assert (rig.supervisor.state, said.consent, [row.cause for row in said.told]) == (
        State.STANDBY,
        False,
        [News.LANDED],
    )


@pytest.mark.parametrize("state", IN_CONTROL)
def test_a_drone_that_loses_its_position_gives_up_its_consent(state):
    rig = Rig(state)
    rig.supervisor.observe(snapshot(1.0, None))
    assert (rig.supervisor.state, rig.outbox.empty().consent) == (State.STANDBY, False)


def test_after_standing_down_only_a_fresh_consent_counts():
    supervisor, states = Rig(State.LANDING).supervisor, []
    for vehicle in (standing(), standing(), None, standing(), standing(consent=False), standing()):
        supervisor.observe(snapshot(1.0, vehicle))
        states.append(supervisor.state)
    assert states == [State.STANDBY] * 5 + [State.STOPPING]


def test_a_slow_take_off_is_not_given_up_in_the_air():
    assert Rig(State.TAKING_OFF).run(90, flying(phase=Phase.LAUNCHING)) is State.TAKING_OFF


def test_nothing_but_a_start_or_a_resume_ever_gives_consent():
    chance, rig = random.Random(0), Rig(State.ON_COURSE)
    for _ in range(500):
        rig.obey(chance.choice(("pause", "return", "land")))
        rig.supervisor.advance(rig.now, chance.choice(list(Trigger)))
        rig.run(
            chance.choice((0.2, 6)),
            chance.choice((flying(), standing())),
            chance.choice((BLOCKED, Headway())),
        )
        assert rig.outbox.empty().consent is not True
    rig.obey("resume")
    assert rig.outbox.empty().consent is True


@pytest.mark.parametrize(
    ("verbs", "intent", "mode", "needs_legs"),
    [
        (["pause"], Intent.WORK, Mode.PAUSED, False),
        (["pause", "resume"], Intent.WORK, Mode.WORKING, False),
        (["return"], Intent.RETURN, Mode.LEAVING, True),
        (["return", "pause"], Intent.RETURN, Mode.PAUSED, True),
        (["pause", "land"], Intent.LAND, Mode.LEAVING, True),
        (["land", "resume"], Intent.WORK, Mode.WORKING, True),
    ],
)
def test_orders_set_the_intent_and_leave_the_state(verbs, intent, mode, needs_legs):
    rig = Rig(State.ON_COURSE)
    rig.obey(*verbs)
    supervisor = rig.supervisor
    assert (supervisor.state, supervisor.intent) == (State.ON_COURSE, intent)
    assert (supervisor.mode(snapshot(0.0, flying())), supervisor.needs_legs) == (mode, needs_legs)


def test_an_order_that_is_repeated_does_not_begin_the_way_home_again():
    rig = Rig(State.ON_COURSE)
    rig.obey("return")
    rig.supervisor.note_legs(serving=True)
    rig.obey("return")
    assert not rig.supervisor.needs_legs


@pytest.mark.parametrize("verb", ["pause", "return", "land"])
@pytest.mark.parametrize(
    ("phase", "state"), [(Phase.READY, State.STOPPING), (Phase.LAUNCHING, State.TAKING_OFF)]
)
def test_a_take_off_is_called_off_only_before_the_autopilot_has_begun_it(verb, phase, state):
    rig = Rig(State.TAKING_OFF)
    rig.obey(verb)
    assert rig.run(0.2, standing(phase=phase)) is state


def test_a_take_off_that_never_lifts_is_given_up_after_45_s():
    rig = Rig(State.TAKING_OFF)
    assert [rig.run(seconds, standing()) for seconds in (44.8, 0.4)] == [State.TAKING_OFF, State.STANDBY]
    assert told(rig.outbox) == [News.NO_TAKE_OFF]


def test_a_drone_with_nothing_to_fly_stands_down_after_3_s_unless_a_plan_is_coming():
    rig = Rig(State.ON_COURSE)
    assert rig.run(20, standing(), Headway(), replace(SHARE, awaited=True)) is State.ON_COURSE
    assert [rig.run(seconds, standing(), Headway()) for seconds in (2.8, 0.4)] == [
        State.ON_COURSE,
        State.STANDBY,
    ]
    assert told(rig.outbox) == [StayingDown(Hindrance.NOTHING_TO_FLY)]


def test_a_drone_that_cannot_get_airspace_to_take_off_stands_down():
    rig = Rig(State.ON_COURSE)
    states = [rig.run(seconds, standing(), BLOCKED, peers=CUT_OFF) for seconds in (42, 2)]
    assert (states, told(rig.outbox)) == (
        [State.ON_COURSE, State.STANDBY],
        [StayingDown(Hindrance.NO_MAJORITY)],
    )


@pytest.mark.parametrize(("behind_traffic", "patience"), [(False, 40), (True, 300)])
def test_a_drone_that_is_stuck_hands_on_its_tasks_and_goes_home(behind_traffic, patience):
    rig, headway = Rig(State.ON_COURSE), replace(BLOCKED, behind_traffic=behind_traffic)
    rig.run(patience - 1, flying(), headway)
    assert rig.supervisor.intent is Intent.WORK
    rig.run(2, flying(), headway)
    assert (rig.supervisor.intent, told(rig.outbox)) == (Intent.RETURN, [HandingOn(InTheWay(OtherDrone(2)))])


def test_time_without_a_majority_does_not_count_against_its_work():
    rig = Rig(State.ON_COURSE)
    rig.run(100, flying(), BLOCKED, peers=CUT_OFF)
    rig.run(39, flying(), BLOCKED)
    assert rig.supervisor.intent is Intent.WORK


@pytest.mark.parametrize(
    ("finish", "intent"), [("return", Intent.RETURN), ("hold", Intent.RETURN), ("land", Intent.LAND)]
)
def test_spent_energy_sends_it_home_or_down_as_the_mission_finishes(finish, intent):
    rig = Rig(State.ON_COURSE)
    rig.run(0.4, flying(), spent=LowBattery(0.2), mission=MISSION.model_copy(update={"finish": finish}))
    assert (rig.supervisor.intent, rig.supervisor.gave_up) == (intent, LowBattery(0.2))
    assert told(rig.outbox) == [HandingOn(LowBattery(0.2))]


@pytest.mark.parametrize(("finish", "cause"), [("return", Hindrance.NO_WAY_DOWN), ("hold", None)])
def test_a_drone_that_its_plan_leaves_hovering_goes_home_by_itself(finish, cause):
    rig = Rig(State.ON_COURSE)
    rig.run(1, flying(), Headway(), mission=MISSION.model_copy(update={"finish": finish}))
    assert rig.supervisor.gave_up is cause


@pytest.mark.parametrize(
    ("verbs", "spent", "state"),
    [
        (["land"], None, State.FORCED_LANDING),
        (["land", "pause"], None, State.ON_COURSE),
        (["return"], None, State.ON_COURSE),
        ([], LowBattery(0.1), State.ON_COURSE),
    ],
    ids=["told to land", "paused since", "told to return", "of its own accord"],
)
def test_only_the_operators_word_lets_it_land_without_a_grant(verbs, spent, state):
    rig, landing = Rig(State.ON_COURSE), MISSION.model_copy(update={"finish": "land"})
    rig.obey(*verbs)
    assert rig.run(4.8, flying(), BLOCKED, spent=spent, peers=CUT_OFF, mission=landing) is State.ON_COURSE
    assert rig.run(0.6, flying(), BLOCKED, spent=spent, peers=CUT_OFF, mission=landing) is state


@pytest.mark.parametrize(
    ("state", "verbs", "seconds", "vehicle", "headway", "peers", "activity"),
    [
        (State.STANDBY, [], 1, standing(), Headway(), ALONE, Activity.READY),
        (State.STANDBY, [], 1, standing(phase=Phase.WAITING), Headway(), ALONE, Activity.NOT_READY),
        (State.STANDBY, [], 1, flying(), Headway(), ALONE, Activity.PILOT),
        (State.TAKING_OFF, [], 1, standing(), WORKING, ALONE, Activity.TAKING_OFF),
        (State.ON_COURSE, [], 1, flying(), WORKING, ALONE, Activity.FLYING),
        (State.ON_COURSE, ["pause"], 9, flying(), BLOCKED, ALONE, Activity.PAUSED),
        (State.ON_COURSE, ["return"], 1, flying(), WORKING, ALONE, Activity.RETURNING),
        (State.ON_COURSE, [], 4, flying(), BLOCKED, ALONE, Activity.BLOCKED),
        (State.ON_COURSE, ["return"], 41, flying(), BLOCKED, ALONE, Activity.STUCK),
        (State.ON_COURSE, [], 4, flying(), BLOCKED, CUT_OFF, Activity.NO_MAJORITY),
        (State.ON_COURSE, [], 1, flying(), WORKING, replace(ALONE, struck={1}), Activity.STRUCK),
        (State.FORCED_LANDING, [], 9, flying(), Headway(), CUT_OFF, Activity.LANDING),
    ],
)
def test_the_status_is_read_from_the_state(state, verbs, seconds, vehicle, headway, peers, activity):
    rig = Rig(state)
    rig.obey(*verbs)
    rig.run(seconds, vehicle, headway, peers=peers)
    assert activity_of(rig.supervisor, snapshot(rig.now, vehicle, peers=peers), headway) is activity


def test_the_manual_draws_every_state_and_trigger():
    drawing = (Path(__file__).parents[2] / "docs" / "agent.md").read_text().split("```")[1]
    assert set(re.findall(r"[A-Z_]{4,}", drawing)) == {member.name for member in (*State, *Trigger)}
