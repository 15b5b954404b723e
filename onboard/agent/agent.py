"""The agent's step: snapshot, supervisor, sharing, path, claim, setpoint."""

import math
from dataclasses import replace

from onboard.agent.events import Cause, NotInFleet, Refusal, Refused
from onboard.agent.io import Demand, Inputs, Order, Outputs, Setup
from onboard.agent.knowledge.snapshot import Snapshot
from onboard.agent.mission_run import MissionRun
from onboard.agent.outbox import Outbox
from onboard.agent.preflight import why_not_start
from onboard.agent.status import Announcer, progress_report
from onboard.agent.uploads import Uploads
from onboard.fleet import codec
from onboard.fleet.claim import Tube
from onboard.fleet.membership import TURN
from onboard.fleet.messages import Unbriefed
from onboard.mission.model import Point

JITTER = 0.01
"""Seconds by which a step may come early and still be taken for a turn."""


class Agent:
    """Call `step` every 50 ms with a clock that only goes forward. The same calls give the same outputs."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._outbox = Outbox()
        self._uploads = Uploads(setup, self._outbox)
        self._announcer = Announcer(self._outbox)
        self._next_turn: float | None = None

    def step(self, now: float, inputs: Inputs) -> Outputs:
        is_turn = self._keep_time(now)
        run, inputs = self._take_news(now, inputs)
        if run is None:
            return self._step_without_mission(now, inputs, is_turn)
        run.knowledge.observe(now, inputs, is_turn)
        snapshot = run.knowledge.snapshot(now)
        run.supervisor.observe(snapshot)
        if (done := run.guidance.work(snapshot)) is not None:
            snapshot = run.knowledge.record(snapshot, done)
        for answer in inputs.answers:
            run.sharing.take(snapshot, answer)
            run.guidance.take(snapshot, answer)
            run.energy.take(answer)
        for order in inputs.orders:
            self._obey(run, snapshot, order)
        if is_turn and snapshot.telemetry is not None:
            self._decide(run, snapshot)
        if is_turn:
            self._confer(run, snapshot)
        return self._outputs(run, snapshot, run.guidance.steer(snapshot))

    def _decide(self, run: MissionRun, snapshot: Snapshot) -> None:
        """Five times a second: which legs, by which path, in what airspace, and whether to go on at all."""
        supervisor, guidance = run.supervisor, run.guidance
        run.energy.count(snapshot, run.home.place)
        supervisor.force_landing_if_due(snapshot)
        if guidance.takes_legs(snapshot) and (
            assignment := run.sharing.assign(snapshot, supervisor.needs_legs)
        ):
            guidance.fly(snapshot, assignment)
        guidance.review_path(snapshot)
        guidance.update_claim(snapshot)
        share = run.sharing.share(snapshot)
        guidance.look_ahead(snapshot, share)
        headway = guidance.headway(snapshot)
        if supervisor.judge(
            snapshot, headway, share, run.energy.why_spent(snapshot, run.home.place, headway)
        ):
            guidance.forget_attempts()

    def _confer(self, run: MissionRun, snapshot: Snapshot) -> None:
        """Five times a second: share out the work, and tell the peers, the operator and the journal."""
        uploads, headway = self._uploads, run.guidance.headway(snapshot)
        report = progress_report(run, snapshot, headway)
        plan, chunks = run.sharing.turn(snapshot, run.keeper.claim, report)
        run.broadcast(report, uploads.pass_on(snapshot.now, snapshot), plan, chunks)
        leads = snapshot.peers.is_led_by_me(report)
        self._announcer.update(run, snapshot, headway, leads, uploads.digest, uploads.confirmed)
        uploads.remember(run, snapshot)

    def expects(self, point: Point) -> bool:
        """Whether a thing sensed at `point` is, for all that this drone knows, another drone of the fleet."""
        claims = self._uploads.run.knowledge.other_claims if self._uploads.run else ()
        return any(claim.meets(Tube((point,), 0.0)) for claim in claims)

    def clearance(self, point: Point) -> float:
        """The distance to the nearest fixed thing that the mission or its map has; inf if there is none."""
        return self._uploads.run.knowledge.world.clearance(point) if self._uploads.run else math.inf

    def _keep_time(self, now: float) -> bool:
        """True in the steps that are turns."""
        if self._next_turn is None:
            self._next_turn = now
            self._uploads.recall(now)
        is_turn = now >= self._next_turn - JITTER
        if is_turn:
            self._next_turn = max(self._next_turn + TURN, now + TURN / 2)
        return is_turn

    def _take_news(self, now: float, inputs: Inputs) -> tuple[MissionRun | None, Inputs]:
        """Hear the packets, and the orders that change the mission or the roster. Returns the rest."""
        uploads, before, orders = self._uploads, self._uploads.run, []
        for packet in inputs.packets:
            uploads.hear(now, codec.decode(packet))
        for order in inputs.orders:
            if order.verb == "upload" and order.mission is not None:
                uploads.upload(now, order.mission)
            elif order.verb == "amend" and order.mission is not None and uploads.run is not None:
                uploads.amend(now, uploads.run, order.mission)
            elif order.verb != "strike" or uploads.run is None:
                orders.append(order)
            elif order.drone is not None and order.drone in self._setup.roster:
                uploads.run.strike(order.drone)
            else:
                self._refuse(NotInFleet(order.drone))
        # The inputs are in the old mission's frame, so a run that has just begun must not see them.
        return uploads.run, replace(inputs if uploads.run is before else Inputs(), orders=tuple(orders))

    def _obey(self, run: MissionRun, snapshot: Snapshot, order: Order) -> None:
        verb = order.verb
        if verb == "start" or verb == "resume":
            unconfirmed, is_down = self._uploads.unconfirmed(snapshot), run.supervisor.is_down(snapshot)
            if cause := why_not_start(snapshot, verb, unconfirmed, is_down):
                self._refuse(Refused(verb, cause))
            else:
                run.supervisor.obey(snapshot.now, verb)
        elif verb == "pause" or verb == "return" or verb == "land":
            run.supervisor.obey(snapshot.now, verb)
            if verb == "pause":
                run.guidance.brake(snapshot)

    def _step_without_mission(self, now: float, inputs: Inputs, is_turn: bool) -> Outputs:
        for order in inputs.orders:
            self._refuse(Refused(order.verb, Refusal.NO_MISSION))
        if is_turn:
            self._outbox.send(Unbriefed(self._setup.drone, self._uploads.pass_on(now, None)))
        return self._outbox.empty().as_outputs(self._announcer.status, None)

    def _outputs(self, run: MissionRun, snapshot: Snapshot, demand: Demand | None) -> Outputs:
        """The status is that of the last turn, but for where the drone and its claim are."""
        status, claim = self._announcer.status, run.keeper.claim
        if snapshot.telemetry is not None:
            status = replace(
                status, position=snapshot.telemetry.motion.position, claim=claim.held if claim else ()
            )
        return self._outbox.empty().as_outputs(status, demand)

    def _refuse(self, cause: Cause) -> None:
        self._outbox.tell("refusal", cause)
