"""What an agent's parts have to say during one step."""

from dataclasses import replace

from onboard.agent.io import Demand, Memory, Notice, NoticeKind, Outputs, Status
from onboard.agent.requests import Request
from onboard.fleet import wire
from onboard.fleet.messages import Message
from onboard.mission.model import Action, Mission


class Outbox:
    def __init__(self) -> None:
        self.consent: bool | None = None
        self._packets: list[bytes] = []
        self._requests: list[Request] = []
        self._actions: list[Action] = []
        self._notices: list[Notice] = []
        self._asked = 0

    def send(self, *messages: Message) -> None:
        self._packets += map(wire.encode, messages)

    def ask(self, request: Request) -> int:
        """Returns the number that the answer will carry."""
        self._asked += 1
        self._requests.append(replace(request, number=self._asked))
        return self._asked

    def act(self, actions: tuple[Action, ...]) -> None:
        self._actions += actions

    def tell(self, kind: NoticeKind, text: str, task: str | None = None) -> None:
        self._notices.append(Notice(kind, text, task))

    def empty_into(
        self, status: Status, demand: Demand | None, memory: Memory | None, mission: Mission | None
    ) -> Outputs:
        """The step's outputs: these, with all that was said since the last step."""
        outputs = Outputs(
            status,
            demand,
            self.consent,
            tuple(self._packets),
            tuple(self._requests),
            tuple(self._actions),
            tuple(self._notices),
            memory,
            mission,
        )
        self.consent = None
        self._packets, self._requests, self._actions, self._notices = [], [], [], []
        return outputs
