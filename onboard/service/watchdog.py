"""systemd's readiness and watchdog protocol (sd_notify). Outside systemd it does nothing."""

import contextlib
import os
import socket

FEED_PERIOD = 0.5
"""Seconds; well inside the unit's WatchdogSec."""
IDLE_PATIENCE = 120.0
"""Seconds that the loop may take while it flies nothing. Taking up a mission, it reads the mission's map."""


class Watchdog:
    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        patience = os.environ.get("WATCHDOG_USEC", "")
        self._patience_us = int(patience) if patience.isdecimal() else None
        self._due = float("-inf")
        self._flying = False

    def ready(self) -> None:
        self._send(b"READY=1")

    def feed(self, now: float, flying: bool) -> None:
        """Call from the control loop and nowhere else, so that a stuck loop is restarted.

        The unit's own WatchdogSec applies while `flying`.
        """
        if self._patience_us is None or (now < self._due and flying == self._flying):
            return
        self._due, self._flying = now + FEED_PERIOD, flying
        patience_us = self._patience_us if flying else max(self._patience_us, round(IDLE_PATIENCE * 1e6))
        self._send(b"WATCHDOG=1\nWATCHDOG_USEC=%d" % patience_us)

    def _send(self, text: bytes) -> None:
        if self._address:
            with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.sendto(text, socket.MSG_DONTWAIT, self._address)
