"""Well-formed messages with senseless contents raise nothing at either end of the link."""

from random import Random

from mavlink_bridge.framing import SendBuffer, mav

NAMES = """ADSB_VEHICLE ATTITUDE COMMAND_ACK COMMAND_INT COMMAND_LONG DISTANCE_SENSOR ESTIMATOR_STATUS
GLOBAL_POSITION_INT GPS_GLOBAL_ORIGIN GPS_RAW_INT HOME_POSITION LOCAL_POSITION_NED MANUAL_CONTROL MISSION_ACK
MISSION_CLEAR_ALL MISSION_COUNT MISSION_CURRENT MISSION_ITEM MISSION_ITEM_INT MISSION_REQUEST_INT
MISSION_REQUEST_LIST OBSTACLE_DISTANCE PARAM_REQUEST_READ PARAM_SET PARAM_VALUE REQUEST_DATA_STREAM
SET_ATTITUDE_TARGET SET_GPS_GLOBAL_ORIGIN SET_MODE SET_POSITION_TARGET_LOCAL_NED STATUSTEXT SYS_STATUS
SYSTEM_TIME TUNNEL"""
WORDS = [
    bytes(4),
    bytes(4),
    b"\1\0\0\0",
    b"\0\0\x80\x3f",
    b"\0\0\xc0\x7f",
    b"\0\0\x80\x7f",
    b"\xff\xff\x7f\x7f",
]
"""Zero, one as an integer and as a float, NaN, infinity and the largest float."""
COMMANDS = (16, 20, 21, 22, 176, 206, 400, 511, 512)


def odd_message(random, parameters):
    kind = mav.mavlink_map[getattr(mav, f"MAVLINK_MSG_ID_{random.choice(NAMES.split())}")]
    size = kind.unpacker.size
    payload = b"".join(random.choice([*WORDS, random.randbytes(4)]) for _ in range(size))[:size]
    codec = mav.MAVLink(None)
    message = codec.decode(bytearray(mav.MAVLink_message(kind.id, "")._pack(codec, kind.crc_extra, payload)))
    message.target_system = message.target_component = 0
    message.command = random.choice(COMMANDS)
    message._param_id_raw = random.choice(parameters).encode()
    return message


def test_the_bridge(hovering):
    random, send_buffer, names = Random(1), SendBuffer(*hovering.address), list(hovering.autopilot.parameters)

    def with_odd_messages(data):
        for _ in range(10):
            send_buffer.send(odd_message(random, names))
        hovering.vehicle.consent()
        return data + send_buffer.take()

    hovering.downlink = with_odd_messages
    hovering.run(10)
    assert hovering.vehicle.system_id == hovering.address[0]


def test_the_simulated_autopilot(hovering):
    random, names = Random(1), list(hovering.autopilot.parameters)
    hovering.vehicle = None
    for _ in range(200):
        for _ in range(10):
            hovering.send(odd_message(random, names))
        hovering.tick()
    assert hovering.command(mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_HEARTBEAT) == 0
