import queue
import signal
from contextlib import closing

from onboard.agent.requests import Request
from onboard.mission.model import Mission
from onboard.service import planner
from tests.live.planners import Brittle
from tests.live.rig import pause_until


def test_every_request_is_answered_though_the_planner_dies_or_hangs(monkeypatch):
    troubles, answers = queue.SimpleQueue(), []

    def ask(number):
        process.ask(Request("fleet", Mission(version=1), 0.0, number=number))
        pause_until("the answer", lambda: answers.extend(process.answers()) or len(answers) > number, 60)

    with closing(planner.PlannerProcess(Brittle, troubles)) as process:
        for number in (0, 1, 2):
            ask(number)
        monkeypatch.setattr(planner, "HUNG_AFTER", 0.05)
        ask(3)
    assert [answer.number for answer in answers] == [0, 1, 2, 3]
    assert [answer.temporary for answer in answers] == [False, True, False, True]
    for status in (3, -signal.SIGKILL):
        assert f"The planner stopped with status {status}," in troubles.get_nowait()
