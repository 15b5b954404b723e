"""ASPRS LAS, in the file's own projection, with feet turned into metres."""

import io
import re
import struct

import laspy
import numpy as np

from onboard.mission.errors import ContentError
from onboard.mission.maps import clouds
from onboard.mission.maps.clouds import Points
from onboard.mission.maps.occupancy import OccupancyMap
from onboard.mission.maps.tables import COPY_AGAIN, truncated
from onboard.mission.model import MapFile

LAYOUT = struct.Struct("<96xII")
"""Where the points start, and how many variable-length records come before them."""
RECORD_HEADER_BYTES = 54
MODEL_KEY, LINEAR_UNIT_KEY, VERTICAL_UNIT_KEY = 1024, 3076, 4099
GEOGRAPHIC_MODEL = 2
COARSEST_STEP = 1e6
METRES_PER_UNIT = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}
"""By EPSG code: the metre, the foot and the US survey foot."""
WKT_LENGTH_UNIT = re.compile(r'UNIT\["[^"]*(?:foot|feet|ft|met)[^"]*", ?(\d+(?:\.\d+)?)', re.IGNORECASE)


def read(data: bytes, source: MapFile) -> OccupancyMap:
    return clouds.binned(read_points(data), source.resolution)


def read_points(data: bytes) -> Points:
    header = _header(data)
    if header.are_points_compressed:
        raise ContentError("", "this is compressed LAZ", "Convert it to LAS, with laszip or PDAL")
    clouds.check_points(header.point_count)
    fields = [("<i4", 0), ("<i4", 4), ("<i4", 8)]  # Every point format begins so.
    steps = clouds.unpack(
        data[header.offset_to_point_data :], header.point_count, header.point_format.size, fields
    )
    scaled = np.all(header.scales > 0) and np.all(header.scales < COARSEST_STEP)
    if not (scaled and np.isfinite(header.offsets).all()):
        raise ContentError("header", "its scales or offsets are not plausible", COPY_AGAIN)
    across, up = _units(header)
    points: Points = (steps * header.scales + header.offsets) * (across, across, up)
    return points


def _header(data: bytes) -> laspy.LasHeader:
    start, records = LAYOUT.unpack(data[: LAYOUT.size].ljust(LAYOUT.size, b"\xff"))
    if (needed := max(start, records * RECORD_HEADER_BYTES)) > len(data):
        raise truncated(needed, len(data), "bytes before the points")
    try:
        return laspy.LasHeader.read_from(io.BytesIO(data))
    except Exception as error:  # laspy lets many kinds out of a damaged header.
        raise ContentError("header", f"it is damaged ({error})", COPY_AGAIN) from None


def _units(header: laspy.LasHeader) -> tuple[float, float]:
    """Metres to a unit across and up. A file that does not say is taken to be in metres."""
    keys = {key.id: key.value_offset for vlr in header.vlrs.get("GeoKeyDirectoryVlr") for key in vlr.geo_keys}
    wkt = "".join(vlr.string for vlr in header.vlrs.get("WktCoordinateSystemVlr"))
    if keys.get(MODEL_KEY) == GEOGRAPHIC_MODEL or wkt.startswith("GEOG"):
        raise ContentError("", "the points are in degrees", "Reproject them to metres, for example to UTM")
    flat, _, vertical = wkt.partition("VERT")
    across = METRES_PER_UNIT.get(keys.get(LINEAR_UNIT_KEY, 0)) or _last_unit(flat) or 1.0
    return across, METRES_PER_UNIT.get(keys.get(VERTICAL_UNIT_KEY, 0)) or _last_unit(vertical) or across


def _last_unit(wkt: str) -> float | None:
    units = WKT_LENGTH_UNIT.findall(wkt)
    return float(units[-1]) if units else None
