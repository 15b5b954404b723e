"""The state folder: the journal, the logs and, for a drone that flies alone, a fleet folder of one."""

import errno
import fcntl
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from onboard.errors import InputError
from onboard.link.alone import ALONE
from onboard.link.folder import SETTINGS, FleetConfig, new_fleet, write_fleet
from onboard.link.udp import free_port

LOGS = "logs"


@contextmanager
def locked(state: Path) -> Iterator[None]:
    """Keep a second service out of the folder. The lock goes with the process, however that ends."""
    if not _has_room(lambda: state.mkdir(parents=True, exist_ok=True)):
        yield
        return
    descriptor = os.open(state, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            cause = "another `covey run` is using this state folder"
            raise InputError.at(state, "", cause, "Stop it, or give this one its own --state") from None
        yield
    finally:
        os.close(descriptor)


@contextmanager
def fleet_of_one(state: Path, drone: int, warn: Callable[[str], None]) -> Iterator[FleetConfig]:
    """A fresh key and a port on loopback, so that only this user on this machine can give commands."""
    fleet = new_fleet(state / ALONE, [f"{drone}=127.0.0.1:{free_port()}"])
    settings = fleet.folder / SETTINGS
    settings.unlink(missing_ok=True)
    if not _has_room(lambda: write_fleet(fleet)):
        warn("The disk is full, so covey's commands cannot reach this drone. Its pilot can still start it")
    try:
        yield fleet
    finally:
        settings.unlink(missing_ok=True)


def _has_room(write: Callable[[], object]) -> bool:
    """A full disk is no reason not to fly. Other faults are a wrong set-up, and are raised."""
    try:
        write()
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        return False
    return True
