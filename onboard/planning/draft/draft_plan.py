"""From who does what to each drone's whole list of stops: take-off, tasks, and an end with room."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from onboard.planning.allocate.problem import Allocation
from onboard.planning.draft.endings import Endings
from onboard.planning.draft.moving_tasks import reorder
from onboard.planning.prepare.drones import PreparedDrone
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.prepare.tasks import PreparedTask
from onboard.planning.reach import passable, passing_reach
from onboard.planning.result import TrackedBound, Undone
from onboard.planning.routing.problem import RoutingProblem
from onboard.planning.timing.itinerary import Itinerary, Schedule, Stop
from onboard.planning.timing.schedule import schedule


@dataclass(frozen=True)
class DraftPlan:
    """A strategy's answer. The pipeline times it, and accounts for every task and slot that it leaves out."""

    prepared: PreparedMission
    """The prepared mission as the strategy left it, with its slots given out."""
    itineraries: list[Itinerary]
    """One for each drone, in the mission's order."""
    undone: tuple[Undone, ...] = ()
    notes: tuple[str, ...] = ()
    schedule: Schedule | None = None
    """The timing step's answer for these itineraries, if the strategy has already asked for it."""
    tracked: TrackedBound | None = None
    proved: tuple[RoutingProblem, float] | None = None
    """A routing problem, and a value that the strategy has proved no solution of it to beat."""


def draft_plan(prepared: PreparedMission, allocation: Allocation) -> DraftPlan:
    """The itineraries of an allocation. No two of them end too close together."""
    if not prepared.mission.keep_order:
        allocation = [
            reorder(drone, own, prepared.space)
            for drone, own in zip(prepared.drones, allocation, strict=True)
        ]
    ends = Endings(prepared, allocation)
    itineraries = [_itinerary(drone, ends.tasks[drone.id], ends.stops[drone.id]) for drone in prepared.drones]
    return DraftPlan(prepared, itineraries, tuple(ends.undone), tuple(ends.notes))


def timed(prepared: PreparedMission, itineraries: Sequence[Itinerary]) -> Schedule:
    """The timing step's answer, within the mission's limits and this plan's budget."""
    space, moving = prepared.space, prepared.moving_obstacles
    if space.motion is not None:
        itineraries = _lines_within_reach(prepared, itineraries)
    return schedule(
        itineraries, space.world, moving, space.separation, prepared.budget_ms, prepared.seed, space.motion
    )


def _lines_within_reach(prepared: PreparedMission, itineraries: Sequence[Itinerary]) -> list[Itinerary]:
    """A flight may leave a line by more than a small reach, but a plan may not."""
    mission, error = prepared.mission, prepared.space.error
    excesses = {
        task.id: excess
        for task in mission.tasks
        if task.line
        and (excess := passable(passing_reach(mission, task), error) - mission.reach_of(task)) > 0
    }

    def narrowed(stop: Stop) -> Stop:
        if stop.task not in excesses:
            return stop
        return replace(stop, leeway=tuple(max(metres - excesses[stop.task], 0.0) for metres in stop.leeway))

    return [replace(each, stops=tuple(map(narrowed, each.stops))) for each in itineraries]


def _itinerary(drone: PreparedDrone, tasks: Sequence[PreparedTask], last_stops: Sequence[Stop]) -> Itinerary:
    stops = [*(task.stop for task in tasks), *last_stops]
    only_descends = len(stops) == 1 and stops[0].column
    if drone.launch != drone.start and not only_descends and (stops or not drone.grounded):
        stops.insert(0, Stop((drone.launch,), column=True))
    lands = bool(last_stops) and last_stops[-1].column
    return Itinerary(drone.id, drone.start, drone.speed, tuple(stops), drone.grounded, lands)
