"""Who has the vehicle. The autopilot would let us take it from anybody; this is what stops us.

Consent is the operator's word, or a pilot's selection of the guided mode that this process saw. It ends with
any change of mode or arming that we did not ask for.
"""

from mavlink_bridge.channel import Channel
from mavlink_bridge.events import Severity
from mavlink_bridge.status import AutopilotStatus

EFFECT_S = 1.0
"""A heartbeat this long after a command shows all that will come of it."""


class Consent:
    def __init__(self, channel: Channel, status: AutopilotStatus) -> None:
        self._channel = channel
        self._status = status
        self._seen = (status.mode, status.armed)
        self.given = False
        self.by_pilot = False
        """It came from a change of mode, and not from the operator."""
        self.taken = False
        """We had the armed vehicle and lost it, and there has been no consent since."""
        self.open_to_pilot = not status.armed
        """A pilot may hand the vehicle over, so PX4 may be sent the stream that this needs. Not so once we
        may have flown it since it armed: PX4 would return to Offboard by itself on the first setpoint."""
        self.landing = False
        """We have asked to land, so the land mode and disarming are our own doing."""
        self.commanded: float | None = None
        """When we last sent a command, until a heartbeat has shown what came of it. If we let go meanwhile,
        an arming or a change to the guided mode may still be our own doing, and so is no handover."""

    def give(self, by_pilot: bool = False) -> None:
        self.given, self.by_pilot, self.taken = True, by_pilot, False

    def withdraw(self) -> None:
        if self.given:
            self.open_to_pilot = not self._status.armed
        self.given = self.landing = False

    def lose(self, why: str) -> None:
        if self.given:
            self.withdraw()
            self.taken = self._status.armed
            self._channel.report(f"{why}; covey has let go until the operator resumes")

    def observe(self) -> None:
        """Call after every message that may have changed the mode or the arming state."""
        mode, armed = self._status.mode, self._status.armed
        last_mode, was_armed = self._seen
        commanded = self.commanded
        if commanded is not None and self._status.last_heartbeat >= commanded + EFFECT_S:
            self.commanded = None
        if (mode, armed) == self._seen:
            return
        self._seen = (mode, armed)
        if self.given and (why := self._takeover(mode, last_mode, armed, was_armed)):
            self.lose(why)
        elif not self.given and commanded is None:
            self._look_for_handover(mode, armed)
        if not armed:
            self.open_to_pilot = True

    def _look_for_handover(self, mode: int, armed: bool) -> None:
        firmware = self._channel.firmware
        if armed and mode == firmware.guided_mode and (self.open_to_pilot or not firmware.needs_stream):
            self.give(by_pilot=True)
            self._channel.report(f"the pilot selected {firmware.mode_name(mode)}", Severity.NOTICE)

    def _takeover(self, mode: int, last_mode: int, armed: bool, was_armed: bool) -> str | None:
        firmware = self._channel.firmware
        ours = mode == firmware.guided_mode or (self.landing and mode == firmware.land_mode)
        # PX4 goes back to Offboard when it has landed. In the air, that is somebody stopping the landing.
        broken_off = self.landing and last_mode == firmware.land_mode and not self._status.on_ground
        if mode != last_mode and (broken_off or not ours):
            return f"the mode changed to {firmware.mode_name(mode)}"
        if armed and not was_armed and not ours:
            return f"the vehicle was armed in {firmware.mode_name(mode)}"
        if was_armed and not armed and not self.landing:
            return "the vehicle disarmed"
        return None
