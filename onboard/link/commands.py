"""What the ground and a drone say to each other, inside the seal.

The ground polls, and each report carries a ticket. A command goes in parts that each carry that ticket
back, and later reports say which part is wanted next and, in the end, the verdict.
"""

import struct
import zlib
from typing import Annotated, Literal, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from onboard.mission.model import Duration, Mission, Model, Obstacle, Point

PART = struct.Struct(">IHH")
"""After the ticket: the command's number in its session, the part's index, and the count of parts."""
LARGEST_TEXT = 32 * 2**20
"""Bytes that a message may unpack to."""

M = TypeVar("M")


class Instruction(Model):
    """An `onboard.agent.io.Order` on its way."""

    type: Literal["order"]
    verb: Literal["start", "pause", "resume", "return", "land", "strike", "upload"]
    drone: int | None = None
    mission: Mission | None = None
    expected: str | None = None
    """The digest of the mission that the operator means. A drone that holds another refuses."""


class LookAgain(Model):
    """Read the autopilot's plan afresh."""

    type: Literal["look"]


class HaveMap(Model):
    """Refuse unless this file is in the fleet folder."""

    type: Literal["map"]
    file: str


class Seen(Model):
    """An `onboard.agent.io.Sighting` on its way."""

    type: Literal["seen"]
    key: Annotated[str, Field(min_length=1, max_length=40)]
    obstacle: Obstacle
    lifetime: Duration


Command = Instruction | LookAgain | HaveMap | Seen


class Poll(Model):
    tasks: int | None = None
    """The checksum of the task lists that the ground holds; None if it wants none."""


class Tasks(Model):
    done: tuple[str, ...] = ()
    open: tuple[str, ...] = ()
    undone: tuple[tuple[str, str], ...] = ()
    """Each task with its reason."""

    def checksum(self) -> int:
        return zlib.crc32(self.model_dump_json().encode())


class Receipt(Model):
    """How far the ground's latest command has come."""

    number: int
    wanted: int = 0
    """The first part that is missing."""
    accepted: bool = False
    refusal: str | None = None


class Condition(Model):
    """How one drone is."""

    state: str
    position: Point | None = None
    battery: float | None = None
    mission: str | None = None
    struck: tuple[int, ...] = ()
    in_flight: bool = False
    """Its autopilot says that it is in the air, whoever flies it."""
    peers_in_flight: tuple[int, ...] = ()
    """The drones that it has just heard say so."""
    reading_plan: bool = False
    """Its autopilot may hold a plan that it has not seen yet."""
    not_ready: str | None = None
    note: str | None = None
    """What is wrong just now, or else what it has just had to say."""
    cautions: tuple[str, ...] = ()


class StatusReport(Model):
    """Follows the session that it answers, and a ticket."""

    condition: Condition
    receipt: Receipt | None = None
    tasks: Tasks | None = None


def pack(message: Model) -> bytes:
    return zlib.compress(message.model_dump_json(exclude_defaults=True).encode())


COMMAND: TypeAdapter[Command] = TypeAdapter(Annotated[Command, Field(discriminator="type")])
POLL = TypeAdapter(Poll)
REPORT = TypeAdapter(StatusReport)


def unpack(kind: TypeAdapter[M], data: bytes) -> M | None:
    """None for what this version cannot read."""
    try:
        return kind.validate_json(zlib.decompressobj().decompress(data, LARGEST_TEXT))
    except (zlib.error, ValidationError):
        return None
