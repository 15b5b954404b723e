"""The agent: it takes the operator's orders, keeps the fleet's mission, and runs the sortie for it."""

import math
import random
from dataclasses import replace
from typing import Literal

from onboard.agent.io import Inputs, Memory, Order, Outputs, Setup, Status
from onboard.agent.outbox import Outbox
from onboard.agent.readiness import why_not_start
from onboard.agent.sortie import Sortie
from onboard.agent.status import Announcer
from onboard.control.polyline import Polyline
from onboard.fleet import wire
from onboard.fleet.airspace import BOOT_STEP, next_boot
from onboard.fleet.briefing import Briefing, amend
from onboard.fleet.crew import SILENCE, TURN
from onboard.fleet.document import Document, version_of
from onboard.fleet.messages import BriefingChunk, Flag, Message, State, Unbriefed
from onboard.mission.model import Mission, Point
from onboard.mission.wording import counted

FURTHEST_FROM_ORIGIN = 40_000.0
"""Metres. Further out the mission is surely for another site, and claims lose their precision."""
JITTER = 0.01
"""Seconds by which a step may come early and still be taken for a turn."""


class Agent:
    """Call `step` every 50 ms with a clock that only goes forward. The same calls give the same outputs."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._random = random.Random(setup.seed)
        boot = next_boot(setup.memory.boot, self._random.randrange(BOOT_STEP))
        self._memory = replace(setup.memory, boot=boot)
        self._journalled = setup.memory
        self._outbox = Outbox()
        self._announcer = Announcer(self._outbox)
        self._document = Document(setup.drone)
        self._sortie: Sortie | None = None
        self._heard: dict[int, tuple[float, State | Unbriefed]] = {}
        self._unusable = b""
        """The last briefing refused. The peers offer it again and again."""
        self._adopted: Mission | None = None
        self._status = Status("no mission")
        self._next_turn: float | None = None

    def step(self, now: float, inputs: Inputs) -> Outputs:
        if self._next_turn is None:
            self._next_turn = now
            self._recall(now)
        sortie = self._sortie
        if sortie is not None:
            sortie.context.now = now
        for packet in inputs.packets:
            self._hear(now, wire.decode(packet))
        informing = [order for order in inputs.orders if order.verb in ("upload", "amend", "strike")]
        for order in informing:
            self._obey(now, order)
        is_turn = now >= self._next_turn - JITTER
        if self._sortie is not None:
            # The inputs are in the old mission's frame, so a sortie that has just begun must not see them.
            self._take_in(self._sortie, inputs if self._sortie is sortie else Inputs(), is_turn)
        for order in inputs.orders:
            if order not in informing:
                self._obey(now, order)
        if is_turn:
            self._next_turn = max(self._next_turn + TURN, now + TURN / 2)
            self._turn(now)
        return self._outputs()

    def expects(self, point: Point) -> bool:
        """Whether a thing sensed at `point` is, for all that this drone knows, another drone of the fleet."""
        others = self._sortie.context.crew.airspace.others.values() if self._sortie else ()
        return any(Polyline(claim.path).nearest(point)[1] < claim.radius for _, claim in others)

    def clearance(self, point: Point) -> float:
        """The distance to the nearest fixed thing that the mission or its map has; inf if there is none."""
        return self._sortie.context.world.clearance(point) if self._sortie else math.inf

    def _take_in(self, sortie: Sortie, inputs: Inputs, is_turn: bool) -> None:
        vehicle = inputs.vehicle
        # Beyond that distance, or with a NaN, the drone has no position that this mission can use.
        usable = vehicle is not None and (
            math.hypot(*vehicle.motion.position, *vehicle.motion.velocity, vehicle.position_error)
            < FURTHEST_FROM_ORIGIN
        )
        if vehicle is not None and vehicle.home and not math.hypot(*vehicle.home) < FURTHEST_FROM_ORIGIN:
            vehicle = replace(vehicle, home=None)
        sortie.observe(vehicle if usable else None, inputs.sightings, is_turn)
        for answer in inputs.answers:
            sortie.take(answer)

    def _turn(self, now: float) -> None:
        """Five times a second: pass the mission on, decide, and broadcast."""
        self._heard = {drone: heard for drone, heard in self._heard.items() if now - heard[0] < SILENCE}
        holdings = {
            drone: said.briefing for drone, (_, said) in self._heard.items() if not self._flies_another(said)
        }
        ranged = self._sortie is not None and self._sortie.context.crew.earshot is not None
        self._outbox.send(*map(BriefingChunk, self._document.turn(holdings, regardless=ranged)))
        holding = self._document.holding()
        if self._sortie is None:
            self._outbox.send(Unbriefed(self._setup.drone, holding))
            return
        self._sortie.turn(holding)
        digest = f"{self._document.version.checksum:08x}"
        self._status = self._announcer.status(self._sortie, digest, self._confirmed())
        self._remember(self._sortie)

    def _outputs(self) -> Outputs:
        sortie, status = self._sortie, self._status
        if sortie is not None and sortie.airman.vehicle is not None:
            claim = sortie.context.crew.airspace.claim
            position = sortie.airman.vehicle.motion.position
            status = replace(status, position=position, claim=claim.held if claim else ())
        changed = None if self._memory is self._journalled else self._memory
        outputs = self._outbox.empty_into(
            status, sortie.airman.demand() if sortie else None, changed, self._adopted
        )
        self._journalled, self._adopted = self._memory, None
        return outputs

    def _hear(self, now: float, message: Message | None) -> None:
        if isinstance(message, State | Unbriefed):
            drone = message.drone
            if drone == self._setup.drone or drone not in self._setup.roster:
                return
            self._heard[drone] = now, message
        if isinstance(message, BriefingChunk):
            data = self._document.receive(message.chunk)
            if data is not None:
                self._adopt(now, data)
        elif message is not None and self._sortie is not None:
            self._sortie.hear(message)

    def _obey(self, now: float, order: Order) -> None:
        sortie = self._sortie
        if order.verb == "upload" and order.mission is not None:
            self._upload(now, order.mission)
        elif sortie is None:
            self._refuse(f"cannot {order.verb}: there is no mission yet. Upload one first")
        elif order.verb == "amend" and order.mission is not None:
            self._amend(now, sortie, order.mission)
        elif order.verb == "start" or order.verb == "resume":
            self._start(sortie, order.verb)
        elif order.verb == "pause":
            sortie.airman.pause()
        elif order.verb == "return" or order.verb == "land":
            sortie.airman.leave(order.verb, ordered=True)
        elif order.drone not in self._setup.roster:
            self._refuse(f"cannot strike drone {order.drone}: it is not in the fleet")
        elif order.drone is not None:
            sortie.context.crew.airspace.strike([order.drone])

    def _start(self, sortie: Sortie, verb: Literal["start", "resume"]) -> None:
        crew = sortie.context.crew
        needed = set(self._setup.roster if crew.earshot is None else self._heard) - crew.airspace.struck
        if reason := why_not_start(sortie, verb, unconfirmed=needed - set(self._confirmed())):
            self._refuse(f"cannot {verb}: {reason}")
        else:
            self._outbox.consent = True
            sortie.resume()

    def _upload(self, now: float, mission: Mission) -> None:
        if self._sortie is not None and self._under_way(self._sortie):
            self._amend(now, self._sortie, mission)
        else:
            revision = self._document.newest.revision + 1
            self._adopt(now, Briefing(self._random.getrandbits(32), revision, mission).encode())

    def _amend(self, now: float, sortie: Sortie, mission: Mission) -> None:
        try:
            amended = amend(sortie.context.mission, mission)
        except ValueError as error:
            self._refuse(str(error))
            return
        if amended != sortie.context.mission:
            self._adopt(now, Briefing(sortie.id, self._document.newest.revision + 1, amended).encode())

    def _under_way(self, sortie: Sortie) -> bool:
        """Whether the mission has begun, and some drone is in the air or about to take off."""
        others = not all(state.report.stays_down for state in sortie.context.crew.in_touch.values())
        about_to = sortie.airman.in_control and not sortie.settled
        return self._is_aloft(sortie) or (sortie.context.began is not None and (others or about_to))

    def _is_aloft(self, sortie: Sortie) -> bool:
        return sortie.context.began is not None and not sortie.airman.is_down

    def _flies_another(self, said: State | Unbriefed) -> bool:
        """Whether that peer is in the air on another sortie, and so will not take up ours."""
        if not isinstance(said, State) or self._sortie is None or said.sortie == self._sortie.id:
            return False
        older = said.briefing.version < self._document.version
        return older and said.report.clock is not None and Flag.GROUNDED not in said.report.flags

    def _recall(self, now: float) -> None:
        if self._memory.briefing:
            self._adopt(now, self._memory.briefing, self._memory)

    def _adopt(self, now: float, data: bytes, memory: Memory | None = None) -> None:
        """Take up a briefing: as an amendment if it is of this sortie; else as a new one, unless aloft."""
        sortie = self._sortie
        try:
            briefing = Briefing.decode(data)
            version = version_of(briefing.revision, data)
            if sortie is not None and sortie.id == briefing.sortie:
                sortie.amend(briefing, version)
            elif sortie is not None and self._is_aloft(sortie):
                return
            else:
                # It may come back to a sortie that it has left, where its old numbers are remembered.
                fresh = memory or Memory(next_boot(self._memory.boot, self._memory.boot))
                self._sortie = Sortie(self._setup, briefing, version, fresh, self._outbox, now)
                self._outbox.consent = None if sortie is None else False
        except ValueError as error:
            if data != self._unusable:
                self._refuse(f"cannot take up the mission: {error}")
            self._unusable = data
            return
        self._document.adopt(version, data)
        self._adopted = briefing.mission
        tasks = counted(len(briefing.mission.tasks), "task")
        self._outbox.tell("progress", f"mission {version.checksum:08x}: {tasks}")

    def _confirmed(self) -> tuple[int, ...]:
        version = self._document.version
        same = [drone for drone, (_, said) in self._heard.items() if said.briefing.version == version]
        return tuple(sorted([self._setup.drone, *same]))

    def _remember(self, sortie: Sortie) -> None:
        airspace = sortie.context.crew.airspace
        memory = Memory(
            airspace.stamp.boot,
            self._document.data,
            sortie.context.ledger.done,
            tuple(sorted(airspace.struck)),
            None if sortie.context.began is None or sortie.airman.homeless else sortie.airman.home,
            sortie.epoch,
            sortie.tasking.swaps,
        )
        if memory != self._memory:
            self._memory = memory

    def _refuse(self, text: str) -> None:
        self._outbox.tell("refusal", text)
