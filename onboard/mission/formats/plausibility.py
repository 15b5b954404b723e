"""Heights that are read as written, but are more likely a mistake: sea level for home, or feet for metres."""

from onboard.mission.drawing import Datum, Drawing
from onboard.mission.model import Mission
from onboard.mission.wording import listed

HIGHEST_UNREMARKED = 122.0
"""Metres above home. Most flights may go to 120 m or to 400 ft."""


def height_warnings(content: Mission | Drawing) -> list[str]:
    heights = _drawn_heights(content) if isinstance(content, Drawing) else _own_heights(content)
    high = [(where, height) for where, height in heights if height > HIGHEST_UNREMARKED]
    if not high:
        return []
    return [
        f"{listed(where for where, _ in high)}: up to {max(height for _, height in high):.0f} m above home, "
        "which is higher than most flights may go; if heights above sea level or in feet were meant, "
        "give them in metres above home"
    ]


def _drawn_heights(drawing: Drawing) -> list[tuple[str, float]]:
    places = (*drawing.takeoffs, *drawing.places())
    return [(place.where, place.altitude) for place in places if place.datum is Datum.HOME and place.altitude]


def _own_heights(mission: Mission) -> list[tuple[str, float]]:
    """Without an origin, or on a map, the file does not say how far below the ground lies."""
    if mission.origin is None or mission.map is not None:
        return []
    home = max((drone.start[2] for drone in mission.drones), default=0.0)
    return [(f"task {task.id}", point[2] - home) for task in mission.tasks for point in task.points]
