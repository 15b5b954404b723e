"""Answers an agent's requests. It runs off the control thread; an answer depends on its request alone."""

from dataclasses import replace

from onboard.agent.events import ClaimOf, Hindrance
from onboard.agent.knowledge.hazards import fixed_obstacles
from onboard.agent.plan_worker.punctuality import early_for_meetings
from onboard.agent.plan_worker.refuge import find_refuge
from onboard.agent.requests import Answer, Request
from onboard.control.polyline import Polyline
from onboard.errors import InputError
from onboard.mission.model import Mission, Shape
from onboard.planning.pipeline import solve
from onboard.planning.result import Plan, Route
from onboard.world.moving import swept
from onboard.world.shapes import Capsule
from onboard.world.world import World

WORLDS_KEPT = 3
LANE_SHARES = (1.5, 1.1)
"""Of a moving obstacle's horizon: how much of its way to keep out of, the most that leaves a path."""


class Planner:
    def __init__(self) -> None:
        self._worlds: list[tuple[object, World]] = []

    def answer(self, request: Request, deadline: float | None = None) -> Answer:
        """`deadline` is a `time.monotonic()` at which to cut the search short."""
        try:
            site = self._world(request.mission, request.margin).adding(request.sensed)
        except InputError as error:
            return Answer(request.number, failure=str(error))
        world = site.adding(
            capsules=(Capsule(b.path, b.radius, str(ClaimOf(b.drone))) for b in request.berths)
        )
        if request.kind == "fleet":
            plan = early_for_meetings(
                request.mission, lambda mission: _solve(replace(request, mission=mission), world, deadline)
            )
            return Answer(request.number, tuple(plan.routes), tuple(plan.undone), plan.tracked)
        return _refuge(request, site, world) if request.kind == "refuge" else _path(request, world, deadline)

    def _world(self, mission: Mission, margin: float) -> World:
        """Reading a map takes long, so a world is kept while what it is made of stays the same."""
        moving_parts = dict.fromkeys(("drones", "tasks", "meetings", "slots", "rally"), ())
        key = (
            mission.model_copy(update={**moving_parts, "obstacles": fixed_obstacles(mission)}),
            mission.ground,
            round(margin, 4),
        )
        world = next((world for kept, world in self._worlds if kept == key), None)
        if world is None:
            world = World(mission, margin)
            self._worlds = [(key, world), *self._worlds][:WORLDS_KEPT]
        return world


def _solve(request: Request, world: World, deadline: float | None) -> Plan:
    return solve(
        request.mission,
        budget_ms=request.budget_ms,
        seed=request.seed,
        margin=request.margin,
        error=request.error,
        world=world,
        running=dict(request.running),
        tracked=request.tracked,
        deadline=deadline,
    )


def _lanes(request: Request, share: float) -> list[Shape]:
    return [swept(passing.obstacle, 0.0, passing.horizon * share) for passing in request.passing]


def _path(request: Request, world: World, deadline: float | None) -> Answer:
    def attempt(lanes: list[Shape]) -> Answer:
        plan = _solve(request, world.adding(lanes), deadline)
        if plan.undone:
            return Answer(request.number, failure=plan.undone[0].reason)
        return Answer(request.number, tuple(plan.routes))

    for share in LANE_SHARES if request.passing else ():
        answer = attempt(_lanes(request, share))
        if answer.failure is None:
            return answer
    answer = attempt([])
    if request.passing and answer.failure is None:
        return replace(answer, routes=(), failure=str(Hindrance.MOVING_OBSTACLE), temporary=True)
    return answer


def _refuge(request: Request, site: World, world: World) -> Answer:
    (drone,) = request.mission.drones
    way = find_refuge(request, site, world, _lanes(request, LANE_SHARES[0]))
    if way is None:
        return Answer(request.number, failure=str(Hindrance.NO_REFUGE), temporary=True)
    speed = request.mission.speed_of(drone)
    trajectory = [(arc / speed, *point) for arc, point in zip(Polyline(way).arcs, way, strict=True)]
    return Answer(request.number, (Route(drone.id, [], trajectory, [], False),))
