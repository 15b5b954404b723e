"""The other drones, as one drone knows them at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass

from onboard.fleet.claim import Claim
from onboard.fleet.messages import Broadcast, Flag, Mode, ProgressReport


@dataclass(frozen=True)
class RadioRange:
    """A declared radio range, and the fastest that any drone flies."""

    range: float
    speed: float


@dataclass(frozen=True)
class Peers:
    me: int
    in_touch: Mapping[int, Broadcast]
    """The last word of those that we hear and that hear us."""
    claims: Mapping[int, Claim]
    """The newest claim of every other drone, however old."""
    lately_heard: tuple[int, ...] = ()
    """Those of whose claims there has lately been news, at first hand or at second."""
    in_flight: tuple[int, ...] = ()
    """Those that have just said that they are in the air, whether or not they hear us."""
    struck: frozenset[int] = frozenset()
    quorate: bool = True
    """Whether enough voters are in touch for this drone to be granted airspace."""
    radio_range: RadioRange | None = None

    def report_of(self, drone: int) -> ProgressReport | None:
        """None unless it is in touch."""
        broadcast = self.in_touch.get(drone)
        return broadcast.report if broadcast else None

    def will_not_move(self, drone: int) -> bool:
        """Whether it is no use waiting for that drone."""
        report = self.report_of(drone)
        if report is None or report.mode in (Mode.STANDBY, Mode.PAUSED):
            return True
        return report.mode == Mode.LEAVING and Flag.IDLE in report.flags

    def is_led_by_me(self, mine: ProgressReport) -> bool:
        """The leader is the lowest id among the voters of a majority."""
        able = Flag.VOTING | Flag.QUORATE
        outranked = any(
            drone < self.me and able in said.report.flags for drone, said in self.in_touch.items()
        )
        return able in mine.flags and not outranked
