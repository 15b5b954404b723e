"""A route as MAVLink mission items."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from mavlink_bridge.items import MissionItem
from onboard.mission.geodesy import Frame
from onboard.mission.items import commands
from onboard.mission.model import Action, Mission, Point
from onboard.planning.untimed.route import UntimedRoute, Waypoint

THROTTLE_UNCHANGED = -1
NORTH = 360.0
"""Rather than 0, which some tools write for a yaw left free."""


def items_of(route: UntimedRoute, mission: Mission, frame: Frame) -> list[MissionItem]:
    """Numbered from 1, with altitudes above the drone's pad.

    It ends with waypoints and a landing, never a return to launch: that would leave the route that is clear.
    """

    def placed(
        command: int, point: Point, hold: float = 0.0, radius: float = 0.0, yaw: float | None = None
    ) -> MissionItem:
        latitude, longitude, _ = frame.to_global(point)
        params = (hold, radius, 0.0, math.nan if yaw is None else yaw % NORTH or NORTH)
        return MissionItem(
            0, commands.FRAME_HOME, command, params, latitude, longitude, point[2] - route.pad[2]
        )

    if not route.waypoints:
        return []
    items, speed = [placed(commands.TAKEOFF, route.waypoints[0].at)], None
    for waypoint, wanted in zip(route.waypoints[1:], route.speeds(mission)[1:], strict=True):
        if wanted != speed:
            speed = wanted
            params = (commands.GROUND_SPEED, speed, THROTTLE_UNCHANGED)
            items.append(commands.without_position(0, commands.CHANGE_SPEED, params))
        yaw = waypoint.task.yaw if waypoint.task else None
        items.append(placed(commands.WAYPOINT, waypoint.at, waypoint.hold, waypoint.radius, yaw))
        items += map(_command, _actions(waypoint))
    items.append(placed(commands.LAND if route.landing else commands.LOITER_UNLIMITED, route.path[-1]))
    return [replace(item, seq=seq) for seq, item in enumerate(items, 1)]


def _actions(waypoint: Waypoint) -> Iterator[Action]:
    """The payload commands that follow it."""
    if task := waypoint.task:
        last = len(task.points) - 1
        entry, exit = task.payload_span or (0, last)
        if waypoint.backwards:
            entry, exit = last - exit, last - entry
        if waypoint.step == entry:
            yield from _with_trigger_control(task.on_entry)
        if waypoint.step == exit:
            yield from _with_trigger_control(task.on_exit)


def _with_trigger_control(actions: Iterable[Action]) -> Iterator[Action]:
    """An interval neither starts PX4's trigger nor, at zero, stops it. In a plan no bridge sees to that."""
    for action in actions:
        yield action
        if action.command == commands.TRIGGER_INTERVAL:
            runs = bool(action.params and action.params[0])
            yield Action(command=commands.TRIGGER_CONTROL, params=(1, -1, 0) if runs else (-1, -1, 1))


def _command(action: Action) -> MissionItem:
    params = [math.nan if value is None else value for value in action.params]
    return commands.without_position(0, action.command, params)
