"""ROS map_server maps: a YAML file that names a PGM or PNG image and says how to read its greys."""

import io
import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from onboard.mission.caps import MAX_COORDINATE, MAX_MAP_BYTES, MAX_MAP_PIXELS
from onboard.mission.errors import ContentError, blaming
from onboard.mission.files import HEAD_BYTES, decode, number, read_bytes
from onboard.mission.maps.occupancy import OccupancyMap, boxes_of_image, checked_resolution, checked_shape
from onboard.mission.maps.tables import COPY_AGAIN
from onboard.mission.model import STILL, MapFile
from onboard.mission.wording import quoted

IMAGE_FORMATS = ("PPM", "PNG", "BMP")
LONGEST_YAML = 4 * HEAD_BYTES
TRUTH = {"0": False, "false": False, "1": True, "true": True}
RAW_CERTAIN = 100
"""In raw mode a pixel is the chance of an obstacle in percent, and anything above is unknown."""
TOO_MANY_PIXELS = ("", f"the image's size is beyond the limit of {MAX_MAP_PIXELS:,} pixels", "Crop it")


def read(data: bytes, source: MapFile) -> OccupancyMap:
    settings = _settings(data)
    resolution = checked_resolution(_text(settings, "resolution"))
    east, north, yaw = _origin(settings.get("origin"))
    image = Path(source.file).parent / _text(settings, "image")
    with blaming(f"{source.file}: {image}"):
        pixels, white, opaque = _pixels(read_bytes(image, MAX_MAP_BYTES))
    is_occupied, is_free = _meanings(settings, white)
    occupied, free = is_occupied[pixels], is_free[pixels] & opaque
    return OccupancyMap(
        resolution,
        STILL,
        checked_shape(pixels.shape[1], pixels.shape[0], 1),
        boxes_of_image(occupied & opaque),
        boxes_of_image(free),
        int(np.count_nonzero(free)),
        flat=True,
        offset=(east, north, 0.0),
        heading=-math.degrees(yaw % math.tau),
    )


def files_of(data: bytes, path: Path) -> dict[str, bytes]:
    """The image, and the YAML rewritten to name it as a file beside itself."""
    settings = _settings(data)
    image = path.parent / _text(settings, "image")
    name = f"image{image.suffix}"
    # Unsorted, so that the keys by which a ROS map is recognised stay near its start.
    description = yaml.safe_dump({**settings, "image": name}, sort_keys=False)
    with blaming(f"{path}: {image}"):
        return {name: read_bytes(image, MAX_MAP_BYTES), path.name: description.encode()}


def refuse_bare_image(_data: bytes, _source: MapFile) -> OccupancyMap:
    raise ContentError("", "an image has no scale or origin of its own", "Give the map's YAML file instead")


def _settings(data: bytes) -> dict[str, Any]:
    """Every scalar comes as text, and an alias is never expanded."""
    if len(data) > LONGEST_YAML:
        raise ContentError(
            "", f"the YAML is longer than the limit of {LONGEST_YAML:,} bytes", "Give a map's YAML"
        )
    try:
        settings = yaml.load(decode(data).replace("\t", " "), yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise ContentError(
            "", f"this is not valid YAML ({' '.join(str(error).split())})", "Correct it"
        ) from None
    return settings if isinstance(settings, dict) else {}


def _text(settings: dict[str, Any], key: str, default: str | None = None) -> str:
    value = settings.get(key, default)
    if not isinstance(value, str) or not value:
        raise ContentError(key, "it is missing, or is not a single value", "Give it as map_server requires")
    return value


def _origin(origin: object) -> list[float]:
    if not (isinstance(origin, list) and len(origin) == 3 and all(isinstance(v, str) for v in origin)):
        raise ContentError("origin", "it is missing, or is not three numbers", "Write [x, y, yaw]")
    values = [number(value, "origin", "value") for value in origin]
    if max(map(abs, values)) > MAX_COORDINATE:
        raise ContentError("origin", f"{quoted(values)} is not plausible", "Give metres and radians")
    return values


def _meanings(settings: dict[str, Any], white: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """For each shade from 0 to `white`, whether it is occupied and whether it is free."""
    occupied, free = (
        number(_text(settings, key), key, "value") for key in ("occupied_thresh", "free_thresh")
    )
    if not 0 <= free <= occupied <= 1:
        raise ContentError(
            "free_thresh", "the thresholds are out of order", "Keep 0 <= free <= occupied <= 1"
        )
    mode, negate = _text(settings, "mode", "trinary").lower(), _text(settings, "negate", "0").lower()
    if mode not in ("trinary", "scale", "raw"):
        raise ContentError("mode", f"{quoted(mode)} is not known", "Use trinary, scale or raw")
    if negate not in TRUTH:
        raise ContentError("negate", f"{quoted(negate)} is not known", "Use 0 or 1")
    shades = np.arange(white + 1)
    if mode == "raw":
        chance = np.round(shades * 255 / white) / RAW_CERTAIN
        return (chance > occupied) & (chance <= 1), chance < free
    chance = (shades if TRUTH[negate] else white - shades) / white
    return chance > occupied, chance < free


def _pixels(data: bytes) -> tuple[NDArray[Any], int, NDArray[np.bool_] | bool]:
    """The shade of each pixel, the shade that is white, and which pixels are opaque."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # Ours is the lower limit.
            image = Image.open(io.BytesIO(data), formats=IMAGE_FORMATS)
        if image.width * image.height > MAX_MAP_PIXELS:
            raise ContentError(*TOO_MANY_PIXELS)
        if image.mode.startswith("I"):
            return np.asarray(image).astype(np.uint16), 0xFFFF, True
        if image.mode in ("1", "L") and not image.has_transparency_data:
            return np.asarray(image.convert("L")), 0xFF, True
        colours = np.asarray(image.convert("RGBA"))
        return colours[..., :3].sum(axis=2, dtype=np.uint16), 3 * 0xFF, colours[..., 3] == 0xFF
    except Image.DecompressionBombError:
        raise ContentError(*TOO_MANY_PIXELS) from None
    except UnidentifiedImageError:
        raise ContentError(
            "", "it is not a PGM, PNG or BMP image, or its header is damaged", COPY_AGAIN
        ) from None
    except (OSError, ValueError, SyntaxError) as error:
        raise ContentError("", f"the image is truncated or damaged ({error})", COPY_AGAIN) from None
