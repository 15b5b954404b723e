"""Values, lists and counts as they stand in messages."""

from collections.abc import Iterable
from itertools import islice

QUOTED_LENGTH = 40
LISTED_AT_MOST = 6


def quoted(value: object) -> str:
    """A value from a file, cut to a length that suits a message."""
    text = repr(value)
    return text if len(text) <= QUOTED_LENGTH else text[:QUOTED_LENGTH] + "..."


def listed(names: Iterable[str]) -> str:
    """The first few distinct names, and how many more there are."""
    distinct = dict.fromkeys(names)
    shown = ", ".join(islice(distinct, LISTED_AT_MOST))
    more = len(distinct) - LISTED_AT_MOST
    return f"{shown} and {more} more" if more > 0 else shown


def counted(count: int, noun: str) -> str:
    """Such as "1 task" or "3 tasks"."""
    return f"{count} {noun}{'s' * (count != 1)}"
