import pytest

from onboard.agent.io import Order
from onboard.sim.operator import Operator

SAME_TIME = 0.01


@pytest.fixture
def order(monkeypatch):
    """Has the operator give every drone an order at a time. Unlike an event, it gets through any cut."""
    due, watch, is_busy = [], Operator.watch, Operator.is_busy

    def watching(operator, time):
        while due and min(at for at, _ in due) < time + SAME_TIME:
            due.sort(key=lambda entry: entry[0])
            operator.give(due.pop(0)[1], operator._members, through_cuts=True)
        watch(operator, time)

    monkeypatch.setattr(Operator, "watch", watching)
    monkeypatch.setattr(Operator, "is_busy", lambda operator, drone: bool(due) or is_busy(operator, drone))
    return lambda time, verb, **details: due.append((time, Order(verb, **details)))
