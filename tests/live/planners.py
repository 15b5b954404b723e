"""Planners that misbehave. Run as a program, this is `covey run` with the slow one."""

import os
import time

from onboard.agent.plan_worker.planner import Planner
from onboard.agent.requests import Answer

SLOW_PLAN = 2.0


class Slow(Planner):
    def answer(self, request, deadline=None):
        until = time.monotonic() + SLOW_PLAN
        while time.monotonic() < until:
            pass
        return super().answer(request)


class Brittle:
    """Dies of request 1, hangs on request 3, and prints where its answers go."""

    def answer(self, request, deadline=None):
        print("chatter", flush=True)
        if request.number == 1:
            os._exit(3)
        if request.number == 3:
            time.sleep(3600)
        return Answer(request.number)


if __name__ == "__main__":
    from onboard.cli import main
    from onboard.service import run
    from tests.live import planners

    run.Planner = planners.Slow
    main()
