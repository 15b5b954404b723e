"""The simulated radio: loss, spells of loss, delay, duplicates, splits, one-way links and range."""

import heapq
import math
import random
from collections import Counter
from collections.abc import Mapping
from itertools import count

from onboard.mission.model import Cut, Point, Radio


class SimulatedRadio:
    """Every packet is a broadcast, and fares differently on the way to each listener."""

    def __init__(self, quality: Radio, radio_range: float | None, drones: list[int], seed: int) -> None:
        self.sent: Counter[int] = Counter()
        """Bytes of payload since time 0, by sender."""
        self._quality = quality
        self._range = radio_range
        self._random = random.Random(seed)
        self._under_way: dict[int, list[tuple[float, int, bytes]]] = {drone: [] for drone in drones}
        self._order = count()
        self._cuts: list[tuple[Cut, float]] = []
        self._spells: dict[tuple[int, int], tuple[bool, float]] = {}

    def cut(self, now: float, cut: Cut) -> None:
        self._cuts.append((cut, now + cut.seconds))

    def is_cut_off(self, now: float, drone: int) -> bool:
        """Whether the operator cannot reach that drone."""
        return any(drone in cut.drones and not cut.one_way and now < until for cut, until in self._cuts)

    def send(self, now: float, sender: int, packet: bytes, positions: Mapping[int, Point]) -> None:
        if now >= 0:
            self.sent[sender] += len(packet)
        quality, chance = self._quality, self._random.random
        for listener, queue in self._under_way.items():
            if listener == sender or not self._connected(now, sender, listener, positions):
                continue
            if not self._is_lost(now, sender, listener):
                for _ in range(2 if chance() < quality.duplicates else 1):
                    heapq.heappush(queue, (now + chance() * quality.delay, next(self._order), packet))

    def receive(self, now: float, listener: int) -> tuple[bytes, ...]:
        """What has arrived before `now`."""
        queue, packets = self._under_way[listener], []
        while queue and queue[0][0] < now:
            packets.append(heapq.heappop(queue)[2])
        return tuple(packets)

    def _connected(self, now: float, sender: int, listener: int, positions: Mapping[int, Point]) -> bool:
        for cut, until in self._cuts:
            leaves, enters = sender in cut.drones, listener in cut.drones
            if now < until and leaves != enters and (leaves or not cut.one_way):
                return False
        return self._range is None or math.dist(positions[sender], positions[listener]) <= self._range

    def _is_lost(self, now: float, sender: int, listener: int) -> bool:
        """With bursts, a link is good and bad by turns, and bad for the share `loss` of the time."""
        loss, burst = self._quality.loss, self._quality.burst
        if not burst or loss in (0, 1):
            return self._random.random() < loss
        bad, until = self._spells.get((sender, listener)) or (self._random.random() >= loss, now)
        while until <= now:
            bad = not bad
            until += self._random.expovariate(1 / burst if bad else loss / (burst * (1 - loss)))
        self._spells[sender, listener] = bad, until
        return bad
