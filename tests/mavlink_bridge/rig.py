"""An autopilot, simulated or real, with a companion on one link and a ground station on another.

Time is the autopilot's own, so a SITL build that runs slow or fast gives the same figures.
"""

import math
import time
from random import Random

from mavlink_bridge.ardupilot import ARDUPILOT
from mavlink_bridge.channel import command_long
from mavlink_bridge.events import Report, StoredPlan
from mavlink_bridge.framing import Parser, SendBuffer, mav
from mavlink_bridge.links import open_link
from mavlink_bridge.parameters import integer_as_float
from mavlink_bridge.px4 import PX4
from mavlink_bridge.state import Phase, PositionTarget, TakeOff
from mavlink_bridge.vehicle import Vehicle
from onboard.sim.autopilot import create
from onboard.sim.autopilot.components import Camera, Gimbal
from onboard.sim.autopilot.missions import item_message

HOME = (47.397742, 8.545594, 488.0)
PERIOD = 0.05
STILL = (0.0, 0.0, 0.0)
KINDS = ("px4", "ardupilot")
FIRMWARE = {"px4": PX4, "ardupilot": ARDUPILOT}
STATION = (255, 190)


class Simulated:
    is_real = False

    def __init__(self, kind, system_id=7, **surroundings):
        self.kind, self.system_id = kind, system_id
        self.autopilot = create(kind, system_id, HOME, seed=1, **surroundings)
        self._ground = self.autopilot.add_port()
        self.camera, self.gimbal = self.autopilot.payload.camera, self.autopilot.payload.gimbal

    def exchange(self, from_companion, from_ground):
        """The seconds that passed, and what came for the companion and for the ground station."""
        self.autopilot.receive(from_companion)
        self.autopilot.receive(from_ground, 1)
        return PERIOD, self.autopilot.advance(PERIOD), self._ground.send_buffer.take()


class Real:
    """Each exchange lasts until the ATTITUDE on the ground link shows that a period has passed."""

    is_real = True
    SILENCE_S = 2.0

    def __init__(self, kind, system_id, sitl):
        self.kind, self.system_id = kind, system_id
        self.links = [
            open_link(link) for link in (sitl.companion_link, sitl.ground_link, *sitl.payload_links)
        ]
        self.camera, self.gimbal = Camera(system_id), Gimbal(system_id)
        self._parser, self._payload = Parser(), [(self.camera, Parser()), (self.gimbal, Parser())]
        self._clock = self._due = 0.0

    def exchange(self, from_companion, from_ground):
        companion, ground, *payload_links = self.links
        for link, (part, parser) in zip(payload_links, self._payload, strict=False):
            link.write(part.step(self._clock, parser.feed(link.read())))
        companion.write(from_companion)
        ground.write(from_ground)
        began, heard = self._clock, b""
        self._due = max(self._due + PERIOD, began + PERIOD / 2)
        give_up = time.monotonic() + (self.SILENCE_S if began else PERIOD)
        while self._clock < self._due and time.monotonic() < give_up:
            time.sleep(0.003)
            data = ground.read()
            heard += data
            for message in self._parser.feed(data):
                if message.get_type() == "ATTITUDE":
                    self._clock = message.time_boot_ms / 1000
        self._due = min(self._due, self._clock)
        return self._clock - began if self._clock > began > 0 else PERIOD, companion.read(), heard

    def close(self):
        for link in self.links:
            link.close()


class Rig:
    """`vehicle` is the companion; set it to None to kill it. The other methods are the ground station's."""

    def __init__(self, backend):
        self.backend, self.kind = backend, backend.kind
        self.firmware = FIRMWARE[self.kind]
        self.address = (backend.system_id, 1)
        self.now = 0.0
        self.vehicle = Vehicle(backend.system_id)
        self.demand = None
        """The companion's standing demand, or a function of the time that gives it."""
        self.stream = None
        """A message that the ground station sends in every period, or a function of the time."""
        self.telemetry = None
        self.events = []
        self.sent = []
        """What the companion has sent."""
        self.heard = []
        """What the ground station has heard."""
        self.latest = {}
        self.uplink = self.downlink = lambda data: data
        self._station = SendBuffer(*STATION)
        self._parsers = Parser(), Parser()
        self._from_companion = b""
        self._ticks = 0

    @property
    def autopilot(self):
        return self.backend.autopilot

    @property
    def mode(self):
        return self.latest["HEARTBEAT"].custom_mode

    @property
    def armed(self):
        return bool(self.latest["HEARTBEAT"].base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)

    @property
    def position(self):
        local = self.latest["LOCAL_POSITION_NED"]
        return local.x, local.y, local.z

    @property
    def velocity(self):
        local = self.latest["LOCAL_POSITION_NED"]
        return local.vx, local.vy, local.vz

    @property
    def phase(self):
        return self.telemetry and self.telemetry.phase

    @property
    def reports(self):
        return " | ".join(event.text for event in self.events if isinstance(event, Report))

    @property
    def plans(self):
        return [event for event in self.events if isinstance(event, StoredPlan)]

    def tick(self):
        if self._ticks % 20 == 0:
            self.send(mav.MAVLink_heartbeat_message(mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, 0, 3))
        if self.stream:
            self.send(self.stream(self.now) if callable(self.stream) else self.stream)
        seconds, to_companion, to_ground = self.backend.exchange(self._from_companion, self._station.take())
        self._ticks += 1
        self.now += seconds
        for message in self._parsers[0].feed(to_ground):
            self.heard.append(message)
            if (message.get_srcSystem(), message.get_srcComponent()) == self.address:
                self.latest[message.get_type()] = message
        self._from_companion = self.uplink(self._run_companion(self.downlink(to_companion)))

    def _run_companion(self, data):
        if self.vehicle is None:
            return b""
        self.vehicle.receive(self.now, data)
        self.telemetry = self.vehicle.telemetry(self.now)
        output = self.vehicle.step(self.now, self.demand(self.now) if callable(self.demand) else self.demand)
        self.events += self.vehicle.drain()
        self.sent += self._parsers[1].feed(output)
        return output

    def run(self, seconds):
        self.track(seconds, lambda: None)

    def until(self, condition, within):
        """Run until `condition()` holds, and return how long that took."""
        start = self.now
        while not condition():
            assert self.now - start < within, f"not within {within} s; {self.telemetry}; {self.reports}"
            self.tick()
        return self.now - start

    def track(self, seconds, measure):
        """Run, and return `measure()` after each period."""
        samples, end = [], self.now + seconds - PERIOD / 2
        while self.now < end:
            self.tick()
            samples.append(measure())
        return samples

    def flight_messages(self):
        """Those setpoints and commands in `sent` that could move the vehicle."""
        asking = (mav.MAV_CMD_SET_MESSAGE_INTERVAL, mav.MAV_CMD_REQUEST_MESSAGE)
        return [
            m
            for m in self.sent
            if m.get_type().startswith("SET_") or (m.get_type() == "COMMAND_LONG" and m.command not in asking)
        ]

    def connect(self):
        """Wait until the vehicle can be flown, and the ground station sees it."""
        while "ATTITUDE" not in self.latest or "LOCAL_POSITION_NED" not in self.latest:
            assert self.now < 120, "the autopilot has no position"
            for name in ("ATTITUDE", "LOCAL_POSITION_NED", "EXTENDED_SYS_STATE"):
                rate = 50 if self.backend.is_real else 20
                wanted = (getattr(mav, f"MAVLINK_MSG_ID_{name}"), 1e6 / rate)
                self.send(command_long(self.address, mav.MAV_CMD_SET_MESSAGE_INTERVAL, wanted))
            self.run(0.25)
        self.until(lambda: self.phase in (Phase.READY, Phase.OVERRIDDEN) and "HEARTBEAT" in self.latest, 90)
        return self

    def take_off(self, height=5.0):
        """Through the bridge, to a steady hover, whose place is returned."""
        if self.telemetry.on_ground:
            self.demand = TakeOff(height)
        self.vehicle.consent()
        self.until(lambda: self.phase is Phase.FLYING, 20)
        self.run(3 + height / 2 if self.demand else 0.5)
        self.demand = PositionTarget(self.telemetry.place, STILL, STILL, 0.0)
        return self.telemetry.place

    def shut_down(self):
        """As the service does on SIGTERM."""
        last_words = self.vehicle.hold(self.now)
        self.sent += self._parsers[1].feed(last_words)
        self._from_companion += last_words
        self.vehicle = None

    def fly(self, motion):
        """Demand `motion(seconds)`: an offset from where the vehicle is now, velocity and acceleration."""
        frame, start = self.firmware.projection(self.telemetry.place), self.now

        def demand(now):
            offset, velocity, acceleration = motion(now - start)
            return PositionTarget(frame.to_place(offset), velocity, acceleration, 0.0)

        self.demand = demand

    def send(self, message):
        self._station.send(message)

    def ask(self, request, matches, within=3):
        """Send `request`, and return the first message heard afterwards that `matches`."""
        seen = len(self.heard)
        self.send(request)
        self.until(lambda: any(map(matches, self.heard[seen:])), within)
        return next(filter(matches, self.heard[seen:]))

    def command(self, command, *params):
        """The result in its acknowledgement."""
        request = command_long(self.address, command, params)
        return self.ask(request, lambda m: m.get_type() == "COMMAND_ACK" and m.command == command).result

    def set_mode(self, mode):
        return self.command(mav.MAV_CMD_DO_SET_MODE, *self.firmware.mode_params(mode))

    def arm(self, armed=True):
        return self.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, int(armed))

    def hold_throttle(self, stick):
        """Keep a pilot's throttle stick there, from -1 to 1, and the others centred."""
        if self.kind == "px4":
            self.stream = mav.MAVLink_manual_control_message(
                self.address[0], 0, 0, round(500 + 500 * stick), 0, 0
            )
        else:
            pulses = (1500, 1500, round(1500 + 500 * stick), 1500, *[0] * 4)
            self.stream = mav.MAVLink_rc_channels_override_message(*self.address, *pulses)

    def set_parameters(self, **values):
        for name, value in values.items():
            as_bytes = self.firmware.integers_as_bytes and isinstance(value, int)
            kind = mav.MAV_PARAM_TYPE_INT32 if as_bytes else mav.MAV_PARAM_TYPE_REAL32
            wire = integer_as_float(value) if as_bytes else value
            request = mav.MAVLink_param_set_message(*self.address, name.encode(), wire, kind)
            self.ask(request, lambda m, name=name: m.get_type() == "PARAM_VALUE" and m.param_id == name)

    def target(self, position=None, velocity=None, acceleration=None):
        """A raw SET_POSITION_TARGET_LOCAL_NED, facing north."""
        vectors = (position, velocity, acceleration)
        mask = sum(7 << 3 * index for index, vector in enumerate(vectors) if vector is None) | 0x800
        fields = [value for vector in vectors for value in vector or STILL]
        return mav.MAVLink_set_position_target_local_ned_message(0, *self.address, 1, mask, *fields, 0, 0)

    def upload(self, items, kind=mav.MAV_MISSION_TYPE_MISSION, stop_after=math.inf):
        """Returns the MAV_MISSION_RESULT, or None if it stopped after so many rows."""

        def answers(message):
            names = ("MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK")
            return message.get_type() in names and message.target_system == STATION[0]

        reply = self.ask(mav.MAVLink_mission_count_message(*self.address, len(items), kind), answers)
        while reply.get_type() != "MISSION_ACK":
            if reply.seq >= stop_after:
                return None
            reply = self.ask(item_message(self.address, items[reply.seq], kind), answers)
        return reply.type


def lossy(share, seed):
    """A link that loses this share of the messages."""
    parser, random = Parser(), Random(seed)
    return lambda data: b"".join(bytes(m.get_msgbuf()) for m in parser.feed(data) if random.random() >= share)


def ramp(speed, acceleration=2.5, direction=(1.0, 0.0, 0.0)):
    """A motion for `Rig.fly` that speeds up evenly, then cruises."""

    def motion(seconds):
        rising = min(seconds, speed / acceleration)
        distance = acceleration * rising**2 / 2 + speed * (seconds - rising)
        values = (distance, acceleration * rising, acceleration if seconds == rising else 0.0)
        return tuple(tuple(value * part for part in direction) for value in values)

    return motion


def circle(radius, speed):
    """A motion for `Rig.fly` that sets off northwards, and takes 4 s to reach its speed."""

    def motion(seconds):
        distance, velocity, acceleration = (vector[0] for vector in ramp(speed, speed / 4)(seconds))
        cos, sin, inward = math.cos(distance / radius), math.sin(distance / radius), velocity**2 / radius
        return (
            (radius * sin, radius * (1 - cos), 0.0),
            (velocity * cos, velocity * sin, 0.0),
            (acceleration * cos - inward * sin, acceleration * sin + inward * cos, 0.0),
        )

    return motion
