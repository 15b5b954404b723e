"""The page to look at before flying."""

from pathlib import Path

import numpy as np

from onboard.mission.maps import read_map
from onboard.mission.model import Mission, Simulation
from onboard.mission.wording import counted
from onboard.planning.result import Plan
from onboard.report.figure import colours_of
from onboard.report.page import HtmlPage, Tile, duration, metres, moment
from onboard.report.views import Scene, key_of, map_view, space_view
from onboard.sim.referee.track import Track

TIMED_AS = {
    "real": "with the time to speed up, turn and climb",
    "ideal": "at full speed, with no time to accelerate",
}


def write_plan_page(path: Path, mission: Mission, plan: Plan) -> None:
    """Write the plan's map, its animated 3D view, its routes and what it leaves undone."""
    tables = {route.drone: np.array(route.trajectory) for route in plan.routes}
    tracks = {drone: Track.of(table[:, 0], table[:, 1:]) for drone, table in tables.items()}
    doers = {task: route.drone for route in plan.routes for task in route.tasks}
    # A plan knows nothing of the simulator's events and hidden obstacles.
    known = mission.model_copy(update={"simulation": Simulation()})
    occupancy = read_map(mission.map) if mission.map else None
    scene = Scene(known, occupancy, tracks, colours_of(tracks), doers, {row.task for row in plan.undone})

    page = HtmlPage(
        "Plan", f"{len(plan.undone)} undone" if plan.undone else "Everything is planned", not plan.undone
    )
    page.notes([*mission.warnings, *plan.notes])
    page.tiles(
        [
            Tile("Tasks", f"{len(doers)} of {len(mission.tasks)}", bad=len(doers) < len(mission.tasks)),
            Tile("Fleet", counted(len(tracks), "drone"), f"strategy {plan.strategy}"),
            Tile("Time to finish", duration(plan.makespan), TIMED_AS[mission.motion]),
            Tile("Distance", metres(plan.distance), "all drones together"),
        ]
    )
    page.table("Undone", ("what", "why"), [(row.task, row.reason) for row in plan.undone], "bad")
    page.views(map_view(scene), space_view(scene), key_of(scene), plan.makespan)
    routes = [
        (
            route.drone,
            moment(route.trajectory[-1][0]),
            metres(tracks[route.drone].steps.sum()),
            ", ".join(route.tasks),
        )
        for route in plan.routes
    ]
    page.table("Routes", ("drone", "ends at", "distance", "tasks in order"), routes)
    page.write(path)
