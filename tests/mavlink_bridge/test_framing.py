from random import Random

from hypothesis import given
from hypothesis import strategies as st
from pymavlink.dialects.v10 import common as version_1

from mavlink_bridge.framing import Parser, SendBuffer, mav


def frames(count):
    send_buffer = SendBuffer(1, 1)
    for index in range(count):
        send_buffer.send(mav.MAVLink_system_time_message(0, index))
        yield send_buffer.take()


def test_noise_between_frames_loses_none():
    random, parser = Random(1), Parser()
    stream = b"".join(random.randbytes(random.randrange(200)) + frame for frame in frames(300)) + bytes(300)
    pieces = (stream[start : start + 37] for start in range(0, len(stream), 37))
    assert [m.time_boot_ms for piece in pieces for m in parser.feed(piece)] == list(range(300))


def test_a_cut_frame_does_not_swallow_the_next():
    first, second, third = frames(3)
    assert [message.time_boot_ms for message in Parser().feed(first[:11] + second + third)] == [1, 2]


@given(st.lists(st.sampled_from([b"\xfd", b"\xfe", b"\0" * 5]) | st.binary(max_size=30)))
def test_no_bytes_raise_or_block_it(pieces):
    parser = Parser()
    for piece in [*pieces, bytes(300)]:
        parser.feed(piece)
    assert len(parser.feed(next(frames(1)))) == 1


def test_version_1_and_signed_frames_are_read():
    old = version_1.MAVLink_heartbeat_message(2, 12, 0, 0, 0, 3).pack(version_1.MAVLink(None, 1, 1))
    signer = mav.MAVLink(None, 1, 1)
    signer.signing.secret_key, signer.signing.sign_outgoing = bytes(32), True
    signed = mav.MAVLink_heartbeat_message(2, 3, 0, 0, 0, 3).pack(signer)
    assert [message.autopilot for message in Parser().feed(old + signed + old)] == [12, 3, 12]
    checker = Parser(wanted=())
    assert (checker.feed(old + signed + old), checker.frames_seen) == ([], 3)


def test_unwanted_frames_are_checked_and_passed_over_whole():
    send_buffer, (first, second) = SendBuffer(1, 1), frames(2)
    send_buffer.send(mav.MAVLink_tunnel_message(0, 0, 1, len(first), first.ljust(128, b"x")))
    carrier, parser = send_buffer.take(), Parser({mav.MAVLINK_MSG_ID_SYSTEM_TIME})
    assert [message.time_boot_ms for message in parser.feed(carrier + second)] == [1]
    assert parser.frames_seen == 2
    assert [message.time_boot_ms for message in parser.feed(carrier[:12] + second + bytes(200))] == [1]
