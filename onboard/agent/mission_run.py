"""The parts that an agent has for one run of a mission. An amendment keeps them; a new mission does not."""

from dataclasses import replace

from onboard.agent.airspace.keeper import Keeper
from onboard.agent.energy import Energy
from onboard.agent.flight.guidance import Guidance
from onboard.agent.flight.home import Home
from onboard.agent.io import Memory, Setup
from onboard.agent.knowledge.knowledge import Knowledge
from onboard.agent.knowledge.snapshot import Snapshot, speed_of
from onboard.agent.outbox import Outbox
from onboard.agent.sharing.follower import Follower
from onboard.agent.sharing.sharing import Sharing
from onboard.agent.sharing.slot_swaps import SlotSwaps, is_leaderless
from onboard.agent.supervisor import Supervisor
from onboard.fleet.briefing import Briefing
from onboard.fleet.document import Chunk, Holding, Version
from onboard.fleet.membership import Membership
from onboard.fleet.messages import Broadcast, Hearsay, Message, PlanChunk, ProgressReport, Sightings
from onboard.fleet.peers import RadioRange

SIGHTING_TURNS = 2
"""Sightings go out once in this many turns, to keep within the radio budget."""


class MissionRun:
    def __init__(
        self, now: float, setup: Setup, briefing: Briefing, version: Version, memory: Memory, outbox: Outbox
    ) -> None:
        mission = briefing.mission
        fastest = max(speed_of(mission, drone) for drone in setup.roster)
        radio_range = None if mission.radio_range is None else RadioRange(mission.radio_range, fastest)
        self.id = briefing.run
        self._outbox = outbox
        self._membership = Membership(setup.drone, setup.roster, memory.boot, radio_range, now)
        self._airspace = self._membership.airspace
        self._airspace.strike(memory.struck)
        self.knowledge = Knowledge(setup, mission, version, memory, self._membership)
        snapshot = self.knowledge.snapshot(now)
        self.supervisor = Supervisor(now, outbox)
        self.energy = Energy(now, outbox)
        self.home = Home(memory.home)
        self.keeper = Keeper(self._airspace, outbox)
        self.guidance = Guidance(snapshot, self.home, self.supervisor, self.keeper, outbox)
        self.sharing = self._sharing_for(snapshot, memory.swaps)

    @property
    def may_vote(self) -> bool:
        return self._airspace.may_vote

    def amend(self, now: float, briefing: Briefing, version: Version) -> None:
        self.knowledge.amend(briefing.mission, version)
        if is_leaderless(briefing.mission) != isinstance(self.sharing, SlotSwaps):
            self.sharing = self._sharing_for(self.knowledge.snapshot(now), b"")
            self.supervisor.note_legs(serving=False)

    def strike(self, drone: int) -> None:
        self._airspace.strike([drone])

    def hear(self, now: float, message: Message) -> None:
        """What is said of another run is ignored."""
        match message:
            case Broadcast(run=self.id):
                self.knowledge.hear(now, message)
            case Hearsay(run=self.id):
                self._membership.overhear(now, message)
            case PlanChunk(run=self.id):
                self.sharing.receive(message.chunk)
            case Sightings(run=self.id):
                self.knowledge.see(now, message.sightings)

    def broadcast(
        self, report: ProgressReport, briefing: Holding, plan: Holding, chunks: list[Chunk]
    ) -> None:
        """Each turn, with what it holds of the mission and of the plan, and the chunks that peers lack."""
        report, bulletin = replace(report, swaps=self.sharing.swaps), self._airspace.announce()
        self._outbox.send(Broadcast(self.id, bulletin, briefing, plan, self.knowledge.take_page(), report))
        self._outbox.send(
            *(PlanChunk(self.id, chunk) for chunk in chunks), *self._membership.hearsay(self.id)
        )
        if bulletin.stamp.number % SIGHTING_TURNS == 1 and (sightings := self.knowledge.take_sightings()):
            self._outbox.send(Sightings(self.id, sightings))

    def memory(self, snapshot: Snapshot, briefing: bytes) -> Memory:
        """What must outlive a restart. Before the start, a drone may still be carried to another home."""
        home = None if snapshot.began is None or self.home.is_a_guess else self.home.place
        boot, struck = self._airspace.stamp.boot, tuple(sorted(snapshot.peers.struck))
        return Memory(
            boot, briefing, snapshot.ledger.done, struck, home, self.knowledge.epoch, self.sharing.swaps
        )

    def _sharing_for(self, snapshot: Snapshot, swaps: bytes) -> Sharing:
        return (
            SlotSwaps(snapshot, swaps)
            if is_leaderless(snapshot.mission)
            else Follower(snapshot.me, self._outbox)
        )
