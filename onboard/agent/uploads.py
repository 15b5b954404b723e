"""Which mission the drone holds: it takes uploads, passes them on to its peers, and keeps the journal."""

import random
from dataclasses import replace

from onboard.agent.events import MissionTaken, UnusableMission, Verbatim
from onboard.agent.io import Memory, Setup
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.mission_run import MissionRun
from onboard.agent.outbox import Outbox
from onboard.fleet.airspace import BOOT_STEP, next_boot
from onboard.fleet.briefing import Briefing, amend
from onboard.fleet.document import Document, Holding, version_of
from onboard.fleet.membership import SILENCE
from onboard.fleet.messages import BriefingChunk, Broadcast, Flag, Message, Unbriefed
from onboard.mission.model import Mission


class Uploads:
    def __init__(self, setup: Setup, outbox: Outbox) -> None:
        self.run: MissionRun | None = None
        self._setup = setup
        self._outbox = outbox
        self._random = random.Random(setup.seed)
        self._memory = replace(
            setup.memory, boot=next_boot(setup.memory.boot, self._random.randrange(BOOT_STEP))
        )
        self._document = Document(setup.drone)
        self._heard: dict[int, tuple[float, Broadcast | Unbriefed]] = {}
        self._unusable = b""
        """The last briefing refused. The peers offer it again and again."""

    @property
    def digest(self) -> str:
        return f"{self._document.version.checksum:08x}"

    @property
    def confirmed(self) -> tuple[int, ...]:
        """The drones known to hold the same mission."""
        version = self._document.version
        same = (drone for drone, (_, said) in self._heard.items() if said.briefing.version == version)
        return tuple(sorted([self._setup.drone, *same]))

    def unconfirmed(self, snapshot: Snapshot) -> tuple[int, ...]:
        """Those that must hold it before a start, and may not. Under a radio range, only those heard must."""
        needed = set(self._heard if snapshot.peers.radio_range else self._setup.roster)
        return tuple(sorted(needed - snapshot.peers.struck - set(self.confirmed)))

    def recall(self, now: float) -> None:
        """At the first step: count this start, and take up the journal's mission."""
        self._outbox.journal(self._memory)
        if self._memory.briefing:
            self._adopt(now, self._memory.briefing, self._memory)

    def hear(self, now: float, message: Message | None) -> None:
        if isinstance(message, Broadcast | Unbriefed):
            if message.drone == self._setup.drone or message.drone not in self._setup.roster:
                return
            self._heard[message.drone] = now, message
        if isinstance(message, BriefingChunk):
            if (data := self._document.receive(message.chunk)) is not None:
                self._adopt(now, data)
        elif message is not None and self.run is not None:
            self.run.hear(now, message)

    def upload(self, now: float, mission: Mission) -> None:
        """An upload amends a mission that is under way. Once the whole fleet is down, it is a new mission."""
        if self.run is not None and _is_under_way(self.run, self.run.knowledge.snapshot(now)):
            self.amend(now, self.run, mission)
        else:
            self._publish(now, self._random.getrandbits(32), mission)

    def amend(self, now: float, run: MissionRun, mission: Mission) -> None:
        running = run.knowledge.snapshot(now).mission
        try:
            amended = amend(running, mission)
        except ValueError as error:
            self._outbox.tell("refusal", Verbatim(str(error)))
            return
        if amended != running:
            self._publish(now, run.id, amended)

    def pass_on(self, now: float, snapshot: Snapshot | None) -> Holding:
        """Each turn: send the mission to the peers that lack it. Returns what to say of our own copy."""
        self._heard = {drone: heard for drone, heard in self._heard.items() if now - heard[0] < SILENCE}
        holdings = {d: said.briefing for d, (_, said) in self._heard.items() if not self._flies_another(said)}
        has_range = snapshot is not None and snapshot.peers.radio_range is not None
        self._outbox.send(*map(BriefingChunk, self._document.turn(holdings, regardless=has_range)))
        return self._document.holding()

    def remember(self, run: MissionRun, snapshot: Snapshot) -> None:
        if (memory := run.memory(snapshot, self._document.data)) != self._memory:
            self._memory = memory
            self._outbox.journal(memory)

    def _publish(self, now: float, run: int, mission: Mission) -> None:
        self._adopt(now, Briefing(run, self._document.newest.revision + 1, mission).encode())

    def _adopt(self, now: float, data: bytes, memory: Memory | None = None) -> None:
        """Take up a briefing: as an amendment if it is of this run; else as a new run, unless in the air."""
        run = self.run
        try:
            briefing = Briefing.decode(data)
            version = version_of(briefing.revision, data)
            if run is not None and run.id == briefing.run:
                run.amend(now, briefing, version)
            elif run is not None and _is_aloft(run, run.knowledge.snapshot(now)):
                return
            else:
                # It may come back to a run that it has left, where its old numbers are remembered.
                fresh = memory or Memory(next_boot(self._memory.boot, self._memory.boot))
                self.run = MissionRun(now, self._setup, briefing, version, fresh, self._outbox)
                if run is not None:
                    self._outbox.set_consent(False)
        except ValueError as error:
            if data != self._unusable:
                self._outbox.tell("refusal", UnusableMission(str(error)))
            self._unusable = data
            return
        self._document.adopt(version, data)
        self._outbox.adopt(briefing.mission)
        self._outbox.tell("progress", MissionTaken(self.digest, len(briefing.mission.tasks)))

    def _flies_another(self, said: Broadcast | Unbriefed) -> bool:
        """Whether that peer is in the air on another run, and so will not take up ours."""
        if not isinstance(said, Broadcast) or self.run is None or said.run == self.run.id:
            return False
        is_older = said.briefing.version < self._document.version
        return is_older and said.report.clock is not None and Flag.GROUNDED not in said.report.flags


def _is_aloft(run: MissionRun, snapshot: Snapshot) -> bool:
    return snapshot.began is not None and not run.supervisor.is_down(snapshot)


def _is_under_way(run: MissionRun, snapshot: Snapshot) -> bool:
    """Whether the mission has begun, and some drone is in the air or about to take off."""
    headway, share = run.guidance.headway(snapshot), run.sharing.share(snapshot)
    is_about_to = run.supervisor.in_control and not run.supervisor.is_settled(snapshot, headway, share)
    others = not all(said.report.stays_down for said in snapshot.peers.in_touch.values())
    return _is_aloft(run, snapshot) or (snapshot.began is not None and (others or is_about_to))
