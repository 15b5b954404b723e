"""What a simulated drone's range sensor and ADS-B receiver pick up of the things that its mission omits."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from onboard.mission.model import STILL, Obstacle, Point, Simulation
from onboard.world.moving import moved

BEAMS = 72
"""Level, and evenly spaced clockwise from north, as OBSTACLE_DISTANCE has them."""
SCAN_PERIOD, TRAFFIC_PERIOD = 0.2, 1.0
FIRST_ICAO = 0xA00001

_BEARINGS = np.linspace(0, math.tau, BEAMS, endpoint=False)
HEADINGS = np.column_stack((np.sin(_BEARINGS), np.cos(_BEARINGS)))
"""East and north, for each beam."""


class Aeroplane(NamedTuple):
    icao: int
    position: Point
    velocity: Point


class _Outline(NamedTuple):
    footprint: shapely.Geometry
    edges: NDArray[np.float64]
    """Each from one corner to the next."""
    bottom: float
    top: float


def sensor_range(simulation: Simulation) -> float | None:
    """A drone carries a range sensor only where there is something for it to find."""
    return simulation.sensor_range if simulation.hidden_obstacles else None


class Senses:
    def __init__(self, simulation: Simulation) -> None:
        self.range = sensor_range(simulation)
        self._hidden = simulation.hidden_obstacles
        self._traffic = simulation.traffic
        self._next_scan = self._next_traffic = 0.0

    def scan(self, time: float, position: Point) -> list[float] | None:
        """The nearest range in each beam's sector, infinite where there is nothing; None between scans."""
        if self.range is None or time < self._next_scan:
            return None
        self._next_scan = time + 0.99 * SCAN_PERIOD
        here = shapely.Point(position[:2])
        outlines = (
            _outline(obstacle, time if obstacle.velocity != STILL else 0.0) for obstacle in self._hidden
        )
        level = (o for o in outlines if o.bottom <= position[2] <= o.top)
        near = [outline for outline in level if shapely.dwithin(here, outline.footprint, self.range)]
        if any(outline.footprint.contains(here) for outline in near):
            return [0.0] * BEAMS
        distances = np.full(BEAMS, math.inf)
        for outline in near:
            edges = outline.edges - position[:2]
            distances = np.minimum(distances, _along_beams(edges))
            # A pole can stand wholly between two beams, and a scanner's finer rays would find it.
            east, north = edges[:, 0].T
            sectors = np.round(np.arctan2(east, north) * BEAMS / math.tau).astype(int) % BEAMS
            np.minimum.at(distances, sectors, np.hypot(east, north))
        return [distance if distance <= self.range else math.inf for distance in distances.tolist()]

    def traffic(self, time: float) -> list[Aeroplane]:
        """Each aircraft reports its centre, once a second."""
        if not self._traffic or time < self._next_traffic:
            return []
        self._next_traffic = time + 0.99 * TRAFFIC_PERIOD
        return [
            Aeroplane(icao, _centre(moved(aircraft, time)), aircraft.velocity)
            for icao, aircraft in enumerate(self._traffic, FIRST_ICAO)
        ]


def _footprint(shape: Obstacle) -> shapely.Geometry:
    if shape.cylinder is not None:
        return shapely.Point(shape.cylinder.centre).buffer(shape.cylinder.radius)
    if shape.polygon is not None:
        return shapely.Polygon(shape.polygon.points, shape.polygon.holes)
    return shapely.MultiPoint([corner[:2] for corner in shape.box or ()]).envelope


@lru_cache(maxsize=256)
def _outline(obstacle: Obstacle, time: float) -> _Outline:
    shape = moved(obstacle, time)
    footprint = _footprint(shape)
    parts = shapely.get_rings(footprint) if footprint.area else [footprint]
    corners = [shapely.get_coordinates(part) for part in parts]
    edges = np.concatenate([np.stack((ring[:-1], ring[1:]), axis=1) for ring in corners])
    return _Outline(footprint, edges, *shape.heights)


def _along_beams(edges: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far each beam from the origin goes before it meets one of the edges."""
    starts, sides = edges[:, 0], edges[:, 1] - edges[:, 0]
    normals = HEADINGS[:, ::-1] * (1, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = -(normals @ starts.T) / (normals @ sides.T)
        distances = HEADINGS @ starts.T + shares * (HEADINGS @ sides.T)
    hits = (shares >= 0) & (shares <= 1) & (distances >= 0)
    nearest: NDArray[np.float64] = np.where(hits, distances, math.inf).min(axis=1, initial=math.inf)
    return nearest


def _centre(shape: Obstacle) -> Point:
    centre, heights = (
        _footprint(shape).centroid,
        [height for height in shape.heights if math.isfinite(height)],
    )
    return centre.x, centre.y, sum(heights) / max(len(heights), 1)
