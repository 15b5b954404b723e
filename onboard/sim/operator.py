"""The simulated operator, who starts the fleet, passes orders on, and sends landed drones up again."""

from collections.abc import Iterable
from dataclasses import dataclass

from onboard.agent.io import Order, Status
from onboard.sim.member import Member
from onboard.sim.radio import SimulatedRadio

REPEAT = 0.5
"""Seconds between the operator's attempts to start a drone."""
GIVE_UP = 40.0
"""Seconds after the last event, or after the first attempt, at which the operator stops trying."""


@dataclass
class _Urging:
    """A start or a resume, which is repeated until the drone takes it."""

    order: Order
    due: float
    until: float


class Operator:
    """An order reaches a drone at once, or as soon as that drone is running and not cut off."""

    def __init__(self, members: dict[int, Member], radio: SimulatedRadio, last_change: float) -> None:
        self._members = members
        self._radio = radio
        self._last_change = last_change
        self._waiting: dict[int, list[tuple[Order, bool]]] = {drone: [] for drone in members}
        """The orders that each has yet to get, and whether they get through a cut."""
        self._urging = {drone: _Urging(Order("start"), 0.0, last_change + GIVE_UP) for drone in members}
        self._piloted: set[int] = set()
        self._held: set[int] = set()
        """The drones whose last order was to pause, return or land."""
        self._has_news = False
        """The work has changed since the landed drones were last sent up."""
        self._tried: set[tuple[frozenset[str], bool]] = set()
        """The work that was left each time that the fleet came to rest, and whether events were to come."""

    def give(self, order: Order, drones: Iterable[int], through_cuts: bool = False) -> None:
        self._has_news |= order.verb in ("amend", "strike")
        for drone in drones:
            self._waiting[drone].append((order, through_cuts))
            if order.verb == "resume":
                self._held.discard(drone)
                self._piloted.discard(drone)
            elif order.verb in ("pause", "return", "land"):
                self._held.add(drone)

    def resume(self, time: float, drone: int) -> None:
        if drone not in self._piloted | self._held:
            until = max(time, self._last_change) + GIVE_UP
            self._urging.setdefault(drone, _Urging(Order("resume"), time, until))

    def leave_alone(self, drone: int) -> None:
        """A pilot has it."""
        self._piloted.add(drone)
        self._urging.pop(drone, None)

    def is_busy(self, drone: int) -> bool:
        """Whether the operator has still to get that drone started, and has not given up."""
        return drone in self._urging

    def watch(self, time: float) -> None:
        """Resume the landed drones when the work has changed, or the fleet is at rest with some left."""
        statuses = [m.outputs.status for m in self._members.values() if m.outputs is not None]
        self._urging = {drone: urging for drone, urging in self._urging.items() if time < urging.until}
        if time > 0 and (self._has_news or self._is_at_a_new_standstill(time, statuses)):
            self._has_news = False
            for drone, member in self._members.items():
                if member.running and member.is_down and not member.in_control:
                    self.resume(time, drone)

    def orders(self, time: float, member: Member) -> tuple[Order, ...]:
        drone = member.id
        if member.outputs is not None and member.outputs.consent:
            self._urging.pop(drone, None)
        if not member.running:
            return ()
        orders = self._delivered(time, drone)
        # The start is given before any cut takes effect, and a resume by somebody beside the drone.
        if (urging := self._urging.get(drone)) and time >= urging.due:
            urging.due = time + REPEAT
            orders.append(urging.order)
        return tuple(orders)

    def _delivered(self, time: float, drone: int) -> list[Order]:
        """They come in order, so one that gets through a cut brings those before it along."""
        waiting = self._waiting[drone]
        if not waiting or (
            self._radio.is_cut_off(time, drone) and not any(through for _, through in waiting)
        ):
            return []
        self._waiting[drone] = []
        return [order for order, _ in waiting]

    def _is_at_a_new_standstill(self, time: float, statuses: list[Status]) -> bool:
        running = (drone for drone, member in self._members.items() if member.running)
        if not statuses or not all(status.settled for status in statuses) or any(map(self.is_busy, running)):
            return False
        left = frozenset.intersection(*(frozenset(status.open) for status in statuses))
        attempt = left, time < self._last_change
        if not left or attempt in self._tried:
            return False
        self._tried.add(attempt)
        return True
