"""A drone's end of the fleet link, over UDP, TUNNEL or both: only live, authentic messages get through."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from mavlink_bridge.events import TunnelPayload
from onboard.link.folder import FleetConfig
from onboard.link.fragments import Fragments
from onboard.link.seal import OPERATOR, SESSION_BYTES, Foreign, LinkMessage, MessageKind, Seal
from onboard.link.udp import Endpoint, Udp

CHALLENGE_PERIOD = 0.2
"""Seconds between challenges to one session."""
FIRST_WORD = 15.0
"""Seconds after a start by which every other drone should have been heard."""
WARNING_PERIOD = 30.0
"""Seconds between warnings of one kind."""
OTHER_KEY = "has another fleet key or roster. Copy one fleet folder to every machine"


@dataclass
class Received:
    packets: list[bytes] = field(default_factory=list)
    """For the agent."""
    from_ground: list[tuple[LinkMessage, Endpoint | None]] = field(default_factory=list)
    """From the ground, each with where to answer: None is by TUNNEL."""
    warnings: list[str] = field(default_factory=list)


class FleetLink:
    def __init__(self, fleet: FleetConfig, drone: int, send_tunnel: Callable[[bytes], None]) -> None:
        self.seal = Seal(fleet.key, fleet.roster, drone)
        self._drone = drone
        self._members = fleet.members
        self._peers = [peer for peer in fleet.roster if peer != drone]
        self._unheard = set(self._peers)
        self._udp = Udp(self._members, self._members[drone]) if self._members[drone].endpoint else None
        self._send_tunnel = send_tunnel
        self._fragments = Fragments()
        self._started: float | None = None
        self._warned: dict[str, float] = {}

    def receive(self, now: float, tunnelled: Iterable[TunnelPayload]) -> Received:
        received = Received()
        joined = (self._fragments.join(now, piece.sender, piece.payload) for piece in tunnelled)
        arrivals: list[tuple[bytes, Endpoint | None]] = [(packet, None) for packet in joined if packet]
        for packet, source in arrivals + (self._udp.read() if self._udp else []):
            message = self.seal.open(now, packet)
            if isinstance(message, Foreign):
                self._foreign(now, message, source, received)
            elif message is not None and message.sender == OPERATOR:
                received.from_ground.append((message, source))
            elif message is not None:
                self._from_drone(now, message, received)
        self._miss_the_unheard(now, received)
        return received

    def broadcast(self, packet: bytes) -> None:
        self._send(self.seal.close(MessageKind.AGENT, packet), self._peers)

    def answer(self, kind: MessageKind, body: bytes, to: Endpoint | None) -> None:
        packet = self.seal.close(kind, body)
        if to is None or self._udp is None:
            self._tunnel(packet)
        else:
            self._udp.send(packet, to)

    def close(self) -> None:
        if self._udp:
            self._udp.close()

    def _from_drone(self, now: float, message: LinkMessage, received: Received) -> None:
        session = self.seal.sessions[message.session]
        if message.kind == MessageKind.CHALLENGE and message.body[:SESSION_BYTES] == self.seal.session:
            self._send(self.seal.close(MessageKind.PROOF, message.body[SESSION_BYTES:]), [message.sender])
        elif (
            message.kind == MessageKind.PROOF
            and session.live_from is None
            and self.seal.honours(now, message.body)
        ):
            session.live_from = message.number
        if session.live_from is None:
            if now - session.challenged >= CHALLENGE_PERIOD:
                session.challenged = now
                challenge = self.seal.close(MessageKind.CHALLENGE, message.session + self.seal.ticket(now))
                self._send(challenge, [message.sender])
        elif message.sender == self._drone:
            text = f"Another drone has the id {self._drone} too. Give each autopilot its own system id"
            self._warn(now, "twin", text, received)
        elif message.kind == MessageKind.AGENT and message.number > session.live_from:
            self._unheard.discard(message.sender)
            received.packets.append(message.body)

    def _foreign(self, now: float, message: Foreign, source: Endpoint | None, received: Received) -> None:
        if message.sender == OPERATOR and message.kind == MessageKind.POLL:
            self.answer(MessageKind.STRANGER, b"", source)
        elif message.sender not in self._peers:
            return
        who = "The ground" if message.sender == OPERATOR else f"Drone {message.sender}"
        self._warn(now, who, f"{who} {OTHER_KEY}", received)

    def _miss_the_unheard(self, now: float, received: Received) -> None:
        if self._started is None:
            self._started = now
        if now - self._started >= FIRST_WORD:
            for peer in sorted(self._unheard):
                address = self._members[peer].address
                received.warnings.append(
                    f"No word from drone {peer} at {address}. Check its address and port"
                )
            self._unheard.clear()

    def _warn(self, now: float, subject: str, text: str, received: Received) -> None:
        if now - self._warned.get(subject, -WARNING_PERIOD) >= WARNING_PERIOD:
            self._warned[subject] = now
            received.warnings.append(text)

    def _send(self, packet: bytes, drones: list[int]) -> None:
        """By UDP between two drones that both have an address; otherwise once, for all, by TUNNEL."""
        networked = [drone for drone in drones if self._udp and self._members[drone].endpoint]
        if self._udp:
            for drone in networked:
                self._udp.send(packet, self._udp.endpoint(drone))
        if len(networked) < len(drones):
            self._tunnel(packet)

    def _tunnel(self, packet: bytes) -> None:
        for piece in self._fragments.split(packet):
            self._send_tunnel(piece)
