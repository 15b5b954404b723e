"""Text headers and rows of numbers, as several map formats hold them."""

import codecs
import io

import numpy as np
from numpy.typing import NDArray

from onboard.mission.caps import MAX_MAP_ELEMENTS
from onboard.mission.errors import ContentError, check_count
from onboard.mission.files import decode, wide_encoding
from onboard.mission.wording import quoted

COPY_AGAIN = "Copy or save the file again"
LONGEST_HEADER = 1 << 16
LONGEST_COUNT = 20
"""Digits; as many as 64 bits can need."""


def split_header(data: bytes, last_word: str) -> tuple[list[list[str]], bytes]:
    """The words of each line up to the one that starts with `last_word`, and the bytes after that line."""
    if wide_encoding(data) or b"\n" not in data[:LONGEST_HEADER]:  # Saved by an editor, so all of it is text.
        data = decode(data).encode()
    stream, lines = io.BytesIO(data[:LONGEST_HEADER]), []
    for line in stream:
        if words := line.removeprefix(codecs.BOM_UTF8).decode("latin-1").split():
            lines.append(words)
            if words[0] == last_word:
                return lines, data[stream.tell() :]
    raise ContentError("header", f"it is truncated or damaged: there is no {last_word!r} line", COPY_AGAIN)


def count_in(text: str, key: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= LONGEST_COUNT):
        raise ContentError(
            "header", f"{quoted(key)} is {quoted(text)}, which is not a possible size", COPY_AGAIN
        )
    return int(text)


def read_numbers(data: bytes, columns: int, rows: int | None = None) -> NDArray[np.float64]:
    """All the rows, or the first `rows`, which must then be there."""
    if rows is None:
        check_count(data.count(b"\n"), MAX_MAP_ELEMENTS, "rows", "Crop or thin the map")
    elif rows > data.count(b"\n") + 1:
        raise truncated(rows, data.count(b"\n"), "rows")
    table = np.zeros((0, columns))
    if rows != 0 and data.strip():
        lines = filter(bytes.strip, io.BytesIO(data))
        try:
            table = np.loadtxt(lines, ndmin=2, max_rows=rows, comments=None, encoding="latin-1")
        except ValueError as error:
            cause = f"the rows are truncated or damaged ({str(error).partition(';')[0][:100]})"
            raise ContentError("", cause, COPY_AGAIN) from None
    if table.shape[1] != columns:
        raise ContentError("", f"the rows have {table.shape[1]} numbers, not {columns}", COPY_AGAIN)
    if rows is not None and len(table) < rows:
        raise truncated(rows, len(table), "rows")
    return table


def truncated(promised: int, found: int, things: str) -> ContentError:
    cause = f"the file is truncated: its header claims {promised:,} {things}, but it holds {found:,}"
    return ContentError("", cause, COPY_AGAIN)
