"""The fleet link, on a radio that the test holds: it can lose, keep, repeat and alter every packet."""

import random
import socket
import time
from contextlib import closing

import pytest

from mavlink_bridge.events import TUNNEL_BYTES, TunnelPayload
from onboard.errors import InputError
from onboard.link.fleet_link import FIRST_WORD, FleetLink
from onboard.link.folder import create_fleet
from onboard.link.fragments import LARGEST_PACKET, Fragments
from onboard.link.seal import SESSION_MEMORY, WINDOW, LinkMessage, MessageKind, Seal
from tests.ports import free_port

KEY = bytes(32)


class Station:
    """One drone's link, with what it has put on the air and what it has let through."""

    def __init__(self, fleet, drone):
        self.drone, self.sent, self.packets, self.warnings = drone, [], [], []
        self.link = FleetLink(fleet, drone, self.sent.append)
        self.aired = 0

    def hear(self, now, sender, pieces):
        received = self.link.receive(now, [TunnelPayload(sender, piece) for piece in pieces])
        self.packets += received.packets
        self.warnings += received.warnings


def talk(now, *stations, rounds=3):
    for _ in range(rounds):
        for sender in stations:
            pieces, sender.aired = sender.sent[sender.aired :], len(sender.sent)
            for other in stations:
                if other is not sender:
                    other.hear(now, sender.drone, pieces)


def say(now, speaker, text, *others):
    speaker.link.broadcast(text)
    talk(now, speaker, *others)


@pytest.fixture
def fleet(tmp_path):
    return create_fleet(tmp_path / "fleet", ["1=tunnel", "2=tunnel"])


@pytest.fixture
def pair(fleet):
    one, two = Station(fleet, 1), Station(fleet, 2)
    say(0.0, one, b"before the challenge", two)
    return one, two


def test_packets_pass_once_their_sender_has_proved_live(pair):
    one, two = pair
    say(0.1, one, b"x" * 1000, two)
    say(0.2, two, b"back", one)
    assert (two.packets, one.packets) == ([b"x" * 1000], [b"back"])
    assert max(map(len, one.sent)) == TUNNEL_BYTES


@pytest.mark.parametrize("later", [0.3, 10.0, 10 * SESSION_MEMORY])
def test_a_recording_changes_nothing(fleet, pair, later):
    one, two = pair
    say(0.1, one, b"go", two)
    say(later, Station(fleet, 1), b"from a new session, which makes room by forgetting", two)
    two.hear(later, 1, one.sent)
    assert two.packets == [b"go"]


def test_a_recording_changes_nothing_after_a_restart_with_the_same_clock(fleet, pair):
    one, two = pair
    say(0.1, one, b"go", two)
    recording, again = list(one.sent), Station(fleet, 2)
    again.hear(0.0, 1, recording)
    talk(0.0, again, one)
    again.hear(0.1, 1, recording)
    say(0.2, one, b"new", again)
    assert again.packets == [b"new"]


def test_a_restarted_sender_is_heard_again(fleet, pair):
    _, two = pair
    again = Station(fleet, 1)
    say(1.0, again, b"lost", two)
    say(1.2, again, b"heard", two)
    assert two.packets == [b"heard"]


def test_no_altered_or_truncated_packet_is_let_in():
    sender, receiver = Seal(KEY, (1, 2), 1), Seal(KEY, (1, 2), 2)
    packet = sender.close(MessageKind.AGENT, b"claim")
    spoilt = [packet[:size] for size in range(len(packet))] + [packet + b"\0"]
    for bit in range(8 * len(packet)):
        spoilt.append((int.from_bytes(packet, "big") ^ 1 << bit).to_bytes(len(packet), "big"))
    assert not any(isinstance(receiver.open(0.0, bad), LinkMessage) for bad in spoilt)
    assert not receiver.sessions
    assert receiver.open(0.0, packet).body == b"claim"
    assert len(packet) - len(b"claim") == 28


def test_late_packets_pass_once_in_any_order():
    sender, receiver = Seal(KEY, (1, 2), 1), Seal(KEY, (1, 2), 2)
    packets = [sender.close(MessageKind.AGENT, b"%d" % n) for n in range(WINDOW)]
    shuffled = random.Random(1).sample(packets * 2, 2 * WINDOW)
    opened = [message.body for packet in shuffled if (message := receiver.open(0.0, packet))]
    assert sorted(map(int, opened)) == list(range(WINDOW))


def test_another_key_is_named(pair, tmp_path):
    _, two = pair
    stranger = Station(create_fleet(tmp_path / "other", ["1=tunnel", "2=tunnel"]), 1)
    for n in range(5):
        say(1.0 + n, stranger, b"hello", two)
    assert two.packets == []
    assert len(two.warnings) == 1
    assert "Drone 1 has another fleet key" in two.warnings[0]


def test_another_roster_under_the_same_key_is_foreign():
    packet = Seal(KEY, (1, 2), 1).close(MessageKind.AGENT, b"claim")
    assert not isinstance(Seal(KEY, (1, 2, 3), 2).open(0.0, packet), LinkMessage)


def test_two_drones_of_one_id_are_named(fleet):
    one, twin = Station(fleet, 1), Station(fleet, 1)
    for now in (0.0, 0.5):
        say(now, twin, b"hello", one)
    assert one.packets == []
    assert "Another drone has the id 1" in one.warnings[0]


def test_fragments_join_in_any_order_among_noise():
    chance, sender, receiver = random.Random(2), Fragments(), Fragments()
    packets = [chance.randbytes(size) for size in (1, 125, 126, 250, 3000, LARGEST_PACKET)]
    pieces = [(1, piece) for packet in packets for piece in sender.split(packet)]
    pieces += [(9, chance.randbytes(chance.randrange(129))) for _ in range(200)]
    chance.shuffle(pieces)
    joined = [receiver.join(0.0, source, piece) for source, piece in pieces]
    assert set(packets) <= set(joined)


def test_udp_carries_packets_and_a_wrong_port_is_named(tmp_path):
    ports = [free_port() for _ in range(3)]
    fleet = create_fleet(tmp_path, [f"{n}=localhost:{port}" for n, port in enumerate(ports, 1)])
    one, two = Station(fleet, 1), Station(fleet, 2)
    with closing(one.link), closing(two.link):
        for step in range(500):
            one.link.broadcast(b"hello")
            time.sleep(0.002)
            two.hear(step / 100, 0, [])
            one.hear(step / 100, 0, [])
            if two.packets:
                break
        two.hear(FIRST_WORD, 0, [])
    assert two.packets[0] == b"hello"
    assert one.sent == []
    assert two.warnings == [f"No word from drone 3 at localhost:{ports[2]}. Check its address and port"]


def test_a_port_in_use_is_named(tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        address = "{}:{}".format(*other.getsockname())
        with pytest.raises(InputError, match=f"{address}: cannot listen"):
            Station(create_fleet(tmp_path, [f"1={address}"]), 1)
