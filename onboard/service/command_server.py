"""A drone's side of the talk with the ground: it gathers commands from their parts, and answers polls."""

from collections import deque
from dataclasses import dataclass, field

from onboard.link import commands
from onboard.link.fleet_link import FleetLink
from onboard.link.seal import SESSION_MEMORY, TICKET_BYTES, LinkMessage, MessageKind
from onboard.link.udp import Endpoint


@dataclass
class Client:
    """One session on the ground, and its latest command."""

    heard: float = 0.0
    source: Endpoint | None = None
    owed: bool = False
    """Whether it is due a report."""
    tasks: int | None = None
    receipt: commands.Receipt | None = None
    parts: dict[int, bytes] | None = field(default_factory=dict)
    """None once the command is whole."""


@dataclass(frozen=True)
class PendingCommand:
    command: commands.Command
    client: Client
    number: int

    def close(self, refusal: str | None) -> None:
        """Give the verdict, which goes out with the next reports."""
        if self.client.receipt is not None and self.client.receipt.number == self.number:
            self.client.receipt = commands.Receipt(
                number=self.number, accepted=refusal is None, refusal=refusal
            )
            self.client.owed = True


class CommandServer:
    """Each command is handed over once, however often it comes, and only with a fresh ticket."""

    def __init__(self, link: FleetLink) -> None:
        self._link = link
        self._clients: dict[bytes, Client] = {}
        self._pending: deque[PendingCommand] = deque()

    def hear(self, now: float, message: LinkMessage, source: Endpoint | None) -> None:
        if message.session not in self._clients:
            self._clients = {k: c for k, c in self._clients.items() if now - c.heard < SESSION_MEMORY}
        client = self._clients.setdefault(message.session, Client())
        client.heard, client.source = now, source
        if message.kind == MessageKind.POLL:
            client.owed = True
            client.tasks = (commands.unpack(commands.POLL, message.body) or commands.Poll()).tasks
        elif message.kind == MessageKind.PART and self._link.seal.honours(now, message.body):
            client.owed = True
            self._gather(client, message.body[TICKET_BYTES:])

    def next_command(self) -> PendingCommand | None:
        return self._pending.popleft() if self._pending else None

    @property
    def owes_reports(self) -> bool:
        return any(client.owed for client in self._clients.values())

    def report(self, now: float, condition: commands.Condition, tasks: commands.Tasks) -> None:
        for session, client in self._clients.items():
            if client.owed:
                client.owed = False
                news = tasks if client.tasks is not None and client.tasks != tasks.checksum() else None
                report = commands.pack(
                    commands.StatusReport(condition=condition, receipt=client.receipt, tasks=news)
                )
                self._link.answer(
                    MessageKind.REPORT, session + self._link.seal.ticket(now) + report, client.source
                )

    def _gather(self, client: Client, body: bytes) -> None:
        if len(body) < commands.PART.size:
            return
        number, index, count = commands.PART.unpack_from(body)
        if client.receipt is None or number > client.receipt.number:
            client.receipt, client.parts = commands.Receipt(number=number), {}
        if number < client.receipt.number or client.parts is None:
            return
        client.parts[index] = body[commands.PART.size :]
        wanted = client.receipt.wanted
        while wanted in client.parts:
            wanted += 1
        client.receipt = commands.Receipt(number=number, wanted=wanted)
        if wanted >= count:
            command = commands.unpack(commands.COMMAND, b"".join(client.parts[i] for i in range(count)))
            client.parts = None
            if command is None:
                refusal = "It cannot read the command. Install the same covey on every machine"
                client.receipt = commands.Receipt(number=number, refusal=refusal)
            else:
                self._pending.append(PendingCommand(command, client, number))
