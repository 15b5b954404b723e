"""Where each drone's route ends, so that no two end too close together."""

import math

from onboard.mission.model import STILL, Point
from onboard.planning.allocate.problem import Allocation
from onboard.planning.draft.moving_tasks import follow
from onboard.planning.prepare.drones import PreparedDrone, is_over
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.parking import Parking
from onboard.planning.result import Undone
from onboard.planning.timing.itinerary import Stop


def _foot(drone: PreparedDrone, point: Point) -> Point:
    """Where the drone comes to rest if its route ends at this point."""
    return point if drone.ending.ground is None else (point[0], point[1], drone.ending.ground)


class Endings:
    """Chooses where each drone ends. Those that have the least choice come first.

    One that only has to hover after its last task is left to the timing step, which finds it room.
    """

    def __init__(self, prepared: PreparedMission, allocation: Allocation) -> None:
        self.space = prepared.space
        self.tasks = {drone.id: tasks for drone, tasks in zip(prepared.drones, allocation, strict=True)}
        self.stops: dict[int, list[Stop]] = {drone.id: [] for drone in prepared.drones}
        """What follows each drone's tasks."""
        self.undone: list[Undone] = []
        self.notes: list[str] = []
        self._parking = Parking(prepared.space.separation)
        aiming, homing, landing = [], [], []
        for drone in prepared.drones:
            if drone.ending.exact:
                aiming.append(drone)
            elif drone.grounded and not self.tasks[drone.id]:
                self._parking.take(drone.start)
            elif drone.ending.point is not None:
                homing.append(drone)
            elif drone.ending.ground is not None:
                landing.append(drone)
        self._end_at_goals(aiming)
        self._end_at_homes(homing)
        for drone in landing:
            self._end_near(drone, _foot(drone, self._last_place(drone)))

    def _end_at_goals(self, drones: list[PreparedDrone]) -> None:
        space = self.space
        goals = [_foot(drone, drone.ending.point) for drone in drones if drone.ending.point]
        # Only the flight margin is a reason to move a goal.
        pushed = self._parking.push_apart(goals) if space.margin else goals
        for drone, goal, moved in zip(drones, goals, pushed, strict=True):
            near = math.dist(moved, goal) <= space.nudge()
            point = moved if moved == goal or (near and space.world.clear(goal, moved)) else goal
            if self._parking.has_room(point):
                self._parking.take(point)
                self.stops[drone.id] = [Stop((point,))]
            else:
                reason = space.with_margin("too close to where another drone ends")
                self.undone.append(Undone(drone.ending.name, reason))

    def _end_at_homes(self, drones: list[PreparedDrone]) -> None:
        homes = [_foot(drone, drone.ending.point) for drone in drones if drone.ending.point]
        for drone, home, moved in zip(drones, homes, self._parking.push_apart(homes), strict=True):
            spot = self._end_near(drone, moved)
            if spot is not None and spot != home:
                self.notes.append(
                    f"drone {drone.id} ends {math.dist(spot, home):.1f} m from home, to keep apart"
                )

    def _end_near(self, drone: PreparedDrone, wanted: Point) -> Point | None:
        """Lands or hovers as near as there is room, and says where."""
        spot = self._parking.nearest_spot(wanted, lambda spot: self._approach(drone, spot) is not None)
        if spot is None:
            self.undone.append(Undone(drone.ending.name, "there is no free spot for it nearby"))
            return None
        self._parking.take(spot)
        self.stops[drone.id] = self._approach(drone, spot) or []
        return spot

    def _approach(self, drone: PreparedDrone, spot: Point) -> list[Stop] | None:
        """The stops from the drone's last task to rest at `spot`; None if it cannot get there."""
        tasks, world = self.tasks[drone.id], self.space.world
        last = self._last_place(drone)
        last_is_fixed = not tasks or tasks[-1].stop.velocity == STILL
        if drone.ending.ground is None:
            return [Stop((spot,))] if self._reaches(drone, spot) else None
        if not tasks and is_over(drone, self.space, (spot[0], spot[1], drone.launch[2])):
            foot = (drone.start[0], drone.start[1], spot[2])
            if world.column_clear(drone.start, foot):
                return [Stop((foot,), column=True)]
        if last_is_fixed and last[:2] == spot[:2] and world.column_clear(last, spot):
            return [Stop((spot,), column=True)]
        usual = drone.ending.point
        top = usual if usual is not None and usual[:2] == spot[:2] else self.space.column_top(spot)
        if top is None or not self._reaches(drone, top):
            return None
        return [Stop((top,)), Stop((spot,), column=True)]

    def _reaches(self, drone: PreparedDrone, point: Point) -> bool:
        if point == drone.ending.point:
            return True
        free = self.space.world.blockage(point) is None
        return free and self.space.distance(self._last_place(drone), point) < math.inf

    def _last_place(self, drone: PreparedDrone) -> Point:
        tasks = self.tasks[drone.id]
        if tasks and tasks[-1].stop.velocity != STILL and (end := follow(drone, tasks, self.space)):
            return end.place
        return tasks[-1].places[-1] if tasks else drone.launch
