"""What a simulated autopilot holds, and so all that its telemetry can tell."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from random import Random
from typing import ClassVar

from mavlink_bridge.firmware import Firmware
from mavlink_bridge.framing import mav
from mavlink_bridge.state import Ned, Place
from onboard.sim.autopilot import missions
from onboard.sim.autopilot.airframe import Build, Surroundings
from onboard.sim.autopilot.battery import SimulatedBattery
from onboard.sim.autopilot.cascade import Tuning
from onboard.sim.autopilot.copter import Copter, Habits
from onboard.sim.autopilot.parameters import ParameterTable

UPTIME_AT_START_S = 10.0
START_OF_2026_UNIX_S = 1_767_225_600.0
HIGH_PRESSURE_HPA = 1023.0
"""The weather at sea level, unless it is changed. It puts pressure altitudes 80 m too low."""


class AutopilotState(ABC):
    FIRMWARE: ClassVar[Firmware]
    MAKE: ClassVar[int]
    """Its MAV_AUTOPILOT."""
    BUILD: ClassVar[Build]
    TUNING: ClassVar[Tuning]
    HABITS: ClassVar[Habits]
    STOCK_PARAMETERS: ClassVar[Mapping[str, float]]
    MISSIONS: ClassVar[type[missions.MissionStore]]

    def __init__(self, system_id: int, surroundings: Surroundings, seed: int) -> None:
        self.system_id = system_id
        self.time: float = 0.0
        self.epoch: float = START_OF_2026_UNIX_S
        """The Unix time at which `time` was 0."""
        self.projection = self.FIRMWARE.projection(surroundings.home)
        random = Random(f"{seed} {system_id}")
        self.copter = Copter(self.BUILD, self.TUNING, self.HABITS, surroundings, random)
        self.battery = SimulatedBattery(surroundings.charge, self.FIRMWARE.counts_from_full)
        self.origin: Ned = self.copter.home
        """Where the local frame of its messages begins."""
        self.parameters = ParameterTable(self.STOCK_PARAMETERS, self.FIRMWARE.integers_as_bytes)
        self.parameters.update(self.FIRMWARE.recommended)
        self.missions: missions.MissionStore = self.MISSIONS(lambda: self.home)
        self.mode: int = self._first_mode()
        self.intended_mode: int = self.mode
        self.sea_level_pressure = HIGH_PRESSURE_HPA
        self.throttle_stick: float | None = None
        """From -1 at the bottom to 1; None until a pilot's radio is heard."""
        self._booted = -UPTIME_AT_START_S

    @property
    def true_place(self) -> Place:
        return self.projection.to_place(self.copter.airframe.position)

    @property
    def on_ground(self) -> bool:
        return self.copter.airframe.on_ground

    @property
    def armed(self) -> bool:
        return self.copter.armed

    @property
    def home(self) -> Place:
        return self.projection.to_place(self.copter.home)

    @property
    def boot_ms(self) -> int:
        return round((self.time - self._booted) * 1000) % 2**32

    def landed_state(self) -> int:
        return int(mav.MAV_LANDED_STATE_ON_GROUND if self.copter.landed else self._state_in_air())

    def fence_is_on(self) -> bool:
        """The geofence bit of SYS_STATUS, which only ArduCopter sets."""
        return False

    @abstractmethod
    def passes_checks(self) -> bool:
        """The pre-arm bit of SYS_STATUS."""

    @abstractmethod
    def _first_mode(self) -> int: ...

    @abstractmethod
    def _state_in_air(self) -> int: ...
