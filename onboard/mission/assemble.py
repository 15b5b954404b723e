"""Put what the files hold into one frame, as one mission."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from onboard.errors import InputError
from onboard.mission import caps, cover, zones
from onboard.mission.anchor import Anchor
from onboard.mission.drawing import Datum, Drawing, DrawnFlight, DrawnStop, Place, Zone
from onboard.mission.errors import ContentError, Warnings, blaming, check_count
from onboard.mission.heights import Heights, no_altitude
from onboard.mission.model import Mission, Origin, Point, Shape, Task
from onboard.mission.tasks import PlacedStop, with_tasks
from onboard.mission.transit import led_in, on_the_ground, with_transit_height

SAME_HOME = 10.0
"""Metres within which the homes of two files are one."""
NO_ORIGIN = "no file gives an origin or a home, so positions in metres count from the first place in degrees"
ANY_ORDER = "waypoints are visited in any order, shared over the fleet; --keep-order flies them as drawn"
ONLY_ZONES = "there are no tasks, and bare polygons are keep-out zones; --cover FILE --spacing M sweeps them"


@dataclass(frozen=True)
class Source:
    file: str
    drawing: Drawing
    own_tasks_before: int = 0
    """How many tasks of covey's own files were given before this file."""


@dataclass
class Sources:
    """All that was read."""

    own: Mission = field(default_factory=lambda: Mission(version=1))
    drawings: list[Source] = field(default_factory=list)
    to_cover: list[Source] = field(default_factory=list)
    spacing: float | None = None
    altitude: float | None = None
    real_fleet: bool = False
    """These three are as in `Options`."""


@dataclass(frozen=True)
class Reading:
    """A mission as read, which may not be fit to fly."""

    mission: Mission
    refusals: tuple[str, ...] = ()
    """Why it must not be flown, though it can be shown."""
    home: Point | None = None
    """Where a file says that the fleet takes off."""

    def flyable(self) -> Mission:
        if self.refusals:
            raise InputError(self.refusals[0])
        return self.mission

    def aloft(self, source: str) -> "Reading":
        """The last step: with its transit height, and refusing whatever lies on the ground."""
        refusals = (*self.refusals, *(str(error.in_file(source)) for error in on_the_ground(self.mission)))
        return replace(self, mission=with_transit_height(self.mission), refusals=refusals)

    def warned(self, *warnings: str) -> "Reading":
        update = {"warnings": (*self.mission.warnings, *warnings)}
        return replace(self, mission=self.mission.model_copy(update=update))


def assemble(sources: Sources) -> Reading:
    if not (sources.drawings or sources.to_cover):
        return Reading(sources.own)
    assembly = _Assembly(sources)
    for source in sources.drawings:
        assembly.add_own_tasks(source.own_tasks_before)
        with blaming(source.file):
            assembly.add(source.file, source.drawing)
    assembly.add_own_tasks(len(sources.own.tasks))
    for source in sources.to_cover:
        with blaming(source.file):
            assembly.sweep(source.file, source.drawing)
    return assembly.result()


class _Assembly:
    """The mission so far. Every drawing is added, then every area swept, and then there is a result."""

    def __init__(self, sources: Sources) -> None:
        self._sources, self._own = sources, sources.own
        drawings = [source.drawing for source in (*sources.to_cover, *sources.drawings)]
        self._anchor = Anchor(sources.own.origin, drawings)
        self._work: list[Task | PlacedStop] = []
        self._own_added = 0
        self._drawn: list[tuple[Point, ...]] = []
        self._keep_in: list[Shape] = []
        self._keep_out: list[Shape] = []
        self._rally: list[Point] = []
        self._warnings: list[str] = []
        self._refusals: list[str] = []
        self._needs_sea_level = False

    def add_own_tasks(self, count: int) -> None:
        """Bring the tasks added from covey's own files up to this many."""
        self._work += self._own.tasks[self._own_added : count]
        self._own_added = max(self._own_added, count)

    def add(self, file: str, drawing: Drawing) -> None:
        anchor, ground = self._anchor, self._own.ground
        heights = anchor.heights(drawing, self._sources.altitude)
        drawing = heights.settled(drawing)
        self._needs_sea_level |= bool(drawing.altitudes(Datum.SEA))
        self._warn(file, *drawing.warnings)
        if drawing.stops and drawing.home and math.dist(anchor.flat(drawing.home), anchor.base) > SAME_HOME:
            self._warn(file, "its home is not that of the first plan, which is where the fleet takes off")
        self._refuse(file, anchor.too_far(drawing.places()) + heights.unflyable(drawing, ground))
        for stop in drawing.stops:
            self._work.append(PlacedStop(stop, tuple((*anchor.flat(p), heights.of(p)) for p in stop.places)))
        check_count(len(self._work), caps.MAX_TASKS, "tasks")
        flights = drawing.flights or [DrawnFlight(None, drawing.places())]
        self._drawn += [self._path(flight, heights) for flight in flights if flight.places]
        self._rally += [(*anchor.flat(place), ground) for place in drawing.rally]
        self._add_zones(file, drawing.zones)

    def sweep(self, file: str, drawing: Drawing) -> None:
        """Add lines over the drawing's keep-in polygons. All other zones must have been added."""
        assert self._sources.spacing is not None
        self._warn(file, *drawing.warnings)
        self._add_zones(file, [zone for zone in drawing.zones if zone.role == "keep_out"])
        areas = [zone for zone in drawing.zones if zone.role == "keep_in"]
        corners = [Place(*zone.rings[0][0], None, Datum.HOME, zone.where) for zone in areas]
        heights = self._anchor.heights(drawing, self._sources.altitude)
        self._refuse(file, self._anchor.too_far(corners))
        if heights.given is None:
            self._refuse(file, [no_altitude(corners)])
        shapes, height = [self._sound_shape(zone) for zone in areas], heights.home + (heights.given or 0.0)
        lines, cut = cover.sweep(shapes, self._sources.spacing, self._site(), height)
        self._work += [PlacedStop(DrawnStop((corners[0],)), line) for line in lines]
        self._drawn += lines
        if cut:
            self._warn(file, "the part of the area that zones or obstacles forbid is not swept")

    def result(self) -> Reading:
        own, anchor = self._own, self._anchor
        if not own.keep_order and any(len(source.drawing.stops) > 1 for source in self._sources.drawings):
            self._warnings.append(ANY_ORDER)
        if not (own.origin or anchor.home) and (own.drones or own.tasks or own.obstacles or own.map):
            self._warnings.append(NO_ORIGIN)
        if self._has_only_bare_zones():
            self._warnings.append(ONLY_ZONES)
        mission = with_tasks(self._site(), self._work)
        return Reading(mission, tuple(self._refusals), (*anchor.base, own.ground) if anchor.home else None)

    def _path(self, flight: DrawnFlight, heights: Heights) -> tuple[Point, ...]:
        """The flight in the mission's frame, from above home if it has a take-off."""
        anchor, takeoff, ceiling = self._anchor, flight.takeoff, self._own.limits.ceiling
        path = [(*anchor.flat(place), heights.of(place)) for place in flight.places]
        if takeoff is None or (takeoff.datum is Datum.SEA and heights.sea is None):
            return led_in(path, (*anchor.base, heights.home))
        return (*anchor.base, min(heights.of(takeoff), math.inf if ceiling is None else ceiling)), *path

    def _has_only_bare_zones(self) -> bool:
        own = self._own
        has_work = self._work or own.slots or own.drones
        zones = (zone for source in self._sources.drawings for zone in source.drawing.zones)
        return not has_work and any(zone.role is None for zone in zones)

    def _site(self) -> Mission:
        """Covey's own mission, with all that has been added but the tasks."""
        own = self._own
        update = {
            "origin": self._origin(),
            "keep_in": (*own.keep_in, *self._keep_in),
            "keep_out": (*own.keep_out, *self._keep_out),
            "drawn": (*own.drawn, *self._drawn),
            "rally": (*own.rally, *self._rally),
            "warnings": (*own.warnings, *self._warnings),
        }
        return own.model_copy(update=update)

    def _origin(self) -> Origin | None:
        """A plan's home altitude is only a guess, so a real fleet is left to measure it where it can.

        Heights above home then count from the real ground, as an autopilot would count them.
        """
        anchor = self._anchor
        if (
            anchor.origin
            and self._sources.real_fleet
            and not (anchor.level_is_stated or self._needs_sea_level)
        ):
            return *anchor.origin[:2], None
        return anchor.origin

    def _add_zones(self, file: str, drawn: Sequence[Zone]) -> None:
        check_count(sum(len(ring) for zone in drawn for ring in zone.rings), caps.MAX_VERTICES, "vertices")
        self._refuse(file, self._anchor.swapped(drawn))
        warnings = Warnings()
        for zone in drawn:
            if zone.role == "keep_in":
                self._keep_in.append(self._sound_shape(zone))
                continue
            shape = zones.shape_of(zone, self._anchor.frame)
            if shape.polygon and (flaw := zones.flaw(shape.polygon)):
                warnings.add(zone.where, f"{flaw}, so all of its convex hull is kept out of")
                shape = zones.enclosing(shape)
            self._keep_out.append(shape)
        self._warn(file, *warnings.lines())

    def _sound_shape(self, zone: Zone) -> Shape:
        shape = zones.shape_of(zone, self._anchor.frame)
        if shape.polygon and (flaw := zones.flaw(shape.polygon)):
            raise ContentError(zone.where, flaw, "Draw it again")
        return shape

    def _warn(self, file: str, *texts: str) -> None:
        self._warnings += [f"{file}: {text}" for text in texts]

    def _refuse(self, file: str, errors: Sequence[ContentError]) -> None:
        self._refusals += [str(error.in_file(file)) for error in errors]
