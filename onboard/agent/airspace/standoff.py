"""What to do when another drone is in the way: wait, go round it, or ask for a new plan for all."""

from onboard.agent.course.leg import Leg
from onboard.fleet.messages import Flag
from onboard.fleet.peers import Peers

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


class Standoff:
    def __init__(self) -> None:
        self.wants_plan = False
        self._blocker: int | None = None
        self._since = self._noted_at = 0.0
        self._deadlocked_since: float | None = None

    def blocker(self, now: float) -> int | None:
        """The drone that this one stands waiting for."""
        return self._blocker if now - self._noted_at <= LAPSE else None

    def will_pass(self, now: float) -> bool:
        """Whether this drone waits for one that is getting on."""
        return self.blocker(now) is not None and self._deadlocked_since is None

    def end(self) -> None:
        self._blocker = self._deadlocked_since = None

    def take_new_plan(self) -> None:
        self.wants_plan = False

    def wait_for(self, now: float, peers: Peers, blocker: int, leg: Leg, resting: bool) -> bool:
        """Note that `blocker` keeps the claim from growing along `leg`. False once it is time to go round."""
        if now - self._noted_at > LAPSE:
            self.end()
        report, self._noted_at = peers.report_of(blocker), now
        if report is None or peers.will_not_move(blocker):
            self._blocker, self._deadlocked_since = blocker if resting else None, now
            return False
        if not resting:
            return True
        if self._blocker is None:
            self._since = now
        self._blocker = blocker
        if not _is_deadlock(peers, blocker):
            self._deadlocked_since = None
            if leg.times and report.progress is not None and now - self._since > LONG_WAIT:
                self.wants_plan |= leg.times[0] - report.progress > FAR_BEHIND
            return True
        if self._deadlocked_since is None:
            self._deadlocked_since = now
        stood = now - self._deadlocked_since
        if leg.times is not None and report.progress is not None:
            self.wants_plan |= stood > PLAN_PATIENCE
            return stood <= DETOUR_PATIENCE
        first = peers.me > blocker or report.blocker != peers.me
        return stood <= (FIRST_TO_YIELD if first else SECOND_TO_YIELD)


def _is_deadlock(peers: Peers, blocker: int) -> bool:
    """Whether the chain of who waits for whom ends in a circle, or at a drone that is going nowhere."""
    seen = {peers.me}
    while blocker not in seen:
        seen.add(blocker)
        report = peers.report_of(blocker)
        if report is None or peers.will_not_move(blocker):
            return True
        if report.blocker is None:
            return Flag.IDLE in report.flags
        blocker = report.blocker
    return True
