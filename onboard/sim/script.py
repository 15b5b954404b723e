"""The mission's events as they come due, and the operator who answers them with orders."""

import math
from collections import defaultdict

from onboard.agent.io import Order
from onboard.agent.situation import carried
from onboard.mission.model import Event, Mission
from onboard.sim.member import Member
from onboard.sim.radio import Radio
from onboard.world.moving import moved

REPEAT = 0.5
"""Seconds between the operator's attempts to start a drone."""
GIVE_UP = 40.0
"""Seconds after the last event at which the operator stops trying."""


class Script:
    """Orders reach a drone at once unless it is cut off. A new obstacle is seen by every drone regardless."""

    def __init__(self, mission: Mission, members: dict[int, Member], radio: Radio) -> None:
        self._mission = mission
        self._members = members
        self._radio = radio
        self._events = sorted(mission.simulation.events, key=lambda event: event.time)
        self.last_change = max((e.time + (e.cut.seconds if e.cut else 0) for e in self._events), default=None)
        """When the last event will have run its course."""
        self._to_start = dict.fromkeys(members, 0.0)
        """When each drone that should be flying is next told to."""
        self._to_amend: dict[int, bool] = {}
        """The drones that lack the newest amendment, and whether it gets through a cut."""
        self._to_strike: defaultdict[int, list[int]] = defaultdict(list)
        self._piloted: set[int] = set()

    def advance(self, time: float) -> None:
        while self._events and self._events[0].time <= time:
            self._happen(time, self._events.pop(0))

    def is_starting(self, time: float, drone: int) -> bool:
        """Whether the operator has still to get that drone started, and has not given up."""
        return drone in self._to_start and time < (self.last_change or 0.0) + GIVE_UP

    def orders(self, time: float, member: Member) -> tuple[Order, ...]:
        drone = member.id
        if member.outputs is not None and member.outputs.consent:
            self._to_start.pop(drone, None)
        if not member.running:
            return ()
        reachable, orders = not self._radio.is_cut_off(time, drone), []
        if drone in self._to_amend and member.in_control and (reachable or self._to_amend[drone]):
            del self._to_amend[drone]
            orders.append(Order("upload", mission=self._mission))
        if reachable:
            orders += [Order("strike", drone=struck) for struck in self._to_strike.pop(drone, [])]
        # The start is given before any cut takes effect, and a restart includes its resume.
        if time >= self._to_start.get(drone, math.inf):
            self._to_start[drone] = time + REPEAT
            orders.append(Order("start"))
        return tuple(orders)

    def _happen(self, time: float, event: Event) -> None:
        if event.kill is not None:
            self._members[event.kill].kill()
        elif event.restart is not None:
            self._members[event.restart].boot(time)
            if event.restart not in self._piloted:
                self._to_start[event.restart] = time
        elif event.pilot is not None:
            self._members[event.pilot].take_over()
            self._piloted.add(event.pilot)
            self._to_start.pop(event.pilot, None)
        elif event.cut is not None:
            self._radio.cut(time, event.cut)
        elif event.strike is not None:
            self._strike(time, event.strike)
        else:
            self._amend(time, event)

    def _strike(self, time: float, struck: int) -> None:
        speed = next(self._mission.speed_of(drone) for drone in self._mission.drones if drone.id == struck)
        self._members[struck].bring_down(self._mission.ground, speed)
        for drone in self._members:
            self._to_strike[drone].append(struck)
        self._recall_the_landed(time)

    def _amend(self, time: float, event: Event) -> None:
        """What moves is at its given place when the event happens; the mission tells of time 0."""
        tasks = [task for task in self._mission.tasks if task.id != event.cancel_task]
        obstacles = list(self._mission.obstacles)
        if event.add_task is not None:
            tasks.append(carried(event.add_task, -event.time))
        if event.add_obstacle is not None:
            obstacles.append(moved(event.add_obstacle, -event.time))
        self._mission = self._mission.model_copy(
            update={"tasks": tuple(tasks), "obstacles": tuple(obstacles)}
        )
        for drone in self._members:
            self._to_amend[drone] = self._to_amend.get(drone, False) or event.add_obstacle is not None
        self._recall_the_landed(time)

    def _recall_the_landed(self, time: float) -> None:
        """There may be new work, so resume the drones that had stood down."""
        for drone, member in self._members.items():
            if member.running and not member.in_control and drone not in self._piloted:
                self._to_start.setdefault(drone, time)
