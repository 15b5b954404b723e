"""The planner, in a process of its own: neither its time, its lock on Python nor its crash reach control."""

import contextlib
import os
import pickle
import queue
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from typing import IO, Protocol

from onboard.agent.requests import Answer, Request
from onboard.service.background import Background

TIME_LIMIT = 2.0
"""Seconds after which a search is cut, and its best so far is the answer."""
HUNG_AFTER = 120.0
"""Seconds after which a planner that has not answered is ended. It leaves a slow board time for a big map."""
EXIT_PATIENCE = 1.0
"""Seconds for a failing planner to end by itself, so that the status told is its own."""
NICENESS = 5
BACKLOG = 64
_START = "import sys; sys.path[:] = sys.argv[1:]; from onboard.service.planner import serve; serve()"


class Answers(Protocol):
    def answer(self, request: Request, deadline: float | None = None) -> Answer: ...


class PlannerProcess:
    """`make` builds the planner in the child, so it must be a class or function that pickle can name."""

    def __init__(self, make: Callable[[], Answers], troubles: "queue.SimpleQueue[str]") -> None:
        self._make = make
        self._troubles = troubles
        self._closed = False
        self._answers: queue.SimpleQueue[Answer] = queue.SimpleQueue()
        self._start()
        self._worker = Background("planner", self._solve, BACKLOG)

    def ask(self, request: Request) -> None:
        if not self._worker.offer(request):
            self._fail(request, "The planner has fallen behind")

    def answers(self) -> tuple[Answer, ...]:
        return tuple(self._answers.get() for _ in range(self._answers.qsize()))

    def close(self) -> None:
        self._closed = True
        self._child.kill()
        self._worker.close()
        self._reap()

    def _solve(self, request: Request) -> None:
        try:
            if self._child.poll() is not None and not self._closed:
                self._reap()
                self._start()
            _put(self._to_child, request)
            if not select.select([self._from_child], [], [], HUNG_AFTER)[0]:
                self._child.kill()
            self._answers.put(pickle.load(self._from_child))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(EXIT_PATIENCE)
            if not self._closed:
                self._fail(request, f"The planner stopped with status {self._reap()}, and is started again")

    def _fail(self, request: Request, cause: str) -> None:
        """Every request is answered, so that the agent never waits for ever."""
        self._troubles.put(cause)
        self._answers.put(Answer(request.number, failure=cause, temporary=True))

    def _start(self) -> None:
        command = [sys.executable, "-c", _START, *sys.path]
        self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._child.stdin is not None
        assert self._child.stdout is not None
        self._to_child, self._from_child = self._child.stdin, self._child.stdout
        _put(self._to_child, self._make)

    def _reap(self) -> int:
        self._child.kill()
        for pipe in (self._to_child, self._from_child):
            with contextlib.suppress(OSError):
                pipe.close()
        return self._child.wait()


def serve() -> None:
    """The child: answer requests until the service closes the pipe, or dies."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    os.nice(NICENESS)
    # Answers get the pipe to themselves; what a library prints goes to standard error.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with contextlib.suppress(EOFError, BrokenPipeError):
        planner: Answers = pickle.load(sys.stdin.buffer)()
        while True:
            request = pickle.load(sys.stdin.buffer)
            _put(answers, planner.answer(request, time.monotonic() + TIME_LIMIT))


def _put(pipe: IO[bytes], value: object) -> None:
    pickle.dump(value, pipe)
    pipe.flush()
