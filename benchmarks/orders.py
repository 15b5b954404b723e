"""Orders at set times from the simulator's operator, which no mission file can ask for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from unittest.mock import patch

from onboard.agent.io import Order
from onboard.sim.member import Member
from onboard.sim.script import Script

SAME_TIME = 0.01
"""Seconds; less than half a step of the simulator."""


@contextmanager
def giving(due: Sequence[tuple[float, Order]]) -> Iterator[None]:
    """Every drone gets each order at its time, and no flight ends while one is still to come."""
    usual_orders, usual_is_starting = Script.orders, Script.is_starting

    def orders(script: Script, time: float, member: Member) -> tuple[Order, ...]:
        return *usual_orders(script, time, member), *(
            order for at, order in due if abs(time - at) < SAME_TIME
        )

    def is_starting(script: Script, time: float, drone: int) -> bool:
        return usual_is_starting(script, time, drone) or any(time < at for at, _ in due)

    with patch.multiple(Script, orders=orders, is_starting=is_starting):
        yield
