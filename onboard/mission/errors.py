"""What is wrong with a file, said by code that need not know which file it is reading."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from onboard.errors import InputError
from onboard.mission.wording import listed


class ContentError(Exception):
    """Becomes an `InputError` inside `blaming`. `place` is empty when the whole file is at fault."""

    def __init__(self, place: str, cause: str, fix: str) -> None:
        super().__init__(place, cause, fix)
        self.place, self.cause, self.fix = place, cause, fix

    def in_file(self, file: object) -> InputError:
        return InputError.at(file, self.place, self.cause, self.fix)


@contextmanager
def blaming(file: object) -> Iterator[None]:
    """Name the file in any `ContentError` that is raised inside."""
    try:
        yield
    except ContentError as error:
        raise error.in_file(file) from None


class Warnings:
    """Warnings, gathered so that each is given once with all the places that it concerns."""

    def __init__(self) -> None:
        self._places: dict[str, list[str]] = defaultdict(list)

    def add(self, place: str, text: str) -> None:
        self._places[text].append(place)

    def lines(self) -> list[str]:
        return [f"{listed(places)}: {text}" for text, places in self._places.items()]


def check_count(count: int, cap: int, things: str, fix: str = "Split the file, or simplify it") -> None:
    if count > cap:
        raise ContentError("", f"there are more {things} than the limit of {cap:,}", fix)
