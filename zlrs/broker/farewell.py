"""Tells everyone that the run is over."""

from collections.abc import Callable, Iterable

from zlrs.protocol.endings import Ending
from zlrs.protocol.machine import Peer
from zlrs.protocol.messages import Bye, Goodbye, Message, SinkBeat, WorkerBeat

_LINGER = 1.0  # for workers that were started with us, and come when a short run is over
_PATIENCE = 3.0  # for those that do not acknowledge


class Farewell:
    def __init__(
        self,
        outcome: Ending,
        peers: Iterable[Peer],
        send: Callable[[Peer, Message], None],
        now: float,
    ) -> None:
        self._bye, self._send, self._began = Bye(*outcome), send, now
        self._left = dict.fromkeys(peers)
        self.repeat()

    def repeat(self) -> None:
        for peer in self._left:
            self._send(peer, self._bye)

    def receive(self, peer: Peer, message: Message) -> None:
        if isinstance(message, WorkerBeat | SinkBeat):
            self._send(peer, self._bye)
        elif isinstance(message, Goodbye):
            self.forget(peer)

    def forget(self, peer: Peer) -> None:
        self._left.pop(peer, None)

    def is_over(self, now: float) -> bool:
        return now - self._began >= (_PATIENCE if self._left else _LINGER)
