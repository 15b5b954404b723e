"""Which of the things that a faulty flight left undone its faults account for.

It goes by the events, the mission and the claims on the air. What the drones said of it plays no part.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from onboard.agent.knowledge.margins import Margins
from onboard.control.motion import displaced
from onboard.fleet.claim import Claim, Tube
from onboard.mission.model import Mission, Point
from onboard.planning.pipeline import solve
from onboard.planning.result import Undone, goal_name, slot_name
from onboard.sim.faults import margins_for
from onboard.sim.ground import Ground, worst_gps_error
from onboard.sim.referee.endings import ending_name, lost_drones

ANSWERING = 10.0
"""Seconds after a restart by which a drone has heard from every peer that still runs, on the worst radio."""


class _Need(NamedTuple):
    """What one thing takes to be done."""

    drones: frozenset[int]
    """All of these; or if there are none, any."""
    places: tuple[Point, ...]


def unexcused(
    mission: Mission,
    undone: Sequence[Undone],
    claims: Mapping[int, Sequence[Claim]],
    ends: Mapping[int, Point],
) -> list[Undone]:
    """The rows that covey has to answer for.

    `claims` are each drone's in its companion's last seconds, and `ends` are where the drones truly ended.
    """
    if not undone or not _keeps_a_majority(mission):
        return []
    margins = margins_for(mission, worst_gps_error(mission))
    struck = {event.strike for event in mission.simulation.events}
    abandoned = [claim for drone in lost_drones(mission) - struck for claim in claims[drone]]

    def is_taken(places: tuple[Point, ...]) -> bool:
        own_radius = mission.limits.separation / 2 + margins.planned
        return any(claim.meets(Tube(places, own_radius)) for claim in abandoned)

    down = (drone.id for drone in mission.drones if Ground.of(mission, drone).is_touched(ends[drone.id]))
    lost = lost_drones(mission) | {drone for drone in down if is_taken(_column(mission, ends[drone]))}
    if len(lost) == len(mission.drones):
        return []
    impossible = _impossible(mission, lost, margins)
    needs = dict(_needs(mission))

    def is_excused(name: str) -> bool:
        drones, places = needs[name]
        return name in impossible or bool(drones & lost) or (bool(places) and is_taken(places))

    return [row for row in undone if not is_excused(row.task)]


def _column(mission: Mission, spot: Point) -> tuple[Point, ...]:
    """What a take-off or a landing there needs at the least."""
    return spot, displaced(spot, (0.0, 0.0, 1.0), mission.limits.separation)


def _keeps_a_majority(mission: Mission) -> bool:
    """Whether enough drones can still vote at the end, by the rules of docs/safety.md."""
    roster, events = {drone.id for drone in mission.drones}, mission.simulation.events
    struck = {event.strike: event.time for event in events if event.strike is not None}
    last_word = {event.kill or event.restart: event for event in events if event.kill or event.restart}
    dead = {event.kill: event.time for event in last_word.values() if event.kill and event.kill not in struck}
    if not dead:
        return True
    # Neither a restart nor a strike is complete until every member has answered, which a dead one never does.
    cuts_end = max((event.time + event.cut.seconds for event in events if event.cut), default=0.0)

    def went_unanswered(time: float) -> bool:
        return min(dead.values()) < max(time, cuts_end) + ANSWERING

    unheard = {event.restart for event in last_word.values() if event.restart and went_unanswered(event.time)}
    in_force = roster if any(map(went_unanswered, struck.values())) else roster - struck.keys()
    voters = roster - struck.keys() - dead.keys() - unheard
    return 2 * len(voters) > len(in_force) or (2 * len(voters) == len(in_force) and min(in_force) in voters)


def _impossible(mission: Mission, lost: set[int], margins: Margins) -> set[str]:
    """What the drones that are left could not have done with those margins, knowing every obstacle."""
    added = (event.add_obstacle for event in mission.simulation.events if event.add_obstacle)
    known = {
        "drones": tuple(drone for drone in mission.drones if drone.id not in lost),
        "tasks": mission.all_tasks,
        "obstacles": (*mission.obstacles, *mission.simulation.hidden_obstacles, *added),
        "meetings": (),
    }
    plan = solve(
        mission.model_copy(update=known), budget_ms=1, seed=0, margin=margins.planned, error=margins.error
    )
    return {row.task for row in plan.undone}


def _needs(mission: Mission) -> Iterator[tuple[str, _Need]]:
    for drone in mission.drones:
        column = _column(mission, mission.home_of(drone))
        yield ending_name(mission, drone.id), _Need(frozenset({drone.id}), column)
        yield goal_name(drone.id), _Need(frozenset({drone.id}), (drone.goal,) if drone.goal else ())
    for index, slot in enumerate(mission.slots):
        yield slot_name(index), _Need(frozenset(), (slot,))
    for number, meeting in enumerate(mission.meetings, 1):
        yield f"meeting {number}", _Need(frozenset(meeting.drones), ())
    for task in mission.all_tasks:
        yield task.id, _Need(frozenset(() if task.drone is None else {task.drone}), task.points)
