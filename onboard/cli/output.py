"""What commands print. Results go to standard output; progress, warnings and errors to standard error."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

INCOMPLETE = 1
"""The exit status when it ran, but a task is undone, a limit was broken or a check failed."""
BAD_INPUT = 2


def one_line(text: str) -> str:
    """Spell out line ends and other controls, so that no name can forge a line or steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say_lines(lines: Iterable[str]) -> None:
    """A reader that has gone, as `head` goes, is no failure: the exit status still tells of the work."""
    with suppress(BrokenPipeError):
        _write(sys.stdout, "\n".join(map(one_line, lines)))


def say(line: str) -> None:
    say_lines([line])


def say_json(result: object) -> None:
    with suppress(BrokenPipeError):
        _write(sys.stdout, json.dumps(result, allow_nan=False))


def note(text: str) -> None:
    """One line. A note that cannot be written never stops the work."""
    with suppress(OSError):
        _write(sys.stderr, one_line(text))


def warn(*warnings: str) -> None:
    for warning in warnings:
        note(f"warning: {warning}")


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int, str], None]]:
    """A bar on a terminal's standard error. Call what it gives with the count so far and a remark."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda count, remark: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    columns = (TextColumn(label), BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda count, remark: bar.update(task, completed=count, description=remark)


def _write(stream: TextIO | None, line: str) -> None:
    """Letters that the stream's encoding lacks are spelt out. A stream that the shell closed is None."""
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        print(line.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as error:
        # Python flushes again on exit, and would then fail with a status of its own.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise OSError(error.errno, error.strerror, stream.name) from None
