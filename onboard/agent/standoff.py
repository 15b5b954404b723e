"""What to do when another drone is in the way: wait, go round it, or ask for a new plan for all."""

from onboard.agent.context import Context
from onboard.agent.leg import Leg
from onboard.fleet.crew import Crew
from onboard.fleet.messages import Flag, Mode

FIRST_TO_YIELD, SECOND_TO_YIELD = 0.6, 3.0
"""Seconds of deadlock before a drone goes round. They differ, or both would swerve into each other."""
PLAN_PATIENCE = 1.5
"""Seconds of deadlock on the plan before a new one is asked for. Reports can be a second old."""
DETOUR_PATIENCE = 10.0
"""Seconds of deadlock on the plan before a drone leaves it."""
LONG_WAIT, FAR_BEHIND = 4.0, 8.0
"""Seconds. To wait this long for a drone that is this far behind the plan shows that the plan is stale."""
LAPSE = 1.0
"""Seconds for which a wait counts unless it is noted again, as it is not without a majority or in a pause."""


def will_not_move(crew: Crew, drone: int) -> bool:
    """Whether it is no use waiting for that drone."""
    report = crew.report_of(drone)
    if report is None or report.mode in (Mode.STANDBY, Mode.PAUSED):
        return True
    return report.mode == Mode.LEAVING and Flag.IDLE in report.flags


class Standoff:
    def __init__(self, context: Context) -> None:
        self.wants_plan = False
        self._context = context
        self._blocker: int | None = None
        self._since = self._noted_at = 0.0
        self._deadlocked_since: float | None = None

    @property
    def blocker(self) -> int | None:
        """The drone that this one stands waiting for."""
        return self._blocker if self._context.now - self._noted_at <= LAPSE else None

    @property
    def will_pass(self) -> bool:
        """Whether this drone waits for one that is getting on."""
        return self.blocker is not None and self._deadlocked_since is None

    def clear(self) -> None:
        self._blocker = self._deadlocked_since = None

    def wants_detour(self, blocker: int, leg: Leg, resting: bool) -> bool:
        """Note that `blocker` keeps the claim from growing along `leg`."""
        crew, now = self._context.crew, self._context.now
        if now - self._noted_at > LAPSE:
            self.clear()
        report, self._noted_at = crew.report_of(blocker), now
        if report is None or will_not_move(crew, blocker):
            self._blocker, self._deadlocked_since = blocker if resting else None, now
            return True
        if not resting:
            return False
        if self._blocker is None:
            self._since = now
        self._blocker = blocker
        if not self._is_deadlock(blocker):
            self._deadlocked_since = None
            if leg.times and report.progress is not None and now - self._since > LONG_WAIT:
                self.wants_plan |= leg.times[0] - report.progress > FAR_BEHIND
            return False
        if self._deadlocked_since is None:
            self._deadlocked_since = now
        stood = now - self._deadlocked_since
        if leg.times is not None and report.progress is not None:
            self.wants_plan |= stood > PLAN_PATIENCE
            return stood > DETOUR_PATIENCE
        first = crew.me > blocker or report.blocker != crew.me
        return stood > (FIRST_TO_YIELD if first else SECOND_TO_YIELD)

    def _is_deadlock(self, blocker: int) -> bool:
        """Whether the chain of who waits for whom ends in a circle, or at a drone that is going nowhere."""
        crew = self._context.crew
        seen = {crew.me}
        while blocker not in seen:
            seen.add(blocker)
            report = crew.report_of(blocker)
            if report is None or will_not_move(crew, blocker):
                return True
            if report.blocker is None:
                return Flag.IDLE in report.flags
            blocker = report.blocker
        return True
