"""A document too long for one packet, spread from whoever has its newest version to whoever lacks it."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

CHUNK_BYTES = 200
CHUNKS_PER_TURN = 2
"""With five turns a second this sends 2,000 bytes a second while a document is spreading."""
WINDOW = 32
"""How many chunks one `Holding` can ask for."""
PATIENCE = 15
"""Turns for which to keep the chunks of a version that nobody offers."""


class Version(NamedTuple):
    """The greater wins. Two authors can pick the same revision; the checksum then decides for everyone."""

    revision: int
    checksum: int


NOTHING = Version(0, 0)


def version_of(revision: int, data: bytes) -> Version:
    return Version(revision, zlib.crc32(data))


class Holding(NamedTuple):
    """What a drone tells the others of its copy."""

    version: Version = NOTHING
    first_missing: int = 0
    missing: int = 0
    """Of a newer version: bit i is set if chunk `first_missing + i` is lacking."""


@dataclass(frozen=True)
class Chunk:
    version: Version
    index: int
    total: int
    data: bytes


class Document:
    def __init__(self, me: int) -> None:
        self.version = NOTHING
        self.data = b""
        self.newest = NOTHING
        """The newest version that anyone is known to have."""
        self._me = me
        self._parts: dict[int, bytes] = {}
        self._last_sent = -1
        self._turns_unoffered = 0

    def publish(self, data: bytes) -> None:
        """Make `data` the newest version."""
        self.adopt(version_of(self.newest.revision + 1, data), data)

    def adopt(self, version: Version, data: bytes) -> None:
        self.version, self.data = version, data
        self._last_sent = -1
        self._learn_of(version)

    def holding(self) -> Holding:
        if self.newest == self.version:
            return Holding(self.version)
        first = next(index for index in range(len(self._parts) + 1) if index not in self._parts)
        return Holding(
            self.version, first, sum(1 << i for i in range(WINDOW) if first + i not in self._parts)
        )

    def receive(self, chunk: Chunk) -> bytes | None:
        """The data of `newest`, if this chunk completes it. The caller checks it and adopts it."""
        self._learn_of(chunk.version)
        if chunk.version != self.newest or self.newest == self.version:
            return None
        self._parts[chunk.index] = chunk.data
        if len(self._parts) < chunk.total:
            return None
        data = b"".join(part for _, part in sorted(self._parts.items()))
        self._parts = {}
        return data if zlib.crc32(data) == chunk.version.checksum else None

    def turn(self, peers: Mapping[int, Holding], regardless: bool = False) -> list[Chunk]:
        """Compare copies with the peers in touch, and give the chunks to send now.

        Of those who have the document the lowest id sends. Where not all hear each other that cannot
        be relied on, and `regardless` makes this drone send anyway.
        """
        self._follow(max([self.version, *(holding.version for holding in peers.values())]))
        lacking = [holding for holding in peers.values() if holding.version < self.version]
        outranked = any(peer < self._me and held.version >= self.version for peer, held in peers.items())
        return self._serve(lacking) if lacking and (regardless or not outranked) else []

    def _follow(self, best: Version) -> None:
        """Aim for the best version on offer, and in the end give up on a better one that has gone."""
        self._turns_unoffered = self._turns_unoffered + 1 if best < self.newest else 0
        if self._turns_unoffered > PATIENCE:
            self.newest = NOTHING
        self._learn_of(best)

    def _learn_of(self, version: Version) -> None:
        if version > self.newest:
            self.newest = version
            self._parts = {}

    def _serve(self, lacking: list[Holding]) -> list[Chunk]:
        total = -(-len(self.data) // CHUNK_BYTES)
        # A peer that asks for nothing has yet to learn that there is anything to ask for.
        asked = {
            holding.first_missing + i
            for holding in lacking
            for i in range(WINDOW)
            if not holding.missing or holding.missing >> i & 1
        }
        in_turn = sorted((i for i in asked if i < total), key=lambda i: (i <= self._last_sent, i))
        chunks = []
        for index in in_turn[:CHUNKS_PER_TURN]:
            self._last_sent = index
            chunks.append(Chunk(self.version, index, total, self.data[index * CHUNK_BYTES :][:CHUNK_BYTES]))
        return chunks
