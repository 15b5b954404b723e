"""Values, lists and counts as they stand in messages."""

from collections.abc import Iterable

QUOTED_LENGTH = 40
LISTED_AT_MOST = 6
LISTED_LENGTH = 90
"""Characters."""


def quoted(value: object) -> str:
    """A value from a file, cut to a length that suits a message."""
    text = repr(value)
    return text if len(text) <= QUOTED_LENGTH else text[:QUOTED_LENGTH] + "..."


def listed(names: Iterable[str]) -> str:
    """The first few distinct names, fewer if they are long, and how many more there are."""
    distinct = list(dict.fromkeys(names))
    shown = distinct[:LISTED_AT_MOST]
    while len(shown) > 1 and sum(map(len, shown)) > LISTED_LENGTH:
        shown.pop()
    more = len(distinct) - len(shown)
    return ", ".join(shown) + (f" and {more} more" if more else "")


def counted(count: int, noun: str) -> str:
    """Such as "1 task" or "3 tasks"."""
    return f"{count} {noun}{'s' * (count != 1)}"
