"""Group the visits of a route into what a fleet can share out: single places, and lines flown whole."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from onboard.mission.drawing import DrawnStop
from onboard.mission.items import commands, transects
from onboard.mission.items.transects import Span
from onboard.mission.items.walk import ItemVisit, Walk
from onboard.mission.model import Action

STOP_WITH_A_SHOT = Action(command=commands.TRIGGER_DISTANCE, params=(0, 0, 1))


def stops_of(walk: Walk, known: Sequence[Span] = ()) -> list[DrawnStop]:
    """`known` gives the transects that the file marks, as spans of `walk.visits`, in order.

    Elsewhere a line is wherever the camera runs, which is all that an autopilot's copy of a survey shows.
    """
    visits, stops, done = walk.visits, [], 0
    for first, last in known:
        stops += _unmarked(walk, visits[done:first])
        stops += _transect(walk, visits[first : last + 1])
        done = last + 1
    return stops + _unmarked(walk, visits[done:])


def _unmarked(walk: Walk, visits: Sequence[ItemVisit]) -> list[DrawnStop]:
    stops, done = [], 0
    for first, last in _filmed_transects(visits):
        stops += [_point(walk, visit) for visit in visits[done:first]]
        stops += _transect(walk, visits[first : last + 1])
        done = last + 1
    return stops + [_point(walk, visit) for visit in visits[done:]]


def _filmed_transects(visits: Sequence[ItemVisit]) -> Iterator[Span]:
    """Each stretch with the camera on, split into its transects, with the run-ups in line with them."""
    stretches = list(_filmed(visits))
    legs = transects.directions([visit.place for visit in visits]) if stretches else []
    free = 0
    for index, (first, last) in enumerate(stretches):
        following = stretches[index + 1][0] if index + 1 < len(stretches) else len(visits)
        if first > free and _is_run_up(visits[first - 1], legs[first - 1], legs[first]):
            first -= 1
        if last + 1 < following and _is_run_up(visits[last + 1], legs[last], legs[last - 1]):
            last += 1
        yield from ((first + a, first + b) for a, b in transects.recognise(legs[first:last]))
        free = last + 1


def _filmed(visits: Sequence[ItemVisit]) -> Iterator[Span]:
    for running, group in groupby(range(len(visits) - 1), lambda leg: bool(visits[leg].payload.running)):
        if running:
            legs = list(group)
            yield legs[0], legs[-1] + 1


def _is_run_up(visit: ItemVisit, leg: complex, along: complex) -> bool:
    return not (visit.hold or visit.shots) and transects.aligned(leg, along)


def _transect(walk: Walk, visits: Sequence[ItemVisit]) -> list[DrawnStop]:
    """One line, unless the payload changes along it in a way that one entry and one exit cannot say."""
    filmed = [leg for leg, visit in enumerate(visits[:-1]) if visit.payload.running]
    if len(visits) == 1 or (not filmed and any(visit.shots or visit.hold for visit in visits)):
        return [_point(walk, visit) for visit in visits]  # A survey that hovers for each picture.
    cuts = [leg for leg in filmed[1:] if visits[leg].payload != visits[leg - 1].payload]
    ends = [0, *cuts, len(visits) - 1]
    return [_line(walk, visits[ends[part] : ends[part + 1] + 1]) for part in range(len(ends) - 1)]


def _line(walk: Walk, visits: Sequence[ItemVisit]) -> DrawnStop:
    first, last = next(_filmed(visits), (0, len(visits) - 1))
    state = visits[first].payload
    for visit in visits:
        if visit.hold or visit.shots:
            walk.warnings.add(
                visit.place.where, "a wait or a single photo is skipped where the camera is running"
            )
    speeds = {visit.speed for visit in visits[first + 1 : last + 1] if visit.speed}
    if len(speeds) > 1:
        walk.warnings.add(
            visits[0].place.where, "the line from here changes speed, and is flown at its lowest"
        )
    stoppers = tuple(
        STOP_WITH_A_SHOT if visits[last].parting_shot and stop.command == STOP_WITH_A_SHOT.command else stop
        for stop in state.stoppers
    )
    yaws = {visit.yaw for visit in visits}
    if len(yaws) > 1:
        walk.warnings.add(
            visits[0].place.where, "the line from here has several yaws, and is flown without them"
        )
    reaches = [visit.reach for visit in visits if visit.reach]
    return DrawnStop(
        places=tuple(visit.place for visit in visits),
        speed=min(speeds, default=None),
        yaw=yaws.pop() if len(yaws) == 1 else None,
        on_entry=state.settings + state.running,
        on_exit=stoppers,
        payload_span=(first, last) if last - first < len(visits) - 1 else None,
        reach=min(reaches) if len(reaches) == len(visits) else None,
    )


def _point(walk: Walk, visit: ItemVisit) -> DrawnStop:
    if visit.payload.running:
        walk.warnings.add(visit.place.where, "the camera is not kept running on the way from here")
    actions = visit.shots or visit.payload.settings
    return DrawnStop(
        places=(visit.place,),
        hold=visit.hold,
        speed=visit.speed,
        yaw=visit.yaw,
        on_entry=actions,
        reach=visit.reach,
        stop=visit.stop,
    )
