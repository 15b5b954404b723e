"""Why no drone may be at a point: as a value, and in words."""

from enum import IntEnum, auto
from typing import NamedTuple


class Relation(IntEnum):
    """How the point lies to what blocks it. Of several along a line, the least is the one to report."""

    ABOVE = auto()
    BELOW = auto()
    OUT_OF_RANGE = auto()
    IN_UNKNOWN = auto()
    INSIDE = auto()
    OUTSIDE = auto()
    TOO_CLOSE = auto()
    """Only the clearance or the margin is broken, so a small move may free the point."""
    UNDERGROUND = auto()


_WORDS = {
    Relation.ABOVE: "above {}",
    Relation.BELOW: "below {}",
    Relation.OUT_OF_RANGE: "impossibly far away",
    Relation.IN_UNKNOWN: "in space that the map leaves unknown",
    Relation.INSIDE: "inside {}",
    Relation.OUTSIDE: "outside {}",
    Relation.TOO_CLOSE: "too close to {}",
    Relation.UNDERGROUND: "underground, below the surface that the map shows",
}


class Blockage(NamedTuple):
    """What keeps drones from a point. `str` puts it into words, such as "inside keep-out zone 2"."""

    relation: Relation
    thing: str = ""
    """The name of the limit, zone or obstacle, where the relation does not imply it."""

    def __str__(self) -> str:
        return _WORDS[self.relation].format(self.thing)
