import errno
import os
import pty
import socket
import time
from contextlib import ExitStack, closing

import pytest

from mavlink_bridge import links
from mavlink_bridge.links import LinkError, open_link
from tests.ports import free_port

EVERY_BYTE = bytes(range(256))


@pytest.fixture
def opened(monkeypatch):
    monkeypatch.setattr(links, "REOPEN_S", 0.0)
    with ExitStack() as stack:
        yield lambda spec: stack.enter_context(closing(open_link(spec)))


def assert_passes(write, read, *also):
    """Keeps trying, as a link that is still connecting drops what it is given."""
    deadline = time.monotonic() + 5
    while EVERY_BYTE not in read():
        assert time.monotonic() < deadline
        for link in also:
            link.read()
        write(EVERY_BYTE)
        time.sleep(0.005)


@pytest.mark.parametrize(("server", "client"), [("udpin", "udpout"), ("udp", "udpout"), ("tcpin", "tcp")])
def test_both_ways_with_a_server_that_comes_late_and_restarts(opened, server, client):
    address = f"127.0.0.1:{free_port()}"
    near = opened(f"{client}:{address}")
    for _ in range(2):
        near.write(b"lost")
        with closing(open_link(f"{server}:{address}")) as far:
            assert_passes(near.write, far.read, near)
            assert_passes(far.write, near.read, far)
            assert near.trouble is None


def test_a_stray_sender_does_not_divert_a_listening_link(opened):
    address = f"127.0.0.1:{free_port()}"
    listener, autopilot, stray = (opened(f"{kind}:{address}") for kind in ("udpin", "udpout", "udpout"))
    assert_passes(autopilot.write, listener.read)
    assert_passes(stray.write, listener.read)
    assert_passes(listener.write, autopilot.read)


def test_a_sender_that_goes_out_of_reach_does_not_close_a_listening_link(opened, monkeypatch):
    address = f"127.0.0.1:{free_port()}"
    listener, gone, autopilot = (opened(f"{kind}:{address}") for kind in ("udpin", "udpout", "udpout"))
    for sender in (gone, autopilot):
        assert_passes(sender.write, listener.read)
    unreachable, send = gone._socket.getsockname()[1], socket.socket.sendto

    def send_or_fail(own, data, to):
        if to[1] == unreachable:
            raise OSError(errno.ENETUNREACH, "")
        return send(own, data, to)

    monkeypatch.setattr(socket.socket, "sendto", send_or_fail)
    assert_passes(listener.write, autopilot.read)


def test_senders_that_have_fallen_silent_make_room_for_a_new_one(opened, monkeypatch):
    address = f"127.0.0.1:{free_port()}"
    listener = opened(f"udpin:{address}")
    for _ in range(links.MOST_PEERS):
        assert_passes(opened(f"udpout:{address}").write, listener.read)
    monkeypatch.setattr(links, "PEER_TIMEOUT_S", 0.0)
    autopilot = opened(f"udpout:{address}")
    assert_passes(autopilot.write, listener.read)
    assert_passes(listener.write, autopilot.read)


def test_a_second_program_cannot_take_bytes_from_a_serial_device(opened):
    master, slave = pty.openpty()
    service = opened(os.ttyname(slave))
    os.write(master, EVERY_BYTE)
    check = opened(os.ttyname(slave))
    assert check.read() == b""
    assert "another program has that port" in check.trouble
    assert_passes(lambda _: None, service.read)
    os.close(master)
    os.close(slave)


def test_a_read_takes_a_backlog_whole_but_does_not_follow_a_trickle(opened, monkeypatch):
    chunks = [bytes(4095), bytes(4095), bytes(30), b"later", b"and later"]
    monkeypatch.setattr(links._Serial, "_open", lambda _: None)
    monkeypatch.setattr(links._Serial, "_read", lambda _: chunks.pop(0))
    assert opened("/dev/covey-test").read() == bytes(2 * 4095 + 30)


def test_a_serial_device_that_is_unplugged_and_comes_back(opened, tmp_path):
    device = tmp_path / "ttyACM0"
    link = opened(f"{device},921600")
    assert "check the device's name" in link.trouble
    for _ in range(2):
        master, slave = pty.openpty()
        device.symlink_to(os.ttyname(slave))
        link.read()
        assert_passes(lambda data, master=master: os.write(master, data), link.read)
        link.write(EVERY_BYTE)
        assert os.read(master, 1) == b"\0"
        for _ in range(100):  # Nobody reads these, and it does not block.
            link.write(bytes(4096))
        device.unlink()
        os.close(master)
        os.close(slave)
        assert link.read() == b""
        assert str(device) in link.trouble


def test_a_port_that_is_closed_or_taken_is_named(opened):
    port = free_port()
    refused = opened(f"tcp:127.0.0.1:{port}")
    refused.read()
    assert f"{port}: Connection refused; nothing listens there" in refused.trouble
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", port))
        assert "another program has that port" in opened(f"udpin:127.0.0.1:{port}").trouble


@pytest.mark.parametrize(
    "spec",
    [
        "",
        "14540",
        "udpin:14540",
        "tcp:127.0.0.1:0",
        "udpout:127.0.0.1:70000",
        "http:127.0.0.1:80",
        "/dev/x,fast",
        __file__,
    ],
)
def test_a_misspelt_link_is_refused_with_the_right_spelling(spec):
    with pytest.raises(LinkError, match="Write"):
        open_link(spec)
