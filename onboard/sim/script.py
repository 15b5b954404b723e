"""The mission's events, as they come due."""

from onboard.agent.io import Order
from onboard.agent.sharing.remaining import carried
from onboard.mission.model import Event, Mission
from onboard.sim.member import Member
from onboard.sim.operator import Operator
from onboard.sim.radio import SimulatedRadio
from onboard.world.moving import moved


class Script:
    """It does what happens to the drones itself, and leaves what must be said to them to the operator."""

    def __init__(self, mission: Mission, members: dict[int, Member], radio: SimulatedRadio) -> None:
        self._mission = mission
        self._members = members
        self._radio = radio
        self._events = sorted(mission.simulation.events, key=lambda event: event.time)
        self.last_change = max((e.time + (e.cut.seconds if e.cut else 0) for e in self._events), default=None)
        """When the last event will have run its course."""
        self.operator = Operator(members, radio, self.last_change or 0.0)

    def advance(self, time: float) -> None:
        while self._events and self._events[0].time <= time:
            self._happen(time, self._events.pop(0))
        self.operator.watch(time)

    def _happen(self, time: float, event: Event) -> None:
        if event.kill is not None:
            self._members[event.kill].kill()
        elif event.restart is not None:
            self._members[event.restart].boot(time)
            self.operator.resume(time, event.restart)
        elif event.pilot is not None:
            self._members[event.pilot].take_over()
            self.operator.leave_alone(event.pilot)
        elif event.cut is not None:
            self._radio.cut(time, event.cut)
        elif event.strike is not None:
            self._members[event.strike].bring_down()
            self.operator.give(Order("strike", drone=event.strike), self._addressed(None))
        elif event.gps is not None:
            for drone in self._addressed(event.gps.drone):
                self._members[drone].set_gps_error(event.gps.error)
        elif event.order is not None:
            self.operator.give(Order(event.order.command), self._addressed(event.order.drone))
        else:
            self._amend(event)

    def _addressed(self, drone: int | None) -> list[int]:
        return list(self._members) if drone is None else [drone]

    def _amend(self, event: Event) -> None:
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
        # A new obstacle is there for all to see, whatever the radio does.
        order = Order("amend", mission=self._mission)
        self.operator.give(order, self._addressed(None), through_cuts=event.add_obstacle is not None)
