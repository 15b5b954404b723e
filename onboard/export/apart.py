"""The routes that `covey export` writes, and why a mission may have none."""

from onboard.errors import InputError
from onboard.mission.model import STILL, Mission
from onboard.planning.untimed.apart import ApartRoutes, NotApartError, route_apart


def keep_apart(mission: Mission, *, budget_ms: float, seed: int) -> ApartRoutes:
    """Raises `InputError` if the mission needs a clock or an origin, or if no routes are apart in space."""
    _check_exportable(mission)
    try:
        return route_apart(mission, budget_ms=budget_ms, seed=seed)
    except NotApartError as conflict:
        cause = f"the routes cannot be kept apart in space or by height: {conflict}"
        fix = "Use fewer drones, allow more height, or fly with covey aboard"
        raise InputError.at("export", "", cause, fix) from None


def _check_exportable(mission: Mission) -> None:
    if mission.origin is None:
        fix = "Add origin = [latitude, longitude, altitude] to the mission file"
        raise InputError.at("export", "", "the mission has no origin, so it has no place on Earth", fix)
    timed = {
        "moving tasks": any(task.velocity != STILL for task in mission.tasks),
        "moving obstacles": any(obstacle.velocity != STILL for obstacle in mission.obstacles),
        "meetings": bool(mission.meetings),
    }
    if names := " and ".join(name for name, present in timed.items() if present):
        cause = f"a ground-station plan keeps no time, which {names} need"
        raise InputError.at("export", "", cause, "Remove them, or fly the mission with covey aboard")
