"""The tasks that are done. The set only grows, so any two copies merge by union."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

PAGE_TASKS = 128


class Page(NamedTuple):
    """A slice of the ledger: bit i stands for task `number * PAGE_TASKS + i` of the mission."""

    number: int = 0
    bits: int = 0


@dataclass(frozen=True)
class Ledger:
    positions: Mapping[str, int]
    """Of each task, in the mission's list."""
    pages: tuple[int, ...]
    latest: int = 0
    """The page that this drone last wrote on."""

    @classmethod
    def of(cls, tasks: Sequence[str], done: Iterable[str] = ()) -> "Ledger":
        blank = (0,) * max(1, -(-len(tasks) // PAGE_TASKS))
        return cls({task: index for index, task in enumerate(tasks)}, blank).with_done(*done)

    @cached_property
    def done(self) -> tuple[str, ...]:
        return tuple(task for task in self.positions if not self.is_open(task))

    @cached_property
    def open(self) -> tuple[str, ...]:
        return tuple(filter(self.is_open, self.positions))

    def is_open(self, task: str) -> bool:
        """False too for a task that the mission no longer has."""
        index = self.positions.get(task)
        return index is not None and not self.pages[index // PAGE_TASKS] >> index % PAGE_TASKS & 1

    def with_done(self, *tasks: str) -> "Ledger":
        pages, latest = list(self.pages), self.latest
        for task in filter(self.is_open, tasks):
            latest, bit = divmod(self.positions[task], PAGE_TASKS)
            pages[latest] |= 1 << bit
        return replace(self, pages=tuple(pages), latest=latest)

    def merged(self, page: Page) -> "Ledger":
        if page.number >= len(self.pages) or not page.bits & ~self.pages[page.number]:
            return self
        pages = list(self.pages)
        pages[page.number] |= page.bits
        return replace(self, pages=tuple(pages))

    def page_for(self, turn: int) -> Page:
        """Every other turn the page that this drone last wrote on; in between, each page in rotation."""
        number = self.latest if turn % 2 else turn // 2 % len(self.pages)
        return Page(number, self.pages[number])
