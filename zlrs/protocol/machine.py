"""The shape of a role: a state machine with no I/O, and a service that acts for it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, Protocol

from zlrs.protocol.endings import Ending
from zlrs.protocol.messages import Message, Refusal

Peer = bytes
BROKER: Peer = b"broker"
SINK: Peer = b"sink"

# Any thread may post a callback. The role's own thread calls it with the time.
Callback = Callable[[float], None]
Post = Callable[[Callback], None]


def beat_interval(timeout: float) -> float:
    return min(1.0, timeout / 5)


class Send(NamedTuple):
    peer: Peer
    message: Message


class Connect(NamedTuple):
    """Drop any connection to the peer, and make a new one."""

    peer: Peer
    address: str


class Log(NamedTuple):
    text: str


class Machine(ABC):
    """Events and the time go in; actions come out of `drain`."""

    def __init__(self) -> None:
        self.due = 0.0  # when `tick` is next wanted
        self.ending: Ending | None = None
        self._actions: list[object] = []

    @abstractmethod
    def receive(self, peer: Peer, message: Message, now: float) -> None: ...

    @abstractmethod
    def tick(self, now: float) -> None: ...

    @abstractmethod
    def stop(self, reason: str, now: float) -> None:
        """Wind down in good order. Asked twice, end at once."""

    def settle(self, now: float) -> None:  # noqa: B027
        """Follows each burst of events."""

    def connected(self, peer: Peer, now: float) -> None:  # noqa: B027
        """A connection that this role asked for is up."""

    def unreachable(self, peer: Peer, now: float) -> None:  # noqa: B027
        """A message could not be sent, because the peer's connection is gone."""

    def refuse(self, peer: Peer, reason: str, now: float) -> None:
        """The peer sent what no correct peer would."""
        self.log(f"refused a peer: {reason}")
        self.send(peer, Refusal(reason))

    def act(self, action: object) -> None:
        self._actions.append(action)

    def send(self, peer: Peer, message: Message) -> None:
        self._actions.append(Send(peer, message))

    def log(self, text: str) -> None:
        self._actions.append(Log(text))

    def drain(self) -> list[object]:
        actions, self._actions = self._actions, []
        return actions


class Transport(Protocol):
    def send(self, peer: Peer, message: Message) -> bool:
        """Return False if the peer is known to be gone. True promises nothing."""

    def connect(self, peer: Peer, address: str) -> None: ...


class Service(ABC):
    """The threads and files of a role."""

    machine: Machine

    @abstractmethod
    def perform(self, action: object) -> None:
        """Start one of the role's own actions. Never block."""

    @abstractmethod
    def close(self) -> None: ...

    def tick(self, now: float) -> None:
        self.machine.tick(now)

    def step(self, transport: Transport, log: Callable[[str], None], now: float) -> bool:
        """Carry out all that the machine wants by now. Return whether there was anything."""
        machine = self.machine
        if now >= machine.due and machine.ending is None:
            self.tick(now)
        acted = False
        while True:
            machine.settle(now)
            actions = machine.drain()
            if not actions:
                return acted
            acted = True
            for action in actions:
                if type(action) is Send:
                    if not transport.send(*action):
                        machine.unreachable(action.peer, now)
                elif type(action) is Log:
                    log(action.text)
                elif type(action) is Connect:
                    transport.connect(*action)
                else:
                    self.perform(action)
