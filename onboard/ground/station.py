"""The ground's end of the fleet link. It repeats what it sends until each drone has answered."""

import time
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from onboard.link import commands
from onboard.link.fleet_link import OTHER_KEY
from onboard.link.folder import SETTINGS, FleetConfig
from onboard.link.seal import (
    OPERATOR,
    SESSION_BYTES,
    TICKET_BYTES,
    TICKET_LIFE,
    Foreign,
    LinkMessage,
    MessageKind,
    Seal,
)
from onboard.link.udp import Udp

if TYPE_CHECKING:
    from onboard.ground.radio import TelemetryRadio

NAP = 0.01
"""Seconds between looks at the sockets."""
RETRY_REFUSED = 1.0
"""Seconds before a refused command is put again, where that may help."""


@dataclass(frozen=True)
class SendRate:
    period: float
    """Seconds between repeats."""
    part_bytes: int
    window: int
    """Parts sent before waiting for a receipt."""


NETWORK = SendRate(period=0.2, part_bytes=1200, window=16)
"""A part fits one Ethernet frame."""
TELEMETRY = SendRate(period=0.5, part_bytes=195, window=4)
"""A part fits two TUNNEL messages, and a window takes a fifth of a second at 57,600 baud."""


@dataclass
class Contact:
    """What the ground knows of one drone."""

    rate: SendRate
    condition: commands.Condition | None = None
    receipt: commands.Receipt | None = None
    tasks: commands.Tasks | None = None
    ticket: bytes = b""
    heard: float = float("-inf")
    foreign: bool = False
    """Something answered in its name under another key. Anybody could send that, so it only explains a
    silence, and never ends a wait."""


@dataclass
class _Delivery:
    parts: list[bytes]
    number: int
    due: float = 0.0
    sent: int = 0
    """The end of the last window."""
    accepted: bool = False
    refusal: str | None = None
    answered: bool = False
    """Whether `number` has had its verdict."""


class Station:
    """Close it after use. `with_tasks` asks the drones for their task lists too."""

    def __init__(self, fleet: FleetConfig, with_tasks: bool = False) -> None:
        self.fleet = fleet
        self.contacts = {
            drone: Contact(NETWORK if member.endpoint else TELEMETRY)
            for drone, member in fleet.members.items()
        }
        self._seal = Seal(fleet.key, fleet.roster, OPERATOR)
        self._radio = _open_radio(fleet)
        self._udp = Udp(fleet.members)
        self._tasks = commands.Tasks() if with_tasks else None
        self._poll_due = {NETWORK: 0.0, TELEMETRY: 0.0}
        self._commands = 0

    def close(self) -> None:
        self._udp.close()
        if self._radio:
            self._radio.close()

    @property
    def conditions(self) -> dict[int, commands.Condition]:
        return {drone: contact.condition for drone, contact in self.contacts.items() if contact.condition}

    @property
    def active(self) -> list[int]:
        """The roster, less those that any drone knows to be struck."""
        struck = {drone for condition in self.conditions.values() for drone in condition.struck}
        return [drone for drone in self.contacts if drone not in struck]

    def watch(self, until: Callable[[], bool], patience: float) -> bool:
        """Poll the fleet until `until` holds, or `patience` seconds have passed. Returns whether it does."""
        deadline = time.monotonic() + patience
        while not until():
            if time.monotonic() >= deadline:
                return False
            self._poll()
            time.sleep(NAP)
            self._listen()
        return True

    def survey(self, patience: float) -> None:
        """Wait for a word from every drone."""
        self.watch(lambda: all(self.contacts[drone].condition for drone in self.active), patience)

    def deliver(
        self, command: commands.Command, drones: Iterable[int], patience: float, insist: bool = False
    ) -> dict[int, str]:
        """Give `command` to `drones`. Returns those that did not accept it, each with the reason.

        `patience` runs from the last progress, so a long upload is not cut off. With `insist`, a refused
        command is put again. A struck drone is sent the command, but not waited for unless all are struck.
        """
        data = commands.pack(command)
        deliveries = {drone: self._delivery(drone, data) for drone in drones}

        def awaited() -> list[int]:
            return [drone for drone in self.active if drone in deliveries] or list(deliveries)

        def pending() -> list[int]:
            waiting = {n for n, d in deliveries.items() if not (d.accepted or (d.refusal and not insist))}
            return [drone for drone in awaited() if drone in waiting]

        def push_all() -> bool:
            for drone, delivery in deliveries.items():
                self._push(drone, delivery, insist)
            return not pending()

        progress = -1
        while (reached := sum(d.sent for d in deliveries.values() if len(d.parts) > 1)) > progress:
            progress = reached
            if self.watch(push_all, patience):
                break
        failed = [drone for drone in awaited() if not deliveries[drone].accepted]
        return {drone: deliveries[drone].refusal or self.why_silent(drone) for drone in failed}

    def why_silent(self, drone: int) -> str:
        member = self.fleet.members[drone]
        if self.contacts[drone].foreign:
            return f"It {OTHER_KEY}"
        if member.endpoint:
            if self._udp.endpoint(drone) is None:
                return f"No address is known for the host {member.endpoint[0]}. Check its name in {SETTINGS}"
            return f"No answer from {member.address}. Check the address and port, and that `covey run` is up"
        if self._radio is None:
            return f'It is reached by radio. Name the ground\'s in {SETTINGS}: radio = "/dev/ttyUSB0,57600"'
        fix = self._radio.trouble or "Check the port and baud rate, and that the autopilot forwards messages"
        return f"No answer through {self.fleet.settings.radio}. {fix}"

    def _delivery(self, drone: int, data: bytes) -> _Delivery:
        size = self.contacts[drone].rate.part_bytes
        self._commands += 1
        return _Delivery([data[at : at + size] for at in range(0, len(data), size)], self._commands)

    def _push(self, drone: int, delivery: _Delivery, insist: bool) -> None:
        contact, now = self.contacts[drone], time.monotonic()
        if delivery.answered and insist and not delivery.accepted and now >= delivery.due:
            self._commands += 1
            delivery.number, delivery.answered = self._commands, False
        if delivery.answered or now - contact.heard > TICKET_LIFE:
            return
        receipt = contact.receipt
        if receipt is None or receipt.number != delivery.number:
            receipt = commands.Receipt(number=delivery.number)
        if receipt.accepted or receipt.refusal:
            delivery.accepted, delivery.refusal = receipt.accepted, receipt.refusal
            delivery.answered, delivery.due = True, now + RETRY_REFUSED
        elif now >= delivery.due or receipt.wanted >= delivery.sent:
            delivery.due = now + contact.rate.period
            delivery.sent = min(receipt.wanted + contact.rate.window, len(delivery.parts))
            for index in range(receipt.wanted, delivery.sent):
                header = contact.ticket + commands.PART.pack(delivery.number, index, len(delivery.parts))
                self._send(self._seal.close(MessageKind.PART, header + delivery.parts[index]), [drone])

    def _poll(self) -> None:
        now = time.monotonic()
        for rate, due in self._poll_due.items():
            if now >= due:
                self._poll_due[rate] = now + rate.period
                poll = commands.Poll(tasks=self._tasks.checksum() if self._tasks else None)
                drones = [drone for drone, contact in self.contacts.items() if contact.rate is rate]
                self._send(self._seal.close(MessageKind.POLL, commands.pack(poll)), drones)

    def _send(self, packet: bytes, drones: Collection[int]) -> None:
        for drone in drones:
            self._udp.send(packet, self._udp.endpoint(drone))
        if self._radio and any(self.contacts[drone].rate is TELEMETRY for drone in drones):
            self._radio.send(packet)

    def _listen(self) -> None:
        now, polled = time.monotonic(), self._tasks
        packets = [packet for packet, _ in self._udp.read()] + (self._radio.read(now) if self._radio else [])
        for packet in packets:
            message = self._seal.open(now, packet)
            if message is None or (contact := self.contacts.get(message.sender)) is None:
                continue
            if isinstance(message, Foreign):
                contact.foreign |= message.kind == MessageKind.STRANGER and contact.condition is None
            elif (report := self._report_in(message)) is not None:
                contact.heard, contact.foreign = now, False
                contact.ticket = message.body[SESSION_BYTES : SESSION_BYTES + TICKET_BYTES]
                contact.condition, contact.receipt = report.condition, report.receipt
                contact.tasks = report.tasks or polled
                self._tasks = report.tasks or self._tasks

    def _report_in(self, message: LinkMessage) -> commands.StatusReport | None:
        """Only a drone's newest report, and only if it names our `Seal.session`, as no recording can."""
        ours = message.kind == MessageKind.REPORT and message.body[:SESSION_BYTES] == self._seal.session
        if not ours or message.number < self._seal.sessions[message.session].newest:
            return None
        return commands.unpack(commands.REPORT, message.body[SESSION_BYTES + TICKET_BYTES :])


def _open_radio(fleet: FleetConfig) -> "TelemetryRadio | None":
    if fleet.settings.radio is None or not fleet.uses_radio:
        return None
    from onboard.ground.radio import (
        TelemetryRadio,  # MAVLink takes long to import, and `covey pause` must be quick.
    )

    return TelemetryRadio(fleet.settings.radio)
