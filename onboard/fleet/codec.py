"""Messages as bytes: a version, a kind, then little-endian fields. The link adds authentication."""

import math
import struct
import zlib
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate, chain
from typing import Any

import msgpack

from onboard.fleet.airspace import Bulletin, Known, Reply, Stamp
from onboard.fleet.claim import Claim, Runoff
from onboard.fleet.document import Chunk, Holding, Version
from onboard.fleet.ledger import Page
from onboard.fleet.messages import (
    BriefingChunk,
    Broadcast,
    Flag,
    Hearsay,
    Message,
    Mode,
    PlanChunk,
    ProgressReport,
    Sighting,
    Sightings,
    Unbriefed,
)
from onboard.mission.model import Obstacle

PROTOCOL = 2
_BROADCAST, _UNBRIEFED, _BRIEFING, _PLAN, _HEARSAY, _SIGHTINGS = range(6)
_REPORT = "BB3f3fffffB"
"""The fields of `ProgressReport` in order, but for the last two. None goes as NaN, or as blocker 0."""
_STEPS_PER_METRE = 250
"""A claim's points travel in these steps, each as a change from the last, and in 16 bits if all fit."""


def encode(message: Message) -> bytes:
    match message:
        case Broadcast():
            kind, body = _BROADCAST, _broadcast(message)
        case Unbriefed(drone, briefing):
            kind, body = _UNBRIEFED, _pack("B", drone) + _holding(briefing)
        case BriefingChunk(chunk):
            kind, body = _BRIEFING, _chunk(chunk)
        case PlanChunk(run, chunk):
            kind, body = _PLAN, _pack("I", run) + _chunk(chunk)
        case Hearsay(run, drone, Known(stamp, claim)):
            kind, body = _HEARSAY, _pack("IBII", run, drone, *stamp) + _claim(claim)
        case Sightings(run, sightings):
            rows = [(s.key, s.obstacle.model_dump(exclude_defaults=True), s.lifetime) for s in sightings]
            packed = msgpack.packb(rows, use_single_float=True)
            kind, body = _SIGHTINGS, _pack("I", run) + zlib.compress(packed)
    return _pack("BB", PROTOCOL, kind) + body


# Messages are immutable, so the drones of a simulation can share one decoding of each broadcast.
@lru_cache(maxsize=256)
def decode(packet: bytes) -> Message | None:
    """None for anything but a whole, well-formed message of this protocol."""
    reader = _Reader(packet)
    try:
        protocol, kind = reader.take("BB")
        message = _READERS[kind](reader) if protocol == PROTOCOL else None
    except (struct.error, zlib.error, LookupError, TypeError, ValueError):
        return None
    return None if reader.rest() else message


def _pack(layout: str, *values: float) -> bytes:
    return _little_endian(layout).pack(*values)


@lru_cache(maxsize=1024)
def _little_endian(layout: str) -> struct.Struct:
    return struct.Struct("<" + layout)


def _blob(data: bytes) -> bytes:
    return _pack("B", len(data)) + data


def _broadcast(broadcast: Broadcast) -> bytes:
    bulletin, report = broadcast.bulletin, broadcast.report
    replies = (
        _pack("BII", peer, s.boot, s.number << 1 | vote) for peer, (s, vote) in bulletin.replies.items()
    )
    optional = (
        math.nan if value is None else value for value in (report.clock, report.endurance, report.progress)
    )
    return b"".join(
        (
            _pack("IBII", broadcast.run, bulletin.drone, *bulletin.stamp),
            _claim(bulletin.claim),
            _blob(bytes(sorted(bulletin.struck))),
            _pack("B", len(bulletin.replies)),
            *replies,
            _holding(broadcast.briefing),
            _holding(broadcast.plan),
            _pack("H", broadcast.page.number),
            _blob(broadcast.page.bits.to_bytes((broadcast.page.bits.bit_length() + 7) // 8, "little")),
            _pack(
                _REPORT,
                report.mode,
                report.flags,
                *report.anchor,
                *report.home,
                report.margin,
                *optional,
                report.blocker or 0,
            ),
            _pack(f"B{len(report.in_hand)}I", len(report.in_hand), *report.in_hand),
            _blob(report.swaps),
        )
    )


def _claim(claim: Claim | None) -> bytes:
    if claim is None:
        return _pack("B", 0)
    runoffs = claim.runoffs + claim.wanted_runoffs
    points = chain(claim.path, *(runoff[:2] for runoff in runoffs))
    whole = [round(value * _STEPS_PER_METRE) for point in points for value in point]
    changes = [after - before for before, after in zip(whole, whole[3:], strict=False)]
    changes += [math.ceil(runoff.width * _STEPS_PER_METRE) for runoff in runoffs]
    size = "h" if max(map(abs, changes), default=0) < 1 << 15 else "i"
    counts = map(len, (claim.held, claim.wanted, claim.runoffs, claim.wanted_runoffs))
    return _pack(f"4B?f3i{len(changes)}{size}", *counts, size == "i", claim.radius, *whole[:3], *changes)


def _holding(holding: Holding) -> bytes:
    lacking = _pack("HI", holding.first_missing, holding.missing) if holding.missing else b""
    return _pack("II?", *holding.version, bool(lacking)) + lacking


def _chunk(chunk: Chunk) -> bytes:
    return _pack("IIHH", *chunk.version, chunk.index, chunk.total) + _blob(chunk.data)


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def take(self, layout: str) -> tuple[Any, ...]:
        fields = _little_endian(layout)
        values = fields.unpack_from(self._data, self._at)
        self._at += fields.size
        return values

    def blob(self) -> bytes:
        (length,) = self.take("B")
        return bytes(self.take(f"{length}s")[0])

    def rest(self) -> bytes:
        rest, self._at = self._data[self._at :], len(self._data)
        return rest


def _require_finite(values: tuple[float, ...]) -> None:
    if not math.isfinite(sum(values)):
        raise ValueError("not a finite number")


def _read_broadcast(reader: _Reader) -> Broadcast:
    run, drone, boot, number = reader.take("IBII")
    claim = _read_claim(reader)
    struck = frozenset(reader.blob())
    (count,) = reader.take("B")
    flat = reader.take("BII" * count)
    replies = {
        peer: Reply(Stamp(their_boot, packed >> 1), bool(packed & 1))
        for peer, their_boot, packed in zip(flat[::3], flat[1::3], flat[2::3], strict=True)
    }
    bulletin = Bulletin(drone, Stamp(boot, number), claim, struck, replies)
    briefing, plan = _read_holding(reader), _read_holding(reader)
    page = Page(reader.take("H")[0], int.from_bytes(reader.blob(), "little"))
    return Broadcast(run, bulletin, briefing, plan, page, _read_report(reader))


def _read_report(reader: _Reader) -> ProgressReport:
    fields = reader.take(_REPORT)
    _require_finite(fields[2:9])
    clock, endurance, progress = (value if math.isfinite(value) else None for value in fields[9:12])
    (count,) = reader.take("B")
    return ProgressReport(
        Mode(fields[0]),
        Flag(fields[1]),
        anchor=fields[2:5],
        home=fields[5:8],
        margin=fields[8],
        clock=clock,
        endurance=endurance,
        progress=progress,
        blocker=fields[12] or None,
        in_hand=reader.take(f"{count}I"),
        swaps=reader.blob(),
    )


def _read_claim(reader: _Reader) -> Claim | None:
    (held,) = reader.take("B")
    if not held:
        return None
    wanted, runoffs, wanted_runoffs, is_wide, radius, *first = reader.take("3B?f3i")
    _require_finite((radius,))
    on_path, beside = held + wanted, runoffs + wanted_runoffs
    count = 3 * (on_path + 2 * beside - 1)
    changes = reader.take(f"{count + beside}{'i' if is_wide else 'h'}")
    east, north, up = (
        [whole / _STEPS_PER_METRE for whole in accumulate(changes[axis:count:3], initial=first[axis])]
        for axis in range(3)
    )
    points, widths = tuple(zip(east, north, up, strict=True)), (w / _STEPS_PER_METRE for w in changes[count:])
    both = tuple(map(Runoff, points[on_path::2], points[on_path + 1 :: 2], widths))
    return Claim(points[:held], radius, points[held:on_path], both[:runoffs], both[runoffs:])


def _read_holding(reader: _Reader) -> Holding:
    revision, checksum, lacking = reader.take("II?")
    return Holding(Version(revision, checksum), *(reader.take("HI") if lacking else ()))


def _read_chunk(reader: _Reader) -> Chunk:
    revision, checksum, index, total = reader.take("IIHH")
    if index >= total:
        raise ValueError("no such chunk")
    return Chunk(Version(revision, checksum), index, total, reader.blob())


def _read_hearsay(reader: _Reader) -> Hearsay:
    run, drone, boot, number = reader.take("IBII")
    claim = _read_claim(reader)
    if claim is None:
        raise ValueError("hearsay of no claim")
    return Hearsay(run, drone, Known(Stamp(boot, number), claim))


def _read_sightings(reader: _Reader) -> Sightings:
    (run,) = reader.take("I")
    rows = msgpack.unpackb(zlib.decompress(reader.rest()))
    return Sightings(run, tuple(Sighting(str(k), Obstacle.model_validate(o), float(t)) for k, o, t in rows))


_READERS: dict[int, Callable[[_Reader], Message]] = {
    _BROADCAST: _read_broadcast,
    _UNBRIEFED: lambda reader: Unbriefed(reader.take("B")[0], _read_holding(reader)),
    _BRIEFING: lambda reader: BriefingChunk(_read_chunk(reader)),
    _PLAN: lambda reader: PlanChunk(reader.take("I")[0], _read_chunk(reader)),
    _HEARSAY: _read_hearsay,
    _SIGHTINGS: _read_sightings,
}
