"""From a standing demand to commands and setpoints: take-off, flight and landing, while there is consent."""

import math
from enum import Enum, auto
from functools import partial

from mavlink_bridge.channel import Channel, command_long
from mavlink_bridge.commands import Command, Commands, Failure
from mavlink_bridge.consent import Consent
from mavlink_bridge.estimate import Estimate
from mavlink_bridge.events import Severity
from mavlink_bridge.framing import mav
from mavlink_bridge.parameters import Parameters
from mavlink_bridge.setpoints import Setpoints, is_sane
from mavlink_bridge.state import AttitudeTarget, Demand, Land, Phase, PositionTarget, TakeOff
from mavlink_bridge.status import AutopilotStatus

STALE_S = 1.5
"""With no position for this long we are flying blind, and leave the vehicle to its autopilot."""
STREAM_FIRST_S = 0.25
"""How long PX4 is sent setpoints before it is asked for Offboard."""
HOME_RESET_S = 0.5
"""Arming moves home. After this long the height above home has been reported anew."""
REPEAT_S = 1.5
"""A command that has had no effect for this long is given again. It outlasts one heartbeat."""
PATIENCE_S = 15.0
"""A stage that takes longer is given up, so that a vehicle never arms long after it was told to."""
PROGRESS_M = 0.25
"""A climb is given that long for each such gain in height."""
AIRBORNE_SHARE = 0.6
"""Setpoints may follow once this much of the take-off is done. The last of it is slow.

ArduCopter's own take-off is left to finish, since only then does it turn on an automatic fence and retract
its landing gear."""


class Stage(Enum):
    IDLE = auto()
    """On the ground, or without consent."""
    ARMING = auto()
    CLIMBING = auto()
    JOINING = auto()
    """In the air, asking for the guided mode."""
    HOVERING = auto()
    """Ours, and held in place by the bridge until the first setpoint."""
    FOLLOWING = auto()
    STOPPING = auto()
    """Held in place, asking for the land mode."""
    DESCENDING = auto()


_PHASES = {
    Stage.ARMING: Phase.LAUNCHING,
    Stage.CLIMBING: Phase.LAUNCHING,
    Stage.JOINING: Phase.LAUNCHING,
    Stage.HOVERING: Phase.FLYING,
    Stage.FOLLOWING: Phase.FLYING,
    Stage.STOPPING: Phase.LANDING,
    Stage.DESCENDING: Phase.LANDING,
}


class Sequencer:
    """Every mode, arm, take-off and land command, and every setpoint, is sent from here."""

    def __init__(
        self, channel: Channel, status: AutopilotStatus, estimate: Estimate, parameters: Parameters
    ) -> None:
        self._channel = channel
        self._firmware = channel.firmware
        self._status = status
        self._estimate = estimate
        self._parameters = parameters
        self._setpoints = Setpoints(channel, estimate)
        self.commands = Commands(channel)
        self.consent = Consent(channel, status)
        self._stage = Stage.IDLE
        self._now = self._entered = self._progressed = -math.inf
        self._last_command: tuple[tuple[float, ...], float] = ((), -math.inf)
        self._last_complaint = ""
        self._height = 0.0
        self._ground_altitude = self._risen = 0.0

    @property
    def phase(self) -> Phase:
        if self._stage is not Stage.IDLE:
            return _PHASES[self._stage]
        if not self.consent.given and (self.consent.taken or self._status.armed):
            return Phase.OVERRIDDEN
        if not self._status.on_ground:
            return Phase.LAUNCHING
        ready = (self._status.armable or self._status.armed) and not self._parameters.behaviour.refusal
        return Phase.READY if ready else Phase.WAITING

    def permit(self) -> None:
        """The operator has said start or resume."""
        if not self.consent.given:
            self._enter(Stage.IDLE)
            self.consent.give()

    def watch(self, now: float) -> None:
        """Let go of a vehicle that we have lost. Call before `phase` is read, and before `step`."""
        self._now = now
        silence = now - self._setpoints.last_sent
        if self._is_streaming() and silence > self._parameters.behaviour.longest_gap:
            self.consent.lose(f"setpoints stopped for {silence:.1f} s")
        elif self._stage not in (Stage.IDLE, Stage.DESCENDING) and self._estimate.age(now) > STALE_S:
            self.consent.lose("the autopilot's position stopped coming")
        if not self.consent.given and self._stage is not Stage.IDLE:
            self._enter(Stage.IDLE)

    def step(self, now: float, demand: Demand | None) -> None:
        self.watch(now)
        if self.consent.given:
            self._advance(demand)
        self._act(demand)
        if self.commands.busy:
            self.consent.commanded = now
        self.commands.step(now)

    def leave_hovering(self, now: float) -> None:
        """Hand a vehicle that we are flying to its autopilot's own hold. A landing is left to finish.

        Each call asks again, until the change of mode is seen and ends consent like any other.
        """
        self.watch(now)
        flying = self._stage in (Stage.CLIMBING, Stage.FOLLOWING) or (
            self._stage is Stage.HOVERING and self._is_streaming()
        )
        if flying and not self._status.on_ground:
            self._setpoints.brake(now)
            params = self._firmware.mode_params(self._firmware.hold_mode)
            self._channel.send(command_long(self._channel.address, mav.MAV_CMD_DO_SET_MODE, params))

    def _is_streaming(self) -> bool:
        """Whether this stage sends setpoints, so that a gap in them is a loss of control.

        ArduCopter needs none until there is somewhere to go. A pilot who has selected Guided may be about
        to fly it from the ground station, so it is sent none.
        """
        if self._stage is Stage.CLIMBING:
            return self._firmware.needs_stream
        if self._stage in (Stage.JOINING, Stage.HOVERING):
            return self._firmware.needs_stream or not self.consent.by_pilot
        return self._stage in (Stage.FOLLOWING, Stage.STOPPING)

    def _advance(self, demand: Demand | None) -> None:
        """Move to the stage that the demand and the telemetry call for."""
        status, stage = self._status, self._stage
        guided = status.mode == self._firmware.guided_mode
        if stage is Stage.IDLE:
            self._begin(demand)
        elif stage in (Stage.STOPPING, Stage.DESCENDING):
            self._advance_landing()
        elif isinstance(demand, Land):
            self.consent.landing = True
            self._enter(Stage.STOPPING if self._is_streaming() else Stage.DESCENDING)
        elif stage is Stage.ARMING and status.armed and guided:
            self._begin_climb()
        elif stage is Stage.ARMING and not isinstance(demand, TakeOff):
            self._enter(Stage.IDLE)
        elif (stage is Stage.CLIMBING and self._airborne()) or (stage is Stage.JOINING and guided):
            self._enter(Stage.HOVERING)
        elif stage is Stage.CLIMBING and self._risen + PROGRESS_M < self._above_start() < self._height:
            self._risen, self._progressed = self._above_start(), self._now
        elif stage is Stage.HOVERING and isinstance(demand, PositionTarget | AttitudeTarget):
            self._enter(Stage.FOLLOWING)
        elif _PHASES[stage] is Phase.LAUNCHING and self._now - self._progressed > PATIENCE_S:
            self.consent.lose(f"gave up {stage.name.lower()} after {PATIENCE_S:g} s")
            self._enter(Stage.IDLE)

    def _begin(self, demand: Demand | None) -> None:
        if self._estimate.age(self._now) > STALE_S or self._status.landed is None:
            return
        if self._status.on_ground and not isinstance(demand, TakeOff):
            return
        if refusal := self._parameters.behaviour.refusal:
            if self._parameters.complete:
                self._channel.report(f"will not fly: {refusal}", Severity.ERROR)
                self.consent.withdraw()
        elif not self._status.on_ground:
            self._setpoints.hover_at(None)
            self._enter(Stage.JOINING)
        elif isinstance(demand, TakeOff) and is_sane(demand.height) and demand.height > 0:
            self._height = demand.height
            self._enter(Stage.ARMING)
        else:
            self._complain("will not take off to a height that is not a positive number")

    def _begin_climb(self) -> None:
        assert self._estimate.fix is not None
        latitude, longitude, self._ground_altitude = self._estimate.fix.place
        self._setpoints.hover_at((latitude, longitude, self._ground_altitude + self._height))
        self._risen = 0.0
        self._enter(Stage.CLIMBING)

    def _above_start(self) -> float:
        assert self._estimate.fix is not None
        return self._estimate.fix.place[2] - self._ground_altitude

    def _airborne(self) -> bool:
        aloft = not (self._status.on_ground or self._status.taking_off)
        return aloft and self._above_start() >= AIRBORNE_SHARE * self._height

    def _advance_landing(self) -> None:
        if not self._status.armed:
            self.consent.landing = False
            self._enter(Stage.IDLE)
        elif self._stage is Stage.STOPPING and self._status.mode == self._firmware.land_mode:
            self._enter(Stage.DESCENDING)

    def _act(self, demand: Demand | None) -> None:
        """Send what the stage calls for."""
        if self._stage is Stage.FOLLOWING:
            self._follow(demand)
        elif self._is_streaming():
            self._setpoints.hover(self._now)
        match self._stage:
            case Stage.IDLE:
                self._stand_by()
            case Stage.ARMING:
                self._arm()
            case Stage.CLIMBING if not self._firmware.needs_stream:
                self._ask_for_takeoff()
            case Stage.JOINING if self._status.mode != self._firmware.guided_mode:
                self._ask_for_guided()
            case Stage.STOPPING | Stage.DESCENDING:
                self._land()

    def _stand_by(self) -> None:
        """Keep up the stream without which a pilot could not select Offboard. It moves nothing."""
        if not self._firmware.needs_stream or self._parameters.behaviour.refusal:
            return
        if self._status.on_ground and (self.consent.open_to_pilot or self.consent.given):
            self._setpoints.stay_down(self._now)
        elif self.consent.open_to_pilot and not self.consent.given:
            self._setpoints.brake(self._now)

    def _arm(self) -> None:
        self._stand_by()
        if self._status.mode != self._firmware.guided_mode:
            self._ask_for_guided()
        elif self._stream_is_up():
            self._command("to arm", mav.MAV_CMD_COMPONENT_ARM_DISARM, 1)

    def _ask_for_takeoff(self) -> None:
        if self._status.on_ground and self._now - self._entered >= HOME_RESET_S:
            above_home = round(self._estimate.above_home + self._height, 2)
            self._command("to take off", mav.MAV_CMD_NAV_TAKEOFF, 0, 0, 0, 0, 0, 0, above_home)

    def _follow(self, demand: Demand | None) -> None:
        if demand is None:
            return
        hover_thrust = self._parameters.behaviour.hover_thrust
        fault = "a setpoint was not finite"
        if isinstance(demand, PositionTarget) and self._setpoints.position(self._now, demand):
            return
        if isinstance(demand, AttitudeTarget):
            if hover_thrust is None:
                fault = "attitude setpoints need bit value 8 in GUID_OPTIONS"
            elif self._setpoints.attitude(self._now, demand, hover_thrust):
                return
        if not isinstance(demand, TakeOff):
            self._complain(f"braking: {fault}")
        self._setpoints.hover(self._now)

    def _land(self) -> None:
        if self._status.on_ground:
            self._command("to disarm", mav.MAV_CMD_COMPONENT_ARM_DISARM, 0)
        elif self._status.mode != self._firmware.land_mode:
            self._ask_for_mode(self._firmware.land_mode)

    def _stream_is_up(self) -> bool:
        return not self._firmware.needs_stream or self._now - self._entered >= STREAM_FIRST_S

    def _ask_for_guided(self) -> None:
        if self._stream_is_up():
            self._ask_for_mode(self._firmware.guided_mode)

    def _ask_for_mode(self, mode: int) -> None:
        name = self._firmware.mode_name(mode)
        self._command(f"to enter {name}", mav.MAV_CMD_DO_SET_MODE, *self._firmware.mode_params(mode))

    def _command(self, purpose: str, command: int, *params: float) -> None:
        """Give a command, unless it has just been given. Callers repeat it until they see its effect."""
        key = (command, params[0])
        last_key, given = self._last_command
        if key == last_key and (self.commands.busy or self._now - given < REPEAT_S):
            return
        self._last_command = (key, self._now)
        self.commands.cancel()
        self.commands.add(Command(command, params, partial(self._failed, purpose), self._channel.address[1]))

    def _failed(self, purpose: str, failure: Failure) -> None:
        reason = self._status.complaint(self._now) or self._firmware.refusal_hint
        if failure is Failure.REFUSED:
            self._complain(f"{self._firmware.name} refused {purpose} ({reason})")
        else:
            self._complain(f"{self._firmware.name} did not answer when asked {purpose}")

    def _complain(self, text: str) -> None:
        """Report trouble, once for each stage."""
        if text != self._last_complaint:
            self._last_complaint = text
            self._channel.report(text)

    def _enter(self, stage: Stage) -> None:
        self._stage = stage
        self._entered = self._progressed = self._now
        self._last_command = ((), -math.inf)
        self._last_complaint = ""
        self.commands.cancel()
        self._setpoints.last_sent = self._now
