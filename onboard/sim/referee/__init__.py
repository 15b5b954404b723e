"""The referee: what a flight or a plan really did, from the mission's true shapes and the true positions.

It shares no code with the planner, so that a fault there cannot hide itself here.
"""

from onboard.sim.referee.judge import Verdict, judge, judge_plan
from onboard.sim.referee.track import Truth
from onboard.sim.referee.violation import Rule, Violation
from onboard.sim.referee.work import Done

__all__ = ["Done", "Rule", "Truth", "Verdict", "Violation", "judge", "judge_plan"]
