"""Takes in what the vehicle, its sensors and its peers say. It decides nothing."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from onboard.agent.io import Inputs, Memory, Setup, VehicleState
from onboard.agent.knowledge.hazards import Hazards
from onboard.agent.knowledge.margins import Margins
from onboard.agent.knowledge.snapshot import Snapshot, has_consent, speed_of
from onboard.fleet.claim import Claim
from onboard.fleet.document import Version
from onboard.fleet.ledger import Ledger, Page
from onboard.fleet.membership import Membership
from onboard.fleet.messages import Broadcast, Sighting
from onboard.mission.model import Mission
from onboard.world.world import World

FURTHEST_FROM_ORIGIN = 40_000.0
"""Metres. Further out the mission is surely for another site."""
SIGHTINGS_PER_PACKET = 8
SIGHTINGS_QUEUED = 400
"""When a sensor outruns the radio, the oldest sightings are not passed on."""


class Knowledge:
    def __init__(
        self, setup: Setup, mission: Mission, version: Version, memory: Memory, membership: Membership
    ) -> None:
        """Reads the mission's map, and can raise InputError. Nothing goes to the disk after that."""
        speed, tracking = speed_of(mission, setup.drone), setup.tracking_margin
        self._setup, self._mission, self._version, self._membership = setup, mission, version, membership
        self._margins = Margins.for_speed(speed) if tracking is None else Margins(tracking)
        self._hazards = Hazards.of(mission, speed)
        self._ledger = Ledger.of([task.id for task in mission.tasks], memory.done)
        self._telemetry: VehicleState | None = None
        self._began: float | None = None
        self._pages_sent = 0
        self._unsent: deque[Sighting] = deque(maxlen=SIGHTINGS_QUEUED)
        self._sent_once: tuple[Sighting, ...] = ()
        self.world = World(mission, self._margins.total)
        self.epoch = memory.epoch
        """The GPS time of the start command."""

    @property
    def other_claims(self) -> list[Claim]:
        return [known.claim for known in self._membership.airspace.others.values()]

    def snapshot(self, now: float) -> Snapshot:
        return Snapshot(
            now,
            self._began,
            self._setup,
            self._mission,
            self._version,
            self._telemetry,
            self._margins,
            self.world,
            self._hazards,
            self._ledger,
            self._membership.peers(now),
        )

    def observe(self, now: float, inputs: Inputs, is_turn: bool) -> None:
        """Take in the vehicle and its sensors. What only time changes is brought up to date once a turn."""
        vehicle = self._telemetry = _usable(inputs.vehicle)
        if vehicle is not None:
            self._set_clock(now, vehicle)
        self.see(now, inputs.sightings)
        self._unsent += inputs.sightings
        if is_turn:
            self._membership.turn(now)
            self._hazards = self._hazards.unexpired(self._clock(now))
            self._margins = self._margins.allowing_for(vehicle.position_error) if vehicle else self._margins
            if self.world.margin != self._margins.total:
                self.world = self.world.remade(self._mission, self._margins.total)

    def hear(self, now: float, broadcast: Broadcast) -> None:
        if not self._membership.hear(now, broadcast):
            return
        if broadcast.briefing.version == self._version:
            self._ledger = self._ledger.merged(broadcast.page)
        if broadcast.report.clock is not None:
            self._begin(now - broadcast.report.clock)

    def see(self, now: float, sightings: Sequence[Sighting]) -> None:
        self._hazards = self._hazards.seeing(self._clock(now), sightings)

    def record(self, snapshot: Snapshot, task: str) -> Snapshot:
        """This drone has done a task. The rest of the step goes by the snapshot that is returned."""
        self._ledger = self._ledger.with_done(task)
        return replace(snapshot, ledger=self._ledger)

    def amend(self, mission: Mission, version: Version) -> None:
        """A task stays done unless the amendment has moved it."""
        places = {task.id: task.points for task in self._mission.tasks if not self._ledger.is_open(task.id)}
        done = [task.id for task in mission.tasks if places.get(task.id) == task.points]
        self.world = self.world.remade(mission, self._margins.total)
        self._mission, self._version, self._hazards = mission, version, self._hazards.amended(mission)
        self._ledger, self._pages_sent = Ledger.of([task.id for task in mission.tasks], done), 0

    def take_page(self) -> Page:
        """The page of the ledger to broadcast in this turn."""
        self._pages_sent += 1
        return self._ledger.page_for(self._pages_sent)

    def take_sightings(self) -> tuple[Sighting, ...]:
        """One packet's worth of this drone's own sightings. Each packet goes out twice."""
        again, self._sent_once = self._sent_once, ()
        if not again:
            count = min(len(self._unsent), SIGHTINGS_PER_PACKET)
            self._sent_once = tuple(self._unsent.popleft() for _ in range(count))
        return again or self._sent_once

    def _clock(self, now: float) -> float:
        return 0.0 if self._began is None else now - self._began

    def _set_clock(self, now: float, vehicle: VehicleState) -> None:
        """The mission's clock starts with the first consent, or from the journalled GPS time."""
        if self.epoch is not None and vehicle.gps_time is not None and self._began is None:
            self._begin(now - (vehicle.gps_time - self.epoch))
        if has_consent(vehicle):
            self._begin(now)
        if self.epoch is None and vehicle.gps_time is not None and self._began is not None:
            self.epoch = vehicle.gps_time - self._clock(now)

    def _begin(self, began: float) -> None:
        """Radio delay only ever makes the start look later, so the earliest account of it is the best."""
        self._began = began if self._began is None else min(began, self._began)


def _usable(vehicle: VehicleState | None) -> VehicleState | None:
    """A position or a home that is too far away, or has a NaN in it, is as good as none."""

    def is_near(*values: float) -> bool:
        return math.hypot(*values) < FURTHEST_FROM_ORIGIN

    if vehicle is None or not is_near(
        *vehicle.motion.position, *vehicle.motion.velocity, vehicle.position_error
    ):
        return None
    return vehicle if vehicle.home is None or is_near(*vehicle.home) else replace(vehicle, home=None)
