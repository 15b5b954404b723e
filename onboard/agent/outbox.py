"""What an agent's parts have to say during one step. They only add to it, and never read it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from onboard.agent.events import Cause
from onboard.agent.io import Demand, Memory, Notice, NoticeKind, Outputs, Status
from onboard.agent.requests import Request
from onboard.fleet import codec
from onboard.fleet.messages import Message
from onboard.mission.model import Action, Mission


class Told(NamedTuple):
    kind: NoticeKind
    cause: Cause
    task: str | None = None


@dataclass
class Contents:
    consent: bool | None = None
    messages: list[Message] = field(default_factory=list)
    requests: list[Request] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)
    told: list[Told] = field(default_factory=list)
    memory: Memory | None = None
    mission: Mission | None = None

    def as_outputs(self, status: Status, demand: Demand | None) -> Outputs:
        return Outputs(
            status,
            demand,
            self.consent,
            tuple(map(codec.encode, self.messages)),
            tuple(self.requests),
            tuple(self.actions),
            tuple(Notice(kind, str(cause), task) for kind, cause, task in self.told),
            self.memory,
            self.mission,
        )


class Outbox:
    def __init__(self) -> None:
        self._contents = Contents()
        self._asked = 0

    def set_consent(self, given: bool) -> None:
        self._contents.consent = given

    def send(self, *messages: Message) -> None:
        self._contents.messages += messages

    def ask(self, request: Request) -> int:
        """Returns the number that the answer will carry."""
        self._asked += 1
        self._contents.requests.append(replace(request, number=self._asked))
        return self._asked

    def act(self, actions: tuple[Action, ...]) -> None:
        self._contents.actions += actions

    def tell(self, kind: NoticeKind, cause: Cause, task: str | None = None) -> None:
        self._contents.told.append(Told(kind, cause, task))

    def journal(self, memory: Memory) -> None:
        self._contents.memory = memory

    def adopt(self, mission: Mission) -> None:
        self._contents.mission = mission

    def empty(self) -> Contents:
        """All that was said since it was last emptied."""
        contents, self._contents = self._contents, Contents()
        return contents
