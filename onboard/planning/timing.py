"""The timing step, through which every strategy's plan passes. docs/timing.md says how it works."""

from collections.abc import Sequence

from onboard import _core
from onboard.mission.model import STILL, Obstacle
from onboard.planning.itinerary import Failure, Itinerary, Schedule
from onboard.planning.result import Route, Visit
from onboard.world.shapes import prism_of
from onboard.world.world import World

_REASONS = {
    "no way": "no path leads there",
    "obstructed": "it runs into an obstacle, a zone or a limit",
    "too fast": "it moves too fast to be caught or followed",
    "drone": "{} is in the way, and there is no room to pass",
    "taken": "{} stays too close to it",
    "obstacle": "{} is in the way",
    "struck": "it cannot get out of the way of {}",
}


def schedule(
    itineraries: Sequence[Itinerary],
    world: World,
    moving_obstacles: Sequence[Obstacle],
    separation: float,
    budget_ms: float,
    seed: int,
) -> Schedule:
    """Routes through the stops that keep speed, separation and clearance at every instant.

    Drones that start too close only widen the gap. A stop that cannot be had is left out and named
    in the failures. The budget is spent only on conflicts; if it runs out, a slower
    way of timing takes over, so the routes are safe at any budget.
    """
    moving = [obstacle for obstacle in moving_obstacles if obstacle.velocity != STILL]
    prisms = [(prism_of(obstacle), obstacle.velocity) for obstacle in moving]
    answers = _core.schedule(itineraries, world.core, prisms, separation, budget_ms, seed % 2**64)

    def reason(cause: str, culprit: int) -> str:
        if cause in ("obstacle", "struck"):
            return _REASONS[cause].format(moving[culprit].name or "a moving obstacle")
        return _REASONS[cause].format(f"drone {itineraries[culprit].drone}")

    routes, failures = [], []
    for itinerary, (trajectory, made, failed) in zip(itineraries, answers, strict=True):
        stops = itinerary.stops
        visits = [
            Visit(task, first, last) for stop, first, last in made if (task := stops[stop].task) is not None
        ]
        lands = itinerary.lands and all(stop != len(stops) - 1 for stop, _, _ in failed)
        stays_down = itinerary.grounded and not made
        routes.append(
            Route(itinerary.drone, [visit.task for visit in visits], trajectory, visits, lands or stays_down)
        )
        failures += [
            Failure(itinerary.drone, stop, reason(cause, culprit)) for stop, cause, culprit in failed
        ]
    return Schedule(routes, failures)
