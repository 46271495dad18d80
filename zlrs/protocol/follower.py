"""What the sink and the workers have in common: they follow a broker that may come and go."""

from abc import abstractmethod

from zlrs.protocol.endings import DEFAULT_TIMEOUT, FAILED, REFUSED, Ending
from zlrs.protocol.machine import BROKER, Connect, Machine, Peer, beat_interval
from zlrs.protocol.messages import Message, Pulse, Refusal


class Follower(Machine):
    def __init__(self, broker: str, give_up: float) -> None:
        super().__init__()
        self.broker = broker
        self.give_up = give_up  # seconds without a broker; 0 for no limit
        self.timeout = DEFAULT_TIMEOUT
        self.in_touch = False
        self.leave_by: float | None = None
        # Silence is counted in our own beats, so that time spent frozen is held against nobody.
        self._silence = 0.0
        self._since_dialling = 0.0
        self.act(Connect(BROKER, broker))
        self.log(f"waiting for the broker at {broker}")

    @abstractmethod
    def beat(self) -> None:
        """Tell the broker who we are and what we hold."""

    @abstractmethod
    def obey(self, message: Message, now: float) -> None:
        """Handle a message from the broker."""

    @abstractmethod
    def exchange(self, peer: Peer, message: Message, now: float) -> None:
        """Handle a message between a worker and the sink."""

    @abstractmethod
    def review(self, now: float) -> None:
        """Look after what has waited for a beat."""

    @abstractmethod
    def leave(self) -> None:
        """The time given for winding down is over."""

    def receive(self, peer: Peer, message: Message, now: float) -> None:
        if self.ending is not None:
            return
        if peer != BROKER:
            self.exchange(peer, message, now)
        elif isinstance(message, Refusal):
            self.ending = Ending(REFUSED, f"the broker refused us: {message.reason}")
        else:
            self._silence = self._since_dialling = 0.0
            if not self.in_touch:
                self.in_touch = True
                self.log(f"connected to the broker at {self.broker}")
            if isinstance(message, Pulse):
                self.timeout = max(message.timeout, 0.05)
                self.due = min(self.due, now + beat_interval(self.timeout))
            self.obey(message, now)

    def refuse(self, peer: Peer, reason: str, now: float) -> None:
        if peer == BROKER:
            self.ending = Ending(REFUSED, f"cannot follow the broker at {self.broker}: {reason}")
        else:
            super().refuse(peer, reason, now)

    def connected(self, peer: Peer, now: float) -> None:
        if peer == BROKER:
            self.beat()

    def tick(self, now: float) -> None:
        interval = beat_interval(self.timeout)
        self.due = now + interval
        if self.leave_by is not None and now >= self.leave_by:
            self.leave()
            return
        if self.give_up and self._silence >= self.give_up:
            self.abandon()
            return
        if self._since_dialling >= self.timeout:
            if self.in_touch:
                self.in_touch = False
                self.log(f"lost the broker; waiting for it at {self.broker}")
            # TCP can take many minutes to notice a cut link, or to try again after one.
            self.act(Connect(BROKER, self.broker))
            self._since_dialling = 0.0
        self._silence += interval
        self._since_dialling += interval
        self.review(now)
        self.beat()

    def abandon(self) -> None:
        self.ending = Ending(FAILED, f"no broker at {self.broker} for {self.give_up:g} s")
