"""The broker's orders to the sink, numbered and repeated until it has them."""

from collections import deque
from collections.abc import Callable
from itertools import islice

from zlrs.protocol.machine import Peer
from zlrs.protocol.messages import Message, SinkBeat
from zlrs.protocol.orders import Order, Write

_MAX_BACKLOG = 24 << 20  # bytes committed and not yet written
_MAX_UNACCEPTED = 8192
_RESEND = 4096


class SinkLink:
    """One sink, for one epoch."""

    def __init__(self, peer: Peer, beat: SinkBeat, send: Callable[[Peer, Message], None]) -> None:
        self.peer, self.beat, self._send = peer, beat, send
        self.ticket = beat.ticket
        self.silence = 0.0
        self.lost = False
        self.last_order = 0
        self._unaccepted: deque[Order] = deque()
        self._oldest_at_last_pulse = 0
        self._committed = self._written = 0

    @property
    def next_order(self) -> int:
        return self.last_order + 1

    @property
    def is_behind(self) -> bool:
        return (
            self._committed - self._written > _MAX_BACKLOG
            or len(self._unaccepted) > _MAX_UNACCEPTED
        )

    def order(self, order: Order) -> None:
        self.last_order = order.order
        if isinstance(order, Write):
            self._committed += order.stored
        self._unaccepted.append(order)
        self._send(self.peer, order)

    def acknowledge(self, beat: SinkBeat) -> None:
        self.beat = beat
        self._written = max(self._written, beat.written)
        while self._unaccepted and self._unaccepted[0].order <= beat.accepted:
            self._unaccepted.popleft()

    def resend_if_stuck(self) -> None:
        oldest = self._unaccepted[0].order if self._unaccepted else 0
        if oldest and oldest == self._oldest_at_last_pulse and not self.lost:
            for order in islice(self._unaccepted, _RESEND):
                self._send(self.peer, order)
        self._oldest_at_last_pulse = oldest
