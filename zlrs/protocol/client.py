"""Puts questions to a broker, for zlrs-ctl and zlrs-top."""

import time

from zlrs.protocol.address import NetworkError
from zlrs.protocol.keys import Key
from zlrs.protocol.machine import BROKER, Peer
from zlrs.protocol.messages import Answer, Ask, Message, Refusal
from zlrs.protocol.network import Network
from zlrs.protocol.status import Status


class Client:
    """A wrong key, an unknown host or another protocol version raises NetworkError."""

    def __init__(self, broker: str, key: Key | None) -> None:
        self.broker = broker
        self._complaint = ""
        self._network = Network(key, self._note)
        self._reply: Status | Answer | None = None
        self._fresh = False

    def status(self, patience: float) -> Status | None:
        """Return None if the broker is silent. Asking again later is fine."""
        reply = self.ask(Ask("status"), patience)
        return reply if isinstance(reply, Status) else None

    def ask(self, ask: Ask, patience: float) -> Status | Answer | None:
        if not self._fresh:  # a new socket, so that no late reply passes for this one's
            self._complaint = ""
            self._network.connect(BROKER, self.broker)
            if self._complaint:
                raise NetworkError(self._complaint)
        self._ask, self._reply = ask, None
        if self._fresh:
            self._network.send(BROKER, ask)
        deadline = time.monotonic() + patience
        while self._reply is None and time.monotonic() < deadline:
            self._network.wait(self, deadline)
        self._fresh = self._reply is not None
        return self._reply

    def close(self) -> None:
        self._network.close()

    def connected(self, peer: Peer, now: float) -> None:
        self._network.send(BROKER, self._ask)

    def receive(self, peer: Peer, message: Message, now: float) -> None:
        if isinstance(message, Refusal):
            self.refuse(peer, message.reason, now)
        elif isinstance(message, Status | Answer):
            self._reply = message

    def refuse(self, peer: Peer, reason: str, now: float) -> None:
        raise NetworkError(f"cannot talk to the broker at {self.broker}: {reason}")

    def _note(self, text: str) -> None:
        self._complaint = text
