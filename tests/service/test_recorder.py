import errno
import queue
import threading
import time

import pytest

from onboard.agent.io import Memory
from onboard.service import background, recorder
from onboard.service.journal import Entry, Journal
from onboard.service.log import Log, LogWriter
from onboard.service.recorder import JOURNAL_RETRY, JournalKeeper, Recorder
from tests.service.test_log import SETUP, flight


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setattr(background, "CLOSE_PATIENCE", 60.0)


def record(folder, count):
    troubles = queue.SimpleQueue()
    log = Recorder(folder, SETUP, 0.0, troubles)
    for step in flight(count):
        log.record(step)
    log.close()
    return [troubles.get() for _ in range(troubles.qsize())]


def full(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_logs_are_numbered_and_the_oldest_make_room(tmp_path, monkeypatch):
    (tmp_path / "mine.mcap").write_bytes(bytes(100_000))
    record(tmp_path, 50)
    size = next(tmp_path.glob("000001-*")).stat().st_size
    monkeypatch.setattr(recorder, "ALL_LOGS", recorder.LARGEST_LOG + 2.5 * size)
    assert [record(tmp_path, 50) for _ in range(4)] == [[]] * 4
    logs = sorted(tmp_path.iterdir())
    assert [log.name[:6] for log in logs] == ["000003", "000004", "000005", "mine.m"]
    assert list(Log(logs[2]).steps()) == list(flight(50))


@pytest.mark.parametrize(("limit", "value"), [("LARGEST_LOG", 100), ("SPARE_DISK", 2**60)])
def test_a_log_that_runs_out_of_room_ends_whole(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(recorder, limit, value)
    (trouble,) = record(tmp_path, 100)
    log = Log(next(tmp_path.iterdir()))
    assert "The log has stopped" in trouble
    assert 0 < len(list(log.steps())) < 100
    assert not log.cut_short


def test_a_full_disk_is_told_once(tmp_path, monkeypatch):
    monkeypatch.setattr(LogWriter, "write", full)
    assert record(tmp_path, 100) == ["The log has stopped: No space left on device. The flight goes on"]


def test_a_hung_disk_never_holds_up_the_caller(tmp_path, monkeypatch):
    release, troubles = threading.Event(), queue.SimpleQueue()
    monkeypatch.setattr(LogWriter, "write", lambda *_: release.wait())
    log = Recorder(tmp_path, SETUP, 0.0, troubles)
    for step in flight(recorder.BACKLOG + 10):
        log.record(step)
    assert "too slow" in troubles.get_nowait()
    release.set()
    log.close()


def test_the_journal_catches_up_when_the_disk_has_room_again(tmp_path, monkeypatch):
    troubles, entry = queue.SimpleQueue(), Entry(Memory(boot=5))
    journal_keeper = JournalKeeper(Journal(tmp_path), Entry(), troubles)
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "write", full)
        journal_keeper.keep(0.0, entry)
        assert "No space left" in troubles.get(timeout=30)
        while journal_keeper.tried != entry:
            time.sleep(0.01)
    journal_keeper.keep(JOURNAL_RETRY, entry)
    journal_keeper.close()
    assert Journal(tmp_path).read() == entry
