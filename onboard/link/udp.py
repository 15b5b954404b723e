"""A UDP socket that never blocks, whatever the network or the name service do."""

import contextlib
import ipaddress
import socket
import threading

from onboard.errors import InputError
from onboard.link.folder import RosterEntry, is_ipv4

Endpoint = tuple[str, int]

LARGEST_DATAGRAM = 65535
READ_LIMIT = 500
"""Datagrams in one read, so that a flood cannot hold up the control loop."""
LOOKUP_PERIOD = 5.0
"""Seconds between look-ups of host names, which may appear late or move."""


class Udp:
    """Reaches `members` by id. A drone gives its own entry as `listen`; the ground takes any port."""

    def __init__(self, members: dict[int, RosterEntry], listen: RosterEntry | None = None) -> None:
        wanted = {drone: member.endpoint for drone, member in members.items() if member.endpoint}
        self._known = {drone: place for drone, place in wanted.items() if is_ipv4(place[0])}
        self._named = {drone: place for drone, place in wanted.items() if drone not in self._known}
        self._closed = threading.Event()
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._bind(listen.endpoint if listen else None, all(_is_local(host) for host, _ in wanted.values()))
        if self._named:
            threading.Thread(target=self._look_up, name="names", daemon=True).start()

    def endpoint(self, drone: int) -> Endpoint | None:
        """None for a drone with no address, or whose name has not been found."""
        return self._known.get(drone)

    def send(self, packet: bytes, to: Endpoint | None) -> None:
        """A packet that cannot be sent is lost, like any other."""
        if to is not None:
            with contextlib.suppress(OSError):
                self._socket.sendto(packet, to)

    def read(self) -> list[tuple[bytes, Endpoint]]:
        packets = []
        with contextlib.suppress(OSError):
            for _ in range(READ_LIMIT):
                packets.append(self._socket.recvfrom(LARGEST_DATAGRAM))
        return packets

    def close(self) -> None:
        self._closed.set()
        self._socket.close()

    def _bind(self, own: Endpoint | None, all_local: bool) -> None:
        """On every interface, as a drone's address may come up later; but a fleet on loopback stays there."""
        host, port = own or ("127.0.0.1", 0)
        try:
            self._socket.bind((host if all_local else "0.0.0.0", port))
        except OSError as error:
            self._socket.close()
            fix = "Stop what uses the port, or give this drone another in fleet.toml"
            raise InputError.at(f"{host}:{port}", "", f"cannot listen: {error.strerror}", fix) from None

    def _look_up(self) -> None:
        while True:
            for drone, (host, port) in self._named.items():
                with contextlib.suppress(OSError, UnicodeError):
                    self._known[drone] = (socket.gethostbyname(host), port)
            if self._closed.wait(LOOKUP_PERIOD):
                return


def free_port() -> int:
    """A UDP port on loopback that nothing uses just now."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _is_local(host: str) -> bool:
    return host == "localhost" or (is_ipv4(host) and ipaddress.IPv4Address(host).is_loopback)
