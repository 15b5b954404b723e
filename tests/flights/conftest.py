import pytest

from benchmarks.orders import giving
from onboard.agent.io import Order


@pytest.fixture
def order():
    """Has the simulator's operator give every drone an order at a time."""
    due = []
    with giving(due):
        yield lambda time, verb, **details: due.append((time, Order(verb, **details)))
