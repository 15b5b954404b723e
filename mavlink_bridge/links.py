"""UDP, TCP and serial links that never block, and that open again when they break."""

import errno
import os
import select
import socket
import termios
import time
from abc import ABC, abstractmethod
from collections.abc import Callable

import serial

REOPEN_S = 1.0
CONNECT_TIMEOUT_S = 5.0
CHUNK_BYTES = 65_536
MOST_CHUNKS = 4096
"""One read takes all that a stall can have queued, but a flood cannot hold it for ever."""
SHORT_CHUNK_BYTES = 1024
"""A stream that gives fewer has given all that it had. A serial port gives 4095 at the most."""
PEER_TIMEOUT_S = 10.0
"""A listening UDP link stops writing to an address that has been silent this long, if there is another."""
MOST_PEERS = 16
DATAGRAM_BYTES = 1400
"""Under the usual MTU, and under the buffers that autopilots read datagrams into."""
DEFAULT_BAUD = 115_200
"""As in pymavlink."""
HIGHEST_BAUD = 12_000_000

_SPELLING = "Write udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT, tcpin:HOST:PORT or /dev/DEVICE,BAUD"
_ADVICE = {
    errno.ENOENT: "check the device's name and its cable",
    errno.EACCES: "add this user to the dialout group",
    errno.EADDRINUSE: "another program has that port",
    errno.EWOULDBLOCK: "another program has that port",
    errno.EADDRNOTAVAIL: "that is not an address of this machine",
    errno.ECONNREFUSED: "nothing listens there; check the port",
}


class LinkError(ValueError):
    """A link that is misspelt. The message names it and the fix."""


class Link(ABC):
    """Bytes that cannot be sent at once are dropped: a late setpoint is worse than none."""

    _is_stream = True

    def __init__(self, spec: str) -> None:
        self.spec = spec
        self.trouble: str | None = None
        """Why it is down, and what to check; None while it works."""
        self._is_open = False
        self._reopen_at = 0.0

    def read(self) -> bytes:
        """All that has arrived."""
        chunks: list[bytes] = []
        try:
            while self._ready() and len(chunks) < MOST_CHUNKS and (chunk := self._read()) is not None:
                chunks.append(chunk)
                self.trouble = None
                if self._is_stream and len(chunk) < SHORT_CHUNK_BYTES:
                    break  # Bytes may trickle in as fast as a busy computer can ask for them.
        except BlockingIOError:
            pass
        except OSError as error:
            self._fail(error)
        return b"".join(chunks)

    def write(self, data: bytes) -> None:
        """Send `data`. Like `read`, this first opens a link that is down, even with nothing to send."""
        try:
            if self._ready() and data:
                self._write(data)
        except BlockingIOError:
            pass
        except OSError as error:
            self._fail(error)

    def close(self) -> None:
        self._is_open = False
        self._close()

    def _ready(self) -> bool:
        if not self._is_open and time.monotonic() >= self._reopen_at:
            self._open()
            self._is_open = True
        return self._is_open

    def _note(self, error: OSError) -> None:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
        advice = _ADVICE.get(error.errno or 0)
        self.trouble = f"{self.spec}: {cause}" + (f"; {advice}" if advice else "")

    def _fail(self, error: OSError) -> None:
        self._note(error)
        self._reopen_at = time.monotonic() + REOPEN_S
        self.close()

    @abstractmethod
    def _open(self) -> None: ...

    @abstractmethod
    def _read(self) -> bytes | None:
        """Some bytes. When there are none: None, or BlockingIOError."""

    @abstractmethod
    def _write(self, data: bytes) -> None: ...

    @abstractmethod
    def _close(self) -> None:
        """Release what `_open` took, even if it failed halfway."""


class _SocketLink(Link):
    def __init__(self, spec: str, host: str, port: int, kind: socket.SocketKind) -> None:
        """The name is looked up once and here, since a look-up can block."""
        super().__init__(spec)
        try:
            found = socket.getaddrinfo(host, port, type=kind)
        except (OSError, UnicodeError) as error:
            raise LinkError(
                f"{spec}: cannot find the host {host!r}. Check it, or give its address."
            ) from error
        family, _, _, _, address = min(found, key=lambda entry: entry[0])  # IPv4, if it has both.
        self._family: socket.AddressFamily = family
        self._kind = kind
        self._address: tuple[object, ...] = address
        self._socket = self._new_socket()

    def _new_socket(self) -> socket.socket:
        fresh = socket.socket(self._family, self._kind)
        fresh.setblocking(False)
        if self._kind == socket.SOCK_STREAM:
            fresh.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return fresh

    def _open(self) -> None:
        self._socket.close()
        self._socket = self._new_socket()

    def _close(self) -> None:
        self._socket.close()


class _Udp(_SocketLink):
    _is_stream = False

    def _send(self, data: bytes, address: tuple[object, ...]) -> None:
        """An address that is out of reach costs only its own datagrams: the link stays open."""
        try:
            for start in range(0, len(data), DATAGRAM_BYTES):
                self._socket.sendto(data[start : start + DATAGRAM_BYTES], address)
        except BlockingIOError:
            pass
        except OSError as error:
            self._note(error)


class _UdpOut(_Udp):
    def _read(self) -> bytes:
        return self._socket.recv(CHUNK_BYTES)

    def _write(self, data: bytes) -> None:
        self._send(data, self._address)


class _UdpIn(_Udp):
    """Writes to everybody it has lately heard, so that a stray sender cannot divert the link."""

    def _open(self) -> None:
        super()._open()
        self._peers: dict[tuple[str, int], float] = {}
        self._socket.bind(self._address)
        self.trouble = None

    def _read(self) -> bytes:
        data, peer = self._socket.recvfrom(CHUNK_BYTES)
        now = time.monotonic()
        self._peers = {known: heard for known, heard in self._peers.items() if now - heard < PEER_TIMEOUT_S}
        if peer in self._peers or len(self._peers) < MOST_PEERS:
            self._peers[peer] = now
        return data

    def _write(self, data: bytes) -> None:
        for peer in self._peers:
            self._send(data, peer)


class _TcpOut(_SocketLink):
    def _open(self) -> None:
        super()._open()
        self._connected = False
        self._deadline = time.monotonic() + CONNECT_TIMEOUT_S
        if (code := self._socket.connect_ex(self._address)) not in (0, errno.EINPROGRESS):
            raise OSError(code, os.strerror(code))

    def _read(self) -> bytes | None:
        if not self._connected:
            self._connected = bool(select.select([], [self._socket], [], 0)[1])
            if not self._connected and time.monotonic() > self._deadline:
                raise OSError(errno.ETIMEDOUT, os.strerror(errno.ETIMEDOUT))
        return _receive(self._socket)

    def _write(self, data: bytes) -> None:
        self._socket.send(data)


class _TcpIn(_SocketLink):
    """Serves one client at a time: the newest."""

    _client: socket.socket | None = None

    def _open(self) -> None:
        super()._open()
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._socket.bind(self._address)
        self._socket.listen()
        self.trouble = None

    def _read(self) -> bytes | None:
        if select.select([self._socket], [], [], 0)[0]:
            self._hang_up()
            self._client = self._socket.accept()[0]
            self._client.setblocking(False)
        try:
            return _receive(self._client) if self._client else None
        except ConnectionError:
            self._hang_up()
            return None

    def _write(self, data: bytes) -> None:
        try:
            if self._client:
                self._client.send(data)
        except ConnectionError:
            self._hang_up()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def _close(self) -> None:
        self._hang_up()
        super()._close()


class _Serial(Link):
    """It locks the device, since two readers would each get a part of the bytes."""

    def __init__(self, spec: str, device: str, baud: int) -> None:
        super().__init__(spec)
        self._port = serial.Serial(None, baud, timeout=0, exclusive=True)
        self._port.port = device

    def _open(self) -> None:
        try:
            self._port.open()
        except ValueError as error:
            raise OSError(f"the device does not take {self._port.baudrate} baud") from error
        except termios.error as error:  # No OSError, though it has the same arguments.
            raise OSError(*error.args) from error
        self.trouble = None

    def _read(self) -> bytes | None:
        return self._port.read(CHUNK_BYTES) or None

    def _write(self, data: bytes) -> None:
        os.write(self._port.fileno(), data)  # pyserial's own write spins while the buffer is full.

    def _close(self) -> None:
        self._port.close()


_NETWORK_LINKS: dict[str, tuple[Callable[[str, str, int, socket.SocketKind], Link], socket.SocketKind]] = {
    "udp": (_UdpIn, socket.SOCK_DGRAM),
    "udpin": (_UdpIn, socket.SOCK_DGRAM),
    "udpout": (_UdpOut, socket.SOCK_DGRAM),
    "tcp": (_TcpOut, socket.SOCK_STREAM),
    "tcpin": (_TcpIn, socket.SOCK_STREAM),
}


def open_link(spec: str) -> Link:
    """Open a link that is spelt as pymavlink and MAVProxy spell it.

    Raises `LinkError` only for its spelling. One that cannot be opened yet says why in `trouble`, and keeps
    trying whenever it is read.
    """
    scheme, _, address = spec.partition(":")
    if scheme in _NETWORK_LINKS:
        host, _, port = address.rpartition(":")
        if not host or not 0 < _number(port) <= 0xFFFF:
            raise LinkError(f"{spec}: there must be a host, and a port from 1 to 65535. {_SPELLING}.")
        make, kind = _NETWORK_LINKS[scheme]
        link = make(spec, host.strip("[]"), int(port), kind)
    else:
        link = _serial_link(spec)
    link.write(b"")
    return link


def _serial_link(spec: str) -> Link:
    device, comma, baud = spec.partition(",")
    if "\0" in device or not (device.startswith(("/", ".")) or os.path.exists(device)):
        raise LinkError(f"{spec}: this is not a link. {_SPELLING}.")
    if os.path.isfile(device) or os.path.isdir(device):
        raise LinkError(f"{spec}: this is not a serial device. {_SPELLING}.")
    if comma and not 0 < _number(baud) <= HIGHEST_BAUD:
        raise LinkError(f"{spec}: {baud!r} is not a baud rate. Write it like {device},921600.")
    return _Serial(spec, device, int(baud) if comma else DEFAULT_BAUD)


def _number(text: str) -> int:
    """The whole number that `text` spells, or 0."""
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def _receive(stream: socket.socket) -> bytes:
    if data := stream.recv(CHUNK_BYTES):
        return data
    raise ConnectionResetError("the other end closed the connection")
