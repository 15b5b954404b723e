"""The timing step, through which every strategy's plan passes. docs/timing.md says how it works."""

from collections.abc import Sequence
from enum import Enum

from onboard import _core
from onboard.mission.model import STILL, Obstacle
from onboard.planning.result import Route, Visit
from onboard.planning.timing.itinerary import Itinerary, Schedule, StopFailure
from onboard.world.motion import RUNOFF_ROOM, USUAL_MARGIN, Dynamics
from onboard.world.shapes import prism_of
from onboard.world.world import World


class _Cause(Enum):
    """Why a stop was left out. The values are the core's codes."""

    NO_WAY = "no way"
    OBSTRUCTED = "obstructed"
    TOO_FAST = "too fast"
    DRONE = "drone"
    TAKEN = "taken"
    OBSTACLE = "obstacle"
    STRUCK = "struck"


_REASONS = {
    _Cause.NO_WAY: "no path leads there",
    _Cause.OBSTRUCTED: "it runs into an obstacle, a zone or a limit",
    _Cause.TOO_FAST: "it moves too fast to be caught or followed",
    _Cause.DRONE: "{} is in the way, and there is no room to pass",
    _Cause.TAKEN: "{} stays too close to it",
    _Cause.OBSTACLE: "{} is in the way",
    _Cause.STRUCK: "it cannot get out of the way of {}",
}


def schedule(
    itineraries: Sequence[Itinerary],
    world: World,
    moving_obstacles: Sequence[Obstacle],
    separation: float,
    budget_ms: float,
    seed: int,
    limits: _core.MotionLimits | None = None,
) -> Schedule:
    """Routes through the stops that keep speed, separation and clearance at every instant.

    Drones that start too close only widen the gap. A stop that cannot be had is left out and named
    in the failures. The budget is spent only on conflicts; if it runs out, a slower
    way of timing takes over, so the routes are safe at any budget.

    With `limits` the routes are those that real drones fly, with wide bends and true times.
    """
    moving = [obstacle for obstacle in moving_obstacles if obstacle.velocity != STILL]
    prisms = [(prism_of(obstacle), obstacle.velocity) for obstacle in moving]
    # A plan without margins leaves room for them too, so that it foresees the flight.
    dynamics = limits and Dynamics(
        limits, runoff_room=RUNOFF_ROOM + 2 * max(USUAL_MARGIN - world.margin, 0.0)
    )
    answers = _core.schedule(itineraries, world.core, prisms, separation, budget_ms, seed % 2**64, dynamics)

    def reason(cause: _Cause, culprit: int) -> str:
        if cause in (_Cause.OBSTACLE, _Cause.STRUCK):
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
            StopFailure(itinerary.drone, stop, reason(_Cause(code), culprit))
            for stop, code, culprit in failed
        ]
    return Schedule(routes, failures)
