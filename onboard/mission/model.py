"""The mission as typed, immutable values. Every reader gives this model; its keys are the mission file's.

Positions are (east, north, up) in metres from the origin; times are seconds from the start command.
"""

import math
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

from onboard.mission.caps import (
    MAX_ACCELERATION,
    MAX_COORDINATE,
    MAX_HEIGHT,
    MAX_JERK,
    MAX_NAME_LENGTH,
    MAX_RANGE,
    MAX_SECONDS,
    MAX_SPEED,
)

SMALLEST = 1e-3
"""Of a speed or a size. Less is no use to a drone, and makes times and grids overflow."""

Coordinate = Annotated[float, Field(ge=-MAX_COORDINATE, le=MAX_COORDINATE)]
Point = tuple[Coordinate, Coordinate, Coordinate]
FlatPoint = tuple[Coordinate, Coordinate]
Ring = Annotated[tuple[FlatPoint, ...], Field(min_length=3)]
Length = Annotated[float, Field(ge=SMALLEST, le=MAX_COORDINATE)]
Gap = Annotated[float, Field(ge=SMALLEST, le=MAX_RANGE)]
Margin = Annotated[float, Field(ge=0, le=MAX_RANGE)]
Speed = Annotated[float, Field(ge=SMALLEST, le=MAX_SPEED)]
Acceleration = Annotated[float, Field(ge=0.05, le=MAX_ACCELERATION)]
Jerk = Annotated[float, Field(ge=0.05, le=MAX_JERK)]
Rate = Annotated[float, Field(ge=-MAX_SPEED, le=MAX_SPEED)]
Velocity = tuple[Rate, Rate, Rate]
Seconds = Annotated[float, Field(ge=0, le=MAX_SECONDS)]
Duration = Annotated[float, Field(gt=0, le=MAX_SECONDS)]
Degrees = Annotated[float, Field(ge=-360, le=360)]
Origin = tuple[
    Annotated[float, Field(ge=-90, le=90)],
    Annotated[float, Field(ge=-180, le=180)],
    Annotated[float, Field(ge=-MAX_HEIGHT, le=MAX_HEIGHT)] | None,
]
Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)]
Chance = Annotated[float, Field(ge=0, le=1)]
Strategy = Literal["auto", "drmamp", "hungarian", "capt", "dcapt", "tsotan", "dpct"]
Objective = Literal["makespan", "distance"]
Autopilot = Literal["px4", "ardupilot"]

STILL: Point = (0.0, 0.0, 0.0)
GROUND_TOLERANCE = 0.05
"""A drone this close above the level where it would land stands on the ground."""
SKIMMING = 0.5
"""Metres above the ground under which a drone moves only straight up or down."""
PAD_RADIUS = 5.0
"""Metres from its home. A drone further off that is well below its home flies over lower ground."""
PLANAR_HEIGHT = 2.0
"""Metres above the ground at which a planar mission is flown, if its plane is at or below 0."""


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def _require(holds: bool, cause: str, fix: str) -> None:
    if not holds:
        raise ValueError(f"{cause}. {fix}")


def _require_one(model: Model, *keys: str) -> None:
    given = [key for key in keys if getattr(model, key) is not None]
    cause = f"it has {' and '.join(given)} at once" if given else "it is incomplete"
    _require(len(given) == 1, cause, f"Give exactly one of {', '.join(keys)}")


def _require_order(low: float | None, high: float | None, low_key: str, high_key: str) -> None:
    _require(
        low is None or high is None or low <= high, f"{low_key} exceeds {high_key}", "Swap or correct them"
    )


def _require_corners(corners: tuple[Point, Point] | None, key: str) -> None:
    ordered = corners is None or all(low <= high for low, high in zip(*corners, strict=True))
    _require(ordered, f"the corners of {key} are out of order", "Give the lowest east, north and up first")


class Limits(Model):
    speed: Speed = 5.0
    acceleration: Acceleration = 2.5
    jerk: Jerk = 4.0
    climb: Speed = 2.5
    descent: Speed = 1.5
    separation: Gap = 3.0
    clearance: Margin = 1.0
    reach: Gap = 0.5
    floor: Coordinate | None = None
    ceiling: Coordinate | None = None

    @model_validator(mode="after")
    def _check(self) -> "Limits":
        _require_order(self.floor, self.ceiling, "floor", "ceiling")
        return self


class Drone(Model):
    id: Annotated[int, Field(ge=1)]
    start: Point
    speed: Speed | None = None
    goal: Point | None = None
    endurance: Duration | None = None
    home: Point | None = None
    """The spot on the ground to which it returns; absent, the ground under `start`."""

    def stands(self, home: Point) -> bool:
        """Whether it starts on the ground, if that is its home."""
        above = self.start[2] - home[2]
        in_a_valley = above < -SKIMMING and math.dist(self.start[:2], home[:2]) > PAD_RADIUS
        return above <= GROUND_TOLERANCE and not in_a_valley


class Action(Model):
    """A MAVLink command for the payload, such as a camera trigger or a gimbal angle."""

    command: Annotated[int, Field(ge=0, le=0xFFFF)]
    params: Annotated[tuple[float | None, ...], Field(max_length=7)] = ()
    """Up to seven; None is sent as NaN."""


class Task(Model):
    id: Name
    at: Point | None = None
    line: Annotated[tuple[Point, ...], Field(min_length=2)] | None = None
    hold: Seconds = 0.0
    drone: int | None = None
    velocity: Velocity = STILL
    speed: Speed | None = None
    """An upper limit on the way to this task and along its line."""
    yaw: Degrees | None = None
    """Degrees clockwise from north, held at the task."""
    reach: Gap | None = None
    """In place of `limits.reach`."""
    stop: bool = False
    """The drone comes to rest here, or at both ends of the line."""
    on_entry: tuple[Action, ...] = ()
    """Sent on reaching the place, or the end of the line where the drone enters it."""
    on_exit: tuple[Action, ...] = ()
    """Sent on leaving it, also when the drone breaks off."""
    payload_span: tuple[int, int] | None = None
    """The two indices into `line` at which entry and exit count, where its ends are only a run-up."""

    @model_validator(mode="after")
    def _check(self) -> "Task":
        _require_one(self, "at", "line")
        if self.payload_span:
            inside = 0 <= self.payload_span[0] < self.payload_span[1] < len(self.points)
            _require(inside, "payload_span is not a part of the line", "Give two rising indices, from 0")
        return self

    @property
    def points(self) -> tuple[Point, ...]:
        """Its one place, or the points of its line, at time 0."""
        return (self.at,) if self.at is not None else self.line or ()

    @property
    def rests_at_entry(self) -> bool:
        """Whether the drone comes to rest at its place, or where it enters its line."""
        works_there = self.hold or self.yaw is not None or self.on_entry or self.on_exit
        return self.stop or bool(self.at is not None and works_there)

    @property
    def rests_at_exit(self) -> bool:
        """Whether the drone comes to rest at its place, or where it leaves its line."""
        return self.rests_at_entry or self.hold > 0


class Cylinder(Model):
    centre: FlatPoint
    radius: Length
    bottom: Coordinate | None = None
    top: Coordinate | None = None

    @model_validator(mode="after")
    def _check(self) -> "Cylinder":
        _require_order(self.bottom, self.top, "bottom", "top")
        return self


class Polygon(Model):
    points: Ring
    holes: tuple[Ring, ...] = ()
    bottom: Coordinate | None = None
    top: Coordinate | None = None

    @model_validator(mode="after")
    def _check(self) -> "Polygon":
        _require_order(self.bottom, self.top, "bottom", "top")
        return self


class Shape(Model):
    """Exactly one of a box, a cylinder and a polygon. Without a bottom or a top it has no end that way."""

    box: tuple[Point, Point] | None = None
    cylinder: Cylinder | None = None
    polygon: Polygon | None = None
    name: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> "Shape":
        _require_one(self, "box", "cylinder", "polygon")
        _require_corners(self.box, "box")
        return self

    def label(self, kind: str, number: int) -> str:
        """What messages call it: "keep-out zone 2", with its own name after that if it has one."""
        return f"{kind} {number} ({self.name})" if self.name else f"{kind} {number}"

    @property
    def heights(self) -> tuple[float, float]:
        """Its bottom and top, infinite where it has none."""
        if self.box:
            return self.box[0][2], self.box[1][2]
        prism = self.cylinder or self.polygon
        assert prism is not None
        return (
            -math.inf if prism.bottom is None else prism.bottom,
            math.inf if prism.top is None else prism.top,
        )


class Obstacle(Shape):
    velocity: Velocity = STILL


class MapFile(Model):
    """A map and its place. In a mission file a bare path stands for this table."""

    file: Path
    offset: Point = STILL
    heading: Degrees = 0.0
    """Degrees that the map is turned clockwise, seen from above, before the offset is added."""
    unknown: Literal["costly", "forbidden"] = "costly"
    resolution: Gap | None = None
    """The size of the cells into which a point cloud is binned. Other maps state their own."""


class Meeting(Model):
    drones: tuple[int, int]
    within: Gap
    at: Seconds | None = None
    during: tuple[Seconds, Seconds] | None = None

    @model_validator(mode="after")
    def _check(self) -> "Meeting":
        _require(self.drones[0] != self.drones[1], "a drone cannot meet itself", "Name two drones")
        _require_one(self, "at", "during")
        if self.during:
            _require_order(*self.during, "the start of during", "its end")
        return self


class Cut(Model):
    drones: Annotated[tuple[int, ...], Field(min_length=1)]
    seconds: Duration
    one_way: bool = False
    """The others do not hear these drones, but are still heard by them."""


class GpsChange(Model):
    """From now on `gps_error` is this, as when RTK corrections stop or come back."""

    error: Margin
    drone: int | None = None
    """Absent, every drone."""


class OperatorOrder(Model):
    command: Literal["pause", "resume", "return", "land"]
    drone: int | None = None
    """Absent, every drone."""


class Event(Model):
    """One action at one time."""

    time: Seconds
    kill: int | None = None
    restart: int | None = None
    strike: int | None = None
    pilot: int | None = None
    cut: Cut | None = None
    add_task: Task | None = None
    cancel_task: str | None = None
    add_obstacle: Obstacle | None = None
    gps: GpsChange | None = None
    order: OperatorOrder | None = None

    @model_validator(mode="after")
    def _check(self) -> "Event":
        _require_one(self, *(key for key in Event.model_fields if key != "time"))
        return self

    @property
    def action(self) -> str:
        """The key of its one action, such as "kill"."""
        return next(key for key, value in self if key != "time" and value is not None)


class Radio(Model):
    loss: Chance = 0.0
    delay: Seconds = 0.0
    duplicates: Chance = 0.0
    burst: Seconds = 0.0
    """The mean length in seconds of a spell of loss on one link; at 0 each packet is lost by itself."""


class Simulation(Model):
    autopilot: Autopilot = "px4"
    wind: Velocity = STILL
    gusts: Annotated[float, Field(ge=0, le=MAX_SPEED)] = 0.0
    """The standard deviation of the wind about its mean, in m/s."""
    gps_error: Margin = 0.0
    """How far each drone's position estimate may drift, in metres."""
    height_errors: tuple[Annotated[float, Field(ge=-MAX_HEIGHT, le=MAX_HEIGHT)], ...] = ()
    """Metres by which each drone in turn takes its altitude to be too high, while its GPS is right."""
    battery: Duration | None = None
    """Seconds of hover in a full battery; absent, it never runs down."""
    sensor_range: Gap = 30.0
    """How far the range sensor sees `hidden_obstacles`."""
    clock_error: Seconds = 0.0
    """The seconds that each companion's clock may gain or lose in ten minutes."""
    radio: Radio = Radio()
    events: tuple[Event, ...] = ()
    hidden_obstacles: tuple[Obstacle, ...] = ()
    """Obstacles that the drones learn of only through their range sensors."""
    traffic: tuple[Obstacle, ...] = ()
    """Other aircraft, which the drones learn of only through ADS-B."""


class Mission(Model):
    version: Literal[1]
    origin: Origin | None = None
    """Latitude, longitude and metres above mean sea level; the last is None where no file gave it."""
    strategy: Strategy = "auto"
    objective: Objective = "makespan"
    motion: Literal["real", "ideal"] = "real"
    """Under "ideal" a plan changes speed at once and climbs as fast as it cruises. No flight does."""
    finish: Literal["return", "land", "hold"] = "return"
    keep_order: bool = False
    """One drone flies the tasks in the order given."""
    setpoints: Literal["position", "attitude"] = "position"
    bounds: tuple[Point, Point] | None = None
    map: MapFile | None = None
    resolution: Gap | None = None
    risk_radius: Margin | None = None
    """Paths pay for passing this near an obstacle; absent, only `hungarian` weighs risk."""
    gamma: Annotated[float, Field(ge=1)] = 1.5
    """`tsotan` reassigns everything once the makespan exceeds its bound by this factor."""
    radio_range: Length | None = None
    transit_height: Coordinate | None = None
    """Under this a drone moves only straight up or down, along a task's line, or along a drawn path."""
    drawn: tuple[Annotated[tuple[Point, ...], Field(min_length=1)], ...] = ()
    """The paths that the operator drew. Away from them, drones fly no lower than they do nearby."""
    slots: tuple[Point, ...] = ()
    limits: Limits = Limits()
    drones: tuple[Drone, ...] = ()
    tasks: tuple[Task, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    keep_in: tuple[Shape, ...] = ()
    keep_out: tuple[Shape, ...] = ()
    rally: tuple[Point, ...] = ()
    meetings: tuple[Meeting, ...] = ()
    simulation: Simulation = Simulation()
    warnings: tuple[str, ...] = Field(default=(), exclude=True)
    """What the readers could not honour. Never stored."""
    known_ground: float | None = Field(default=None, exclude=True)
    """The `ground` of the mission from which this one was derived in flight. Never stored."""

    @model_validator(mode="after")
    def _check(self) -> "Mission":
        _require_corners(self.bounds, "bounds")
        return self

    @property
    def planar(self) -> bool:
        """Whether all flight is at one height."""
        return self.bounds is not None and self.bounds[0][2] == self.bounds[1][2]

    @property
    def ground(self) -> float:
        """The height of the ground: 0, unless the bounds or else a drone's start lie lower."""
        if self.known_ground is not None:
            return self.known_ground
        if self.bounds is None:
            return min([0.0, *(drone.start[2] for drone in self.drones)])
        lowest = self.bounds[0][2]
        return lowest - PLANAR_HEIGHT if self.planar and lowest <= 0 else min(0.0, lowest)

    @property
    def all_tasks(self) -> tuple[Task, ...]:
        """Its tasks, and those that the simulation's events will add."""
        return *self.tasks, *(event.add_task for event in self.simulation.events if event.add_task)

    def speed_of(self, drone: Drone) -> float:
        return drone.speed or self.limits.speed

    def reach_of(self, task: Task) -> float:
        return task.reach or self.limits.reach

    def home_of(self, drone: Drone) -> Point:
        return drone.home or (drone.start[0], drone.start[1], self.ground)

    def is_grounded(self, drone: Drone) -> bool:
        """Whether it must take off before it can go anywhere."""
        return drone.stands(self.home_of(drone))
