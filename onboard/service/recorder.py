"""The journal and the log, each written on its own thread. A full or slow disk costs records, not control."""

import contextlib
import queue
import shutil
import time
from pathlib import Path
from typing import IO

from onboard.agent.io import Setup
from onboard.service.background import Background
from onboard.service.journal import Entry, Journal
from onboard.service.log import LogWriter, Step

LARGEST_LOG = 200 * 2**20
"""Bytes: some 8 hours. A log replays only from its start, so a longer one ends rather than rolls over."""
ALL_LOGS = 1000 * 2**20
"""Bytes. The oldest logs are deleted to keep the folder, with a new log at its largest, within this."""
SPARE_DISK = 20 * 2**20
"""Bytes that the log leaves free, for the journal and the system."""
BACKLOG = 1200
"""Steps that may wait for the disk: a minute's worth."""
JOURNAL_RETRY = 5.0
"""Seconds between tries of a journal that could not be written."""


class JournalKeeper:
    """Keeps the journal up with the latest entry."""

    def __init__(self, journal: Journal, entry: Entry, troubles: "queue.SimpleQueue[str]") -> None:
        self._journal = journal
        self._troubles = troubles
        self._latest = self._offered = self._written = entry
        self._failing = False
        self._retry_at = 0.0
        self.tried = entry
        """The last entry whose writing has ended, well or not."""
        self._worker: Background[None] = Background("journal", self._write, capacity=1)

    def keep(self, now: float, entry: Entry) -> None:
        self._latest = entry
        if entry != self._offered or (self._failing and now >= self._retry_at):
            self._offered, self._retry_at = entry, now + JOURNAL_RETRY
            self._worker.offer(None)

    def close(self) -> None:
        self._worker.close()

    def _write(self, _: None) -> None:
        entry = self._latest
        try:
            if entry != self._written:
                self._journal.write(entry)
            self._written, self._failing = entry, False
        except OSError as error:
            if not self._failing:
                self._troubles.put(f"Cannot write the journal: {error.strerror}. A restart may repeat tasks")
            self._failing = True
        self.tried = entry


class Recorder:
    """Writes one log into `folder`. At the first trouble the log ends, and says why in `troubles`."""

    def __init__(self, folder: Path, setup: Setup, epoch: float, troubles: "queue.SimpleQueue[str]") -> None:
        self._folder = folder
        self._setup = setup
        self._epoch = epoch
        self._troubles = troubles
        self._open: tuple[IO[bytes], LogWriter] | None = None
        self._size = 0
        self._ended = False
        self._worker = Background("log", self._write, BACKLOG)

    def record(self, step: Step) -> None:
        if not self._ended and not self._worker.offer(step):
            self._end("the disk is too slow")

    def close(self) -> None:
        if self._worker.close() and self._open:
            stream, writer = self._open
            with contextlib.suppress(OSError), stream:
                writer.finish()

    def _write(self, step: Step) -> None:
        if self._ended:
            return
        try:
            stream, writer = self._open = self._open or self._create()
            writer.write(step)
            if (size := stream.tell()) > self._size:
                self._size = size
                self._check_room()
        except OSError as error:
            self._end(str(error.strerror))

    def _check_room(self) -> None:
        if self._size > LARGEST_LOG:
            self._end("it has reached its largest size; restart covey for a new one")
        elif shutil.disk_usage(self._folder).free < SPARE_DISK:
            self._end("the disk is full")

    def _create(self) -> tuple[IO[bytes], LogWriter]:
        """Logs are numbered, since the date may be 1970 at every boot."""
        self._folder.mkdir(exist_ok=True)
        logs = sorted(self._folder.glob("[0-9]" * 6 + "-drone-*.mcap"))
        number = int(logs[-1].name[:6]) + 1 if logs else 1
        total = sum(log.stat().st_size for log in logs)
        while logs and total + LARGEST_LOG > ALL_LOGS:
            total -= logs[0].stat().st_size
            logs.pop(0).unlink()
        date = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime(self._epoch))
        stream = (self._folder / f"{number:06d}-drone-{self._setup.drone}-{date}.mcap").open("xb")
        return stream, LogWriter(stream, self._setup, self._epoch)

    def _end(self, cause: str) -> None:
        self._ended = True
        self._troubles.put(f"The log has stopped: {cause}. The flight goes on")
