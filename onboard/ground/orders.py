"""The operator's commands, each from its first poll to the last confirmation."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

from onboard.errors import InputError
from onboard.ground.maps import with_fleet_map
from onboard.ground.station import Station
from onboard.link import commands
from onboard.link.folder import SETTINGS
from onboard.mission.model import Mission, Simulation

GLANCE = 1.5
"""Seconds in which a drone that can answer does."""


@dataclass(frozen=True)
class Confirmations:
    confirmed: list[int]
    unconfirmed: dict[int, str]
    """Each with the reason."""


def give(
    station: Station, verb: Literal["pause", "resume", "return", "land"], patience: float
) -> Confirmations:
    """To every drone at once: none waits for another's answer."""
    command = commands.Instruction(type="order", verb=verb)
    return _confirmations(
        station, station.deliver(command, station.fleet.roster, patience, insist=verb == "resume")
    )


def start(station: Station, patience: float) -> Confirmations:
    """No drone is told to start until all have read their autopilots afresh and hold one mission."""
    look = commands.LookAgain(type="look")
    if missing := station.deliver(look, station.fleet.roster, patience):
        return Confirmations([], missing)
    if not station.watch(lambda: not _unready(station), patience):
        return Confirmations([], _unready(station))
    if not station.active:
        return Confirmations(
            [], dict.fromkeys(station.fleet.roster, "It was struck. Upload the mission again")
        )
    digest = station.conditions[station.active[0]].mission
    command = commands.Instruction(type="order", verb="start", expected=digest)
    return _confirmations(station, station.deliver(command, station.active, patience, insist=True))


def strike(station: Station, drone: int, patience: float) -> Confirmations:
    if drone not in station.fleet.roster:
        fix = f"Its drones are {', '.join(map(str, station.fleet.roster))}"
        raise InputError.at(station.fleet.folder / SETTINGS, "", f"the fleet has no drone {drone}", fix)
    station.survey(GLANCE)
    if witness := _says_in_flight(station, drone):
        return Confirmations(
            [], {drone: f"{witness}, and it is in the air. Strike only a drone that is down"}
        )
    survivors = [other for other in station.fleet.roster if other != drone]
    command = commands.Instruction(type="order", verb="strike", drone=drone)
    failed = station.deliver(command, survivors, patience)
    return Confirmations(
        [other for other in station.active if other in survivors and other not in failed], failed
    )


def upload(station: Station, mission: Mission, patience: float) -> Confirmations:
    """One drone is given the mission and shares it; then each must report that it holds the same."""
    mission = with_fleet_map(mission, station.fleet.folder).model_copy(update={"simulation": Simulation()})
    if mission.map is not None:
        have_map = commands.HaveMap(type="map", file=mission.map.file.as_posix())
        if missing := station.deliver(have_map, station.fleet.roster, patience):
            return Confirmations([], missing)
    first = first_to_answer(station, patience)
    if first is None:
        return Confirmations([], {drone: station.why_silent(drone) for drone in station.active})
    command = commands.Instruction(type="order", verb="upload", mission=mission)
    before = station.conditions[first].mission
    needs_fix = mission.origin is None or mission.origin[2] is None
    if refused := station.deliver(command, [first], patience, insist=needs_fix):
        return Confirmations([], refused)
    station.watch(lambda: station.conditions[first].mission != before, GLANCE)
    digest = station.conditions[first].mission
    station.watch(lambda: not _lacking(station, digest), patience)
    return _confirmations(station, _lacking(station, digest))


def first_to_answer(station: Station, patience: float) -> int | None:
    """The lowest id among those that answer soon, or else at all; a struck drone only if no other does."""
    station.survey(min(GLANCE, patience))
    station.watch(lambda: bool(station.conditions), patience)
    return min(station.conditions, key=lambda drone: (drone not in station.active, drone), default=None)


def _says_in_flight(station: Station, drone: int) -> str | None:
    """A drone that the ground cannot hear may still be heard by its peers."""
    conditions = station.conditions
    if drone in conditions:
        return "It answers" if conditions[drone].in_flight else None
    return next(
        (f"Drone {peer} hears it" for peer, c in conditions.items() if drone in c.peers_in_flight), None
    )


def _unready(station: Station) -> dict[int, str]:
    conditions = {drone: c for drone, c in station.conditions.items() if drone in station.active}
    held = Counter(condition.mission for condition in conditions.values() if condition.mission)
    reasons = _lacking(station, held.most_common(1)[0][0] if held else None)
    for drone, condition in conditions.items():
        if condition.not_ready:
            reasons[drone] = condition.not_ready
        elif condition.reading_plan:
            reasons[drone] = "It is still reading the plan in its autopilot. Let any upload finish"
    return reasons


def _lacking(station: Station, digest: str | None) -> dict[int, str]:
    reasons = {}
    for drone in station.active:
        condition = station.conditions.get(drone)
        if condition is None:
            reasons[drone] = station.why_silent(drone)
        elif digest is None:
            reasons[drone] = "It holds no mission. Upload one"
        elif condition.mission != digest:
            reasons[drone] = "It has not received the fleet's mission. Check its link to the other drones"
    return reasons


def _confirmations(station: Station, failed: dict[int, str]) -> Confirmations:
    return Confirmations([drone for drone in station.active if drone not in failed], failed)
