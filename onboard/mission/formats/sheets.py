"""Waypoints as a spreadsheet or a person saves them: any delimiter, a title, loosely named columns."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, product, zip_longest

from onboard.mission.caps import MAX_TASKS
from onboard.mission.errors import ContentError, check_count
from onboard.mission.files import number
from onboard.mission.wording import quoted

DELIMITERS = ",;\t| "
HEADER_SEARCH_LINES = 50
LONGEST_HEADER = 10_000
HEIGHT_WORDS = ("", "alt", "altitude", "height", "elevation")
ALIASES = {
    "latitude": ("lat", "latitude", "latitud", "latitudine", "breite", "breitengrad", "y"),
    "longitude": ("lon", "lng", "long", "longitude", "longitud", "longitudine", "lange", "langengrad", "x"),
    "easting": ("east", "easting", "e"),
    "northing": ("north", "northing", "n"),
    "altitude": ("alt", "altitude", "altitud", "height", "hohe", "z", "relalt", "altrel", "altituderel"),
    "amsl": tuple(map("".join, product(HEIGHT_WORDS, ("amsl", "msl", "asl", "sealevel", "meansealevel")))),
    "agl": tuple(map("".join, product(HEIGHT_WORDS, ("agl", "groundlevel")))),
    "elevation": ("ele", "elev", "elevation"),
    "name": ("name", "label", "title", "pointname", "waypointname"),
    "id": ("id", "waypoint", "wp", "point", "index", "no", "nr", "seq", ""),
    "hold": ("hold", "holdtime", "delay", "wait", "loiter"),
    "speed": ("speed", "velocity"),
    "yaw": ("yaw", "heading"),
    "reach": ("reach", "acceptradius", "acceptanceradius"),
    "radius": ("radius", "raggio", "rayon"),
}
"""The titles of each column, in lower case, without accents, spaces, units or `FILLERS`."""
KEYS = {alias: key for key, aliases in ALIASES.items() for alias in aliases}
FILLERS = frozenset({"gps", "wgs84", "decimal", "dd", "relative", "home", "above", "takeoff"})
"""Words that do not change what a column is."""
FOOT = 0.3048
LENGTHS = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot"), FOOT),
}
DISTANCES = {
    **LENGTHS,
    **dict.fromkeys(("km", "kilometer", "kilometers", "kilometre", "kilometres"), 1000.0),
    **dict.fromkeys(("nm", "nmi", "nauticalmiles"), 1852.0),
    **dict.fromkeys(("mi", "mile", "miles"), 5280 * FOOT),
}
SPEEDS = {
    **LENGTHS,  # A second, as in "speed (ft/s)" or "speed_m_s".
    "mps": 1.0,
    **dict.fromkeys(("kmh", "kph"), 1 / 3.6),
    **dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600),
    "mph": 5280 * FOOT / 3600,
}
TIMES = dict.fromkeys(("s", "sec", "seconds"), 1.0)
ANGLES = dict.fromkeys(("deg", "degree", "degrees"), 1.0)
UNITS = DISTANCES | SPEEDS | TIMES | ANGLES
"""What turns each into metres, seconds and degrees."""
UNITS_OF = {"speed": SPEEDS, "hold": TIMES, "yaw": ANGLES, "radius": DISTANCES}
UNITS_OF |= dict.fromkeys(("altitude", "amsl", "agl", "elevation", "reach"), LENGTHS)
ANGLE = re.compile(
    r"([NSEW]?) ?([-+]?[\d.,]+) ?"
    r"(?:[°º] ?(?:([\d.,]+) ?['\u2032\u2019] ?(?:([\d.,]+) ?(?:[\"\u2033\u201d]|''))?)?)?"
    r" ?([NSEW]?)"
)
"""Degrees, with or without minutes, seconds and a hemisphere."""
MEASURE = re.compile(r"(.*\d)\s?([a-zA-Z]+)")
"""A number with its unit after it."""
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
"""Either a number with three decimals, or one with a separator after its thousands."""


@dataclass(frozen=True)
class Column:
    title: str
    key: str
    """One of `ALIASES`, or else the title's words run together."""
    unit: str | None
    """One of `UNITS`, if its title has one."""


@dataclass(frozen=True)
class Row:
    where: str
    cells: dict[str, tuple[Column, str]]
    """By key, without the empty ones."""

    def text(self, key: str) -> str:
        return self.cells[key][1] if key in self.cells else ""

    def value(self, key: str) -> float | None:
        """In metres, seconds and degrees; None for an empty cell."""
        if key not in self.cells:
            return None
        column, text = self.cells[key]
        unit, units = column.unit, UNITS_OF.get(key, UNITS)
        if (measure := MEASURE.fullmatch(text)) and measure[2].lower() in UNITS:
            text, unit = measure[1], measure[2].lower()
        if unit and unit not in units:
            raise ContentError(self.where, f"{unit!r} is no unit of {key}", f"Use {', '.join(units)}")
        if (grouped := GROUPED.fullmatch(text)) and grouped[1] not in self.text("latitude"):
            cause = f"the {key} {quoted(text)} may have decimals or a thousands separator"
            raise ContentError(self.where, cause, "Use the latitude's decimal mark, and no separator")
        return number(text, self.where, key) * (units[unit] if unit else 1.0)

    def angle(self, key: str, hemispheres: str) -> float:
        """`hemispheres` are the letters for positive and negative."""
        text = self.text(key)
        match = ANGLE.fullmatch(text.upper())
        if not match:
            return number(text, self.where, key)
        degrees, minutes, seconds = (number(part or "0", self.where, key) for part in match.groups()[1:4])
        letter, negative = match[1] + match[5], match[2].startswith("-")
        if letter not in ("", *hemispheres) or (letter and negative) or max(minutes, seconds) >= 60:
            cause = f"{quoted(text)} is not a {key}"
            raise ContentError(self.where, cause, "Correct it, or the header if the columns are swapped")
        size = abs(degrees) + minutes / 60 + seconds / 3600
        return -size if negative or letter == hemispheres[1] else size


@dataclass(frozen=True)
class Sheet:
    columns: list[Column]
    rows: list[Row]

    def has(self, key: str) -> bool:
        return any(column.key == key for column in self.columns)


def find_sheet(text: str) -> Sheet | None:
    """The table under the first line that names a latitude and a longitude, if there is one."""
    lines = io.StringIO(text)
    for line_number, line in enumerate(islice(lines, HEADER_SEARCH_LINES), 1):
        for delimiter in DELIMITERS if len(line) < LONGEST_HEADER else "":
            titles = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            columns = [_column(title) for title in _trimmed(titles)]
            keys = [column.key for column in columns]
            if delimiter == " " and not all(key in ALIASES for key in keys):
                continue  # A sentence about latitude and longitude.
            if "latitude" in keys and "longitude" in keys:
                _check_distinct(columns, f"line {line_number}")
                return Sheet(columns, _rows(_split(lines, delimiter, line_number), columns))
            if "easting" in keys and "northing" in keys:
                cause = "the columns are projected coordinates in metres"
                raise ContentError(
                    f"line {line_number}", cause, "Export latitude and longitude in WGS84 degrees"
                )
    return None


def _words(text: str) -> list[str]:
    """In lower case and without accents."""
    plain = unicodedata.normalize("NFKD", text.lower().replace("m/s", "mps").replace("km/h", "kmh"))
    return re.findall(r"[a-z0-9]+", "".join(c for c in plain if not unicodedata.combining(c)))


def _units_row(cells: list[str]) -> list[str | None] | None:
    """The unit of each column, if the row holds nothing but units and marks such as "-"."""
    units: list[str | None] = []
    for cell in cells:
        words = _words(cell)
        if any(map(str.isalnum, cell)) and not (words and all(word in UNITS for word in words)):
            return None
        units.append(words[0] if words else None)
    return units


def _column(title: str) -> Column:
    words = _words(title)
    unit = next((word for word in words[1:] if word in UNITS), None)
    name = "".join(w for i, w in enumerate(words) if w not in FILLERS and (i == 0 or w not in UNITS))
    return Column(title, KEYS.get(name, name), unit)


def _check_distinct(columns: list[Column], where: str) -> None:
    for key in ALIASES:
        same = [column.title for column in columns if column.key == key]
        if len(same) > 1 and key not in ("id", "name"):
            cause = f"the columns {quoted(same[0])} and {quoted(same[1])} both give the {key}"
            raise ContentError(where, cause, "Remove or rename one")


def _trimmed(row: list[str]) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _split(lines: Iterable[str], delimiter: str, lines_before: int) -> Iterator[tuple[str, list[str]]]:
    """The place and cells of each row."""
    lines = (" ".join(line.split()) if delimiter == " " else line.rstrip(" \n") + "\n" for line in lines)
    # Strictly, or a quote left open would swallow the rows after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            yield f"line {lines_before + reader.line_num}", _trimmed(row)
    except csv.Error as error:
        where = f"line {lines_before + reader.line_num}"
        raise ContentError(where, f"the row cannot be split ({error})", "Correct its quotes") from None


def _rows(split: Iterator[tuple[str, list[str]]], columns: list[Column]) -> list[Row]:
    rows: list[Row] = []
    titles = [column.title for column in columns]
    for where, cells in split:
        is_comment = len(cells) == 1 and cells[0].startswith("#")
        if not cells or is_comment or cells == titles:
            continue
        if len(cells) > len(columns):
            cause = f"the row has {len(cells)} values, but the header has {len(columns)}"
            raise ContentError(where, cause, "With decimal commas, separate the columns with semicolons")
        if not rows and (units := _units_row(cells)):
            columns = [replace(c, unit=unit or c.unit) for c, unit in zip_longest(columns, units)]
            continue
        rows.append(Row(where, {c.key: (c, cell) for c, cell in zip(columns, cells, strict=False) if cell}))
        check_count(len(rows), MAX_TASKS, "waypoints")
    return rows
