"""Where the agent's margins import `NUDGE` from. It is defined in `prepare.free_space`."""

from onboard.planning.prepare.free_space import NUDGE

__all__ = ["NUDGE"]
