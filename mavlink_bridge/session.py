"""One autopilot, from when it is found until it reboots."""

import math

from mavlink_bridge import sensors
from mavlink_bridge.battery import Battery
from mavlink_bridge.channel import Channel
from mavlink_bridge.estimate import Estimate
from mavlink_bridge.fence import FenceWatcher
from mavlink_bridge.framing import Message, is_signed, mav
from mavlink_bridge.gps import GpsFix, read_fix
from mavlink_bridge.levelling import Levelling
from mavlink_bridge.parameters import Parameters
from mavlink_bridge.payload import PayloadDriver
from mavlink_bridge.plans import PlanWatcher
from mavlink_bridge.sequencer import STALE_S, Sequencer
from mavlink_bridge.state import Demand, Fence, Phase, Place, Telemetry
from mavlink_bridge.status import STATUS_MESSAGES, AutopilotStatus
from mavlink_bridge.sticks import STICK_MESSAGES, ThrottleWatch
from mavlink_bridge.streams import Streams

REBOOT_STEP_S = 1.5
"""The autopilot's clock going back by more than this is a reboot, and not messages out of order."""
REBOOT_MESSAGES = 4
"""It must stay back for this many in a row, so that one stray old message does not end a flight."""
SILENT_S = 4.0
"""Missed heartbeats that count as a lost link."""
INTRODUCTION_S = 2.0
"""How long telemetry is held back, after the first fix, for the slower messages to come too."""
ORIGIN_RETRY_S = 2.0
DEVIATIONS = 2.0
"""Accuracy is reported as one standard deviation; the position error is this many."""
ASSUMED_POSITION_ERROR_M = 0.5
"""For an autopilot that gives no account of its accuracy, such as ArduCopter without GPS."""
PX4_SITL_UID = 0x4954414C44494E4F
"""The board id that PX4's SITL reports as system 1. It adds one for each further system id."""

MESSAGES = {
    *STATUS_MESSAGES,
    *STICK_MESSAGES,
    mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED,
    mav.MAVLINK_MSG_ID_ATTITUDE,
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT,
    mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN,
    mav.MAVLINK_MSG_ID_GPS_RAW_INT,
    mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION,
    mav.MAVLINK_MSG_ID_PARAM_VALUE,
    mav.MAVLINK_MSG_ID_COMMAND_ACK,
    mav.MAVLINK_MSG_ID_MISSION_CURRENT,
    mav.MAVLINK_MSG_ID_MISSION_COUNT,
    mav.MAVLINK_MSG_ID_MISSION_ITEM_INT,
    mav.MAVLINK_MSG_ID_MISSION_ACK,
}
"""All that `AutopilotSession.handle` reads. PX4 sends more than as much again, unasked."""


class AutopilotSession:
    def __init__(self, now: float, channel: Channel, heartbeat: Message) -> None:
        self.channel = channel
        self.status = AutopilotStatus(now, heartbeat)
        self.estimate = Estimate(channel.firmware)
        self.streams = Streams(channel, now)
        self.parameters = Parameters(channel)
        self.plans = PlanWatcher(channel)
        self.sequencer = Sequencer(channel, self.status, self.estimate, self.parameters)
        self.payload = PayloadDriver(channel, self.parameters)
        self.battery = Battery(channel.firmware.counts_from_full)
        self.range_sensors = sensors.RangeSensors()
        self.gps: GpsFix | None = None
        """The last one, if the autopilot flies by GPS."""
        self._fence = FenceWatcher()
        self._throttle = ThrottleWatch(channel)
        self._found = now
        self._signs = is_signed(heartbeat)
        self.has_answered = False
        self._from_the_past = 0
        self._boot_time = 0.0
        self._is_px4_sitl = False
        self._introduction_ends = math.inf
        self._origin_asked = now

    @property
    def rebooted(self) -> bool:
        """If so, nothing that was learnt of the autopilot can be trusted."""
        return self._from_the_past >= REBOOT_MESSAGES

    @property
    def simulated_time(self) -> float | None:
        return self._boot_time if self._is_px4_sitl and self._boot_time else None

    @property
    def home(self) -> Place | None:
        return self.estimate.levelled(self.status.home) if self.status.home else None

    @property
    def position_error(self) -> float | None:
        """PX4's filter takes GPS error for white noise, and so claims to be better than its receiver."""
        accuracies = [self.gps.level_accuracy, self.gps.vertical_accuracy] if self.gps else []
        worst = max([*accuracies, self.status.filter_accuracy or 0.0])
        return DEVIATIONS * worst + self.estimate.levelling.error if worst else None

    @property
    def sensor_range(self) -> float | None:
        return min(self.range_sensors.heard.values(), default=self.parameters.behaviour.scanner_range)

    def handle(self, now: float, message: Message) -> None:
        """Take in a message from the autopilot."""
        self.streams.count(message)
        match message.get_msgId():
            case mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED:
                self._watch_clock(message)
                self.estimate.on_local_position(now, message)
            case mav.MAVLINK_MSG_ID_ATTITUDE:
                self._watch_clock(message)
                self.estimate.on_attitude(message)
            case mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT:
                self.estimate.on_global_position(message)
            case mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN:
                self.estimate.on_origin(message)
            case mav.MAVLINK_MSG_ID_GPS_RAW_INT:
                self._on_gps(now, message)
            case mav.MAVLINK_MSG_ID_SYS_STATUS:
                self.status.handle(now, message)
                self.battery.handle(now, message, self.parameters.behaviour.pack, self.status.armed)
            case mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION:
                self._is_px4_sitl = message.uid == PX4_SITL_UID + message.get_srcSystem() - 1
            case mav.MAVLINK_MSG_ID_PARAM_VALUE:
                self.parameters.handle(message)
            case mav.MAVLINK_MSG_ID_COMMAND_ACK:
                self.has_answered = True
                self.sequencer.commands.handle(now, message)
                self.payload.handle(now, message)
            case mav.MAVLINK_MSG_ID_RC_CHANNELS | mav.MAVLINK_MSG_ID_MANUAL_CONTROL:
                flying = self.sequencer.phase is Phase.FLYING
                self._throttle.handle(message, self.parameters.behaviour.throttle_channel, flying)
            case mav.MAVLINK_MSG_ID_MISSION_CURRENT:
                self.plans.on_mission_current(message)
            case (
                mav.MAVLINK_MSG_ID_MISSION_COUNT
                | mav.MAVLINK_MSG_ID_MISSION_ITEM_INT
                | mav.MAVLINK_MSG_ID_MISSION_ACK
            ):
                self.plans.on_transfer(message)
            case _:
                self.status.handle(now, message)
                self.sequencer.consent.observe()

    def sense(self, now: float, message: Message) -> None:
        """Take in a range or traffic message from any component of our vehicle."""
        self.streams.count(message)
        fix, attitude, pressure = self.estimate.fix, self.estimate.attitude, self.status.pressure
        if message.get_msgId() == mav.MAVLINK_MSG_ID_ADSB_VEHICLE:
            correction = fix.place[2] - sensors.pressure_altitude(pressure) if fix and pressure else None
            if traffic := sensors.traffic(message, correction):
                self.channel.emit(traffic)
            return
        self.range_sensors.handle(message)
        if fix is None or attitude is None or self.estimate.age(now) > STALE_S:
            return
        if message.get_msgId() == mav.MAVLINK_MSG_ID_OBSTACLE_DISTANCE:
            self.channel.emit(sensors.obstacle_distance(message, fix.place, attitude))
        elif scan := sensors.distance_sensor(message, fix.place, attitude, self.estimate.above_home):
            self.channel.emit(scan)

    def step(self, now: float, demand: Demand | None) -> None:
        self.sequencer.step(now, demand)
        self.payload.step(now)
        if home := self.home:
            self.plans.step(now, self.status.armed, home)

    def inquire(self, now: float) -> None:
        """Keep the telemetry and the parameters coming."""
        self.parameters.step(now, self.status.armed)
        if self.estimate.fix and self.estimate.origin_in_doubt and now - self._origin_asked > ORIGIN_RETRY_S:
            self._origin_asked = now
            self.streams.ask_once(mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN)
        self.streams.step(now)

    def telemetry(self, now: float) -> Telemetry | None:
        status, fix, attitude = self.status, self.estimate.fix, self.estimate.attitude
        if fix is None or attitude is None or not self._introduced(now):
            return None
        self.sequencer.watch(now)
        if self.sequencer.consent.given:
            self.estimate.levelling.put_to_use()
        return Telemetry(
            phase=self.sequencer.phase,
            consent=self.sequencer.consent.given,
            on_ground=status.on_ground,
            place=fix.place,
            velocity=fix.velocity,
            attitude=attitude,
            age=self.estimate.age(now),
            position_error=self.position_error or ASSUMED_POSITION_ERROR_M,
            battery=self.battery.charge,
            run_on=self.parameters.behaviour.run_on,
            gps_time=status.gps_time(now),
            top_speeds=self.parameters.behaviour.top_speeds,
            fence=self.fence(fix.place),
            sensor_range=self.sensor_range,
        )

    def fence(self, here: Place) -> Fence | None:
        """The parameter fence, round home as it is or as arming will make it."""
        status = self.status
        home = self.home if status.home_is_fixed or not status.on_ground else None
        return self._fence.fence(self.parameters.behaviour.fence, status.fence_is_on, home or here)

    def why_not_ready(self, now: float) -> str | None:
        if fault := self.link_fault(now):
            return fault
        if self.estimate.age(now) > STALE_S:
            return f"{self.channel.firmware.name} has no position fix; wait for one under open sky"
        return self.parameters.behaviour.refusal or self.why_not_armable(now)

    def link_fault(self, now: float) -> str | None:
        name = self.channel.firmware.name
        if now - self.status.last_heartbeat > SILENT_S:
            return f"{name} has fallen silent; check its power and the link"
        if self.has_answered or now - self._found <= SILENT_S:
            return None
        if self._signs:
            return f"{name} wants MAVLink signing, which covey does not support; turn signing off"
        return f"{name} is heard but does not answer; check the wire to its RX pin, and that signing is off"

    def why_not_armable(self, now: float) -> str | None:
        if self.status.armable or self.status.armed:
            return None
        firmware = self.channel.firmware
        return f"{firmware.name} is not ready to arm ({self.status.complaint(now) or firmware.refusal_hint})"

    def _on_gps(self, now: float, message: Message) -> None:
        """A receiver counts from its first full fix, once the parameters say that it is flown by."""
        behaviour, fix = self.parameters.behaviour, read_fix(message)
        if not behaviour.uses_gps:
            if not self.status.armed:
                self.gps, self.estimate.levelling = None, Levelling()
        elif fix.altitude is None:
            self.gps = fix if self.gps else None
        elif behaviour.height_source or self.parameters.complete:
            self.gps = fix
            self.estimate.on_gps(now, fix.altitude, fix.vertical_accuracy, self.status.armed)

    def _introduced(self, now: float) -> bool:
        if now >= self._introduction_ends:
            return True
        self._introduction_ends = min(self._introduction_ends, now + INTRODUCTION_S)
        levelled = self.estimate.levelling.has_fix or not self.parameters.behaviour.uses_gps
        return levelled and None not in (self.status.landed, self.status.armable) and self.parameters.complete

    def _watch_clock(self, message: Message) -> None:
        boot_time = message.time_boot_ms / 1000
        self._from_the_past = self._from_the_past + 1 if boot_time < self._boot_time - REBOOT_STEP_S else 0
        self._boot_time = max(self._boot_time, boot_time)
