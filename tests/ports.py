"""Ports on loopback for tests that run side by side."""

import os
import socket
from itertools import cycle

FIRST, BLOCKS, BLOCK = 20_000, 250, 50
"""Below the ports that the system hands out, so that none is taken between its choice and its use."""

_own = FIRST + os.getpid() % BLOCKS * BLOCK
_ports = cycle(range(_own, _own + BLOCK))


def free_port():
    """The next of this process's block that is free for both UDP and TCP."""
    for _ in range(BLOCK):
        address = ("127.0.0.1", next(_ports))
        with socket.socket(type=socket.SOCK_DGRAM) as udp, socket.socket() as tcp:
            try:
                udp.bind(address)
                tcp.bind(address)
            except OSError:
                continue
        return address[1]
    raise OSError(f"no port from {_own} to {_own + BLOCK - 1} is free")
