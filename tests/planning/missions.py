"""Small missions for the planner's tests, and the referee's word on their plans."""

from itertools import takewhile

import numpy as np

import onboard
from onboard.mission.model import Mission
from onboard.planning.pipeline import solve
from onboard.sim.referee import judge_plan

STRATEGIES = ["auto", "drmamp", "hungarian", "tsotan"]


def mission_of(starts, tasks=(), **keys):
    """Drones and tasks are points, or tables without an id."""
    drones = [s if isinstance(s, dict) else {"start": s} for s in starts]
    tasks = [t if isinstance(t, dict) else {"at": t} for t in tasks]
    return Mission.model_validate(
        {
            "version": 1,
            "drones": [{"id": number, **drone} for number, drone in enumerate(drones, 1)],
            "tasks": [{"id": str(number), **task} for number, task in enumerate(tasks, 1)],
            **keys,
        }
    )


def ideal(mission):
    return mission.model_copy(update={"motion": "ideal"})


def planned(mission, strategy=None, budget_ms=2):
    return checked(mission, onboard.plan(mission, strategy=strategy, budget_ms=budget_ms))


def solved(mission, budget_ms=2, seed=0, **keys):
    return checked(mission, solve(mission, budget_ms=budget_ms, seed=seed, bound="quick", **keys))


def following(plan):
    """What the next plan in a flight is told of this one."""
    return {"running": {route.drone: route.tasks for route in plan.routes}, "tracked": plan.tracked}


def checked(mission, plan):
    """The plan, once the referee has passed it and every task is accounted for exactly once."""
    assert not judge_plan(mission, plan).violations
    assert [route.drone for route in plan.routes] == [drone.id for drone in mission.drones]
    ids = {task.id for task in mission.tasks}
    listed = [task for route in plan.routes for task in route.tasks] + [row.task for row in plan.undone]
    assert sorted(task for task in listed if task in ids) == sorted(ids)
    assert 0 <= plan.lower_bound <= getattr(plan, mission.objective)
    return plan


def lists(plan):
    return [route.tasks for route in plan.routes]


def reasons(plan):
    return {row.task: row.reason for row in plan.undone}


def ends(plan):
    return [tuple(route.trajectory[-1][1:]) for route in plan.routes]


def column_top(trajectory):
    """The last point that is straight above or below the first."""
    *_, last = takewhile(lambda point: point[1:3] == trajectory[0][1:3], trajectory)
    return last[1:]


def scattered(seed, count, size=50.0, height=5.0):
    points = np.random.default_rng(seed).uniform(0, size, (count, 2))
    return [(float(east), float(north), height) for east, north in points]


def pen(east, north, half=4.0):
    """A closed wall round a place, at every height."""

    def square(reach):
        return [(east + x * reach, north + y * reach) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]

    return {"polygon": {"points": square(half + 1), "holes": [square(half)]}}
