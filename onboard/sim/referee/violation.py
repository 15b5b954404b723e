"""The referee's rules by name, and what it says when one is broken."""

from dataclasses import dataclass
from enum import Enum


class Rule(Enum):
    SEPARATION = "separation"
    CLEARANCE = "clearance"
    KEEP_IN = "keep-in"
    SPEED = "speed"
    CEILING = "ceiling"
    FLOOR = "floor"
    BOUNDS = "bounds"
    ENDURANCE = "endurance"
    GROUND = "ground"
    BATTERY = "battery"
    MEETING = "meeting"
    PLAN = "plan"
    PROGRESS = "progress"


@dataclass(frozen=True)
class Violation:
    """One spell outside a limit."""

    rule: Rule
    what_happened: str
    subject: str | None = None
    """Which one, where a mission may have several, as in "meeting 2"."""

    @property
    def heading(self) -> str:
        return self.subject or self.rule.value

    def __str__(self) -> str:
        return f"{self.heading}: {self.what_happened}"
