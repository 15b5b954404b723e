"""From a path to bytes, and from bytes to text and numbers, however an editor or a spreadsheet saved them."""

import codecs
import io
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from onboard.mission.caps import MEGABYTE
from onboard.mission.errors import ContentError
from onboard.mission.wording import quoted

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it begins with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)
}
"""From the stand-ins that Python decodes stray bytes to."""
STRAY_RUN = re.compile("[\udc80-\udcff]{3}")
"""Western text hardly ever has three accented letters in a row."""
HEAD_BYTES = 4096
"""Enough of a file to tell its format."""
DOS_END_OF_FILE = "\x1a"
XML_CODE_PAGE = re.compile(
    rb"""\s*<\?xml[^>]*encoding=["']((?:iso|windows|cp|latin|koi|gb|big|shift|euc)[-\w]*)""", re.IGNORECASE
)
NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")


def read_bytes(path: Path, cap: int, head: bool = False) -> bytes:
    """The whole of a regular file of at most `cap` bytes, or only its first `HEAD_BYTES`."""
    try:
        if not path.exists():
            raise ContentError("", "there is no such file", "Check the path")
        if not path.is_file():
            raise ContentError("", "this is not a regular file", "Give the path of a file")
        if path.stat().st_size > cap:
            raise ContentError(
                "", f"the file is larger than the limit of {cap // MEGABYTE} MB", "Cut it down to the site"
            )
        with path.open("rb") as file:
            return file.read(HEAD_BYTES if head else -1)
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise ContentError("", f"it cannot be read ({cause})", "Check the path and its permissions") from None


def decode(data: bytes) -> str:
    """Text with plain line feeds. What is not Unicode is in the code page it declares, or Windows-1252.

    A wrong code page can only misspell a name: digits and punctuation are the same in all of them.
    """
    wide = wide_encoding(data)
    if wide:
        text = data.decode(wide, errors="replace")
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text = _decode_code_page(data)
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip(DOS_END_OF_FILE)


def code_page_is_doubtful(data: bytes) -> bool:
    """Whether `decode` must guess Windows-1252 for text that looks like another alphabet."""
    if wide_encoding(data) or XML_CODE_PAGE.match(data):
        return False
    return bool(STRAY_RUN.search(data.decode(errors="surrogateescape")))


def _decode_code_page(data: bytes) -> str:
    if declared := XML_CODE_PAGE.match(data):
        with suppress(LookupError):
            return data.decode(declared[1].decode(), errors="replace")
    # Byte by byte, for a file edited in two programs may be UTF-8 in part.
    return data.decode(errors="surrogateescape").translate(WINDOWS_1252)


def wide_encoding(data: bytes) -> str | None:
    """The kind of UTF-16 or UTF-32 that the data is in, if any."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Every format here starts in ASCII, which unmarked UTF-16 pads with zeros on one side.
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


def content_lines(text: str) -> Iterator[tuple[str, str]]:
    """The place and the stripped text of each line that holds more than a # comment."""
    for index, whole in enumerate(io.StringIO(text), 1):
        if line := whole.partition("#")[0].strip():
            yield f"line {index}", line


def split_fields(line: str) -> list[str]:
    """A line's values, parted by spaces, tabs or semicolons, or by commas where those are not decimal."""
    line = line.replace('"', " ").replace(";", " ").strip(", \t")
    fields = line.split()
    if len(fields) == 1 or any(field.endswith(",") for field in fields):
        return line.replace(",", " ").split()
    return fields


def number(text: str, place: str, what: str) -> float:
    """A finite number, with a decimal point or a decimal comma."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if NUMBER.fullmatch(text) and math.isfinite(value := float(text.replace(",", "."))):
        return value
    raise ContentError(place, f"the {what} is {quoted(text)}, which is not a finite number", "Correct it")
