"""Small missions and flights, written as corners."""

import numpy as np

from onboard.mission.model import Mission
from onboard.planning.result import Plan, Route
from onboard.sim.referee import Truth, judge, judge_plan

EAST = [(0, 0, 0, 5), (10, 40, 0, 5)]
"""Along north 0, at a height of 5 m and 4 m/s."""


def mission_for(trajectories, drone=None, **keys):
    drones = [{"id": i, "start": rows[0][1:], **(drone or {})} for i, rows in enumerate(trajectories, 1)]
    return Mission.model_validate({"version": 1, "drones": drones, **keys})


def truth_of(trajectories, period=0.1):
    end = max(rows[-1][0] for rows in trajectories)
    times = np.linspace(0, end, round(end / period) + 1)
    tables = [np.array(rows, dtype=float) for rows in trajectories]
    positions = [np.column_stack([np.interp(times, t[:, 0], t[:, k]) for k in (1, 2, 3)]) for t in tables]
    return Truth(times, dict(enumerate(positions, 1)))


def fly(*trajectories, period=0.1, **keys):
    return judge(mission_for(trajectories, **keys), truth_of(trajectories, period))


def plan(*trajectories, listed=(), undone=(), **keys):
    routes = [Route(i, list(listed), list(rows), [], False) for i, rows in enumerate(trajectories, 1)]
    return judge_plan(mission_for(trajectories, **keys), Plan("auto", 0, 0, None, routes, list(undone)))


def rules(verdict):
    return [violation.heading for violation in verdict.violations]
