"""From who does what to each drone's whole list of stops: take-off, errands, and an end with room."""

import math
from collections.abc import Sequence

from onboard.mission.model import STILL, Point
from onboard.planning.chasing import follow, reorder
from onboard.planning.crew import Flyer, is_over
from onboard.planning.errands import Errand
from onboard.planning.itinerary import Itinerary, Stop
from onboard.planning.job import Allocation, Draft, Job
from onboard.planning.parking import Parking
from onboard.planning.result import Undone


def draft(job: Job, allocation: Allocation) -> Draft:
    """The itineraries of an allocation. No two of them end too close together."""
    if not job.mission.keep_order:
        allocation = [reorder(flyer, own, job.site) for flyer, own in zip(job.crew, allocation, strict=True)]
    ends = _Ends(job, allocation)
    itineraries = [_itinerary(flyer, ends.errands[flyer.id], ends.stops[flyer.id]) for flyer in job.crew]
    return Draft(job, itineraries, tuple(ends.undone), tuple(ends.notes))


def _itinerary(flyer: Flyer, errands: Sequence[Errand], last_stops: Sequence[Stop]) -> Itinerary:
    stops = [*(errand.stop for errand in errands), *last_stops]
    only_descends = len(stops) == 1 and stops[0].column
    if flyer.launch != flyer.start and not only_descends and (stops or not flyer.grounded):
        stops.insert(0, Stop((flyer.launch,), column=True))
    lands = bool(last_stops) and last_stops[-1].column
    return Itinerary(flyer.id, flyer.start, flyer.speed, tuple(stops), flyer.grounded, lands)


def _foot(flyer: Flyer, point: Point) -> Point:
    """Where the drone comes to rest if its route ends at this point."""
    return point if flyer.ending.ground is None else (point[0], point[1], flyer.ending.ground)


class _Ends:
    """Chooses where each drone ends. Those that have the least choice come first.

    One that only has to hover after its last task is left to the timing step, which finds it room.
    """

    def __init__(self, job: Job, allocation: Allocation) -> None:
        self.site = job.site
        self.errands = {flyer.id: errands for flyer, errands in zip(job.crew, allocation, strict=True)}
        self.stops: dict[int, list[Stop]] = {flyer.id: [] for flyer in job.crew}
        """What follows each drone's errands."""
        self.undone: list[Undone] = []
        self.notes: list[str] = []
        self._parking = Parking(job.site.separation)
        aiming, homing, landing = [], [], []
        for flyer in job.crew:
            if flyer.ending.exact:
                aiming.append(flyer)
            elif flyer.grounded and not self.errands[flyer.id]:
                self._parking.take(flyer.start)
            elif flyer.ending.point is not None:
                homing.append(flyer)
            elif flyer.ending.ground is not None:
                landing.append(flyer)
        self._end_at_goals(aiming)
        self._end_at_homes(homing)
        for flyer in landing:
            self._end_near(flyer, _foot(flyer, self._last_place(flyer)))

    def _end_at_goals(self, crew: list[Flyer]) -> None:
        site = self.site
        goals = [_foot(flyer, flyer.ending.point) for flyer in crew if flyer.ending.point]
        # Only the flight margin is a reason to move a goal.
        pushed = self._parking.push_apart(goals) if site.margin else goals
        for flyer, goal, moved in zip(crew, goals, pushed, strict=True):
            usable = moved == goal or (math.dist(moved, goal) <= site.nudge and site.world.clear(goal, moved))
            point = moved if usable else goal
            if self._parking.has_room(point):
                self._parking.take(point)
                self.stops[flyer.id] = [Stop((point,))]
            else:
                reason = site.with_margin("too close to where another drone ends")
                self.undone.append(Undone(flyer.ending.name, reason))

    def _end_at_homes(self, crew: list[Flyer]) -> None:
        homes = [_foot(flyer, flyer.ending.point) for flyer in crew if flyer.ending.point]
        for flyer, home, moved in zip(crew, homes, self._parking.push_apart(homes), strict=True):
            spot = self._end_near(flyer, moved)
            if spot is not None and spot != home:
                self.notes.append(
                    f"drone {flyer.id} ends {math.dist(spot, home):.1f} m from home, to keep apart"
                )

    def _end_near(self, flyer: Flyer, wanted: Point) -> Point | None:
        """Lands or hovers as near as there is room, and says where."""
        spot = self._parking.nearest_spot(wanted, lambda spot: self._approach(flyer, spot) is not None)
        if spot is None:
            self.undone.append(Undone(flyer.ending.name, "there is no free spot for it nearby"))
            return None
        self._parking.take(spot)
        self.stops[flyer.id] = self._approach(flyer, spot) or []
        return spot

    def _approach(self, flyer: Flyer, spot: Point) -> list[Stop] | None:
        """The stops from the drone's last errand to rest at `spot`; None if it cannot get there."""
        errands, world = self.errands[flyer.id], self.site.world
        last = self._last_place(flyer)
        last_is_fixed = not errands or errands[-1].stop.velocity == STILL
        if flyer.ending.ground is None:
            return [Stop((spot,))] if self._reaches(flyer, spot) else None
        if not errands and is_over(flyer, self.site, (spot[0], spot[1], flyer.launch[2])):
            foot = (flyer.start[0], flyer.start[1], spot[2])
            if world.column_clear(flyer.start, foot):
                return [Stop((foot,), column=True)]
        if last_is_fixed and last[:2] == spot[:2] and world.column_clear(last, spot):
            return [Stop((spot,), column=True)]
        usual = flyer.ending.point
        top = usual if usual is not None and usual[:2] == spot[:2] else self.site.column_top(spot)
        if top is None or not self._reaches(flyer, top):
            return None
        return [Stop((top,)), Stop((spot,), column=True)]

    def _reaches(self, flyer: Flyer, point: Point) -> bool:
        if point == flyer.ending.point:
            return True
        free = self.site.world.why_blocked(point) is None
        return free and self.site.distance(self._last_place(flyer), point) < math.inf

    def _last_place(self, flyer: Flyer) -> Point:
        errands = self.errands[flyer.id]
        if errands and errands[-1].stop.velocity != STILL and (end := follow(flyer, errands, self.site)):
            return end.place
        return errands[-1].places[-1] if errands else flyer.launch
