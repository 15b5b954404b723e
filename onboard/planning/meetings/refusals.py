"""Why the search could not keep a meeting, in words."""

import math
from collections.abc import Mapping, Sequence

from onboard.planning.meetings.prepare import PreparedMeeting, endurance_of
from onboard.planning.prepare.mission import PreparedMission
from onboard.planning.result import Undone


def refusals(
    prepared: PreparedMission, wanted: Sequence[PreparedMeeting], earliest: Mapping[str, float | None]
) -> list[Undone]:
    """A row for each meeting named in `earliest`: the first time at which it could be kept, if any."""
    refused = (each for each in wanted if each.name in earliest)
    return [Undone(each.name, _why_refused(prepared, each, earliest[each.name])) for each in refused]


def _why_refused(prepared: PreparedMission, meeting: PreparedMeeting, earliest: float | None) -> str:
    one, other = meeting.drones
    lacking = f"drones {one} and {other} cannot get within {meeting.within:.3g} m of each other"
    if earliest is None:
        endurance, drone = min((endurance_of(prepared, drone), drone) for drone in meeting.drones)
        limit = f"the endurance of drone {drone} is {endurance:.0f} s"
        if meeting.end > endurance:
            return f"it lasts until {meeting.end:g} s, and {limit}"
        if endurance < math.inf:
            return prepared.space.with_margin(f"{lacking} and still end their flights: {limit}")
        return prepared.space.with_margin(f"{lacking}: there is no way")
    late = prepared.space.with_margin(f"{lacking} by {meeting.start:g} s")
    return f"{late}; the earliest time that would do is {earliest:.1f} s"
